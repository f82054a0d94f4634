"""95 % intervals that allow for noise alone: linear, profiled or bootstrapped."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from ..._arrays import FloatArray
from ..discrepancy import FEWEST_DEGREES
from ..options import FitOptions
from ..residuals import has_voltage_noise, is_heteroscedastic, smooth_variance
from ..search.circuit_fit import CircuitFit
from ..search.problem import Problem, Space, envelope
from ..search.solver import Solution, levenberg_marquardt
from ..search.starts import is_well_determined

_RESAMPLES = 399  # by convention, 2.5 % of one more than this is a whole number
# Judgements. A profile's end is found when the rise is this close, or its bracket this narrow.
_RISE_TOLERANCE, _BRACKET_TOLERANCE = 0.01, 0.005
_MOST_PROFILE_STEPS = 25
_FAR_ABOVE = 4  # variances above a profile's limit, at which a second start is tried


@dataclass(frozen=True)
class NoiseInterval:
    """Each free coordinate's standard error and its two ends, which stop at the bounds."""

    method: Literal["linear", "profile", "bootstrap"]
    errors: FloatArray
    ends: FloatArray


def noise_interval(fit: CircuitFit, options: FitOptions) -> NoiseInterval:
    """Return the intervals for independent noise, as if the circuit were exact.

    1. Estimate the variance, ``s² = RSS / (N - p)``. A robust loss brings its own estimate, and
       uneven noise takes `_local_variances`.
    2. The standard errors are the roots of the diagonal of ``s² (JᵀJ)⁻¹``.
    3. The linear interval reaches t standard errors to each side, for Student's quantile t [1]_.
    4. If the options ask for it, use `wild_bootstrap` or `profile_end` instead. "quick" profiles
       a poorly determined fit too, unless it has further elements, which would take seconds.

    References
    ----------
    .. [1] D. M. Bates and D. G. Watts (1988). Nonlinear Regression Analysis and Its
       Applications. Wiley.
    """
    problem, solution = fit.problem, fit.solution
    freedom = np.full(solution.point.size, problem.points - solution.point.size, dtype=float)
    if fit.variance is not None:
        variances = fit.variance * problem.points / freedom
    elif _is_one_linear_curve(problem) and is_heteroscedastic(*fit.squares_and_shapes):
        variances, freedom = _local_variances(fit)
    else:
        variances = np.full(solution.point.size, solution.variance)
    errors = np.sqrt(variances * solution.unit_covariance.diagonal())
    quantile = stdtrit(freedom, 0.975)

    if options.intervals == "bootstrap":
        return NoiseInterval("bootstrap", errors, wild_bootstrap(problem, solution, options.seed))
    linear_will_do = options.has_elements(fit.added) or is_well_determined(problem, solution)
    if options.intervals == "quick" and linear_will_do:
        return NoiseInterval("linear", errors, _linear_ends(fit, quantile * errors))
    ends = [
        [profile_end(problem, solution, index, side, rise) for side in (-1, 1)]
        for index, rise in enumerate(quantile**2 * variances)
    ]
    return NoiseInterval("profile", errors, np.array(ends))


def voltage_noise_interval(fit: CircuitFit) -> FloatArray:
    """Return the linear intervals of `_local_variances` if the steep points scatter the most."""
    if not (_is_one_linear_curve(fit.problem) and has_voltage_noise(*fit.squares_and_shapes)):
        return fit.solution.point[:, None]
    variances, freedom = _local_variances(fit)
    errors = np.sqrt(variances * fit.solution.unit_covariance.diagonal())
    return _linear_ends(fit, stdtrit(freedom, 0.975) * errors)


def _linear_ends(fit: CircuitFit, reach: FloatArray) -> FloatArray:
    return fit.problem.clipped(fit.solution.point[:, None] + np.outer(reach, [-1, 1]))


def _is_one_linear_curve(problem: Problem) -> bool:
    """Whether the noise may be uneven. Joint and logarithmic fits have evened it out already."""
    return len(problem.blocks) == 1 and problem.blocks[0].noise_floor is None


def _local_variances(fit: CircuitFit) -> tuple[FloatArray, FloatArray]:
    """Return the noise variance at the points that fix each coordinate, and its degrees of freedom.

    1. Smooth the squared residuals into a variance v at each point.
    2. A coordinate's estimate is ``Σ a r``, with a from ``(JᵀJ)⁻¹ Jᵀ``. Its variance is
       ``Σ a² v``, so the mean variance that it feels is ``Σ a² v / Σ a²``.
    3. Its degrees of freedom are ``(Σ a² v)² / Σ (a² v)²`` [1]_. We count one for each point,
       although v is smoothed, and take no fewer than `FEWEST_DEGREES`.

    References
    ----------
    .. [1] F. E. Satterthwaite (1946). An approximate distribution of estimates of variance
       components. Biometrics Bulletin 2, 110-114.
    """
    solution, local = fit.solution, smooth_variance(*fit.squares_and_shapes)
    influence = (solution.unit_covariance @ solution.jacobian) ** 2
    influence /= np.maximum(influence.max(axis=1, keepdims=True), 1e-300)
    influence += 1e-100
    shares = influence * local / (influence @ local)[:, None]
    most = fit.problem.points - solution.point.size
    freedom = np.clip(1 / (shares**2).sum(axis=1), FEWEST_DEGREES, most)
    return influence @ local / influence.sum(axis=1), freedom


def profile_end(problem: Space, solution: Solution, index: int, side: int, rise: float) -> float:
    """Return one end of a coordinate's profile-likelihood interval [1]_.

    1. Hold the coordinate at a trial value on one `side` of the best, and refit the others.
    2. Step outwards until ``RSS - RSS_min`` exceeds `rise`, which is t² s², or a bound is met.
    3. Interpolate in the root of that difference, which is nearly linear in the coordinate.

    References
    ----------
    .. [1] D. M. Bates and D. G. Watts (1988). Nonlinear Regression Analysis and Its
       Applications. Wiley.
    """
    centre, covariance = solution.point[index], solution.unit_covariance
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
        found = _refit(problem, [guided, anchor], index, target, solution.rss + rise)
        reached = np.sqrt(max(found.rss - solution.rss, 0.0) / rise)
        if abs(reached - 1) < _RISE_TOLERANCE or (reached < 1 and distance == room):
            return float(target)
        if reached < 1:
            if target != anchor[index]:  # on exact data, a step can be lost in rounding
                direction = (found.point - anchor) / (target - anchor[index])
            inside, anchor = (distance, reached), found.point
        else:
            outside = (distance, reached)
        if outside is None:
            distance *= min(1.05 / max(reached, 1e-3), 3.0)
            continue
        gap = outside[0] - inside[0]
        if gap < _BRACKET_TOLERANCE * outside[0]:
            break
        distance = inside[0] + gap * np.clip((1 - inside[1]) / (outside[1] - inside[1]), 0.1, 0.9)
    return float(bound if outside is None else centre + side * outside[0])


def _refit(
    problem: Space, starts: list[FloatArray], index: int, target: float, limit: float
) -> Solution:
    """Refit with one coordinate held. An RSS far above `limit` may be a false minimum."""
    trials = []
    for start in starts:
        start = start.copy()
        start[index] = target
        found = levenberg_marquardt(problem, start, hold=index, tolerance=3e-3, most_steps=60)
        trials.append(found)
        if found.rss < limit * (1 + _FAR_ABOVE / found.residuals.size):
            break
    return min(trials, key=lambda trial: trial.rss)


def wild_bootstrap(problem: Problem, solution: Solution, seed: int) -> FloatArray:
    """Return percentile intervals from the wild bootstrap [1]_.

    1. Make a new curve, ``fitted + v r / sqrt(1 - h)``, where h is each point's leverage and v
       is +1 or -1 at random [2]_.
    2. Refit it with the same weights, and repeat `_RESAMPLES` times.
    3. Take the middle 95 % of each coordinate, extended to hold the best value.

    The sources treat linear regression. We refit the nonlinear circuit within its bounds.

    References
    ----------
    .. [1] C. F. J. Wu (1986). Jackknife, bootstrap and other resampling methods in regression
       analysis. Annals of Statistics 14. doi:10.1214/aos/1176350142
    .. [2] R. Davidson and E. Flachaire (2008). The wild bootstrap, tamed at last. Journal of
       Econometrics 146, 162-169.
    """
    rng = np.random.default_rng(seed)
    sizes = solution.residuals / np.sqrt(1 - solution.leverage)
    points = []
    for _ in range(_RESAMPLES):
        shifts = problem.split(sizes * rng.choice([-1, 1], sizes.size) - solution.residuals)
        blocks = [
            replace(block, current=block.unscaled(block.target + shift / block.weights))
            for block, shift in zip(problem.blocks, shifts, strict=True)
        ]
        resampled = Problem(blocks, problem.specs)
        found = levenberg_marquardt(resampled, solution.point, tolerance=1e-3, most_steps=60)
        points.append(found.point)
    ends = np.quantile(points, [0.025, 0.975], axis=0, method="weibull")
    return envelope(ends.T, solution.point[:, None])
