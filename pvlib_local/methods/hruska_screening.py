"""Picking unusual cells out of a batch. The paper leaves this to the eye; the rule is ours."""

import numpy as np
import pandas as pd
from scipy.stats import median_abs_deviation

from ..errors import InputError, OutOfRangeError

__all__ = ["OUTLIER_SCORE", "robust_scores"]

OUTLIER_SCORE = 3.5
FEWEST_CELLS = 5


def robust_scores(values: pd.Series, *, least_scale: float = 0.0) -> pd.Series:
    """Return each cell's distance from its batch's median, in robust standard deviations.

    The scale is the median absolute deviation, times 1.48 so that it equals the standard
    deviation of normal data. A few faulty cells cannot inflate it. Missing values stay missing.
    Pass the logarithm of a parameter that spreads over decades. A `least_scale` keeps a batch
    of nearly equal cells from scoring trifles highly.
    """
    known = values.dropna().to_numpy(dtype=float)
    if not np.isfinite(known).all():
        raise InputError("A value is infinite. Leave that cell out, or score the reciprocal.")
    if known.size < FEWEST_CELLS:
        raise OutOfRangeError(f"A batch needs {FEWEST_CELLS} cells, but this has {known.size}.")
    scale = max(median_abs_deviation(known, scale="normal"), least_scale)
    if scale == 0:
        raise OutOfRangeError(
            "Most of the values are equal, so they set no scale. Use more digits."
        )
    return (values - np.median(known)) / scale
