"""A dark fit is decided by the part of the sweep that shows the diode."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks.flawed_cells import power_law_shunt, second_diode, silicon_diodes
from benchmarks.flawed_trial import run_trial
from pvlib_local import Cell, Curve, fit, read_curves
from pvlib_local.datasets import synthetic_curve

HARD = Path(__file__).parents[1] / "io" / "hard_inputs"
DIODE = Cell(0, 3e-9, 1.9, 100, 1e8, 300)


def codes(result):
    return {notice.code for notice in result.warnings}


def test_an_offset_and_a_long_tail_do_not_decide():
    result = fit(read_curves(HARD / "dark_resistor_to_10V.csv")[0])
    assert result.cell.ideality_factor == pytest.approx(1.9, rel=0.05)
    assert "offset-removed" in codes(result)


@pytest.mark.parametrize("top", [3, 10, 30])
@pytest.mark.parametrize("points", [100, 400])
def test_a_resistor_that_warms_up_does_not_decide(top, points):
    amps = np.geomspace(1e-10, 0.4, 3000)
    volts = DIODE.voltage(-amps) + 100 * amps**2
    sweep = np.linspace(0.02, top, points)
    noisy = np.exp(np.interp(sweep, volts, np.log(amps))) * np.random.default_rng(0).normal(
        1, 1e-3, points
    )
    ideality = fit(Curve.from_points(sweep, noisy, temperature_kelvin=300)).parameters[
        "ideality_factor"
    ]
    assert ideality.value == pytest.approx(1.9, rel=0.05)
    assert ideality.covers(1.9)


def test_deep_reverse_bias_does_not_decide_the_shunt():
    curve = synthetic_curve(
        Cell(0, 1e-11, 1.2, 0.1, 500), np.linspace(-5, 0.72, 300), relative_noise=2e-3
    )
    leaky = replace(curve, current=curve.current + 4e-4 * np.minimum(curve.voltage, 0) ** 2)
    result = fit(leaky)
    assert result.cell.resistance_shunt == pytest.approx(500, rel=0.03)
    assert "diode-part-fitted" in codes(result)
    assert fit(leaky, current_noise=1e-5).curve.voltage.size == fit(curve).curve.voltage.size == 300


@pytest.mark.parametrize("model", ["single", "auto", "extended"])
def test_a_resistor_is_no_diode(model):
    [curve] = read_curves(HARD / "plain_resistor.csv")
    result = fit(curve, model=model)
    assert "no-diode" in codes(result) and "short-sweep" not in codes(result)
    slope = np.polyfit(curve.voltage, -curve.current, 1)[0]
    assert result.cell.resistance_shunt == pytest.approx(1 / slope, rel=0.01)
    assert [name for name, each in result.parameters.items() if each.determined] == [
        "resistance_shunt"
    ]


def test_bounds_far_below_a_femtoampere():
    [curve] = read_curves(HARD / "tiny_bounds.csv")
    result = fit(curve, bounds={"saturation_current": (1.3e-23, 1.4e-23)})
    assert result.cell.saturation_current == pytest.approx(1.35e-23, rel=0.01, abs=0)


def test_the_shunt_of_a_silicon_cell_swept_to_minus_five_volts(reference_data):
    [curve] = read_curves(reference_data / "field" / "loana_Si.drk")
    assert fit(curve).cell.resistance_shunt * curve.area_cm2 == pytest.approx(514, rel=0.1)


def test_a_flasher_s_sweep_around_zero(reference_data):
    curves = read_curves(reference_data / "field" / "halm_flasher_Si.txt")
    [result] = [fit(curve) for curve in curves if curve.voltage.max() < 0.2]
    assert result.cell.resistance_shunt == pytest.approx(59, rel=0.03)
    assert "no-diode" in codes(result) and "roll-over" not in codes(result)


@pytest.mark.slow
@pytest.mark.parametrize("flaw", [power_law_shunt, second_diode, silicon_diodes])
def test_the_interval_reaches_a_junction_that_shows_only_at_the_top(flaw):
    cells = run_trial([(flaw,)], False, "single", range(100, 130), jobs=1)
    assert cells["n error"].median() > 0.3
    assert cells["n covered"].mean() >= 0.8
