"""The part of a light curve that shows the diode, for when the whole sweep cannot be fitted."""

import numpy as np

from ..curve import Curve
from .dark import only
from .options import FitOptions
from .results.fit_result import FitResult

# All of these are judgements.
_PAST_VOC = 0.05  # of Isc; the part ends with the first point at this forward current
_FEWEST_POINTS = 12
_SHAPES = {"s-shape", "roll-over", "current-step"}  # warnings that hold for the part too


def is_spoiled(result: FitResult) -> bool:
    """Whether the circuit misses the curve, or the ideality factor ended on a bound."""
    on_bound = "ideality_factor ended on its bound"
    return any(x.code == "poor-fit" or x.message.startswith(on_bound) for x in result.warnings)


def diode_part(whole: FitResult, options: FitOptions) -> Curve | None:
    """Return the points from 0 V to just past Voc, if a plain fit of more points is spoiled.

    A caller who gives elements, bounds or weights wants them tried on the whole sweep.
    """
    curve = whole.curve
    plain = options.model == "single" and not (options.required or options.bounds)
    if not (curve.illuminated and plain and is_spoiled(whole)) or options.has_own_weights:
        return None
    shapes = [notice for notice in whole.warnings if notice.code in _SHAPES]
    if any(x.code == "s-shape" for x in shapes) and curve.current.min() > -curve.key_points.isc:
        return None  # the barrier already rules at open circuit, so no part is free of it
    start = curve.voltage[curve.voltage <= 0].max(initial=-np.inf)
    end = curve.voltage[curve.current < -_PAST_VOC * curve.key_points.isc].min(initial=np.inf)
    kept = (curve.voltage >= start) & (curve.voltage <= end)
    return only(curve, kept, *shapes) if _FEWEST_POINTS <= kept.sum() < kept.size else None
