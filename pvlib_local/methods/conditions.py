"""What the methods require of a curve before they start, and of their results."""

import math

import numpy as np

from ..circuit import Cell, KeyPoints, thermal_voltage
from ..curve import Curve
from ..errors import InputError, OutOfRangeError

Window = tuple[float, float]  # the lowest and the highest voltage [V]

# These limits are judgements, which neither a paper nor a trial has set.
_LOWEST_IDEALITY, _HIGHEST_IDEALITY = 0.5, 20  # per cell
_WORST_MEAN_ERROR = 0.02  # of Isc
_MOST_NEGATIVE_DROP = -0.02  # Rs Isc / Voc; noise can take a small Rs this far below zero


def temperature_and_cells(curve: Curve) -> tuple[float, int]:
    """Return T [K] and Ns for a curve, which must know its temperature."""
    if curve.temperature_kelvin is None:
        raise InputError(
            "The method needs the cell's temperature. Give it with "
            "read_curves(path, temperature_kelvin=...)."
        )
    return curve.temperature_kelvin, curve.cells_in_series or 1


def string_thermal_voltage(curve: Curve) -> float:
    """Return Ns kT/q [V] for a curve."""
    temperature, cells = temperature_and_cells(curve)
    return cells * thermal_voltage(temperature)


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


def plausible(ideality_factor: float, method: str) -> float:
    """Return n if a diode can have it, and refuse it otherwise."""
    if not _LOWEST_IDEALITY < ideality_factor < _HIGHEST_IDEALITY:
        raise OutOfRangeError(
            f"{method} gives n = {ideality_factor:.2g}, outside 0.5 to 20. Either one diode does "
            "not describe these points, or the temperature or the number of cells is wrong."
        )
    return float(ideality_factor)


def require_a_resistor(ideality: float, resistance: float, points: KeyPoints, method: str) -> None:
    """Refuse a solution whose Rs [ohm] is clearly negative."""
    if resistance * points.isc < _MOST_NEGATIVE_DROP * points.voc:
        raise OutOfRangeError(
            f"{method} gives n = {ideality:.1f} only with a negative series resistance. A shunt or "
            "another loss that it neglects has rounded the knee."
        )


def checked_mean_error(cell: Cell, curve: Curve, method: str) -> float:
    """Return the mean error of the current from 0 V to Voc, over Isc; refuse one above 2 %."""
    generating = curve.between(0, curve.key_points.voc)
    miss = np.abs(cell.current(generating.voltage) - generating.current).mean()
    if (error := float(miss / curve.key_points.isc)) > _WORST_MEAN_ERROR:
        raise OutOfRangeError(
            f"{method} misses the curve by {100 * error:.1f} % of Isc on average. Fit the whole "
            "curve instead, to see whether one diode describes it."
        )
    return error
