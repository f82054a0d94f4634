"""El Tayyan's single-curve method on cells whose parameters are known."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from pvlib_local.circuit import Cell, thermal_voltage
from pvlib_local.curve import Curve
from pvlib_local.datasets import empa_curve, empa_series, synthetic_curve
from pvlib_local.errors import InputError, OutOfRangeError
from pvlib_local.fitting import fit
from pvlib_local.methods.el_tayyan import (
    estimators,
    extend_region,
    extract,
    find_knee,
    find_regions,
    fit_empirical_model,
    knee_family,
    regress,
)
from pvlib_local.plots.el_tayyan import plot_methods

VOLTAGE = np.linspace(0, 0.75, 151)
IDEAL = Cell(0, 1e-8, 1.8)
LOSSY = Cell(0, 1e-8, 1.8, 0.5, 1e4)


def dark(voltage, forward):
    return Curve(voltage, -forward, illuminated=False, temperature_kelvin=300)


def test_two_exponentials_give_two_regions_and_their_lines():
    low, high = (n * thermal_voltage(300) for n in (6, 2))
    forward = 1e-4 * np.maximum(np.exp((VOLTAGE - 0.5) / low), np.exp((VOLTAGE - 0.5) / high))
    curve = dark(VOLTAGE, forward)
    assert find_regions(curve)["I"] == pytest.approx((0.19, 0.5), abs=0.02)
    assert regress(curve, "I").ideality_factor == pytest.approx(6, rel=0.01)
    assert regress(curve, "II").ideality_factor == pytest.approx(2, rel=0.01)
    line = regress(curve, (0.5, 0.7))
    assert line.saturation_current == pytest.approx(1e-4 * np.exp(-0.5 / high), rel=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_bias_of_n_is_as_stated(seed):
    random = np.random.default_rng(seed)
    ideality, knee_voltage = random.uniform(1, 2.5), random.uniform(0.6, 1.1)
    slope = ideality * thermal_voltage(298.15)
    # Each resistance changes the slope by under 10 % for two decades below 10 mA.
    series, shunt = random.uniform(0, 0.1) * slope / 0.01, knee_voltage / random.uniform(0, 1e-5)
    cell = Cell(0, 0.01 * np.exp(-knee_voltage / slope), ideality, series, shunt)
    voltage = np.linspace(-0.2, knee_voltage + 0.15, random.choice([60, 150, 1000]))
    curve = synthetic_curve(cell, voltage, noise=1e-8, relative_noise=2e-3, seed=seed)
    for estimator in estimators().values():
        assert 0.995 < estimator.ideality_factor(curve) / ideality < 1.15


def test_ideal_diode_is_recovered():
    result = extract(synthetic_curve(IDEAL, VOLTAGE))
    assert result.ideality_factor == pytest.approx(1.8, rel=1e-3)
    assert result.saturation_current == pytest.approx(1e-8, rel=0.02)
    assert result.resistance_series < 0.01
    assert result.resistance_shunt > 1e6


def test_result_scales_with_area_and_cell_count():
    curve = synthetic_curve(LOSSY, VOLTAGE)
    module = replace(curve, voltage=36 * VOLTAGE, current=200 * curve.current, cells_in_series=36)
    one, many = (extract(each, allow_negative_series=True) for each in (curve, module))
    assert many.ideality_factor == pytest.approx(one.ideality_factor)
    assert many.resistance_series == pytest.approx(one.resistance_series * 36 / 200, rel=1e-4)


def test_extension_keeps_the_points_and_continues_the_slope():
    curve = synthetic_curve(LOSSY, VOLTAGE)
    line = regress(curve, (0.5, 0.6))
    extended = extend_region(curve, line, (0.2, 0.9))
    assert extended.voltage == pytest.approx(np.linspace(0.2, 0.9, 141))
    assert extended.current[60:81] == pytest.approx(curve.current[100:121])
    slopes = np.diff(np.log(-extended.current)) / 0.005
    assert np.r_[slopes[:60], slopes[80:]] == pytest.approx(line.slope)


def test_empirical_model_is_exact_without_resistances():
    model = fit_empirical_model(synthetic_curve(IDEAL, VOLTAGE))
    assert model.voltage_scale == pytest.approx(IDEAL.nNsVth, rel=1e-6)
    assert model.forward_current(VOLTAGE) == pytest.approx(-IDEAL.current(VOLTAGE), rel=1e-5)


def test_knee_is_found_between_coarse_points():
    knee = find_knee(synthetic_curve(LOSSY, VOLTAGE[::5]))
    exact = minimize_scalar(
        lambda v: v * float(LOSSY.current(0.75) - LOSSY.current(v)), bounds=(0, 0.75)
    )
    assert knee.voltage == pytest.approx(exact.x, abs=2e-4)
    assert knee.area == pytest.approx(-exact.fun, rel=1e-4)


@pytest.mark.parametrize("series", [0.1, 0.3, 0.5])
@pytest.mark.parametrize("shunt", [1e3, 2e3, 4e3])
def test_sweep_recovers_the_resistances_given_the_true_diode(series, shunt):
    family = knee_family(synthetic_curve(Cell(0, 1e-8, 1.8, series, shunt), VOLTAGE), 1e-8, 1.8)
    found = family.touching_resistance()
    assert found == pytest.approx(series, rel=0.15)
    assert family.resistance_shunt(found) == pytest.approx(shunt, rel=0.15)


def test_every_pair_passes_through_the_knee_so_the_areas_only_touch():
    family = knee_family(synthetic_curve(Cell(0, 1e-8, 1.8, 0.3, 2e3), VOLTAGE), 1e-8, 1.8)
    best, knee = family.touching_resistance(), family.knee
    for series in (best - 1, best, best + 1):
        assert family.forward_current(knee.voltage, series) == pytest.approx(knee.forward_current)
    assert family.excess_area(best) < 1e-9
    assert family.excess_area(best - 1) > 1e-5
    assert family.excess_area(best + 0.2) / family.excess_area(best + 0.1) == pytest.approx(4, 0.2)


def test_positive_resistance_comes_out_negative_only_if_allowed():
    curve = synthetic_curve(LOSSY, VOLTAGE)
    free, held = extract(curve, allow_negative_series=True), extract(curve)
    assert free.resistance_series < -0.5
    assert not free.held_at_zero
    assert (held.resistance_series, held.held_at_zero) == (0, True)
    assert held.resistance_shunt > 0


def test_n_is_raised_by_the_fewest_steps_that_match():
    result = extract(empa_curve(illuminated=False))
    start = result.line.ideality_factor
    assert result.ideality_factor == pytest.approx(1.015 * start)
    before = knee_family(result.region, result.saturation_current, 1.01 * start)
    assert before.touching_resistance() is None


def test_defaults_agree_with_a_full_fit_on_the_measured_series():
    for curve in empa_series(illuminated=False)[4:]:
        expected = fit(curve).cell.ideality_factor
        assert extract(curve).ideality_factor == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize(
    ("curve", "reason"),
    [
        (synthetic_curve(replace(IDEAL, photocurrent=0.02), VOLTAGE), "needs a dark curve"),
        (dark(VOLTAGE, VOLTAGE / 100), "eightfold"),
        (synthetic_curve(IDEAL, -VOLTAGE), "points of forward current"),
        (synthetic_curve(IDEAL, VOLTAGE, noise=1), "points of forward current"),
    ],
)
@pytest.mark.parametrize("method", [regress, extract, plot_methods])
def test_unsuitable_curves_are_refused(method, curve, reason):
    with pytest.raises(OutOfRangeError, match=reason):
        method(curve)


def test_each_step_names_its_own_limit():
    curve = synthetic_curve(IDEAL, VOLTAGE)
    with pytest.raises(OutOfRangeError, match="no region I"):
        regress(curve, "I")
    with pytest.raises(OutOfRangeError, match="not rise exponentially"):
        regress(dark(VOLTAGE, 1 - VOLTAGE), (0.2, 0.6))
    with pytest.raises(OutOfRangeError, match="below the first point"):
        find_knee(curve.between(0.7))
    with pytest.raises(OutOfRangeError, match="nearly straight"):
        fit_empirical_model(dark(VOLTAGE, VOLTAGE / 100))
    with pytest.raises(OutOfRangeError, match="No curve matches"):
        extract(empa_curve(illuminated=False), "I", span=(0.2, 0.74))
    with pytest.raises(InputError, match="temperature"):
        extract(replace(curve, temperature_kelvin=None))
    with pytest.raises(InputError, match="no region 'III'"):
        extract(curve, "III")
    with pytest.raises(InputError, match="ideality_step"):
        extract(curve, ideality_step=0)


def test_figure_shows_the_lines_that_apply():
    for curve, count in [(empa_curve(illuminated=False), 2), (synthetic_curve(IDEAL, VOLTAGE), 1)]:
        figure = plot_methods(curve)
        labels = figure.axes[0].get_legend_handles_labels()[1]
        assert len(labels) == 1 + count
        assert labels[-1].endswith(f"{regress(curve).ideality_factor:.2f}")
        plt.close(figure)
