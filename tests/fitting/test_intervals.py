"""The optimum and the intervals on seeded cells. ``make bench`` runs the full trial."""

import numpy as np
import pytest

from benchmarks.trial import run_trial
from pvlib_local import Cell, fit
from pvlib_local.datasets import synthetic_curve

GOOD = synthetic_curve(Cell(0.035, 2e-9, 1.5, 0.8, 900), np.linspace(0, 0.66, 120), noise=3e-5)
SHUNTED = synthetic_curve(Cell(0.035, 2e-9, 1.5, 2, 13), np.linspace(0, 0.46, 60), noise=1e-4)


def test_a_thousand_light_curves():
    cells = run_trial("light", 1000, jobs=1)
    assert cells["at optimum"].all()
    assert 0.93 <= cells["n covered"].mean() <= 0.97
    assert 0.93 <= cells["Rs covered"].mean() <= 0.97
    assert cells["false alarm"].mean() < 0.01


@pytest.mark.parametrize(
    ("kind", "count"),
    [
        ("dark", 80),
        ("light, relative noise", 80),
        ("two diodes, dark", 15),
        ("two diodes, light", 10),
    ],
)
def test_the_other_kinds_of_curve(kind, count):
    cells = run_trial(kind, count, jobs=1)
    assert cells["at optimum"].all()
    assert cells["n covered"].mean() >= 0.95 - 3 * np.sqrt(0.95 * 0.05 / count)


@pytest.mark.parametrize(("method", "slack"), [("profile", 0.03), ("bootstrap", 0.3)])
def test_the_methods_agree_on_a_good_cell(method, slack):
    quick, other = fit(GOOD), fit(GOOD, intervals=method)
    assert (quick.interval_method, other.interval_method) == ("linear", method)
    for name, estimate in quick.parameters.items():
        allowed = slack * np.ptp(estimate.interval95)
        assert other.parameters[name].interval95 == pytest.approx(estimate.interval95, abs=allowed)


def test_the_bootstrap_follows_its_seed():
    first, again, other = (fit(GOOD, intervals="bootstrap", seed=s).parameters for s in (1, 1, 2))
    assert first == again != other


def test_a_profile_s_end_is_where_the_cost_has_risen_by_t_squared():
    result = fit(GOOD, intervals="profile")
    for end in result.parameters["ideality_factor"].interval95:
        rise = (fit(GOOD, fixed={"ideality_factor": end}).rmse / result.rmse) ** 2 - 1
        assert rise * (120 - 5) == pytest.approx(1.981**2, rel=0.03)


def test_a_shunt_that_hides_the_diode_leaves_it_undetermined():
    result = fit(SHUNTED)
    assert result.interval_method == "profile"
    assert not result.parameters["ideality_factor"].determined
    assert result.parameters["ideality_factor"].covers(1.5)
