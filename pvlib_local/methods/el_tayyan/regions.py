"""El Tayyan's first step: straight lines through the logarithm of a dark curve."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import FloatArray
from ...curve import Curve
from ...curve.key_points import merge_repeats
from ...errors import InputError, OutOfRangeError
from ...fitting.laws import straight_line
from ..conditions import Window, require_dark, string_thermal_voltage

METHOD = "El Tayyan's method"

# The paper chooses its regions by eye. These limits are our judgements.
FEWEST_POINTS = 5  # in a region
_START_PER_CELL = 0.2  # [V]; where region I begins
_STRAIGHTNESS = 0.8  # the slope in region II, as a fraction of the steepest
_LEAST_RISE = 2  # in ln I, over the whole curve
_NOISE_MARGIN = 30  # standard deviations, above which a current is used
_MOST_ADDED_POINTS = 1000  # when a region is extended
_LEAST_EXPLAINED_VARIANCE = 0.8  # R² of a region's line


@dataclass(frozen=True)
class RegionLine:
    """The regression line of ln(forward current) against voltage in one region.

    Attributes
    ----------
    window : tuple of float
        The first and the last voltage used [V].
    slope : float
        The slope [1/V].
    intercept : float
        The logarithm of the current at 0 V, in the curve's current unit.
    ideality_factor : float
        n per cell, from the slope.
    """

    window: Window
    slope: float
    intercept: float
    ideality_factor: float

    @property
    def saturation_current(self) -> float:
        """I0, the exponential of the intercept [A]."""
        return math.exp(self.intercept)

    def forward_current(self, voltage: ArrayLike) -> FloatArray:
        """Return the line's forward current [A] at a voltage [V]."""
        return np.exp(self.intercept + self.slope * np.asarray(voltage, dtype=float))


def ideality_from_slope(slope: float, thermal_voltage: float) -> float:
    """Return n from the slope of ln I against V [1/V] and Ns kT/q [V] (the paper's Eq. 2)."""
    return 1 / (slope * thermal_voltage)


def find_regions(curve: Curve) -> dict[str, Window]:
    """Choose the voltage windows [V] of regions ``"I"`` and ``"II"`` of a dark curve.

    The paper chooses them by eye, so this rule is ours. Region II is the stretch in which the
    slope of ln I, taken over a factor e in current, stays above 80 % of its steepest value.
    Region I starts at 0.2 V per cell, or where the current clears the noise, and ends at the
    elbow between the two. It is left out if it would have fewer than five points.
    """
    voltage, current = _above_noise(curve)
    level = np.maximum.accumulate(np.log(current))
    if level[-1] - level[0] < _LEAST_RISE:
        raise OutOfRangeError(
            f"{METHOD} needs a forward current that grows at least eightfold above "
            f"{voltage[0]:.2g} V. Sweep further into forward bias."
        )
    levels = np.linspace(level[0], level[-1] - 1, 400)
    starts, ends = np.interp(levels, level, voltage), np.interp(levels + 1, level, voltage)
    widths = ends - starts
    steepest = int(widths.argmin())
    bent = np.flatnonzero(widths * _STRAIGHTNESS > widths[steepest])
    low = starts[bent[bent < steepest].max(initial=-1) + 1]
    high = ends[bent[bent > steepest].min(initial=levels.size) - 1]
    count = max(int(((voltage >= low) & (voltage <= high)).sum()), FEWEST_POINTS)
    inside = np.sort(np.argsort(np.abs(voltage - (low + high) / 2))[:count])
    regions = {"II": (float(voltage[inside[0]]), float(voltage[inside[-1]]))}
    ends_of_chord = [0, inside[-1]]
    chord = np.interp(voltage, voltage[ends_of_chord], level[ends_of_chord])
    elbow = int((chord - level)[: inside[0] + 1].argmax())
    if elbow + 1 >= FEWEST_POINTS:
        return {"I": (float(voltage[0]), float(voltage[elbow])), **regions}
    return regions


def regress(curve: Curve, region: str | Window = "II") -> RegionLine:
    """Fit a straight line to ln I against V in one region of a dark curve.

    The line ignores both resistances, and each of them raises n. With the default region II
    the bias is upwards and below 15 % if the diode alone rules two decades of current. Where a
    shunt carries the current, as it often does in region I, n describes no diode at all.

    Parameters
    ----------
    curve : Curve
        A dark curve with its temperature.
    region : {"I", "II"} or tuple of float
        A region of `find_regions`, or the lowest and highest voltage [V].
    """
    voltage, current = forward_points(curve, _window(curve, region))
    line = straight_line(voltage, np.log(current))
    if not ((slope := line.slope.value) > 0 and line.r_squared >= _LEAST_EXPLAINED_VARIANCE):
        raise OutOfRangeError(
            f"The current does not rise exponentially from {voltage[0]:g} to {voltage[-1]:g} V. "
            "Choose a region in which ln I is straight."
        )
    ideality = ideality_from_slope(slope, string_thermal_voltage(curve))
    window = (float(voltage[0]), float(voltage[-1]))
    return RegionLine(window, slope, line.intercept.value, ideality)


def extend_region(curve: Curve, line: RegionLine, span: Window) -> Curve:
    """Return a region's points, continued in equal steps to both ends of a wider span [V].

    The paper extrapolates each region over the span of both, without saying how. We continue
    from the region's end points at the slope of its line, so that the curve has no jump.
    """
    voltage, current = forward_points(curve, line.window)
    step = max(np.ptp(voltage) / (voltage.size - 1), (span[1] - span[0]) / _MOST_ADDED_POINTS)
    below = np.linspace(span[0], voltage[0], max(round((voltage[0] - span[0]) / step), 0) + 1)
    above = np.linspace(voltage[-1], span[1], max(round((span[1] - voltage[-1]) / step), 0) + 1)
    extended = np.concatenate([below[:-1], voltage, above[1:]])
    beyond = extended - np.clip(extended, voltage[0], voltage[-1])
    forward = np.interp(extended, voltage, current) * np.exp(line.slope * beyond)
    return replace(curve, voltage=extended, current=-forward)


def forward_points(curve: Curve, window: Window = (0.0, math.inf)) -> tuple[FloatArray, FloatArray]:
    """Return a dark curve's distinct voltages [V] in a window, and their forward currents [A]."""
    require_dark(curve, METHOD)
    voltage, current = merge_repeats(curve.voltage, -curve.current)
    low, high = window
    # The margin keeps an end that a file stores as 0.6000000001.
    usable = (voltage >= low - 1e-9) & (voltage <= high + 1e-9) & (voltage > 0) & (current > 0)
    if usable.sum() < FEWEST_POINTS:
        raise OutOfRangeError(
            f"{METHOD} needs {FEWEST_POINTS} points of forward current between {low:g} and "
            f"{high:g} V, but the curve has {usable.sum()}. Widen the region or measure more."
        )
    return voltage[usable], current[usable]


def _window(curve: Curve, region: str | Window) -> Window:
    if not isinstance(region, str):
        return region
    if region not in ("I", "II"):
        raise InputError(f'There is no region {region!r}. Give "I", "II" or two voltages.')
    regions = find_regions(curve)
    if region not in regions:
        raise OutOfRangeError("The curve has one straight region only, so it has no region I.")
    return regions[region]


def _above_noise(curve: Curve) -> tuple[FloatArray, FloatArray]:
    require_dark(curve, METHOD)
    voltage, current = merge_repeats(curve.voltage, -curve.current)
    lowest = min(_START_PER_CELL * (curve.cells_in_series or 1), voltage[-1] / 4)
    start = max(lowest, 3 * string_thermal_voltage(curve))
    quiet = current[np.sort(np.argsort(np.abs(voltage))[: max(voltage.size // 5, 8)])]
    # The median third difference of white noise is three standard deviations. A clean
    # exponential has third differences too, but they keep one sign.
    roughness = np.diff(quiet, 3)
    noise = np.median(np.abs(roughness)) / 3 if roughness.min() < 0 else 0.0
    drowned = np.flatnonzero(current[:-1] <= _NOISE_MARGIN * noise)
    if drowned.size:
        start = max(start, voltage[drowned[-1] + 1])
    return forward_points(curve, (start, math.inf))
