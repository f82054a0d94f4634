"""Voc, Isc and the maximum power point from measured points, without a model.

Where a sweep is dense, a local polynomial averages the noise. Where it is sparse, a monotone
cubic interpolates between the points.
"""

import numpy as np
from numpy.polynomial.polynomial import polyfit, polyval
from scipy.interpolate import PchipInterpolator

from .._arrays import FloatArray
from ..circuit import KeyPoints

_DENSE = 8  # points in a window
_GRID = np.linspace(0, 1, 401)


def measured_key_points(voltage: FloatArray, current: FloatArray) -> KeyPoints:
    """Return the key points of a sorted light curve; NaN for those that it does not reach."""
    voltage, current = merge_repeats(voltage, current)
    best = int(np.argmax(np.where(voltage > 0, voltage * current, -np.inf)))
    if voltage[best] <= 0 or current[best] <= 0:
        return KeyPoints(np.nan, np.nan, np.nan, np.nan)
    smooth = PchipInterpolator(voltage, current)
    return KeyPoints(
        _open_circuit_voltage(voltage, current, best, smooth),
        _short_circuit_current(voltage, current, voltage[best]),
        *_maximum_power_point(voltage, current, best, smooth),
    )


def merge_repeats(voltage: FloatArray, current: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Average the currents that were measured at one and the same voltage."""
    distinct, index, counts = np.unique(voltage, return_inverse=True, return_counts=True)
    return distinct, np.bincount(index, current) / counts


def _short_circuit_current(voltage: FloatArray, current: FloatArray, vmp: float) -> float:
    nearest = np.abs(voltage).min()
    if voltage[0] > 0.3 * vmp:
        return np.nan
    near = np.abs(voltage) <= 2 * nearest + 0.1 * vmp
    if near.sum() >= 3 and nearest < 0.3 * vmp:
        return float(polyfit(voltage[near], current[near], 1)[0])
    if voltage[0] <= 0:
        return float(np.interp(0.0, voltage, current))
    return float(polyfit(voltage[:2], current[:2], 1)[0])


def _open_circuit_voltage(
    voltage: FloatArray, current: FloatArray, best: int, smooth: PchipInterpolator
) -> float:
    volts, amps = voltage[best:], current[best:] / current[best]
    if amps.min() > 0.1:
        return np.nan
    near = np.abs(amps) < 0.25
    if near.sum() >= _DENSE and np.ptp(volts[near]) < 0.2 * voltage[best]:
        return float(polyfit(amps[near], volts[near], 2)[0])
    if amps.min() > 0:  # the sweep stops just short of open circuit
        start = min(int(np.argmax(amps < 0.3)), amps.size - 2)
        if amps[start] <= amps[-1]:
            return np.nan
        return float(polyfit(amps[start:], volts[start:], 1)[0])
    after = int(np.argmax(amps <= 0))
    grid = volts[after - 1] + _GRID * (volts[after] - volts[after - 1])
    return float(np.interp(0.0, -smooth(grid), grid))


def _maximum_power_point(
    voltage: FloatArray, current: FloatArray, best: int, smooth: PchipInterpolator
) -> tuple[float, float]:
    if best in (0, voltage.size - 1):
        return np.nan, np.nan
    near = np.abs(voltage / voltage[best] - 1) < 0.06
    if near.sum() >= _DENSE:
        grid = voltage[near][0] + _GRID * np.ptp(voltage[near])
        quartic = polyfit(voltage[near] - voltage[best], current[near], 4)
        amps = polyval(grid - voltage[best], quartic)
    else:
        grid = voltage[best - 1] + _GRID * (voltage[best + 1] - voltage[best - 1])
        amps = smooth(grid)
    peak = np.argmax(grid * amps)
    return float(grid[peak]), float(amps[peak])
