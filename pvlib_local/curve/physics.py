"""The last check of a curve: could a cell give these numbers, wherever they came from?"""

from dataclasses import replace

import numpy as np

from ..errors import Notice
from .curve import Curve

# All of these are judgements.
_NOISE_JUMP = 0.5  # the median step of the current over its standard deviation; 0.95 for pure noise
_FEWEST_TO_TELL_NOISE = 12  # points; a straight line through 7 has steps that large
_FAINTEST_DIODE = 1e-9  # A or A/cm²; the cables of an open contact pass less
_TURN_ON = 2  # a diode's current rises this many times more in the second half of forward bias
_LEAST_JSC = 1e-6  # A/cm²; a cell gives ten times this in a dim room
_MOST_JSC = 0.1  # A/cm²; all the photons of one sun would give 0.07
_MOST_ISC = 100  # A; a module gives under 20
_MOST_IN_THE_DARK = 0.25  # at 0 V, as a share of the largest current; an offset is less
_CHECK = "Check the current's unit and the area (--current-unit, --area)."


def checked(curve: Curve) -> Curve:
    """Return a curve with a warning, if no working cell gives its shape, sign or size."""
    notice = _dead(curve) or _implausible(curve)
    if notice is None or notice in curve.warnings:
        return curve
    return replace(curve, warnings=(notice, *curve.warnings))


def turns_on(curve: Curve) -> bool:
    """Tell whether the current bends towards forward bias, as a diode's does."""
    start, end = max(curve.voltage[0], 0), curve.voltage[-1]
    first, second = -np.diff(np.interp(np.linspace(start, end, 3), curve.voltage, curve.current))
    return bool(second > _TURN_ON * abs(first))


def _dead(curve: Curve) -> Notice | None:
    points, current = curve.key_points, curve.current
    jump = np.median(np.abs(np.diff(current)))
    if current.size >= _FEWEST_TO_TELL_NOISE and jump > _NOISE_JUMP * current.std():
        cause = "The current is only noise"
    elif np.isfinite(points.voc + points.isc) and np.isnan(points.pmp):
        cause = "The current grows far beyond Isc with forward bias, as no cell's does"
    elif np.abs(current).max() < _FAINTEST_DIODE and not turns_on(curve):
        cause = "The current stays below 1 nA and never turns on, as with an open contact"
    else:
        return None
    return Notice("no-diode", f"{cause}, so no number of this curve counts. Check the contacts.")


def _implausible(curve: Curve) -> Notice | None:
    voltage, current = curve.voltage, curve.current
    assumed = any(notice.code == "units-assumed" for notice in curve.warnings)
    isc = np.nan if assumed else curve.key_points.isc
    jsc = isc / ((curve.area_cm2 or np.nan) if curve.current_unit == "A" else 1)
    at_zero = abs(np.interp(0, voltage, current, left=0, right=0))
    # With a known irradiance, too large a current shows in the efficiency.
    if jsc < _LEAST_JSC or (jsc > _MOST_JSC and not curve.irradiance_w_m2):
        light = "in almost no light" if jsc < _LEAST_JSC else "in concentrated light"
        message = f"Jsc is {1e3 * jsc:.3g} mA/cm², which a cell gives only {light}. {_CHECK}"
    elif isc > _MOST_ISC and curve.current_unit == "A":
        message = f"Isc is {isc:.3g} A, far more than a module's. {_CHECK}"
    elif curve.illuminated and not np.any((voltage > 0) & (current > 0)):
        message = "The curve is taken as light, but delivers no power. If it is dark, use --dark."
    elif not curve.illuminated and at_zero > _MOST_IN_THE_DARK * np.abs(current).max():
        message = "The curve is taken as dark, but a large current flows at 0 V. Check the wiring."
    else:
        return None
    return Notice("current-implausible", message)
