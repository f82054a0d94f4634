"""Model discrepancy: whether the circuit lacks something, and how far that could bias the fit.

The missing element is unknown, so smooth terms take its place: a current across the junction,
or a voltage in series with it. One linear regression with each set of terms shows where the
parameters would move.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from scipy.linalg.lapack import dgesvd
from scipy.special import fdtrc, stdtrit

from .._arrays import FloatArray
from ..circuit.element import Scale
from ..circuit.elements import Diode
from . import residuals as noise
from .search.circuit_fit import CircuitFit
from .search.problem import Problem, envelope
from .search.solver import Solution

Cause = Literal["across", "series", "both", "noise"]
_, _IDEALITY = Diode.quantities()

# The terms are four diodes, with these multiples of the fitted n, and two voltage drops.
# Their forms and their sets are judgements.
_TERMS = ("close", "steep", "middling", "gentle", "square", "saturating")
_TIMES_N = np.array([[1.2], [2], [3], [5]])
_SETS: tuple[tuple[Cause, tuple[str, ...]], ...] = (
    ("across", ("middling",)),
    ("across", ("steep", "gentle")),
    ("series", ("square", "saturating")),
    ("both", ("middling", "square")),
)

# None of these six is derived. They were set on the cells of benchmarks/flawed_cells.py, with
# other seeds than those that the benchmarks report.
BIAS_MARGIN = 1.05  # the uncertainty of an estimated bias, in units of that bias
DELTA_AIC = 4.0  # a cause whose AIC is within this of the best is kept
NOISE_AIC_BONUS = 2.0  # terms must beat correlated noise alone by this much
RSS_RATIO = 1.5  # a hidden diode is plausible if its RSS is within this factor of the lowest,
RSS_FRACTION = 0.25  # and below this fraction of the fit's own
HIGHEST_CORRELATION = 0.9  # the limit on the estimated lag-one correlation

# Judgements.
FEWEST_DEGREES = 4  # Student's quantile takes no fewer degrees of freedom than this
_FEWEST_SPARE_POINTS = 2  # a regression that leaves fewer is not used
_WEAKEST = 1e-9  # a term that differs less than this from the Jacobian's span is dropped


class Regression(NamedTuple):
    """A linear refit with some terms added, which `basis` holds in orthonormal form."""

    shift: FloatArray
    unit_variances: FloatArray
    residuals: FloatArray
    basis: FloatArray

    @property
    def rss(self) -> float:
        return float(self.residuals @ self.residuals) + 1e-300

    @property
    def freedom(self) -> int:
        return self.residuals.size - self.shift.size - len(self.basis)

    def moves(self) -> FloatArray:
        """Return ``δ ± sqrt((t σ)² + (BIAS_MARGIN δ)²)``, one row a coordinate.

        δ is the shift. Its standard error σ and Student's quantile t use the effective sample
        size of what the terms leave, as in `effective_sample_fraction`.
        """
        correlation = noise.lag_one_correlation(self.residuals, self.residuals.size - self.freedom)
        correlation = min(max(correlation, 0.0), HIGHEST_CORRELATION)
        effective = self.freedom * (1 - correlation) / (1 + correlation)
        errors = np.sqrt(self.unit_variances * self.rss / effective)
        quantile = stdtrit(max(effective, FEWEST_DEGREES), 0.975)
        reach = np.hypot(quantile * errors, BIAS_MARGIN * self.shift)
        return np.column_stack([self.shift - reach, self.shift + reach])


class AugmentedRegression:
    """The Gauss-Newton regression [1]_ of a fit's residuals r on its Jacobian J and on terms G.

    It solves ``J δ + G c ≈ r`` by least squares, for any subset of the terms.

    1. The alias matrix ``A = (JᵀJ)⁻¹ JᵀG`` says how the parameters imitate each term.
    2. Regressing r on the remainder ``G - J A`` gives c.
    3. The shift of the parameters is ``δ = -A c``, which estimates minus their bias.

    References
    ----------
    .. [1] R. Davidson and J. G. MacKinnon (1993). Estimation and Inference in Econometrics.
       Oxford University Press.
    """

    def __init__(self, solution: Solution, terms: FloatArray) -> None:
        covariance, jacobian = solution.unit_covariance, solution.jacobian
        self.terms, self._groups = terms, range(0, len(terms), len(_TERMS))
        terms = terms / (np.sqrt((terms * terms).sum(axis=1, keepdims=True)) + 1e-300)
        self.alias_matrix = terms @ jacobian.T @ covariance
        self._remainder = terms - self.alias_matrix @ jacobian
        self._variances = covariance.diagonal()
        # This shift is zero unless a parameter rests on a bound.
        self._shift = covariance @ (jacobian @ solution.residuals)
        self._residuals = solution.residuals - self._shift @ jacobian

    def with_terms(self, *names: str) -> Regression:
        """Regress with the terms of these names."""
        rows = [_TERMS.index(name) + group for name in names for group in self._groups]
        # LAPACK is called directly, as NumPy's checks take longer than this small decomposition.
        directions, strengths, basis, _ = dgesvd(self._remainder.take(rows, 0), full_matrices=0)
        if not strengths[-1] > _WEAKEST:  # the circuit has one of the terms already
            new = strengths > _WEAKEST
            directions, strengths, basis = directions[:, new], strengths[new], basis[new]
        per_basis = self.alias_matrix.take(rows, 0).T @ directions / strengths
        amounts = basis @ self._residuals
        variances = self._variances + (per_basis**2).sum(axis=1)
        left = self._residuals - amounts @ basis
        return Regression(self._shift - per_basis @ amounts, variances, left, basis)

    def f_test(self) -> bool:
        """Test one term of each kind with ``F = (fall in RSS / q) / (RSS / (N - p - q))``."""
        found = self.with_terms("middling", "square")
        amounts, count = found.basis @ self._residuals, 2 * len(self._groups)
        ratio = amounts @ amounts / count / found.rss * found.freedom
        return bool(fdtrc(count, found.freedom, ratio) < noise.SIGNIFICANCE)


def discrepancy_basis(fit: CircuitFit) -> FloatArray:
    """Return the residuals that each of `_TERMS` would cause, a row each.

    In a joint fit of light and dark curves, each kind of curve has rows of its own.
    """
    blocks, values, parts = fit.problem.blocks, fit.problem.values(fit.solution.point), []
    for block, response in zip(blocks, fit.responses, strict=True):
        current, slope, _, junction, coupling, _ = response
        ideality = values[block.names[block.circuit.names.index(_IDEALITY.name)]]
        exponent = junction / (ideality * block.conditions.thermal_voltage)
        weight = block.residual_per_current(current)
        parts.append([exponent, current, coupling * weight, slope * weight])
    exponent, current, across, series = np.concatenate(parts, axis=1)
    top = max(exponent.max(), 0)
    forward = (current.max() - current) / (current.max() - current.min() or 1.0)

    ohmic = np.exp(-top / _TIMES_N) * (1 + exponent / _TIMES_N)  # the shunt fits this part
    diodes = (np.exp((exponent - top) / _TIMES_N) - ohmic) * across
    # Over the sweep, the slope of the saturating drop falls to a sixth.
    drops = np.array([(current / (np.abs(current).max() or 1.0)) ** 2, np.log1p(5 * forward)])
    terms = np.concatenate([diodes, drops * series])
    lit = [block.illuminated for block in blocks]
    if len(set(lit)) == 1:
        return terms
    light = np.repeat(lit, [block.voltage.size for block in blocks])
    return np.concatenate([terms * light, terms * ~light])


def lack_of_fit_test(fit: CircuitFit, regression: AugmentedRegression | None = None) -> bool:
    """Test whether the residuals are more than independent noise.

    1. If they are autocorrelated, they are.
    2. If their signs are not autocorrelated, and the added terms fail the F test, they are not.
    3. Otherwise they are, if the noise is even. Uneven noise causes false alarms in step 2, so
       in that case weight each point by its own noise, refit linearly, and test again.

    The F test is like Ramsey's RESET [1]_, but adds terms with the shapes of physical flaws in
    place of powers of the fitted values. The sequence is ours, and has no exact level.

    References
    ----------
    .. [1] J. B. Ramsey (1969). Tests for specification errors in classical linear least-squares
       regression analysis. Journal of the Royal Statistical Society B 31, 350-371.
    """
    problem, solution = fit.problem, fit.solution
    if solution.variance < (noise.ABOVE_ROUNDING * problem.rounding) ** 2:
        return False
    if noise.is_autocorrelated(solution.residuals):
        return True
    regression = regression or AugmentedRegression(solution, discrepancy_basis(fit))
    if not (noise.is_autocorrelated(np.sign(solution.residuals)) or regression.f_test()):
        return False
    squares, shapes = fit.squares_and_shapes
    if not (noise.has_voltage_noise(squares, shapes) or noise.is_heteroscedastic(squares, shapes)):
        return True
    weights = noise.smooth_variance(squares, shapes) ** -0.5
    residuals, jacobian = solution.residuals * weights, solution.jacobian * weights
    even = replace(solution, jacobian=jacobian)
    explained = jacobian @ residuals @ even.unit_covariance @ jacobian
    even = replace(even, residuals=residuals - explained)
    weighted = AugmentedRegression(even, regression.terms * weights)
    return noise.is_structured(even.residuals) or weighted.f_test()


@dataclass(frozen=True)
class Discrepancy:
    """The likeliest cause, and each coordinate's interval for all causes and for a hidden diode."""

    cause: Cause
    ends: FloatArray
    hidden_diode: FloatArray


def estimate_discrepancy(fit: CircuitFit) -> Discrepancy | None:
    """Return the intervals that a lack of fit calls for, or None if `lack_of_fit_test` finds none.

    1. Regress with each of `_SETS`. "noise", with no term, is a candidate too.
    2. Score each by ``AIC = N_eff ln(RSS / RSS of the fit) + 2 q``, for q terms. "both" is charged
       a further `DELTA_AIC`, so that two flaws need clear evidence.
    3. Keep the causes within `DELTA_AIC` of the best, or "noise" alone if that is the best.
    4. Take the envelope of their `Regression.moves`.
    5. For one diode, also try a hidden diode of similar slope. Such a pair can imitate any smooth
       discrepancy, so it rules out no other cause, and it may only lower n.

    Keeping a set of models by their differences in AIC follows [1]_. We depart from it in using
    N_eff, and in taking an envelope where it takes a weighted average. The result has no exact
    confidence level; the benchmarks measure its coverage.

    References
    ----------
    .. [1] K. P. Burnham and D. R. Anderson (2002). Model Selection and Multimodel Inference: A
       Practical Information-Theoretic Approach, 2nd edition. Springer.
    """
    problem, solution, point = fit.problem, fit.solution, fit.solution.point
    regression = AugmentedRegression(solution, discrepancy_basis(fit))
    if not lack_of_fit_test(fit, regression):
        return None
    sets = [(cause, regression.with_terms(*names)) for cause, names in _SETS]
    sets = [(cause, found) for cause, found in sets if found.freedom >= _FEWEST_SPARE_POINTS]
    variances = solution.unit_covariance.diagonal()
    bare = Regression(0 * point, variances, solution.residuals, basis=np.empty(0))
    closest = min([bare, *(found for _, found in sets)], key=lambda found: found.rss)
    effective = problem.points * noise.effective_sample_fraction(closest.residuals)

    def aic(found: Regression) -> float:
        return effective * math.log(found.rss / bare.rss) + 2 * len(found.basis)

    scores: dict[Cause, float] = {"noise": -NOISE_AIC_BONUS}
    for cause, found in sets:
        scores[cause] = min(aic(found) + DELTA_AIC * (cause == "both"), scores.get(cause, math.inf))
    best = min(scores, key=scores.__getitem__)
    close = {cause for cause, score in scores.items() if score - scores[best] < DELTA_AIC}
    kept = {best} if best == "noise" else close
    moves = [found.moves() for cause, found in [("noise", bare), *sets] if cause in kept]
    ends = _moved(problem, point, envelope(*moves))
    if best == "noise" or not problem.is_one_diode:
        return Discrepancy(best, ends, ends)

    pair = regression.with_terms("close", "steep")
    behind = aic(pair) - scores[best]
    # No linear term fits two diodes that share the current evenly, so a near miss counts too.
    near_miss = pair.rss < min(RSS_RATIO * closest.rss, RSS_FRACTION * bare.rss)
    plausible = pair.freedom >= _FEWEST_SPARE_POINTS and (behind < DELTA_AIC or near_miss)
    if not (plausible and is_steeper(problem, pair.shift)):
        return Discrepancy(best, ends, ends)
    steepest = _IDEALITY.scale.coordinate(_IDEALITY.lowest_physical)
    room = np.where(problem.marks(_IDEALITY), steepest, np.inf) - point
    farthest = np.minimum(np.where(pair.shift < 0, *pair.moves().T), room)
    best = "across" if best == "series" and behind < 0 else best
    return Discrepancy(best, ends, _moved(problem, point, np.column_stack([farthest, farthest])))


def is_steeper(problem: Problem, shift: FloatArray) -> bool:
    """Whether a shift of the coordinates lowers the main junction's ideality factor."""
    return bool(shift[problem.marks(_IDEALITY)].sum() > 0)


def _moved(problem: Problem, point: FloatArray, moves: FloatArray) -> FloatArray:
    ends = point[:, None] + moves
    for index, quantity in enumerate(problem.quantities):
        if quantity.scale is Scale.RECIPROCAL and quantity.bounds[1] < math.inf:
            # A linear step in 1/n could reach an infinite n, so the step is taken in ln n.
            ends[index, 0] = point[index] * math.exp(min(moves[index, 0] / point[index], 0))
    return problem.clipped(ends)
