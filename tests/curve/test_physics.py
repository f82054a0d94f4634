"""Whether a cell could give a curve, and which way round it is."""

import numpy as np
import pytest
from pvlib.pvsystem import i_from_v

from pvlib_local import Curve
from pvlib_local.curve.physics import checked

VOLTS = np.linspace(-0.1, 0.7, 81)
LIGHT, DARK = (i_from_v(VOLTS, isc, 1e-10, 1.0, 3000.0, 0.034) for isc in (0.03, 0))


@pytest.mark.parametrize(
    ("current", "conditions", "expected"),
    [
        (LIGHT, {"area_cm2": 1}, []),
        (LIGHT * 1e-3, {"area_cm2": 1}, []),
        (DARK * 1e-9, {}, []),
        (LIGHT * 1e-6, {"area_cm2": 1}, ["current-implausible"]),
        (LIGHT, {"area_cm2": 1e-4}, ["current-implausible"]),
        (LIGHT, {"area_cm2": 0.01, "irradiance_w_m2": 1e5}, []),
        (LIGHT * 1e4, {}, ["current-implausible"]),
        (DARK, {"illuminated": True}, ["current-implausible"]),
        (LIGHT, {"illuminated": False}, ["current-implausible"]),
        (LIGHT * (1 + VOLTS), {}, ["no-diode"]),
        (np.random.default_rng(0).normal(0, 1e-6, VOLTS.size), {}, ["no-diode"]),
        (-1e-10 * np.tanh(3 * VOLTS), {}, ["no-diode"]),
    ],
)
def test_what_no_cell_gives_draws_one_warning(current, conditions, expected):
    curve = checked(checked(Curve.from_points(VOLTS, current, **conditions)))
    assert [x.code for x in curve.warnings if x.code != "polarity-reversed"] == expected


@pytest.mark.parametrize("growth", [1, 3])
def test_a_current_that_grows_with_the_bias_gives_no_fill_factor(growth):
    assert np.isnan(Curve.from_points(VOLTS, LIGHT * (1 + growth * VOLTS)).key_points.fill_factor)


@pytest.mark.parametrize("lowest", [-1, -0.5, -0.2])
@pytest.mark.parametrize("offset", [2e-7, 5e-7])
def test_a_small_dark_current_with_an_offset_stays_dark(lowest, offset):
    voltage = np.linspace(lowest, 0.8, 60)
    curve = Curve.from_points(voltage, offset - i_from_v(voltage, 0, 1e-13, 10, 1e8, 0.046))
    assert (curve.illuminated, curve.warnings) == (False, ())


def test_a_short_light_sweep_with_reverse_leakage_stays_light():
    voltage = np.linspace(-2, 0.4, 60)
    current = 0.03 * (1 + np.minimum(voltage, 0) ** 2 - 0.01 * voltage)
    assert Curve.from_points(voltage, current).key_points.isc == pytest.approx(0.03, rel=0.01)


def test_an_s_shape_that_nears_zero_is_not_clipped():
    voltage = np.linspace(0, 1.2, 121)
    curve = Curve.from_points(voltage, 0.02 / (1 + np.exp((voltage - 0.6) / 0.04)))
    assert curve.points_clipped == 0
