"""The Levenberg-Marquardt method with bounds.

lmfit enforces bounds by a transformation, which loses values near 1e-11 and stalls on a bound.
SciPy's bounded solver only approaches a bound. Here a parameter can rest exactly on one, as
Rs = 0 and "no shunt" often do, and leave it again.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgesv, dsyevd

from ..._arrays import FloatArray
from .problem import Space

# All of these are judgements.
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 1e-6, 1e-13, 1e8  # on a diagonal of ones
_STALL_STEPS, _STALL_GAIN = 100, 0.01  # less gain than this, in variances, ends the search
_SCALE_MEMORY = 0.7  # the most by which a coordinate's scale shrinks in one step
_HIGHEST_LEVERAGE = 0.98  # keeps 1 / (1 - leverage) finite
_identity = cache(np.eye)


@dataclass(frozen=True)
class Solution:
    """Where a search ended, with its residual sum of squares and a Jacobian row a coordinate."""

    point: FloatArray
    residuals: FloatArray
    jacobian: FloatArray
    rss: float
    converged: bool

    @property
    def variance(self) -> float:
        """The variance of one residual, RSS / (N - p)."""
        return self.rss / max(self.residuals.size - self.point.size, 1)

    @cached_property
    def unit_covariance(self) -> FloatArray:
        """The inverse of JᵀJ, which is very large for a coordinate that the data do not fix."""
        normal = self.jacobian @ self.jacobian.T
        if not np.isfinite(normal).all():
            return np.diag(np.full(self.point.size, 1e100))
        norms = np.sqrt(np.maximum(normal.diagonal(), 1e-100))
        sizes = norms * norms[:, None]
        strengths, directions = dsyevd(normal / sizes, lower=1)[:2]
        return (directions / np.maximum(strengths, 1e-15)) @ directions.T / sizes

    @cached_property
    def leverage(self) -> FloatArray:
        """The diagonal of the hat matrix: how strongly each point pulls the fit to itself."""
        pull = (self.unit_covariance @ self.jacobian * self.jacobian).sum(axis=0)
        return pull.clip(0.0, _HIGHEST_LEVERAGE)


def levenberg_marquardt(
    problem: Space,
    start: FloatArray,
    *,
    hold: int | None = None,
    tolerance: float = 1e-7,
    most_steps: int = 400,
) -> Solution:
    """Find the nearest minimum, with the coordinate number `hold` kept where it starts.

    1. Solve ``(JᵀJ + λ D²) δ = Jᵀr``, where D holds the recent norms of J's columns [1]_. A
       coordinate that meets a bound stays there, and the rest are solved again.
    2. Take the step if the sum of squares falls. With g the ratio of the actual to the predicted
       fall, multiply λ by ``max(0.1, 1 - (2g - 1)³)``.
    3. Otherwise multiply λ by 4, and by twice as much after each further failure.
    4. Stop when an undamped step predicts a fall below `tolerance` times one point's variance.
       The point is then within about sqrt(`tolerance`) standard errors of the minimum. Callers
       that only compare candidates pass a looser `tolerance` and fewer steps. Those values
       are judgements, which trade precision for time.

    Steps 2 and 3 are the rule of [2]_, with 0.1 for its 1/3 and 4 for its 2. The treatment of
    bounds and step 4 are ours.

    References
    ----------
    .. [1] D. W. Marquardt (1963). An algorithm for least-squares estimation of nonlinear
       parameters. Journal of the Society for Industrial and Applied Mathematics 11, 431-441.
    .. [2] K. Madsen, H. B. Nielsen and O. Tingleff (2004). Methods for Non-Linear Least Squares
       Problems, 2nd edition. Technical University of Denmark.
    """
    lower, upper = problem.lower, problem.upper
    point = start.clip(lower, upper)
    if hold is not None:
        lower, upper = lower.copy(), upper.copy()
        lower[hold] = upper[hold] = point[hold]
    residuals, jacobian = problem.evaluate(point)
    damping, growth, norms = _FIRST_DAMPING, 4.0, np.full(point.size, 1e-150)
    with np.errstate(all="ignore"):
        rss = float(residuals @ residuals)
        if not np.isfinite(rss + jacobian.sum()):
            return Solution(point, residuals, jacobian, np.inf, False)
        earlier_rss = rss
        for number in range(1, most_steps):
            if number % _STALL_STEPS == 0:
                # Slow progress along a level valley makes no significant difference.
                if earlier_rss - rss < _STALL_GAIN * rss / residuals.size:
                    return Solution(point, residuals, jacobian, rss, True)
                earlier_rss = rss
            normal, downhill = jacobian @ jacobian.T, jacobian @ residuals
            # Without this memory, a parameter whose effect has vanished would take huge steps.
            norms = np.maximum(_SCALE_MEMORY * norms, np.sqrt(normal.diagonal()))
            scaled = normal / norms / norms[:, None]
            blocked = np.where(downhill > 0, point >= upper, point <= lower)
            room = (lower - point) * norms, (upper - point) * norms
            slope = downhill / norms
            step = _step(scaled, slope, damping, blocked, *room) / norms
            predicted = step @ (2 * downhill - normal @ step)
            negligible = tolerance * rss / residuals.size
            if 0 <= predicted <= negligible or damping > _MOST_DAMPING:
                full = _step(scaled, slope, _LEAST_DAMPING, blocked, *room) / norms
                if growth > 4 or damping <= _LEAST_DAMPING or full @ downhill <= negligible:
                    return Solution(point, residuals, jacobian, rss, True)

            trial = _stepped(point, step, lower, upper)
            trial_residuals, trial_jacobian = problem.evaluate(trial)
            trial_rss = float(trial_residuals @ trial_residuals)
            if trial_rss < rss and predicted > 0 and np.isfinite(trial_jacobian.sum()):
                gain = min((rss - trial_rss) / predicted, 1.0)
                damping = max(damping * max(0.1, 1 - (2 * gain - 1) ** 3), _LEAST_DAMPING)
                point, residuals, jacobian = trial, trial_residuals, trial_jacobian
                rss, growth = trial_rss, 4.0
            else:
                damping, growth = damping * growth, growth * 2
    return Solution(point, residuals, jacobian, rss, False)


def _step(
    normal: FloatArray,
    downhill: FloatArray,
    damping: float,
    blocked: NDArray[np.bool_],
    lowest: FloatArray,
    highest: FloatArray,
) -> FloatArray:
    """Return the damped step. A coordinate that meets a bound stops, and the others go on."""
    identity = _identity(downhill.size)
    damped = normal + damping * identity
    if not np.count_nonzero(blocked):  # the usual case
        target = dgesv(damped, downhill)[2]
        if not np.count_nonzero((target < lowest) | (target > highest)):
            return target
    step, blocked = np.zeros(downhill.size), blocked.copy()
    while True:
        system = np.where(blocked[:, None], identity, damped)
        # LAPACK is called directly, as NumPy's checks take longer than this small system.
        target = dgesv(system, np.where(blocked, step, downhill))[2]
        np.copyto(target, step, where=blocked)
        outside = ((target < lowest) | (target > highest)) & ~blocked
        if not outside.any():
            return target
        allowed = np.clip(target, lowest, highest)
        shares = np.where(outside, (allowed - step) / (target - step), np.inf)
        wall = shares.argmin()
        step = step + shares[wall] * (target - step)
        step[wall], blocked[wall] = allowed[wall], True


def _stepped(
    start: FloatArray, step: FloatArray, lower: FloatArray, upper: FloatArray
) -> FloatArray:
    """Take a step, and put a coordinate exactly on the bound that it was meant to reach."""
    point, rounding = start + step, 1e-12 * np.abs(step)
    np.copyto(point, upper, where=point + rounding >= upper)
    np.copyto(point, lower, where=point - rounding <= lower)
    return point
