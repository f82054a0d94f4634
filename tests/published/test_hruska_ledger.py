"""The verdict on each number that Hruska, Chobola and Grmela print."""

import pytest

from pvlib_local.errors import InputError
from pvlib_local.published import hruska, ledger

ENTRIES = {(entry.item, entry.quantity): entry for entry in ledger("hruska")}
I1, R3, R, BETA = "i1 [A]", "r3 [ohm]", "R [ohm]", "beta1 [1/V]"
SAMPLES = [f"c2{n:02}" for n in range(1, 21) if n not in (6, 9, 16)] + [
    f"c3{n:02}" for n in (1, 2, 8, 10, 12, 15, 18)
]
INCOMPLETE = {"c211", "c219", "c220"}


def expected_verdicts():
    verdicts = {
        ("Text", "accuracy of r3 [ohm]"): "not-checkable",
        ("Text", "start of the bend [V]"): "not-checkable",
        ("Text", "voltage above which the -1 is under 1 % [mV]"): "not-checkable",
        ("Fig. 4", R): "reproduced",
        ("Fig. 4", "factor of W in the formula [ohm]"): "explained",
    }
    for sample in SAMPLES:
        for item, label in [("Table T1", I1), ("Table T1", R3), ("Table T4", R)]:
            verdict = "not-checkable" if sample in INCOMPLETE else "round-trip"
            verdicts[item, f"{label}, {sample}"] = verdict
    for label in (I1, R3):
        for kind in ("mean", "std"):
            verdicts["Table T1, statistics", f"{kind} of {label}, c200"] = "reproduced"
            verdicts["Table T1, statistics", f"{kind} of {label}, c300"] = "explained"
    for item, label in [("Table T3", "a [S]"), ("Fig. 4", BETA), ("Fig. 4", I1), ("Fig. 4", R3)]:
        verdicts[item, label] = "reproduced"
        for end in ("lower", "upper"):
            verdicts[item, f"{end} bound of {label}"] = "not-checkable"
    for label in (BETA, I1, R3):
        verdicts["Table T4, listing", f"{label}, c308"] = "round-trip"
    for missing in [("Table T1", f"{I1}, c211"), *(("Table T4", f"{R}, c2{n}") for n in (19, 20))]:
        del verdicts[missing]
    return verdicts


def test_every_verdict():
    assert len(ENTRIES) == len(ledger("hruska"))
    assert {key: entry.verdict for key, entry in ENTRIES.items()} == expected_verdicts()


def test_which_round_trips_close():
    missed = {e.quantity for e in ENTRIES.values() if e.round_trip and not e.agrees}
    closing = {"c204", "c207", "c217", "c218", "c318"}
    assert missed == {
        *(f"{R}, {sample}" for sample in set(SAMPLES) - INCOMPLETE - closing),
        *(f"{I1}, c201", f"{I1}, c203", f"{R3}, c203", f"{R3}, c208"),
        *(f"{I1}, c308", f"{R3}, c308"),
    }


def test_the_stated_accuracy_holds_for_every_r3_and_for_13_of_21_r():
    def within(label):
        trips = [e for e in ENTRIES.values() if e.correction and e.quantity.startswith(f"{label},")]
        return sum(e.agrees_corrected for e in trips), len(trips)

    assert (within(R3), within(R)) == ((21, 21), (13, 21))


def test_step_1_takes_some_of_the_diode_of_c308():
    assert ENTRIES["Table T4", f"{R}, c308"].computed == pytest.approx(194, abs=0.5)


def test_mean_of_c200_needs_its_repeated_rows():
    entry = ENTRIES["Table T1, statistics", f"mean of {R3}, c200"]
    once = hruska.cells().loc["c200", "resistance_series"]
    assert len(once) == 17
    assert abs(once.mean() - entry.published) > entry.tolerance
    assert "counted once it is 0.352" in entry.note


def test_only_c301_explains_the_mean_of_c300():
    entry = ENTRIES["Table T1, statistics", f"mean of {R3}, c300"]
    series = hruska.cells().loc["c300", "resistance_series"]
    gaps = {sample: abs(series.drop(sample).mean() - entry.published) for sample in series.index}
    assert [sample for sample, gap in gaps.items() if gap <= entry.tolerance] == ["c301"]


@pytest.mark.parametrize("sample", [*sorted(INCOMPLETE), "c999"])
def test_no_curve_is_made_for_an_incomplete_row(sample):
    with pytest.raises(InputError, match="no complete row"):
        hruska.stand_in_curve(sample)
