"""What a fit's residuals say about the noise: its correlation, and how its size varies."""

import math

import numpy as np
import scipy  # which imports scipy.optimize only when it is used
from scipy.special import fdtrc

from .._arrays import FloatArray, median

MAD_TO_SIGMA = 1.4826  # the standard deviation of normal noise over its median absolute value
# The levels of the tests are judgements. The benchmarks count their false alarms on ideal cells.
SIGNIFICANCE = 0.02  # of the F tests
_CORRELATION_Z = 2.9  # one-sided; 0.2 % of normal noise exceeds it
_RANK_Z = 2.6  # two-sided; 1 % of normal noise exceeds it
# Further judgements.
ABOVE_ROUNDING = 100  # residuals within this factor of rounding error are not tested
_ABSORBED = 3  # a fit lowers the lag-one correlation of pure noise by about this over N
_FEWEST_EFFECTIVE_POINTS = 10
_VARIANCE_ROUNDS, _VARIANCE_TOLERANCE = 6, 0.05


def robust_deviation(values: FloatArray) -> float:
    """Return a standard deviation about zero that outliers do not move."""
    return MAD_TO_SIGMA * median(np.abs(values))


def lag_one_correlation(residuals: FloatArray, fitted: int = 0) -> float:
    """Return the correlation of neighbours, plus the p/N that `fitted` parameters take from it."""
    total = float(residuals @ residuals)
    return float(residuals[1:] @ residuals[:-1]) / total + fitted / residuals.size if total else 0.0


def effective_sample_fraction(residuals: FloatArray) -> float:
    """Return the fraction of the points that count as independent.

    For first-order autoregressive noise with the lag-one correlation ρ, it is [1]_::

        N_eff / N = (1 - ρ) / (1 + ρ)

    That holds for a mean, and we apply it to any smooth curve. We also take a negative ρ as
    zero, and keep N_eff at `_FEWEST_EFFECTIVE_POINTS` or more.

    References
    ----------
    .. [1] C. S. Bretherton, M. Widmann, V. P. Dymnikov, J. M. Wallace and I. Bladé (1999). The
       effective number of spatial degrees of freedom of a time-varying field. Journal of
       Climate 12, 1990-2009.
    """
    correlation = max(lag_one_correlation(residuals), 0.0)
    least = min(_FEWEST_EFFECTIVE_POINTS / residuals.size, 1.0)
    return max((1 - correlation) / (1 + correlation), least)


def is_autocorrelated(values: FloatArray) -> bool:
    """Test whether neighbours are positively correlated.

    The statistic is the sum of their products over its own standard error::

        z = (Σ r[i] r[i+1] + _ABSORBED mean(r²)) / sqrt(Σ (r[i] r[i+1])²)

    This form is ours. Its denominator stays valid if the size of the noise varies.
    """
    products = values[1:] * values[:-1]
    bias = _ABSORBED * (values @ values) / values.size
    return bool(products.sum() + bias > _CORRELATION_Z * math.sqrt(products @ products))


def is_structured(residuals: FloatArray, rounding: float = 0.0) -> bool:
    """Whether the residuals or their signs are autocorrelated.

    The residuals show a broad wave. The signs show a pattern whose size varies greatly.
    """
    if np.abs(residuals).max() < ABOVE_ROUNDING * rounding:
        return False
    return is_autocorrelated(residuals) or is_autocorrelated(np.sign(residuals))


def noise_shapes(voltage: FloatArray, current: FloatArray, slope: FloatArray) -> FloatArray:
    """Return the variance that constant and relative noise on I and on V would each add."""
    shapes = np.array([np.ones(voltage.size), current**2, slope**2, (voltage * slope) ** 2])
    return shapes / np.maximum(shapes.sum(axis=1, keepdims=True) / voltage.size, 1e-300)


def smooth_variance(squares: FloatArray, shapes: FloatArray) -> FloatArray:
    """Fit squared residuals with ``a + b I² + c (dI/dV)² + d (V dI/dV)²``, all four positive.

    A square scatters in proportion to its mean, so each round weights by the last one's fit.
    """
    mean = squares.mean()
    variance = np.ones(squares.size)
    for _ in range(_VARIANCE_ROUNDS):
        amounts, _ = scipy.optimize.nnls((shapes / variance).T, squares / mean / variance)
        last, variance = variance, np.maximum(amounts @ shapes, 1e-6)
        if np.abs(variance / last - 1).max() < _VARIANCE_TOLERANCE:
            break
    return variance * mean


def has_voltage_noise(squares: FloatArray, shapes: FloatArray) -> bool:
    """Test whether the steep points scatter more than the flat ones.

    1. Give each point a steepness w = |dI/dV| / max |dI/dV|.
    2. Compare the mean squares, ``F = (Σ w r² / Σ w) / (Σ (1 - w) r² / Σ (1 - w))``, with the F
       distribution of (Σ w)² / Σ w² and Σ (1 - w) degrees of freedom.

    This is the variance ratio of [1]_, except that one fit serves both groups and a point
    belongs partly to each. It detects a few steep points, which `is_heteroscedastic` misses.

    References
    ----------
    .. [1] S. M. Goldfeld and R. E. Quandt (1965). Some tests for homoscedasticity. Journal of
       the American Statistical Association 60, 539-547.
    """
    steep = np.sqrt(shapes[2] / max(shapes[2].max(), 1e-300))
    flat, count = 1 - steep, steep.sum()
    if not (count and flat @ squares > 0):
        return False
    ratio = steep @ squares / count / (flat @ squares / flat.sum())
    return bool(fdtrc(count**2 / (steep @ steep), flat.sum(), ratio) < SIGNIFICANCE)


def is_heteroscedastic(squares: FloatArray, shapes: FloatArray) -> bool:
    """Test whether the size of the noise follows the current or the slope.

    Spearman's rank correlation ρ of the squares with each gives ``z = |ρ| sqrt(N)``. Ranks keep
    one large value, or the few points on the steep end, from deciding alone.
    """
    if not squares.max() > squares.min():
        return False
    places = np.array([squares, shapes[1], shapes[2]]).argsort().argsort()
    ranks = places - (squares.size - 1) / 2
    correlations = ranks[1:] @ ranks[0] / (ranks[0] @ ranks[0])
    return bool(np.abs(correlations).max() * np.sqrt(squares.size) > _RANK_Z)
