"""The verdicts on Mialhe and others (1986), and what follows from the printed parameters."""

import numpy as np
import pytest

from pvlib_local.curve import local_ideality
from pvlib_local.errors import OutOfRangeError
from pvlib_local.methods.mialhe import maximum_power_tabulation
from pvlib_local.published import ledger
from pvlib_local.published import mialhe as paper

HOLDS, EXPLAINED = ("reproduced", True), ("explained", False)
RETURNS, UNCHECKED = ("round-trip", True), ("not-checkable", None)
VERDICTS = {
    "Fig. 1": [HOLDS, HOLDS, EXPLAINED],
    "DMM": [RETURNS, RETURNS, UNCHECKED],
    "Eq. 6": [UNCHECKED, HOLDS],
    "GMS": [RETURNS] + [UNCHECKED] * 3,
    "VRSM": [RETURNS],
    "MPTM": [UNCHECKED] * 6,
    "NPCM": [RETURNS, RETURNS, HOLDS],
    "PMA": [RETURNS] * 15 + [UNCHECKED],
}


def test_every_verdict():
    found = {}
    for entry in ledger("mialhe"):
        found.setdefault(entry.item, []).append((entry.verdict, entry.agrees))
    assert found == VERDICTS


@pytest.mark.parametrize(
    ("quantity", "value", "within"),
    [
        ("Voc [V]", 0.5693, 5e-5),
        ("I0 for n = 1.20, caption [A]", 0.201e-8, 5e-12),
        ("n, curve B", 1.92, 5e-3),
        ("n at high voltage", 1.41, 5e-3),
        ("n, candidate 1", 1.414, 2e-3),
        ("n", 1.421, 5e-4),
    ],
)
def test_computed_values(quantity, value, within):
    (entry,) = [entry for entry in ledger("mialhe") if entry.quantity == quantity]
    assert entry.computed == pytest.approx(value, abs=within)


@pytest.mark.parametrize(("voltage", "ideality"), [(0.2, 3.99), (0.475, 1.55), (0.5, 1.66)])
def test_dmm_tangents(voltage, ideality):
    line = paper.dmm_line((voltage - 0.005, voltage + 0.005))
    assert line.ideality_factor == pytest.approx(ideality, abs=5e-3)


def test_the_unprinted_windows_decide_the_low_voltage_values():
    dmm = [paper.dmm_line(window).ideality_factor for window in [(0.2, 0.3), (0.1, 0.2)]]
    gms = [paper.gms_line((start, 0.45)).ideality_factor for start in (0.35, 0.25)]
    assert dmm[0] < paper.TEXT["dmm_low"] < dmm[1]
    assert gms[0] < paper.TEXT["gms_low"] < gms[1]
    assert gms[0] == pytest.approx(1.51, abs=5e-3)


def test_the_rounding_of_the_photocurrent_spans_the_printed_vrsm():
    cell = paper.printed_cell("Fig. 6B")
    ends = [paper.vrsm_line(cell, rounded).ideality_factor for rounded in (0.4195, 0.4205)]
    assert ends == pytest.approx([1.78, 2.03], abs=0.005)


def test_vrsm_refuses_curve_a():
    with pytest.raises(OutOfRangeError, match=r"only 0\.36 %"):
        paper.vrsm_line(paper.printed_cell("Fig. 6A"))


def test_mptm_routes_cross_once_and_pass_near_the_printed_candidates():
    table = maximum_power_tabulation(paper.stand_in())
    assert np.count_nonzero(np.diff(table.from_voltage > table.from_power)) == 1
    for number in (1, 2, 3):
        ideality, resistance = (
            paper.TEXT[f"mptm_{x}_{number}"] for x in ("ideality", "resistance")
        )
        routes = [
            np.interp(ideality, table.trials, r) for r in (table.from_voltage, table.from_power)
        ]
        assert min(abs(route - resistance) for route in routes) < 0.01


def test_one_constant_n_looks_bias_dependent():
    voltage, ideality = local_ideality(paper.stand_in())
    inside = ideality[voltage > 0.1]
    assert inside.min() > paper.printed_cell().ideality_factor
    assert inside.max() > 2 * inside.min()
