"""Readings that are not the cell's: a lost contact, a spike, a lamp's step, the current limit."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .._arrays import FloatArray, median

# A diode's voltage is rarely more than this many times its nkT/q. Judgement.
_MOST_E_FOLDS = 60
# Near 0 V, this share of the sweep's range stands in for the voltage. Judgement.
_LEAST_VOLTAGE_SHARE = 0.2
# Below this voltage [V] no diode's current grows fast. Judgement.
_BELOW_ANY_KNEE = 0.1
# A step is abrupt if it is this many times the largest of this many earlier steps. Judgement.
_ABRUPT, _EARLIER = 10, 3
# An earlier step counts as at least this share of the current. Judgement.
_LEAST_STEP = 1e-4
# A current is gone below this share of the last, if that was this share of the median. Judgement.
_GONE, _STEADY_CURRENT = 0.02, 0.05
# A fall from this share of the largest current that lasts over this many voltages is a dark curve
# leaving the current limit. Judgement.
_NEAR_THE_LIMIT, _LONG_FALL = 0.99, 5
# Up to this many voltages between a gap and the end of the sweep are lost with it. Judgement.
_SHORT_TAIL = 3
# At most this many gaps or spikes are examined, which bounds the time. Judgement.
_MOST_GLITCHES = 20
# A spike exceeds this share of Isc, taken from this many points near 0 V. Judgement.
_LEAST_SPIKE, _POINTS_FOR_ISC = 0.03, 5
# It also exceeds this many median second differences. Judgement.
_SPIKE_OVER_NOISE = 5
# The widest spike, in points, of a curve that has more than the second number. Judgement.
_WIDEST_SPIKE, _SHORT_CURVE = 3, 20
# At most one point in this many is dropped as a spike. Judgement.
_POINTS_PER_SPIKE = 4
# Slopes are taken over one in this many parts of the plateau, so few span a step. Judgement.
_PLATEAU_PARTS = 8
# A point is off the plateau beyond this share of its level and this many deviations. Judgement.
LEAST_PLATEAU_STEP, _PLATEAU_DEVIATIONS = 0.01, 8
# A current is at the limit within this share of it. Judgement.
_FLATNESS = 2e-3
# A limit is at least this share of the largest generated current. Judgement.
_LEAST_LIMIT = 0.01
# A limit in reverse bias lies above this many times the current at 0 V. Judgement.
_REVERSE_LIMIT = 1.5
# The slope before a flat run is measured from this share of the limit. Judgement.
_APPROACH = 0.8
# Over the run, that slope would move the current by this many times `_FLATNESS`. Judgement.
_OVERSHOOT = 10
# More than this share of a clipped run's points are at the limit. Judgement.
_SHARE_AT_LIMIT = 0.8


def is_abrupt(
    voltage: FloatArray, current: FloatArray, after: int, readings: int = _EARLIER
) -> bool:
    """Tell whether the step to a point outgrows the steps before it faster than a diode's can.

    A diode's slope grows e-fold in nkT/q, so over a step dV at the voltage V it grows by at
    most ``exp(g)``, with ``g = _MOST_E_FOLDS |dV| / |V|``. The step dI to the point `after` is
    abrupt if::

        |dI| exp(-g) > _ABRUPT max(|dI| of the `readings` steps before it)
    """
    if after <= readings:
        return False
    steps = np.abs(np.diff(current[after - readings - 1 : after + 1]))
    width = abs(voltage[after] - voltage[after - 1])
    level = max(abs(voltage[after]), _LEAST_VOLTAGE_SHARE * np.ptp(voltage))
    flat = np.abs(voltage[after - 1 : after + 1]).max() < _BELOW_ANY_KNEE
    growth = 0.0 if flat else _MOST_E_FOLDS * width / level
    usual = max(steps[:-1].max(), _LEAST_STEP * abs(current[after - 1]))
    return bool(steps[-1] * np.exp(-growth) > _ABRUPT * usual)


def without_contact(voltage: FloatArray, current: FloatArray) -> NDArray[np.bool_]:
    """Mark the readings, sorted by voltage, over which a steady current is suddenly gone.

    From each end of the sweep in turn:

    1. Find two readings in a row with ``|I| < _GONE |I before them|``.
    2. Require that fall to be abrupt, and not a steep dark curve leaving the current limit.
    3. Mark the readings until the current returns, or to the end if only a few follow.
    """
    lost = np.zeros(current.size, dtype=bool)
    for way in (1, -1):
        volts, amps, marks = voltage[::way], np.abs(current[::way]), lost[::way]
        gone = np.maximum(amps[1:-1], amps[2:]) < _GONE * amps[:-2]
        gone &= amps[:-2] > _STEADY_CURRENT * median(amps)
        for start in np.flatnonzero(gone)[:_MOST_GLITCHES] + 1:
            repeats = round(voltage.size / np.unique(voltage).size)
            live = np.append(amps[start:] >= _GONE * amps[start - 1], True)
            end = start + int(live.argmax())
            # Seen from the instrument's current limit, a steep dark curve vanishes just as fast.
            inwards = abs(volts[start]) < abs(volts[start - 1])
            lasting = end - start > _LONG_FALL * repeats
            off_the_limit = inwards and lasting and amps[start - 1] > _NEAR_THE_LIMIT * amps.max()
            if not off_the_limit and is_abrupt(volts, current[::way], start, 2 * repeats + 1):
                marks[start : end if amps.size - end > _SHORT_TAIL * repeats else None] = True
    return lost


def without_spikes(voltage: FloatArray, current: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Drop runs of up to three points that stand out of a light curve's steady fall.

    This is a decision-based median filter, like Hampel's [1]_, but with one threshold for the
    whole curve, and it drops an outlier instead of replacing it.

    1. Leave a curve alone if its current never rises by ``_LEAST_SPIKE Isc``.
    2. Set ``t = max(_LEAST_SPIKE Isc, _SPIKE_OVER_NOISE median|I[k-1] - 2 I[k] + I[k+1]|)``.
    3. Drop the point furthest from the running median, and repeat until none is further than t.

    References
    ----------
    .. [1] R. K. Pearson, Y. Neuvo, J. Astola and M. Gabbouj, "Generalized Hampel filters",
       EURASIP Journal on Advances in Signal Processing 2016, 87. doi:10.1186/s13634-016-0383-6
    """
    least = _LEAST_SPIKE * abs(median(current[np.argsort(np.abs(voltage))[:_POINTS_FOR_ISC]]))
    if not np.any(np.diff(current) > least):
        return voltage, current
    least = max(least, _SPIKE_OVER_NOISE * median(np.abs(np.diff(current, 2))))
    half = _WIDEST_SPIKE if current.size > _SHORT_CURVE else 1
    for _ in range(min(_MOST_GLITCHES, current.size // _POINTS_PER_SPIKE)):
        # A falling curve is its own running median, right up to its ends.
        first, last = current[: _WIDEST_SPIKE + 1].max(), current[-_WIDEST_SPIKE - 1 :].min()
        padded = np.r_[[first] * half, current, [last] * half]
        excess = np.abs(current - np.median(sliding_window_view(padded, 2 * half + 1), axis=1))
        if excess.max() <= least:
            break
        voltage, current = (np.delete(x, excess.argmax()) for x in (voltage, current))
    return voltage, current


def off_the_plateau(voltage: FloatArray, current: FloatArray) -> NDArray[np.bool_]:
    """Mark the points that lie off the straight line which most of them follow.

    1. The slope b is the median slope between points that lie a fixed number of places apart.
    2. The level a is the median of ``I - b V``, and the residuals are ``r = I - b V - a``.
    3. A point is off if ``|r| > max(LEAST_PLATEAU_STEP |a|, _PLATEAU_DEVIATIONS median|r|)``.
    """
    lag = max(1, voltage.size // _PLATEAU_PARTS)
    slope = median((current[lag:] - current[:-lag]) / (voltage[lag:] - voltage[:-lag]))
    levels = current - slope * voltage
    level = np.sort(levels)[levels.size // 2]
    distance = np.abs(levels - level)
    return distance > max(LEAST_PLATEAU_STEP * abs(level), _PLATEAU_DEVIATIONS * median(distance))


def clipped_points(voltage: FloatArray, current: FloatArray) -> NDArray[np.bool_]:
    """Mark the points at the instrument's current limit in a sorted and oriented sweep.

    1. Look for a flat run at the largest forward current.
    2. If the reverse current reaches the same size, that limit holds for both signs.
    3. Otherwise look for a flat run in reverse bias, well above the photocurrent.

    A load that cannot sink current has its limit at zero, which a light curve meets at a corner.
    """
    clipped = _flat_end(voltage, current)
    highest, lowest = current.max(), current.min()
    if -lowest < _LEAST_LIMIT * highest:
        clipped = _flat_end(voltage, current - highest)
        first = int(clipped.argmax())
        # An S-shaped curve nears zero ever more slowly.
        earlier, last = np.abs(np.diff(current[[first - 3, first - 2, first - 1]]))
        clipped[first] &= current[first] <= current[first + 1 :].max(initial=lowest)
        return clipped & (last > _APPROACH * earlier)
    if clipped.any() and abs(highest + lowest) < _FLATNESS * highest:
        at_limit = current >= highest * (1 - _FLATNESS)  # one limit holds for both signs
        return clipped | at_limit if at_limit.sum() > 1 else clipped
    if 0 < -lowest < highest and highest > _REVERSE_LIMIT * np.interp(0.0, voltage, current):
        return clipped | _flat_end(-voltage[::-1], -current[::-1])[::-1] & (voltage < 0)
    return clipped


def _flat_end(voltage: FloatArray, current: FloatArray) -> NDArray[np.bool_]:
    """Mark a flat run at the largest forward current.

    A diode's forward current keeps growing. The run counts as clipped when the slope just
    before it would have carried the current well beyond it::

        |slope| (width of the run) > _OVERSHOOT _FLATNESS |limit|
    """
    none = np.zeros(current.size, dtype=bool)
    limit = current.min()
    at_limit = current <= limit * (1 - _FLATNESS)
    first = int(at_limit.argmax())
    if limit >= 0 or at_limit.sum() < 2 or first < 2:
        return none
    earlier = min(int(np.argmax(current < _APPROACH * limit)), first - 2)
    run_width = voltage[at_limit][-1] - voltage[first]
    approach_width = voltage[first - 1] - voltage[earlier]
    approach_rise = current[earlier] - current[first - 1]
    if run_width * approach_rise <= _OVERSHOOT * _FLATNESS * -limit * approach_width:
        return none
    # Noise can put two distant points at one level, but not everything between them.
    return at_limit if at_limit[first:].mean() > _SHARE_AT_LIMIT else none
