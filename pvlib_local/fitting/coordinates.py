"""The coordinates in which the search runs.

A fit in ln I0 and 1/n sees the long valley between those two parameters as a straight line.
The shunt enters as a conductance, so that "no shunt" is the ordinary number zero.
"""

import math

ONE_DIODE = (
    "photocurrent",
    "saturation_current",
    "ideality_factor",
    "resistance_series",
    "resistance_shunt",
)
SECOND_DIODE = ("saturation_current_2", "ideality_factor_2")
TWO_DIODES = ONE_DIODE + SECOND_DIODE

# Places in a circuit's vector of coordinates, which is ordered like the names above.
PHOTO, LOG_SATURATION, INVERSE_IDEALITY, SERIES, CONDUCTANCE = range(5)

SMALLEST_SATURATION_CURRENT = 1e-250
LARGEST_SATURATION_CURRENT = 1e6


def to_coordinate(name: str, value: float) -> float:
    """Return the coordinate of a parameter's value."""
    if is_logarithmic(name):
        return math.log(min(max(value, SMALLEST_SATURATION_CURRENT), LARGEST_SATURATION_CURRENT))
    if is_reciprocal(name):
        return 1 / value if value > 0 else math.inf
    return max(value, 0.0) if name.startswith(("photocurrent", "resistance_series")) else value


def to_value(name: str, coordinate: float) -> float:
    """Return the parameter's value at a coordinate."""
    if is_logarithmic(name):
        return math.exp(coordinate)
    if is_reciprocal(name):
        return 1 / float(coordinate) if coordinate > 0 else math.inf
    return float(coordinate)


def value_per_coordinate(name: str, value: float) -> float:
    """Return the derivative of `to_value` where it gives this value."""
    if is_logarithmic(name):
        return value
    return -value * value if is_reciprocal(name) else 1.0


def is_logarithmic(name: str) -> bool:
    """Whether the coordinate is the value's logarithm."""
    return name.startswith("saturation_current")


def is_reciprocal(name: str) -> bool:
    """Whether the coordinate is one over the value."""
    return name.startswith(("ideality_factor", "resistance_shunt"))
