"""Hruska's equations against mpmath and pvlib, and the fits against known cells."""

from dataclasses import replace

import matplotlib.pyplot as plt
import mpmath
import numpy as np
import pandas as pd
import pvlib
import pytest
from scipy import optimize, stats

from pvlib_local.circuit import Cell
from pvlib_local.curve import Curve
from pvlib_local.datasets import empa_curve, synthetic_curve
from pvlib_local.errors import InputError, OutOfRangeError
from pvlib_local.methods import hruska
from pvlib_local.methods.hruska import DarkCircuit
from pvlib_local.methods.hruska_screening import robust_scores
from pvlib_local.plots.hruska import plot_methods

LEAKY = DarkCircuit(17.0, 3e-5, 0.3, 250.0)
TWO_DIODES = DarkCircuit(19.0, 5e-8, 0.3, 900.0, 38.0, 2e-11)
VOLTAGE = np.linspace(0, 0.7, 71)


def curve_of(circuit, voltage=VOLTAGE, **noise):
    return synthetic_curve(circuit.as_cell(300), voltage, **noise)


def printed_equation_3(u, b1, i1, r3, R):
    w = mpmath.lambertw(b1 * r3 * i1 * mpmath.exp(b1 * (u * R - r3 * u + r3 * i1 * R) / R))
    return (b1 * r3 * u + w * R - b1 * r3 * i1 * R) / b1 / r3 / R


def printed_equation_4(u, b1, i1, r3, R, b2, i2):
    grown = mpmath.exp(b1 * u)
    inner = -u * R + r3 * u + r3 * i1 * R * grown - r3 * i1 * R - r3 * i2 * R
    w = mpmath.lambertw(b2 * r3 * i2 * mpmath.exp(-b2 * inner / R))
    rest = b2 * r3 * u + b2 * r3 * i1 * R * grown - b2 * r3 * i1 * R - b2 * r3 * i2 * R
    return (w * R + rest) / (b2 * r3 * R)


@pytest.mark.parametrize("voltage", [-1, 0.001, 0.3, 0.6, 0.8, 100])
def test_printed_equation_3_solves_equation_1_and_equals_ours(voltage):
    with mpmath.workdps(50):
        u, b1, i1, r3, R = map(mpmath.mpf, (voltage, 17.0, 3e-5, 0.3, 250.0))
        i = printed_equation_3(u, b1, i1, r3, R)
        assert abs((u / R + i1 * mpmath.expm1(b1 * (u - r3 * i))) / i - 1) < 1e-40
    assert LEAKY.forward_current(voltage) == pytest.approx(float(i), rel=1e-12, abs=0)


@pytest.mark.parametrize("voltage", [-1, 0.001, 0.3, 0.6, 0.8, 1.0])
def test_printed_equation_4_solves_equation_2_and_equals_ours(voltage):
    with mpmath.workdps(50):
        u, b1, i1, r3, R, b2, i2 = map(mpmath.mpf, (voltage, 19.0, 5e-8, 0.3, 900.0, 38.0, 2e-11))
        i = printed_equation_4(u, b1, i1, r3, R, b2, i2)
        right = u / R + i1 * mpmath.expm1(b1 * u) + i2 * mpmath.expm1(b2 * (u - r3 * i))
        assert abs(right / i - 1) < 1e-40
    assert TWO_DIODES.forward_current(voltage) == pytest.approx(float(i), rel=1e-12, abs=0)


@pytest.mark.parametrize("circuit", [LEAKY, TWO_DIODES, replace(LEAKY, resistance_series=0)])
def test_explicit_current_is_a_fixed_point_of_the_implicit_one(circuit):
    current = circuit.forward_current(VOLTAGE[1:])
    np.testing.assert_allclose(circuit.implicit_current(VOLTAGE[1:], current), current, rtol=1e-11)


def test_equation_1_is_the_usual_circuit_with_other_parameters():
    circuit = replace(LEAKY, resistance_parallel=2.0)
    cell = circuit.as_cell(300)
    usual = pvlib.pvsystem.i_from_v(
        VOLTAGE, 0, cell.saturation_current, cell.resistance_series, cell.resistance_shunt, 1 / 17
    )
    np.testing.assert_allclose(circuit.forward_current(VOLTAGE), -usual, rtol=1e-10, atol=1e-15)
    for other in (TWO_DIODES, replace(LEAKY, resistance_parallel=0.2)):
        with pytest.raises(OutOfRangeError, match="usual circuit"):
            other.as_cell(300)


@pytest.mark.parametrize(
    "change",
    [{"beta": 0}, {"saturation_current": np.nan}, {"resistance_series": -1},
     {"resistance_parallel": 0}, {"beta_2": 38}],
)  # fmt: skip
def test_impossible_parameters_are_named(change):
    with pytest.raises(InputError, match=next(iter(change))):
        replace(LEAKY, **change)


@pytest.mark.parametrize(
    ("cell", "highest"),
    [
        (Cell(0, 3e-8, 1.8, 0.35, 1500, 300), 0.9),
        (Cell(0, 1e-12, 1.1, 0.01, 50, 330), 0.95),
        (Cell(0, 1e-17, 1.5, 4000, 1e9, 280), 1.3),
        (Cell(0, 1e-9, 1.3, 0.5, 3000, 298, cells_in_series=60), 48),
    ],
)
def test_known_cells_come_back_within_the_stated_bias(cell, highest):
    curve = synthetic_curve(cell, np.linspace(0, highest, 120))
    result = hruska.two_step_fit(curve)
    assert result.ideality_factor == pytest.approx(cell.ideality_factor, rel=0.01)
    assert result.circuit.resistance_series == pytest.approx(cell.resistance_series, rel=0.01)
    assert result.circuit.resistance_parallel == pytest.approx(cell.resistance_shunt, rel=0.01)
    assert hruska.estimators()["Hruska two-step"].ideality_factor(curve) == result.ideality_factor


def test_step_1_has_its_stated_bias():
    circuit = replace(LEAKY, saturation_current=3e-6)
    found = hruska.two_step_fit(curve_of(circuit)).circuit.resistance_parallel
    assert 1 - found / 250 == pytest.approx(1.4 * 17 * 3e-6 * 250, rel=0.05)


@pytest.mark.parametrize("weighting", ["equal", "relative"])
def test_joint_fit_has_no_bias_and_needs_no_points_at_low_bias(weighting):
    found = hruska.joint_fit(curve_of(LEAKY, VOLTAGE[10:]), weighting=weighting).circuit
    for name in ("beta", "saturation_current", "resistance_series", "resistance_parallel"):
        assert getattr(found, name) == pytest.approx(getattr(LEAKY, name), rel=1e-6)


def test_relative_weights_determine_the_parallel_resistance():
    curve = curve_of(LEAKY, relative_noise=0.005)
    equal, relative = (
        hruska.joint_fit(curve, weighting=name).coefficients["resistance_parallel"]
        for name in ("equal", "relative")
    )
    assert relative.low < 250 < relative.high
    assert relative.half_width < 2.5 < 25 < equal.half_width


def test_bounds_equal_those_of_scipy_in_the_papers_parameters():
    curve = curve_of(LEAKY, noise=2e-5)
    result = hruska.two_step_fit(curve)
    voltage, current = curve.voltage[1:], -curve.current[1:]

    def check(coefficients, function, start, count):
        best, covariance = optimize.curve_fit(function, voltage[:count], current[:count], start)
        reach = stats.t.ppf(0.975, count - len(start)) * np.sqrt(np.diag(covariance))
        np.testing.assert_allclose([c.value for c in coefficients], best, rtol=1e-5)
        np.testing.assert_allclose([c.half_width for c in coefficients], reach, rtol=1e-3)

    def step_2(voltage, *values):
        return DarkCircuit(*values, result.circuit.resistance_parallel).forward_current(voltage)

    check([hruska.fit_conductance(curve)], np.multiply, [0.2], 5)
    check(list(result.coefficients.values())[:3], step_2, [17, 3e-5, 0.3], voltage.size)


def test_a_distant_start_reaches_the_same_optimum():
    curve = curve_of(LEAKY, noise=2e-5)
    distant = hruska.two_step_fit(curve, start=(10, 1e-10, 0.05))
    assert distant.lmfit.init_values["beta"] == 10
    assert distant.circuit.beta == pytest.approx(hruska.two_step_fit(curve).circuit.beta, rel=1e-6)


def test_a_line_that_falls_means_no_parallel_path():
    curve = curve_of(DarkCircuit(25, 1e-9, 0.3, np.inf), np.linspace(0, 0.9, 91))
    offset = replace(curve, current=curve.current + 1e-7)
    assert hruska.two_step_fit(offset).circuit.resistance_parallel == np.inf


@pytest.mark.parametrize(
    ("curve", "reason"),
    [
        (empa_curve(), "needs a dark curve"),
        (curve_of(LEAKY, VOLTAGE[5:]), "two points between 0 and 0.05 V"),
        (curve_of(LEAKY, -VOLTAGE), "needs a forward current"),
        (curve_of(LEAKY, VOLTAGE[:15]), "Sweep further"),
        (Curve(VOLTAGE, -VOLTAGE / 100, False), "Sweep further"),
        (curve_of(DarkCircuit(17, 3e-5, 0.3, 1e4), relative_noise=0.4), "within 50 %"),
    ],
)
def test_curves_outside_the_range_are_refused(curve, reason):
    with pytest.raises(OutOfRangeError, match=reason):
        hruska.two_step_fit(curve)


@pytest.mark.parametrize("option", [{"ohmic_limit": -1}, {"weighting": "log"}])
def test_bad_options_are_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        hruska.two_step_fit(curve_of(LEAKY), **option)


def test_only_the_ideality_factor_needs_a_temperature():
    result = hruska.two_step_fit(replace(curve_of(LEAKY), temperature_kelvin=None))
    assert result.circuit.beta == pytest.approx(17, rel=0.01)
    with pytest.raises(InputError, match="temperature"):
        _ = result.ideality_factor


def test_robust_scores_ignore_the_outlier_and_keep_gaps():
    scores = robust_scores(pd.Series([1, 2, 3, 4, 1000, np.nan]))
    np.testing.assert_allclose(scores / 0.67449, [-2, -1, 0, 1, 997, np.nan], rtol=1e-5)
    for values, reason in [([1, 2], "5 cells"), ([1] * 5, "equal"), ([np.inf] * 5, "infinite")]:
        with pytest.raises(InputError, match=reason):
            robust_scores(pd.Series(values))


def test_figure_draws_the_fit_of_a_measured_curve():
    curve = empa_curve(illuminated=False)
    figure = plot_methods(curve)
    _, line = figure.axes[1].lines
    assert line.get_ydata()[-1] == pytest.approx(-curve.current[-1], rel=0.02)
    plt.close(figure)
