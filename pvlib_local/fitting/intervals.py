"""95 % intervals of the free coordinates: linear, profiled or bootstrapped."""

from copy import copy
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from .._arrays import FloatArray
from .descent import Solution, descend
from .noise import is_uneven, noise_shapes, smooth_variance
from .problem import Problem
from .starts import is_well_determined

IntervalMethod = Literal["quick", "profile", "bootstrap"]

_RESAMPLES = 399
_MOST_PROFILE_STEPS = 25


@dataclass(frozen=True)
class Intervals:
    """Each free coordinate's standard error and its two ends, which stop at the bounds."""

    method: Literal["linear", "profile", "bootstrap"]
    errors: FloatArray
    ends: FloatArray


def find_intervals(
    problem: Problem,
    solution: Solution,
    method: IntervalMethod,
    *,
    variance: float | None = None,
    seed: int = 0,
) -> Intervals:
    """Return the intervals. "quick" is linear where that holds, and profiled elsewhere.

    `variance` replaces the misfit's own, as a robust loss requires.
    """
    covariance = solution.unit_covariance
    freedom = np.full(solution.point.size, problem.points - solution.point.size, dtype=float)
    if variance is None:
        variances, freedom = _variances(problem, solution, covariance, freedom)
    else:
        variances = variance * problem.points / freedom
    errors = np.sqrt(variances * covariance.diagonal())
    reach = stdtrit(freedom, 0.975)

    if method == "bootstrap":
        return Intervals("bootstrap", errors, _bootstrap(problem, solution, covariance, seed))
    if method == "profile" or not is_well_determined(problem, solution):
        rises = reach**2 * variances
        ends = [
            [_profile_end(problem, solution, covariance, index, side, rise) for side in (-1, 1)]
            for index, rise in enumerate(rises)
        ]
        return Intervals("profile", errors, np.array(ends))
    linear = solution.point + np.outer([-1, 1], reach * errors)
    return Intervals("linear", errors, np.clip(linear, problem.lower, problem.upper).T)


def _leverage(solution: Solution, covariance: FloatArray) -> FloatArray:
    """Return how strongly each point pulls the fitted curve to itself, from 0 to nearly 1."""
    pull = (covariance @ solution.derivatives * solution.derivatives).sum(axis=0)
    return np.clip(pull, 0.0, 0.98)


def _variances(
    problem: Problem, solution: Solution, covariance: FloatArray, freedom: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the noise variance that each coordinate feels, and its degrees of freedom.

    If the noise is uneven, what counts is the noise at the points that fix the coordinate.
    """
    even = np.full(solution.point.size, solution.variance)
    if len(problem.sweeps) > 1 or problem.sweeps[0].noise_floor is not None:
        return even, freedom
    [sweep] = problem.sweeps
    with np.errstate(all="ignore"):
        fitted, _, slope = sweep.solve(problem.circuits(solution.point)[0])
    shapes = noise_shapes(sweep.voltage, fitted, slope)
    leverage = _leverage(solution, covariance)
    squares = solution.misfit**2 / (1 - leverage)
    if not is_uneven(squares, shapes):
        return even, freedom
    local = smooth_variance(squares, shapes)
    influence = (covariance @ solution.derivatives) ** 2
    influence /= np.maximum(influence.max(axis=1, keepdims=True), 1e-300)
    influence += 1e-100
    shares = influence * local / (influence @ local)[:, None]
    # Few points carry the estimate, and the t quantile has to allow for that.
    carrying = np.clip(1 / (shares**2).sum(axis=1), 4, freedom)
    return influence @ local / influence.sum(axis=1), carrying


def _profile_end(
    problem: Problem,
    solution: Solution,
    covariance: FloatArray,
    index: int,
    side: int,
    rise: float,
) -> float:
    """Move one coordinate, refitting the others, until the cost has gone up by `rise`."""
    centre = solution.point[index]
    bound = (problem.upper if side > 0 else problem.lower)[index]
    room = abs(bound - centre)
    if room == 0 or rise == 0:
        return float(centre)
    # Distances from the centre, with the square root of the share of `rise` reached at each.
    inside, outside = (0.0, 0.0), None
    anchor, direction = solution.point, covariance[index] / covariance[index, index]
    distance = np.sqrt(rise * covariance[index, index])
    distance = min(distance, 0.5 * abs(centre) or distance)
    for _ in range(_MOST_PROFILE_STEPS):
        distance = min(distance, room)
        target = bound if distance == room else centre + side * distance
        guided = anchor + direction * (target - anchor[index])
        found = _refit(problem, [guided, anchor], index, target, solution.cost + rise)
        reached = np.sqrt(max(found.cost - solution.cost, 0.0) / rise)
        if abs(reached - 1) < 0.01 or (reached < 1 and distance == room):
            return float(target)
        if reached < 1:
            direction = (found.point - anchor) / (target - anchor[index])
            inside, anchor = (distance, reached), found.point
        else:
            outside = (distance, reached)
        if outside is None:
            distance *= min(1.05 / max(reached, 1e-3), 3.0)
            continue
        gap = outside[0] - inside[0]
        if gap < 0.005 * outside[0]:
            break
        distance = inside[0] + gap * np.clip((1 - inside[1]) / (outside[1] - inside[1]), 0.1, 0.9)
    return float(bound if outside is None else centre + side * outside[0])


def _refit(
    problem: Problem, starts: list[FloatArray], index: int, target: float, limit: float
) -> Solution:
    """Refit with one coordinate held. A cost far above `limit` may be a false minimum."""
    trials = []
    for start in starts:
        start = start.copy()
        start[index] = target
        trials.append(descend(problem, start, hold=index, tolerance=3e-3, most_steps=60))
        if trials[-1].cost < limit * (1 + 4 / problem.points):
            break
    return min(trials, key=lambda trial: trial.cost)


def _bootstrap(
    problem: Problem, solution: Solution, covariance: FloatArray, seed: int
) -> FloatArray:
    """Refit curves whose residuals have had their signs drawn anew (a wild bootstrap)."""
    rng = np.random.default_rng(seed)
    sizes = solution.misfit / np.sqrt(1 - _leverage(solution, covariance))
    points = []
    for _ in range(_RESAMPLES):
        shifts = problem.split(sizes * rng.choice([-1, 1], sizes.size) - solution.misfit)
        resampled = copy(problem)
        resampled.sweeps = [
            replace(
                sweep, current=sweep.unscaled(sweep.scaled(sweep.current) + shift / sweep.weights)
            )
            for sweep, shift in zip(problem.sweeps, shifts, strict=True)
        ]
        points.append(descend(resampled, solution.point, tolerance=1e-3, most_steps=60).point)
    ends = np.quantile(points, [0.025, 0.975], axis=0, method="weibull")
    return np.column_stack(
        [np.minimum(ends[0], solution.point), np.maximum(ends[1], solution.point)]
    )
