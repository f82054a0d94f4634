"""The ideality factor that the slope of a curve shows at each voltage."""

import numpy as np

from .._arrays import FloatArray
from ..circuit import thermal_voltage
from ..errors import InputError, OutOfRangeError
from .curve import Curve
from .key_points import merge_repeats


def local_ideality(curve: Curve, resistance_series: float = 0.0) -> tuple[FloatArray, FloatArray]:
    """Return voltages [V] and the local ideality factor at each of them.

    1. Average repeated voltages, and keep the points in forward bias with ``I < Isc``. In the
       dark, Isc is zero.
    2. Remove the drop across the series resistance: ``Vd = V + I Rs``.
    3. Between neighbouring points, ``n = ΔVd / Δln(Isc - I) / (Ns kT/q)``. It is given at their
       middle voltage, and is NaN where the forward current does not rise.

    Parameters
    ----------
    curve : Curve
        A light or dark curve with its temperature.
    resistance_series : float
        The resistance whose drop is removed from the voltage first [ohm].

    References
    ----------
    P. Mialhe, J. P. Charles, A. Khoury and G. Bordure, The diode quality factor of solar cells
    under illumination, Journal of Physics D: Applied Physics 19, 483-492 (1986).
    """
    if curve.temperature_kelvin is None:
        raise InputError("The local ideality factor needs the curve's temperature_kelvin.")
    isc = curve.key_points.isc if curve.illuminated else 0.0
    if np.isnan(isc):
        raise OutOfRangeError("The local ideality factor needs Isc: start the sweep at 0 V.")
    voltage, current = merge_repeats(curve.voltage, curve.current)
    usable = (voltage > 0) & (current < isc)
    voltage, current = voltage[usable], current[usable]
    rise = np.diff(np.log(isc - current))
    slope = np.diff(voltage + current * resistance_series) / np.where(rise > 0, rise, np.nan)
    string_voltage = (curve.cells_in_series or 1) * thermal_voltage(curve.temperature_kelvin)
    return (voltage[1:] + voltage[:-1]) / 2, slope / string_voltage
