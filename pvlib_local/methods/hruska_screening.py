"""Picking unusual cells out of a batch. The paper leaves this to the eye; the rule is ours."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from ..errors import InputError, OutOfRangeError

__all__ = ["OUTLIER_SCORE", "robust_scores"]

OUTLIER_SCORE = 3.5  # the limit that Iglewicz and Hoaglin (1993) recommend
FEWEST_CELLS = 5  # a judgement: fewer give no usable scale


def robust_scores(values: Any, *, least_scale: float = 0.0) -> Any:
    """Return each cell's distance from its batch's median, in robust standard deviations.

    This is the modified z-score of Iglewicz and Hoaglin, ``(x - median) / (1.48 MAD)``, where MAD
    is the median of ``|x - median|``. The factor makes the scale equal the standard deviation of
    normal data. A few faulty cells cannot inflate it.

    Parameters
    ----------
    values : pandas.Series or numpy.ndarray
        One for each cell, and the scores are of the same type. Missing values stay missing. Pass
        the logarithm of a parameter that spreads over decades.
    least_scale : float
        A floor for the scale, so that small differences among nearly equal cells score low.

    References
    ----------
    B. Iglewicz and D. C. Hoaglin, *How to Detect and Handle Outliers*, ASQC Quality Press (1993).
    """
    known = np.asarray(values, dtype=float)
    known = known[~np.isnan(known)]
    if not np.isfinite(known).all():
        raise InputError("A value is infinite. Leave that cell out, or score the reciprocal.")
    if known.size < FEWEST_CELLS:
        raise OutOfRangeError(f"A batch needs {FEWEST_CELLS} cells, but this has {known.size}.")
    median = np.median(known)
    scale = max(np.median(np.abs(known - median)) / ndtri(0.75), least_scale)
    if scale == 0:
        raise OutOfRangeError(
            "Most of the values are equal, so they set no scale. Use more digits."
        )
    return (values - median) / scale
