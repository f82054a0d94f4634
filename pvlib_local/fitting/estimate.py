"""A fitted parameter with its uncertainty, and whether the data fix it."""

import math
from dataclasses import dataclass

from lmfit import Parameter

from .coordinates import is_logarithmic, is_reciprocal, to_value, value_per_coordinate
from .intervals import Intervals
from .problem import Problem

# A parameter is determined if its interval's ends are closed and within this ratio.
_WIDEST_RATIO = {"photocurrent": 1.5, "ideality": 1.5, "resistance": 4.0, "saturation": 1000.0}


@dataclass(frozen=True)
class Estimate:
    """One parameter of a fit.

    Attributes
    ----------
    value : float
        The best value. A shunt that the data do not show is infinite.
    unit : str
        ``"A"`` or ``"ohm"``; ``"A/cm2"`` or ``"ohm cm2"`` for a density; empty for n.
    stderr : float or None
        The linear standard error. Prefer the interval, which need not be symmetric.
    interval95 : tuple
        The ends of the 95 % interval. An end that the data do not close is None.
    determined : bool
        Whether the data fix the parameter.
    fixed : bool
        Whether it was held at a given value.
    """

    value: float
    unit: str
    stderr: float | None
    interval95: tuple[float | None, float | None]
    determined: bool
    fixed: bool = False

    def covers(self, value: float) -> bool:
        """Whether a value lies in the interval."""
        low, high = self.interval95
        return (low is None or low <= value) and (high is None or value <= high)


def estimate_of(
    parameter: Parameter, problem: Problem, intervals: Intervals, current_unit: str
) -> Estimate:
    """Translate a coordinate's interval into the parameter's own unit."""
    name, value = parameter.name, float(parameter.value)
    unit = _unit(name, current_unit)
    if name not in problem.names:
        return Estimate(value, unit, None, (None, None), determined=False, fixed=True)
    index = problem.names.index(name)
    bounds = (problem.lower[index], problem.upper[index])
    ends = [None if end in bounds else to_value(name, end) for end in intervals.ends[index]]
    low, high = reversed(ends) if is_reciprocal(name) else ends
    if low is None and parameter.min == 0 and not is_reciprocal(name) and not is_logarithmic(name):
        low = 0.0  # zero is a value that Rs and Iph can really have
    stderr = float(intervals.errors[index]) * abs(value_per_coordinate(name, value))
    widest = _WIDEST_RATIO[name.split("_")[0]]
    determined = low is not None and high is not None and high <= widest * low
    return Estimate(value, unit, stderr if math.isfinite(stderr) else None, (low, high), determined)


def _unit(name: str, current_unit: str) -> str:
    if name.startswith("ideality"):
        return ""
    if name.startswith("resistance"):
        return "ohm" if current_unit == "A" else "ohm cm2"
    return current_unit
