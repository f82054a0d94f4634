"""Features of a curve that no diode circuit can produce."""

import numpy as np
import scipy  # which imports scipy.ndimage only when it is used

from ..._arrays import FloatArray, median
from ...curve import Curve
from ...curve.key_points import merge_repeats
from ...errors import Notice

# All of these are judgements.
_LOWEST_FILL_FACTOR = 0.24  # 1/4, less a margin for noise
_FEWEST_POINTS, _FEWEST_GROUPS, _MOST_GROUPS = 8, 6, 40
_NOISE_MARGIN, _LEAST_NOISE = 3, 3e-4  # standard deviations; and a share of the span of current
_FLATTER = 0.85  # a bend's slope is below this share of the steepest slope before it,
_STEEP = 0.3  # which must exceed this share of the mean slope
_S_SHAPE_REACH = 0.5  # of Isc; a bend at a larger forward current is a roll-over
_JUMP_SLOPES, _JUMP_SCATTERS = 3, 10  # a jump exceeds this many local slopes plus median scatters
_SHALLOWEST_BEND = 0.02  # of Isc; lamps ripple by about half of this
_GLITCH_WINDOW = 7  # points, so that a glitch may have three
_LOWEST_STEP = 0.15  # of Isc; a module that flattens at a lower current may have a barrier
_LOWEST_BEND = 0.15  # V; below it no diode conducts, so none can roll over


def impossible_fill_factor(curve: Curve) -> list[Notice]:
    """A diode circuit's curve bulges outwards, so its fill factor is at least 1/4."""
    fill_factor = curve.key_points.fill_factor
    if not fill_factor < _LOWEST_FILL_FACTOR:
        return []
    message = (
        f"The fill factor is {fill_factor:.2f}, and a diode circuit cannot go below 0.25. "
        "No diode model fits this curve, so quote only its measured Voc, Isc and fill factor."
    )
    return [Notice("poor-fit", message)]


def bends(curve: Curve, residuals: FloatArray) -> list[Notice]:
    """Find where the curve grows flatter again; a diode circuit only ever grows steeper."""
    forward = curve.voltage >= 0
    # A glitch stands out of the residuals, and beside it the current rises, as no cell's does.
    lone = residuals - scipy.ndimage.median_filter(residuals, _GLITCH_WINDOW, mode="nearest")
    rises = np.diff(curve.current, prepend=np.inf) > _SHALLOWEST_BEND * abs(curve.current[0])
    lone *= curve.illuminated & scipy.ndimage.maximum_filter(rises, _GLITCH_WINDOW)
    volts, amps = merge_repeats(curve.voltage[forward], (curve.current - lone)[forward])
    if volts.size < _FEWEST_POINTS or volts[-1] < _LOWEST_BEND:
        return []
    amps, residuals = _without_jumps(volts, amps), merge_repeats(curve.voltage, residuals)[1]
    roughness = np.pad(np.abs(np.diff(residuals[-volts.size :], 3)), (1, 2), mode="edge") / 3
    # Groups of one width, because a cluster of points at one voltage has no useful slope.
    edges = np.linspace(volts[0], volts[-1], _MOST_GROUPS, endpoint=False)
    starts = np.unique(np.searchsorted(volts, edges))
    if starts.size < _FEWEST_GROUPS:
        return []
    counts = np.diff(starts, append=volts.size)
    volts, amps, noise = (np.add.reduceat(x, starts) / counts for x in (volts, amps, roughness))
    noise = np.minimum(noise, _NOISE_MARGIN * np.median(noise)) / np.sqrt(counts)
    noise += _LEAST_NOISE * np.ptp(amps)

    # Chords over two groups, with the margin that noise could add to or take from each.
    width = np.maximum(volts[2:] - volts[:-2], 1e-9)
    steepness = (amps[:-2] - amps[2:]) / width
    margin = _NOISE_MARGIN * np.hypot(noise[2:], noise[:-2]) / width
    steepest = np.maximum.accumulate(steepness - margin)
    scale = np.abs(amps[0] if curve.illuminated else np.ptp(amps)) / np.ptp(volts)
    flatter = (steepness + margin < _FLATTER * steepest) & (steepest > _STEEP * scale)
    # A cell's current never rises with the voltage, so any rise measures the ripple.
    ripple = np.max(amps - np.minimum.accumulate(amps))
    least = 2 * ripple + _SHALLOWEST_BEND * abs(amps[0]) * curve.illuminated
    flatter &= _depth_of_hollows(volts, amps)[1:-1] > least
    if not flatter.any():
        return []
    first = int(flatter.argmax()) + 1
    if (curve.cells_in_series or 1) > 1 and amps[first] > _LOWEST_STEP * amps[0] > 0:
        message = (
            f"The current has a step near {volts[first]:.3g} V, as when a bypass diode takes over "
            "from shaded or weak cells. One diode cannot describe that. Measure in even light."
        )
        return [Notice("current-step", message)]
    if curve.illuminated and amps[first] > -_S_SHAPE_REACH * amps[0]:
        message = (
            f"The curve is S-shaped: it flattens again near {volts[first]:.2f} V. A barrier at a "
            "contact does this, and the diode model cannot describe it."
        )
        return [Notice("s-shape", message)]
    message = (
        f"The forward current rolls over near {volts[first]:.2f} V, as it does behind a contact "
        "barrier. The diode model cannot follow it. Fit only the voltages below that."
    )
    return [Notice("roll-over", message)]


def _without_jumps(voltage: FloatArray, current: FloatArray) -> FloatArray:
    """Close up the spikes and steps that are too sudden to be the cell's."""
    slopes = np.diff(current) / np.diff(voltage)
    usual = scipy.ndimage.median_filter(slopes, 5, mode="nearest")
    excess = slopes - usual
    sudden = np.abs(excess) > _JUMP_SLOPES * np.abs(usual) + _JUMP_SCATTERS * median(np.abs(excess))
    return current - np.r_[0, np.cumsum(sudden * excess * np.diff(voltage))]


def _depth_of_hollows(voltage: FloatArray, current: FloatArray) -> FloatArray:
    """Return how far each point lies below the highest chord that passes over it."""
    depths = np.zeros(voltage.size)
    for start in range(voltage.size - 2):
        run, rise = voltage[start + 1 :] - voltage[start], current[start + 1 :] - current[start]
        highest = np.maximum.accumulate((rise / run)[::-1])[::-1]
        depths[start + 1 :] = np.maximum(depths[start + 1 :], highest * run - rise)
    return depths
