"""Voc, Isc and the maximum power point from measured points, without a model.

Where a sweep is dense, a local polynomial averages the noise. Where it is sparse, a monotone
cubic interpolates between the points.
"""

import numpy as np
from numpy.polynomial.polynomial import polyfit, polyval

from .._arrays import FloatArray
from ..circuit import KeyPoints
from .glitches import LEAST_PLATEAU_STEP, is_abrupt, off_the_plateau, without_spikes

UNKNOWN = KeyPoints(np.nan, np.nan, np.nan, np.nan)

# A window with this many points is fitted, and one with fewer is interpolated. Judgement.
_DENSE = 8
# An interval is searched in 400 steps. Judgement.
_GRID = np.linspace(0, 1, 401)
# Isc is extrapolated from at most this share of Vmp. Judgement.
_ISC_REACH = 0.3
# The line for Isc takes the points within this share of Vmp, if there are this many. Judgement.
_ISC_WINDOW, _FEWEST_FOR_A_LINE = 0.1, 3
# The curve bends at 0 V if the line misses it by this many mean second differences. Judgement.
_BEND_OVER_NOISE = 3
# The plateau runs between these shares of Vmp, and is checked from this many points. Judgement.
_PLATEAU_START, _PLATEAU_END, _FEWEST_ON_PLATEAU = -0.15, 0.5, 5
# Points off the plateau are kept if there are more than this many, and they span these shares of
# Vmp. Judgement.
_LONGEST_STRAY_RUN, _LEVEL_START, _LEVEL_END = 3, 0.05, 0.1
# Voc needs a current below the first share of Imp, and is extrapolated from the second. Judgement.
_VOC_REACH, _VOC_TAIL = 0.1, 0.3
# The parabola for Voc takes currents within this share of Imp, over this share of Vmp. Judgement.
_VOC_WINDOW, _WIDEST_VOC_WINDOW = 0.25, 0.2
# The polynomial for the maximum power takes voltages within this share of Vmp. Judgement.
_POWER_WINDOW = 0.06
# Its degree is the default of pvlib's `astm_e1036`, which fits the power and not the current.
_POWER_DEGREE = 4
# Imp is below Isc. A lamp's drift may lift it to this many times Isc. Judgement.
_HIGHEST_IMP = 1.3


def measured_key_points(voltage: FloatArray, current: FloatArray) -> KeyPoints:
    """Return the key points of a sorted light curve; NaN for those that it does not reach.

    The local fits resemble those of ASTM E1036 [1]_, as pvlib implements it, but the windows and
    polynomials differ, so the results do not conform to that standard.

    1. Average repeated voltages, and drop spikes.
    2. Take the point with the largest ``V I`` as a first estimate of Vmp and Imp.
    3. Isc is a in the least-squares line ``I = a + b V`` near 0 V, without points off the plateau.
       If the curve bends at 0 V, only the first points in forward bias count.
    4. Voc is a in the least-squares parabola ``V = a + b I + c I²`` near zero current. A sweep that
       stops just short of open circuit is extended by a line.
    5. The maximum power point maximises ``V p(V)``, where p is a quartic fitted to I near Vmp.
       It is unknown if it would give a fill factor of 1 or more, or an Imp far above Isc.

    With too few points for a fit, Isc is interpolated by a line and the others by a monotone cubic.

    References
    ----------
    .. [1] ASTM E1036-15(2019), "Standard Test Methods for Electrical Performance of Nonconcentrator
       Terrestrial Photovoltaic Modules and Arrays Using Reference Cells".
    """
    voltage, current = without_spikes(*merge_repeats(voltage, current))
    best = int(np.argmax(np.where(voltage > 0, voltage * current, -np.inf)))
    if voltage.size < 3 or voltage[best] <= 0 or current[best] <= 0:
        return UNKNOWN
    voc = _open_circuit_voltage(voltage, current, best)
    isc = _short_circuit_current(voltage, current, voltage[best])
    vmp, imp = _maximum_power_point(voltage, current, best)
    impossible = vmp * imp >= voc * isc or imp > _HIGHEST_IMP * isc
    return KeyPoints(voc, isc, *((np.nan, np.nan) if impossible else (vmp, imp)))


def merge_repeats(voltage: FloatArray, current: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Average the currents that were measured at one and the same voltage."""
    if (voltage[1:] > voltage[:-1]).all():
        return voltage, current
    distinct, index, counts = np.unique(voltage, return_inverse=True, return_counts=True)
    return distinct, np.bincount(index, current) / counts


def _monotone_cubic(
    voltage: FloatArray, current: FloatArray, start: int
) -> tuple[FloatArray, FloatArray]:
    """Interpolate one interval by a monotone cubic Hermite polynomial (PCHIP) [1]_.

    It equals SciPy's `PchipInterpolator`, which is slow to set up for one interval. Between two
    intervals of widths h1, h2 and slopes d1, d2 of one sign, the slope at a point is::

        d = 3 (h1 + h2) / ((h1 + 2 h2) / d1 + (2 h1 + h2) / d2)

    References
    ----------
    .. [1] F. N. Fritsch and J. Butland, "A method for constructing local monotone piecewise cubic
       interpolants", SIAM J. Sci. Stat. Comput. 5, 300-304 (1984). doi:10.1137/0905021
    """
    width, rise = voltage[start + 1] - voltage[start], current[start + 1] - current[start]
    first, last = (width * _slope(voltage, current, index) for index in (start, start + 1))
    square, cube = 3 * rise - 2 * first - last, first + last - 2 * rise
    amps = current[start] + _GRID * (first + _GRID * (square + _GRID * cube))
    return voltage[start] + _GRID * width, amps


def _slope(voltage: FloatArray, current: FloatArray, index: int) -> float:
    middle = min(max(index, 1), voltage.size - 2)
    (v0, v1, v2), (i0, i1, i2) = (x[middle - 1 : middle + 2].tolist() for x in (voltage, current))
    near, far = v1 - v0, v2 - v1
    near_slope, far_slope = (i1 - i0) / near, (i2 - i1) / far
    if index > middle:
        near, far, near_slope, far_slope = far, near, far_slope, near_slope
    if index != middle:  # at an end, the parabola's slope, kept monotone
        slope = near_slope + near * (near_slope - far_slope) / (near + far)
        return sorted((0.0, slope, 3 * near_slope))[1]
    if near_slope * far_slope <= 0:
        return 0.0
    return 3 * (near + far) / ((2 * far + near) / near_slope + (far + 2 * near) / far_slope)


def _short_circuit_current(voltage: FloatArray, current: FloatArray, vmp: float) -> float:
    if voltage[0] > _ISC_REACH * vmp:
        return np.nan
    plateau = np.flatnonzero((voltage >= _PLATEAU_START * vmp) & (voltage <= _PLATEAU_END * vmp))
    level = current[plateau]
    if level.size >= _FEWEST_ON_PLATEAU and np.ptp(level) > LEAST_PLATEAU_STEP * abs(level[0]):
        stray = plateau[off_the_plateau(voltage[plateau], level)]
        # A level that lasts through short circuit is real, as on a partly shaded module.
        lasts = stray.size > _LONGEST_STRAY_RUN and voltage[stray[0]] < _LEVEL_START * vmp
        if not (lasts and voltage[stray[-1]] > _LEVEL_END * vmp):
            voltage, current = np.delete(voltage, stray), np.delete(current, stray)
    nearest = np.abs(voltage).min()
    near = np.abs(voltage) <= 2 * nearest + _ISC_WINDOW * vmp
    if near.sum() >= _FEWEST_FOR_A_LINE and nearest < _ISC_REACH * vmp:
        line = polyfit(voltage[near], current[near], 1)
        miss = abs(np.interp(0.0, voltage, current) - line[0])
        noise = np.abs(np.diff(current[near], 2)).mean()
        if voltage[0] < 0 and miss > max(LEAST_PLATEAU_STEP * line[0], _BEND_OVER_NOISE * noise):
            first = np.flatnonzero(voltage >= 0)[:_FEWEST_ON_PLATEAU]
            line = polyfit(voltage[first], current[first], 1)
        return float(line[0])
    if voltage[0] <= 0:
        return float(np.interp(0.0, voltage, current))
    return float(polyfit(voltage[:2], current[:2], 1)[0])


def _open_circuit_voltage(voltage: FloatArray, current: FloatArray, best: int) -> float:
    volts, amps = voltage[best:], current[best:] / current[best]
    low = amps <= _VOC_REACH
    low[-1] |= amps[-1] < min(_VOC_TAIL, np.ptp(amps[-2:]))  # one more step would reach it
    if not low.any() or is_abrupt(voltage, current, best + int(low.argmax())):
        return np.nan
    near = np.abs(amps) < _VOC_WINDOW
    if near.sum() >= _DENSE and np.ptp(volts[near]) < _WIDEST_VOC_WINDOW * voltage[best]:
        return float(polyfit(amps[near], volts[near], 2)[0])
    if amps.min() > 0:  # the sweep stops just short of open circuit
        start = min(int(np.argmax(amps < _VOC_TAIL)), amps.size - 2)
        if amps[start] <= amps[-1]:
            return np.nan
        return float(polyfit(amps[start:], volts[start:], 1)[0])
    after = int(np.argmax(amps <= 0))
    grid, smooth = _monotone_cubic(voltage, current, best + after - 1)
    return float(np.interp(0.0, -smooth, grid))


def _maximum_power_point(
    voltage: FloatArray, current: FloatArray, best: int
) -> tuple[float, float]:
    if best in (0, voltage.size - 1):
        return np.nan, np.nan
    near = np.abs(voltage / voltage[best] - 1) < _POWER_WINDOW
    if near.sum() >= _DENSE:
        grid = voltage[near][0] + _GRID * np.ptp(voltage[near])
        quartic = polyfit(voltage[near] - voltage[best], current[near], _POWER_DEGREE)
        amps = polyval(grid - voltage[best], quartic)
    else:
        grid, amps = np.hstack([_monotone_cubic(voltage, current, x) for x in (best - 1, best)])
    peak = np.argmax(grid * amps)
    return float(grid[peak]), float(amps[peak])
