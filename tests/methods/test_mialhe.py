"""Mialhe's methods on synthetic cells whose parameters are known, and on measured curves."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest

from pvlib_local.circuit import Cell, thermal_voltage
from pvlib_local.curve import Curve, JscVocTable
from pvlib_local.datasets import empa_curve, empa_series, synthetic_curve
from pvlib_local.errors import InputError, OutOfRangeError
from pvlib_local.fitting import fit
from pvlib_local.methods import mialhe
from pvlib_local.plots.mialhe import plot_methods

CELL = Cell(0.035, 2e-9, 1.5, 0.8, np.inf, 300)
MODULE = Cell(8.0, 1e-8, 1.2, 0.3, np.inf, 320, cells_in_series=60)
TINY = Cell(2e-6, 1e-16, 1.9, 2e4, np.inf, 280)
ESTIMATORS = mialhe.estimators()


def sweep(cell, points=801, **noise):
    voc = replace(cell, photocurrent=cell.photocurrent or CELL.photocurrent).key_points().voc
    return synthetic_curve(cell, np.linspace(0, 1.05 * voc, points), **noise)


def pairs(cell, warming=0.0):
    """Isc and Voc over three decades of light, with Voc falling by 2 mV for each kelvin."""
    points = [replace(cell, photocurrent=i).key_points() for i in np.geomspace(4e-5, 0.04, 9)]
    voc = np.array([each.voc for each in points]) - 2e-3 * np.linspace(0, warming, 9)
    return JscVocTable(voc, np.array([each.isc for each in points]), np.full(9, 300.0))


@pytest.mark.parametrize("cell", [CELL, MODULE, TINY])
@pytest.mark.parametrize("name", ["GMS", "VRSM", "MPTM", "NPCM", "PMA"])
def test_methods_that_allow_for_rs_are_unbiased_without_a_shunt(name, cell):
    found = ESTIMATORS[name].ideality_factor(sweep(cell))
    assert found == pytest.approx(cell.ideality_factor, rel=5e-3)


@pytest.mark.parametrize("cell", [CELL, MODULE, TINY])
def test_series_resistance_is_recovered(cell):
    curve = sweep(cell)
    found = [
        mialhe.graphical_slope(curve).intercept,
        mialhe.normalised_parameters(curve).resistance_series,
        mialhe.maximum_power_tabulation(curve).resistance_series,
    ]
    assert found == pytest.approx([cell.resistance_series] * 3, rel=0.02)


@pytest.mark.parametrize("photocurrent", [0.0, CELL.photocurrent])
@pytest.mark.parametrize("window", [None, (0.55, 0.56), (0.62, 0.63)])
def test_dmm_is_high_by_its_stated_bias(photocurrent, window):
    line = mialhe.direct_measurement(sweep(replace(CELL, photocurrent=photocurrent)), window)
    bias = CELL.resistance_series * np.exp(line.y).mean() / thermal_voltage(300)
    assert line.ideality_factor == pytest.approx(CELL.ideality_factor + bias, abs=5e-3)


def test_a_shunt_raises_n_within_the_stated_bias():
    cell = replace(CELL, resistance_shunt=3000)
    curve, points = sweep(cell), cell.key_points()
    at_knee = points.vmp / cell.resistance_shunt / (points.isc - points.imp)
    at_window = float(cell.voltage(0.8 * points.isc)) / cell.resistance_shunt / (0.2 * points.isc)
    for name, bias in {"NPCM": 3 * at_knee, "GMS": 2 * at_window, "VRSM": at_knee}.items():
        assert 0 < ESTIMATORS[name].ideality_factor(curve) / cell.ideality_factor - 1 < bias


def test_pma_recovers_all_five_parameters():
    cell = replace(CELL, resistance_shunt=300)
    assert vars(mialhe.practical_analysis(sweep(cell, 40)).cell) == pytest.approx(
        vars(cell), rel=1e-5, abs=0
    )


def test_gms_is_exact_on_a_coarse_sweep():
    assert mialhe.graphical_slope(sweep(CELL, 36)).ideality_factor == pytest.approx(1.5, rel=1e-4)


def test_real_resistors_and_a_sheared_curve_give_the_same_line():
    curve = sweep(CELL, 60)
    sheared = mialhe.variable_resistor_from_curve(curve, CELL.resistance_series)
    totals = sheared.x / (curve.key_points.isc - np.exp(sheared.y))
    currents = [replace(CELL, resistance_series=r).current(curve.key_points.vmp) for r in totals]
    real = mialhe.variable_resistor(
        totals - CELL.resistance_series,
        currents,
        photocurrent=CELL.photocurrent,
        resistance_series=CELL.resistance_series,
        temperature_kelvin=300,
    )
    assert real.y == pytest.approx(sheared.y, abs=1e-4)
    assert real.ideality_factor == pytest.approx(1.5, rel=1e-4)


def test_isc_voc_ignores_rs_and_feels_heating_as_predicted():
    cool = pairs(CELL)
    assert mialhe.isc_voc_method(cool).ideality_factor == pytest.approx(1.5, rel=1e-4)
    error = mialhe.isc_voc_method(pairs(CELL, warming=5)).ideality_factor - 1.5
    assert error == pytest.approx(mialhe.heating_error(1.5, -0.01, np.ptp(cool.voc)), rel=0.01)


def test_isc_voc_refuses_mixed_or_missing_temperatures():
    with pytest.raises(OutOfRangeError, match="one temperature"):
        mialhe.isc_voc_method(replace(pairs(CELL), temperature_kelvin=np.linspace(290, 310, 9)))
    with pytest.raises(InputError, match="temperature_kelvin"):
        mialhe.isc_voc_method(replace(pairs(CELL), temperature_kelvin=None))


@pytest.mark.parametrize("name", ESTIMATORS)
def test_wrong_kind_of_curve_temperature_or_cell_count_is_refused(name):
    estimator = ESTIMATORS[name]
    lit = estimator.needs == "light"
    with pytest.raises(OutOfRangeError, match="dark"):
        estimator.ideality_factor(empa_curve(illuminated=not lit))
    with pytest.raises(InputError, match="temperature"):
        estimator.ideality_factor(replace(empa_curve(illuminated=lit), temperature_kelvin=None))
    module = synthetic_curve(replace(MODULE, photocurrent=8.0 * lit), np.linspace(0, 42, 200))
    with pytest.raises(OutOfRangeError):
        estimator.ideality_factor(replace(module, cells_in_series=1))


@pytest.mark.parametrize("name", ["DMM, light", "GMS", "VRSM", "MPTM", "NPCM"])
def test_a_straight_line_has_no_ideality_factor(name):
    voltage = np.linspace(0, 0.6, 61)
    line = Curve.from_points(voltage, 0.01 - voltage / 50, temperature_kelvin=300)
    with pytest.raises(OutOfRangeError):
        ESTIMATORS[name].ideality_factor(line)


@pytest.mark.parametrize("name", ["GMS", "VRSM"])
def test_a_strong_shunt_is_refused(name):
    with pytest.raises(OutOfRangeError, match="negative series resistance"):
        ESTIMATORS[name].ideality_factor(sweep(replace(CELL, resistance_shunt=100)))


def test_pma_refuses_a_curve_that_one_diode_cannot_describe():
    with pytest.raises(OutOfRangeError, match="one diode"):
        mialhe.practical_analysis(empa_curve(123))


@pytest.mark.parametrize("name", ["DMM, light", "DMM, dark", "GMS", "VRSM", "PMA"])
def test_defaults_come_near_the_whole_fit_on_a_measured_cell(name):
    curve = empa_curve(illuminated=ESTIMATORS[name].needs == "light")
    whole = fit(curve).cell.ideality_factor
    assert ESTIMATORS[name].ideality_factor(curve) == pytest.approx(whole, rel=0.1)


@pytest.mark.parametrize("name", ["MPTM", "NPCM"])
def test_the_measured_cell_is_too_leaky_for_the_knee_methods(name):
    with pytest.raises(OutOfRangeError, match="negative series resistance"):
        ESTIMATORS[name].ideality_factor(empa_curve())


@pytest.mark.filterwarnings("error")
def test_any_curve_gives_a_plausible_value_or_a_reason():
    rough = [sweep(CELL, count, noise=3e-4, seed=count) for count in (5, 6, 9, 20, 300)]
    for curve in [*rough, *empa_series(), *empa_series(illuminated=False)]:
        for estimator in ESTIMATORS.values():
            try:
                assert 0.5 < estimator.ideality_factor(curve) < 20
            except OutOfRangeError:
                continue


@pytest.mark.parametrize(("photocurrent", "panels"), [(0.035, 5), (0.0, 1)])
def test_figure_has_a_panel_for_each_method_that_applies(photocurrent, panels):
    figure = plot_methods(sweep(replace(CELL, photocurrent=photocurrent), 80))
    assert len(figure.axes) == panels
    plt.close(figure)
