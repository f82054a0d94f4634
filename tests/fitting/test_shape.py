"""Shape warnings on synthetic curves: a lamp's faults draw none, and hide no real bend."""

import numpy as np
import pytest
from pvlib.pvsystem import i_from_v, v_from_i

from pvlib_local import Curve, fit
from pvlib_local.fitting.diagnostics.shape import bends

VOLTS = np.linspace(-0.1, 1.15, 126)
SOUND = i_from_v(VOLTS, 0.004, 1e-14, 10, 2000, 0.04)
KINKED = SOUND / (1 + 3 / (1 + np.exp((0.75 - VOLTS) / 0.04)))
LAMPS = {
    "ripple": 1 + 0.015 * np.sin(VOLTS / 0.05),
    "slow ripple": 1 + 0.008 * np.sin(VOLTS / 0.12),
    "step down": np.where(VOLTS > 0.4, 0.9, 1),
    "step up": np.where(VOLTS > 0.4, 1.1, 1),
    "glitch": np.where(np.abs(VOLTS - 0.505) < 0.01, 0.7, 1),
}


@pytest.mark.parametrize("lamp", LAMPS)
@pytest.mark.parametrize(("current", "expected"), [(SOUND, []), (KINKED, ["s-shape"])])
def test_only_the_cell_s_own_bend_is_reported(lamp, current, expected):
    noise = np.random.default_rng(0).normal(0, 2e-6, VOLTS.size)
    fault = 0.004 * (LAMPS[lamp] - 1) + noise
    found = bends(Curve(VOLTS, current + fault, illuminated=True), fault)
    assert [notice.code for notice in found] == expected


@pytest.mark.parametrize(
    "glitches", [{11: -0.1, 22: 0.3}, {10: 0.23, 68: -0.32}, {11: -0.13, 110: -0.33}]
)
def test_two_glitches_are_no_bend(glitches):
    current = SOUND + np.random.default_rng(0).normal(0, 2e-6, VOLTS.size)
    current[list(glitches)] += 0.004 * np.array(list(glitches.values()))
    assert bends(Curve(VOLTS, current, illuminated=True), current - SOUND) == []


@pytest.mark.parametrize("share", [0.3, 0.6, 0.85])
def test_a_shaded_module_s_step_is_not_blamed_on_a_contact(share):
    amps = np.linspace(7.99, 0, 3000)
    lit, shaded = (v_from_i(amps, 8 * x, 1e-9, 0.1, 150, 0.7).clip(-0.5) for x in (1, share))
    voltage = np.linspace(0, 2 * lit[-1] + shaded[-1], 120)
    curve = Curve.from_points(
        voltage, np.interp(voltage, 2 * lit + shaded, amps), cells_in_series=60
    )
    result = fit(curve)
    assert {x.code for x in result.warnings} & {"s-shape", "current-step"} == {"current-step"}
    assert not result.parameters["ideality_factor"].determined
