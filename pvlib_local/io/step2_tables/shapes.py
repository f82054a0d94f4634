"""What the numbers of a column show, whatever its label says."""

import numpy as np

from ..._arrays import FloatArray

# The shape of a column is judged only from this many points or more. Judgement.
FEWEST_FOR_A_SHAPE = 10
# A steady column moves by at most this share of its size. Judgement.
_STEADY = 0.1
# Columns move together if their correlation coefficient exceeds this. Judgement.
CORRELATED = 0.9
# A source's steps lie within this share of their median, for this share of the steps. Judgement.
_STEP_TOLERANCE, _EQUAL_STEPS = 0.05, 0.8
# Steps are even if their median exceeds this share of their mean. Judgement.
_EVEN_STEPS = 0.7
# A logarithm's last step exceeds this share of its largest value, and has grown by this many times
# the factor before. Judgement.
_LEAST_FALL, _FASTER = 0.01, 1.15
# Rounding changes a column by at most this share of its largest value. Judgement.
_ROUNDING = 1e-4
# Proportional columns have at least this squared cosine, which allows about 3 %. Judgement.
_PROPORTIONAL = 0.999


def is_steady(values: FloatArray) -> bool:
    """Tell whether finite values stay near one level."""
    return bool(np.ptp(values) <= _STEADY * np.abs(values).max())


def is_counter(values: FloatArray) -> bool:
    """Tell whether each value is one more than the last."""
    return bool(np.all(np.diff(values) == 1))


def is_stepped(values: FloatArray) -> bool:
    """Tell whether most steps are of one size, as a source's are."""
    steps = np.abs(np.diff(values))
    equal = steps.size and np.mean(np.abs(steps - np.median(steps)) < _STEP_TOLERANCE * steps)
    return bool(equal > _EQUAL_STEPS)


def has_even_steps(values: FloatArray) -> bool:
    """Tell whether a column moves in steps of roughly one size, as a diode's current does not."""
    steps = np.abs(np.diff(values))
    return bool(steps.size and np.median(steps) > _EVEN_STEPS * steps.mean())


def is_swept(values: FloatArray) -> bool:
    """Tell whether many values set off one way and move in even steps, and do not merely count."""
    onward = values.size >= FEWEST_FOR_A_SHAPE and is_monotonic(values[: FEWEST_FOR_A_SHAPE // 2])
    return onward and has_even_steps(values) and not is_counter(values)


def ends_as_a_logarithm(values: FloatArray) -> bool:
    """Tell whether a column falls towards zero as a cell's voltage does when the current is swept.

    Near Isc the voltage follows ``ln(Isc - I)``, whose steps grow by ever larger factors. Those of
    a diode's current grow by a constant factor at most.
    """
    values = values if abs(values[0]) > abs(values[-1]) else values[::-1]
    falls = -np.diff(values[-5:] / np.abs(values).max()) * np.sign(values[0])
    if values.size < FEWEST_FOR_A_SHAPE or falls.min() <= 0 or values[0] * values[-1] < 0:
        return False
    growth = falls[1:] / falls[:-1]
    return bool(falls[-1] > _LEAST_FALL and 1 < growth[0] < growth[1] < growth[2] / _FASTER)


def is_monotonic(values: FloatArray) -> bool:
    """Tell whether every step goes the same way."""
    steps = np.diff(values)
    return bool(np.all(steps > 0) or np.all(steps < 0))


def is_copy(one: FloatArray, other: FloatArray) -> bool:
    """Tell whether two columns differ only by rounding."""
    one, other = np.nan_to_num([one, other])
    return bool(np.abs(one - other).max() <= _ROUNDING * np.abs(other).max())


def proportional(one: FloatArray, other: FloatArray) -> bool:
    """Tell whether one column is a multiple of another."""
    both = np.isfinite(one) & np.isfinite(other)
    one, other = one[both], other[both]
    return bool(np.dot(one, other) ** 2 >= _PROPORTIONAL * np.dot(one, one) * np.dot(other, other))


def correlated(one: FloatArray, other: FloatArray, least: float = CORRELATED) -> bool:
    """Tell whether two columns move together, or against each other."""
    both = np.isfinite(one) & np.isfinite(other)
    if both.sum() <= 2 or not np.ptp(one[both]) or not np.ptp(other[both]):
        return False  # any two points lie on a line
    return bool(abs(np.corrcoef(one[both], other[both])[0, 1]) > least)
