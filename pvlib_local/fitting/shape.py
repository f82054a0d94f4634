"""Features of a curve that no diode circuit can produce."""

import numpy as np

from .._arrays import FloatArray
from ..curve import Curve
from ..errors import Notice

_MOST_GROUPS = 40


def impossible_fill_factor(curve: Curve) -> list[Notice]:
    """A diode circuit's curve bulges outwards, so its fill factor is at least 1/4."""
    fill_factor = curve.key_points.fill_factor
    if not fill_factor < 0.24:
        return []
    message = (
        f"The fill factor is {fill_factor:.2f}, and a diode circuit cannot go below 0.25. "
        "No diode model fits this curve, so quote only its measured Voc, Isc and fill factor."
    )
    return [Notice("poor-fit", message)]


def bends(curve: Curve, residuals: FloatArray) -> list[Notice]:
    """Find where the curve grows flatter again; a diode circuit only ever grows steeper."""
    forward = curve.voltage >= 0
    volts, amps = curve.voltage[forward], curve.current[forward]
    if volts.size < 8:
        return []
    roughness = np.pad(np.abs(np.diff(residuals[forward], 3)), (1, 2), mode="edge") / 3
    # Groups of one width, because a cluster of points at one voltage has no useful slope.
    edges = np.linspace(volts[0], volts[-1], _MOST_GROUPS, endpoint=False)
    starts = np.unique(np.searchsorted(volts, edges))
    if starts.size < 6:
        return []
    counts = np.diff(starts, append=volts.size)
    volts, amps, noise = (np.add.reduceat(x, starts) / counts for x in (volts, amps, roughness))
    noise = np.minimum(noise, 3 * np.median(noise)) / np.sqrt(counts)
    noise += 3e-4 * np.ptp(amps)

    # Chords over two groups, with the margin that noise could add to or take from each.
    width = np.maximum(volts[2:] - volts[:-2], 1e-9)
    steepness, margin = (amps[:-2] - amps[2:]) / width, 3 * np.hypot(noise[2:], noise[:-2]) / width
    steepest = np.maximum.accumulate(steepness - margin)
    scale = np.abs(amps[0] if curve.illuminated else np.ptp(amps)) / np.ptp(volts)
    flatter = (steepness + margin < 0.85 * steepest) & (steepest > 0.3 * scale)
    if not flatter.any():
        return []
    first = int(flatter.argmax()) + 1
    if curve.illuminated and amps[first] > -0.5 * amps[0]:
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


def hysteresis(one: Curve, other: Curve) -> list[Notice]:
    """Compare two sweeps of one device where both have points in forward bias."""
    low = max(one.voltage[0], other.voltage[0], 0.0)
    high = np.nanmin([one.voltage[-1], other.voltage[-1], one.key_points.voc])
    if not low < high or one.illuminated != other.illuminated:
        return []
    grid = np.linspace(low, high, 50)
    first, second = (np.interp(grid, curve.voltage, curve.current) for curve in (one, other))
    gap, scale = first - second, max(np.abs(first).max(), np.abs(second).max())
    smoothed = np.abs(np.convolve(gap, np.ones(5) / 5, mode="valid")).max()
    noise = np.median(np.abs(np.diff(gap[::2])))
    if not smoothed > max(0.02 * scale, 4 * noise):
        return []
    message = (
        f"The forward and reverse sweeps differ by up to {100 * smoothed / scale:.0f} % of the "
        "current. The cell was not in a steady state, so the parameters depend on the sweep. "
        "Report both directions, or sweep more slowly."
    )
    return [Notice("hysteresis", message)]
