"""Disagreement between the forward and the reverse sweep of one device."""

import numpy as np

from ...curve import Curve
from ...errors import Notice

# Judgements. A gap must exceed this share of the current, and this multiple of the noise.
_LEAST_GAP, _TIMES_NOISE = 0.02, 4
_POINTS, _AVERAGED = 50, 5  # at which the sweeps are compared, and over which a gap must last


def hysteresis(one: Curve, other: Curve) -> list[Notice]:
    """Compare two sweeps of one device where both have points in forward bias."""
    low = max(one.voltage[0], other.voltage[0], 0.0)
    high = np.nanmin([one.voltage[-1], other.voltage[-1], one.key_points.voc])
    if not low < high or one.illuminated != other.illuminated:
        return []
    grid = np.linspace(low, high, _POINTS)
    first, second = (np.interp(grid, curve.voltage, curve.current) for curve in (one, other))
    gap, scale = first - second, max(np.abs(first).max(), np.abs(second).max())
    smoothed = np.abs(np.convolve(gap, np.ones(_AVERAGED) / _AVERAGED, mode="valid")).max()
    noise = np.median(np.abs(np.diff(gap[::2])))
    if not smoothed > max(_LEAST_GAP * scale, _TIMES_NOISE * noise):
        return []
    message = (
        f"The forward and reverse sweeps differ by up to {100 * smoothed / scale:.0f} % of the "
        "current. The cell was not in a steady state, so the parameters depend on the sweep. "
        "Report both directions, or sweep more slowly."
    )
    return [Notice("hysteresis", message)]
