"""The optimum and the intervals on seeded cells. ``make bench`` runs the full trial."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks import flawed_trial
from benchmarks.flawed_cells import flawed_cell, power_law_shunt
from benchmarks.trial import run_trial
from pvlib_local import Cell, Curve, fit, fit_curve, fit_jointly
from pvlib_local.circuit import Collection, ContactBarrier, DistributedResistance, PowerLawShunt
from pvlib_local.datasets import synthetic_curve

GOOD = synthetic_curve(Cell(0.035, 2e-9, 1.5, 0.8, 900), np.linspace(0, 0.66, 120), noise=3e-5)
SHUNTED = synthetic_curve(Cell(0.035, 2e-9, 1.5, 2, 13), np.linspace(0, 0.46, 60), noise=1e-4)


@pytest.mark.slow
def test_a_thousand_light_curves():
    cells = run_trial("light", 1000, jobs=1)
    assert cells["at optimum"].all()
    assert 0.93 <= cells["n covered"].mean() <= 0.97
    assert 0.93 <= cells["Rs covered"].mean() <= 0.97
    assert cells["false alarm"].mean() < 0.01


@pytest.mark.slow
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


# With the diode held and no Rs, the circuit is a straight line, whose intervals are known.
LINE = {"saturation_current": 0, "ideality_factor": 1, "resistance_series": 0}


def straight_curve(volts, seed):
    return synthetic_curve(Cell(0.035, 0, 1, 0, 50), volts, noise=1e-4, seed=seed)


def conductances(result):
    return 1 / np.array(result.parameters["resistance_shunt"].interval95_noise)[::-1]


def test_a_few_points_get_student_s_interval_with_n_minus_p_degrees_of_freedom():
    curve = straight_curve(np.linspace(0, 0.5, 6), 0)
    line = stats.linregress(curve.voltage, -curve.current)
    expected = stats.t.interval(0.95, 6 - 2, line.slope, line.stderr)
    assert conductances(fit(curve, fixed=LINE)) == pytest.approx(expected, rel=1e-6)


def test_the_bootstrap_gives_the_95_per_cent_interval_of_the_hc2_sandwich():
    curve = straight_curve(np.linspace(0, 0.5, 40), 1)
    design = np.vander(curve.voltage, 2)
    solver = np.linalg.pinv(design)
    residuals = curve.current - design @ solver @ curve.current
    error = np.sqrt(solver[0] ** 2 @ (residuals**2 / (1 - np.diag(design @ solver))))
    widths = [
        np.ptp(conductances(fit(curve, fixed=LINE, intervals="bootstrap", seed=s)))
        for s in range(4)
    ]
    assert np.mean(widths) == pytest.approx(2 * 1.96 * error, rel=0.07)


def test_the_bootstrap_enlarges_the_residuals_of_points_with_leverage():
    curve = straight_curve(np.array([0, 0.02, 0.04, 0.06, 0.5]), 2)
    design = np.vander(curve.voltage, 2)
    solver = np.linalg.pinv(design)
    residuals = curve.current - design @ solver @ curve.current
    sizes = residuals / np.sqrt(1 - np.diag(design @ solver).clip(max=0.98))
    # Five points have 32 patterns of signs, so the 95 % interval ends at one of the outer two.
    signs = 1 - 2 * (np.arange(32)[:, None] >> np.arange(5) & 1)
    outer = np.sort(signs * sizes @ solver[0])[-2:]
    half = np.ptp(conductances(fit(curve, fixed=LINE, intervals="bootstrap"))) / 2
    assert 0.99 * outer[0] <= half <= 1.01 * outer[1]


def test_an_ideal_cell_keeps_the_interval_of_its_noise():
    assert all(each.interval95 == each.interval95_noise for each in fit(GOOD).parameters.values())


@pytest.mark.slow
@pytest.mark.parametrize("flaws", flawed_trial.SINGLE, ids=lambda flaws: flaws[0].__name__)
def test_the_plain_interval_covers_n_on_flawed_cells(flaws):
    cells = flawed_trial.run_trial([flaws], True, "single", range(100, 130), jobs=1)
    assert cells["n covered"].mean() >= 0.9


FLAWS = [
    Collection(0.9, 0.02),
    PowerLawShunt(0.006, 2.5),
    ContactBarrier(0.03, 10),
    DistributedResistance(3),
]


def curve_with(element):
    cell = Cell(0.035, 2e-9, 1.5, 0.8, 900, elements=[element])
    return synthetic_curve(cell, np.linspace(0, 0.7, 80), noise=1e-5)


@pytest.mark.parametrize("element", FLAWS, ids=lambda element: element.name)
def test_the_interval_is_at_most_a_few_times_as_wide_as_the_true_error(element):
    ideality = fit(curve_with(element)).parameters["ideality_factor"]
    assert ideality.covers(1.5)
    assert None not in ideality.interval95
    assert np.ptp(ideality.interval95) < 6 * abs(ideality.value - 1.5)


@pytest.mark.parametrize("element", FLAWS, ids=lambda element: element.name)
def test_with_the_right_element_the_interval_is_within_a_tenth_of_n(element):
    ideality = fit(curve_with(element), elements=[element.name]).parameters["ideality_factor"]
    assert ideality.covers(1.5)
    assert np.ptp(ideality.interval95) / 2 < 0.1 * 1.5


@pytest.mark.parametrize("points", [8, 10, 11, 13])
def test_a_profile_of_exact_data_divides_no_zero_by_zero(points):
    volts = np.linspace(0.54, 0.56, points)
    curve = Curve(volts, -volts, illuminated=False, temperature_kelvin=298.15)
    held = {"ideality_factor": 1, "ideality_factor_2": 2, "resistance_series": 0}
    with warnings.catch_warnings(action="error"):
        result = fit(curve, model="double", fixed=held, weights=1 / volts, intervals="profile")
    assert result.parameters["resistance_shunt"].interval95_noise == pytest.approx((1, 1))


def test_two_diodes_and_joint_fits_allow_for_a_misfit_too():
    light, truth = flawed_cell(3, (power_law_shunt,))
    again = replace(
        light, current=light.current + np.random.default_rng(0).normal(0, 1e-7, light.current.size)
    )
    for result in (fit(light, model="double"), fit_jointly([light, again])[0]):
        ideality = result.parameters["ideality_factor"]
        assert np.ptp(ideality.interval95) > 3 * np.ptp(ideality.interval95_noise)
        assert ideality.covers(truth["ideality_factor"])


@pytest.mark.slow
@pytest.mark.parametrize(("points", "least"), [(90, 0.92), (26, 0.75)])
def test_noise_on_the_voltage_of_a_few_steep_points_widens_the_interval(points, least):
    cell, volts = Cell(0.035, 2e-14, 1.1, 0.8, 900, 300), np.linspace(-0.2, 0.86, points)
    rng, covered = np.random.default_rng(2), []
    for _ in range(100):
        amps = cell.current(volts + rng.normal(0, 2e-4, points)) + rng.normal(0, 2e-5, points)
        found = fit_curve(volts, amps, temperature_kelvin=300).parameters["ideality_factor"]
        covered.append(found.covers(1.1))
    assert np.mean(covered) >= least
