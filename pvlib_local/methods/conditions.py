"""What the methods require of a curve before they start."""

import math

from ..circuit import KeyPoints, thermal_voltage
from ..curve import Curve
from ..errors import InputError, OutOfRangeError


def string_thermal_voltage(curve: Curve) -> float:
    """Return Ns kT/q [V] for a curve, which must know its temperature."""
    if curve.temperature_kelvin is None:
        raise InputError(
            "The method needs the cell's temperature. Give it with "
            "read_curves(path, temperature_kelvin=...)."
        )
    return (curve.cells_in_series or 1) * thermal_voltage(curve.temperature_kelvin)


def require_light(curve: Curve, method: str) -> KeyPoints:
    """Return the key points of a light curve that runs from short circuit to open circuit."""
    if not curve.illuminated:
        raise OutOfRangeError(f"{method} needs a curve measured under light, but this one is dark.")
    if math.isnan(curve.key_points.fill_factor):
        raise OutOfRangeError(f"{method} needs a sweep that runs from 0 V to open circuit.")
    return curve.key_points


def require_dark(curve: Curve, method: str) -> None:
    """Refuse a curve that was measured under light."""
    if curve.illuminated:
        raise OutOfRangeError(f"{method} needs a dark curve, but this one was lit.")
