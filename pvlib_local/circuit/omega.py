"""Wright's omega function, omega(z) = W(exp(z)), made quick for long arrays."""

from functools import cache

import numpy as np
from scipy.special import wrightomega

from .._arrays import FloatArray

# Judgements, which affect only the speed.
_FEWEST_FOR_TABLE = 2000  # points
_REACH = 64  # the largest |z| in the table
# Within half a step of a node, the first term that is left out is below 3e-16 of omega.
_NODES_PER_UNIT = 256


def omega(argument: FloatArray) -> FloatArray:
    """Return SciPy's omega, or for a long array its Taylor series about SciPy's nearest value."""
    if np.size(argument) < _FEWEST_FOR_TABLE:
        return wrightomega(argument)
    inside = np.abs(argument) < _REACH
    near = argument if inside.all() else np.where(inside, argument, 0.0)
    node = np.rint(near * _NODES_PER_UNIT)
    step, index = near - node / _NODES_PER_UNIT, node.astype(np.intp) + _REACH * _NODES_PER_UNIT
    highest, *lower = _taylor_coefficients()
    result = highest[index]
    for coefficients in lower:
        result *= step
        result += coefficients[index]
    if near is not argument:
        result[~inside] = wrightomega(argument[~inside])
    return result


@cache
def _taylor_coefficients() -> tuple[FloatArray, ...]:
    """Return the coefficients at each node, highest power first, from omega' = w / (1 + w)."""
    last = _REACH * _NODES_PER_UNIT
    w = wrightomega(np.arange(-last, last + 1) / _NODES_PER_UNIT)
    p = 1 / (1 + w)
    fourth, third = w * (1 - 8 * w + 6 * w**2) * p**7 / 24, w * (1 - 2 * w) * p**5 / 6
    return fourth, third, w * p**3 / 2, w * p, w
