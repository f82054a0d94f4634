"""Readings that are not the cell's: a lost contact, a spike, a lamp's step, the current limit."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .._arrays import FloatArray, median

_OPEN_CIRCUIT = 0.02  # of the current just before
_BELOW_ANY_KNEE = 0.1  # V
_MOST_SPIKES = 20
_FLATNESS = 2e-3  # of the limit
_LEAST_LIMIT = 0.01  # of the largest generated current


def is_abrupt(voltage: FloatArray, current: FloatArray, after: int, readings: int = 3) -> bool:
    """Tell whether the step to a point outgrows the steps before it faster than a diode's can.

    A diode's slope grows e-fold in nkT/q, which is rarely less than a sixtieth of its voltage.
    """
    if after <= readings:
        return False
    steps = np.abs(np.diff(current[after - readings - 1 : after + 1]))
    width = abs(voltage[after] - voltage[after - 1])
    growth = 60 * width / max(abs(voltage[after]), 0.2 * np.ptp(voltage))
    if np.abs(voltage[after - 1 : after + 1]).max() < _BELOW_ANY_KNEE:
        growth = 0.0
    usual = max(steps[:-1].max(), 1e-4 * abs(current[after - 1]))
    return bool(steps[-1] * np.exp(-growth) > 10 * usual)


def without_contact(voltage: FloatArray, current: FloatArray) -> NDArray[np.bool_]:
    """Mark the readings, sorted by voltage, over which a steady current is suddenly gone.

    A few readings between such a gap and the end of the sweep are marked with it.
    """
    lost = np.zeros(current.size, dtype=bool)
    for way in (1, -1):
        volts, amps, marks = voltage[::way], np.abs(current[::way]), lost[::way]
        gone = np.maximum(amps[1:-1], amps[2:]) < _OPEN_CIRCUIT * amps[:-2]
        for start in np.flatnonzero(gone & (amps[:-2] > 0.05 * median(amps)))[:_MOST_SPIKES] + 1:
            repeats = round(voltage.size / np.unique(voltage).size)
            live = np.append(amps[start:] >= _OPEN_CIRCUIT * amps[start - 1], True)
            end = start + int(live.argmax())
            # Seen from the instrument's current limit, a steep dark curve vanishes just as fast.
            inwards = abs(volts[start]) < abs(volts[start - 1]) and end - start > 5 * repeats
            off_the_limit = inwards and amps[start - 1] > 0.99 * amps.max()
            if not off_the_limit and is_abrupt(volts, current[::way], start, 2 * repeats + 1):
                marks[start : end if amps.size - end > 3 * repeats else None] = True
    return lost


def without_spikes(voltage: FloatArray, current: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Drop runs of up to three points that stand out of a light curve's steady fall."""
    least = 0.03 * abs(median(current[np.argsort(np.abs(voltage))[:5]]))
    if not np.any(np.diff(current) > least):
        return voltage, current
    least = max(least, 5 * median(np.abs(np.diff(current, 2))))
    half = 3 if current.size > 20 else 1
    for _ in range(min(_MOST_SPIKES, current.size // 4)):
        # A falling curve is its own running median, right up to its ends.
        padded = np.r_[[current[:4].max()] * half, current, [current[-4:].min()] * half]
        excess = np.abs(current - np.median(sliding_window_view(padded, 2 * half + 1), axis=1))
        if excess.max() <= least:
            break
        voltage, current = (np.delete(x, excess.argmax()) for x in (voltage, current))
    return voltage, current


def off_the_plateau(voltage: FloatArray, current: FloatArray) -> NDArray[np.bool_]:
    """Mark the points that lie off the straight line which most of them follow."""
    lag = max(1, voltage.size // 8)  # short, so that few of the slopes span a step
    slope = median((current[lag:] - current[:-lag]) / (voltage[lag:] - voltage[:-lag]))
    levels = current - slope * voltage
    level = np.sort(levels)[levels.size // 2]
    distance = np.abs(levels - level)
    return distance > max(0.01 * abs(level), 8 * median(distance))


def clipped_points(voltage: FloatArray, current: FloatArray) -> NDArray[np.bool_]:
    """Mark the points at the limit in a sorted and oriented sweep, in either direction of bias."""
    clipped = _flat_end(voltage, current)
    highest, lowest = current.max(), current.min()
    if -lowest < _LEAST_LIMIT * highest:  # a load that rests at open circuit is at no limit
        clipped[:] = False
    if clipped.any() and abs(highest + lowest) < _FLATNESS * highest:
        at_limit = current >= highest * (1 - _FLATNESS)  # one limit holds for both signs
        return clipped | at_limit if at_limit.sum() > 1 else clipped
    if lowest < 0 and highest > -lowest and highest > 1.5 * np.interp(0.0, voltage, current):
        return clipped | _flat_end(-voltage[::-1], -current[::-1])[::-1] & (voltage < 0)
    return clipped


def _flat_end(voltage: FloatArray, current: FloatArray) -> NDArray[np.bool_]:
    """Mark a flat run at the largest forward current.

    A diode's forward current keeps growing. The run counts as clipped when the slope just
    before it would have carried the current well beyond it.
    """
    none = np.zeros(current.size, dtype=bool)
    limit = current.min()
    at_limit = current <= limit * (1 - _FLATNESS)
    first = int(at_limit.argmax())
    if limit >= 0 or at_limit.sum() < 2 or first < 2:
        return none
    earlier = min(int(np.argmax(current < 0.8 * limit)), first - 2)
    run_width = voltage[at_limit][-1] - voltage[first]
    approach_width = voltage[first - 1] - voltage[earlier]
    approach_rise = current[earlier] - current[first - 1]
    if run_width * approach_rise <= 10 * _FLATNESS * -limit * approach_width:
        return none
    # Noise can put two distant points at one level, but not everything between them.
    return at_limit if at_limit[first:].mean() > 0.8 else none
