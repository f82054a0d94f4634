"""Finding the points at which the instrument held the current at its limit."""

import numpy as np
from numpy.typing import NDArray

from .._arrays import FloatArray

_FLATNESS = 2e-3  # of the limit
_LEAST_LIMIT = 0.01  # of the largest generated current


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
