import math

import pytest

from pvlib_local.published import Correction, Entry, ledger_table

MENDS, FAILS = Correction("a misprint", 1.21), Correction("a guess", 1.4)


@pytest.mark.parametrize(
    ("computed", "more", "verdict"),
    [
        (1.25, {}, "reproduced"),
        (1.25, {"correction": FAILS}, "reproduced"),
        (1.251, {}, "differs"),
        (1.3, {"correction": MENDS}, "explained"),
        (1.3, {"correction": Correction("a misprint", 1.21, tolerance=0.001)}, "differs"),
        (1.3, {"correction": FAILS}, "differs"),
        (math.nan, {}, "differs"),
        (1.2, {"round_trip": True}, "round-trip"),
        (None, {}, "not-checkable"),
    ],
)
def test_the_verdict_follows_from_the_numbers(computed, more, verdict):
    assert Entry("paper", "Table 1", "n", 1.2, computed, 0.05, **more).verdict == verdict


@pytest.mark.parametrize("tolerance", [None, math.inf, math.nan, -1])
def test_a_comparison_that_could_not_fail_is_refused(tolerance):
    with pytest.raises(ValueError, match="tolerance"):
        Entry("paper", "Table 1", "n", 1.2, 1.2, tolerance)


def test_a_round_trip_that_misses_says_so():
    entry = Entry("paper", "Table 1", "n", 1.2, 1.5, 0.05, round_trip=True)
    assert ledger_table([entry])["verdict"].item() == "round-trip (misses)"
