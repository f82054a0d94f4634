"""The fit of a given circuit: search from the grid, reweight, and put two diodes in order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..._arrays import FloatArray
from ...circuit.element import Element, SeriesElement
from ...circuit.elements import Diode, SecondDiode
from ...circuit.network import Response, circuit_of
from ...errors import InputError
from ..options import FitOptions, Kinds
from ..residuals import effective_sample_fraction, noise_shapes
from .problem import ParameterSpec, Problem, ResidualBlock
from .solver import Solution, levenberg_marquardt
from .starts import best_solution, grid_starts
from .weighting import noise_weights, refined_noise_floor, robust_weights

_MOST_ROUNDS, _WEIGHT_TOLERANCE = 30, 2e-3  # of reweighting; judgements
# Set on benchmarks/flawed_cells.py, seeds below 100, and on measured curves. A far start hardly
# ever helped an element with so few start values, or one in series so many times above the goal,
# unless the near one had ended this many times above the parent, which the circuit contains.
# A parent `_OUTDONE` times above the goal has been bettered by another element already.
_FEW_STARTS, _HOPELESS, _FALSE_MINIMUM, _OUTDONE, _FAR_STARTS = 3, 4, 1.1, 10, 3


@dataclass(frozen=True)
class CircuitFit:
    """The fit of one diode with some elements `added`.

    Under a robust loss, `robust_factors` are its part of the weights, and `variance` replaces
    that of the residuals.
    """

    added: Kinds
    problem: Problem
    solution: Solution
    robust_factors: FloatArray | float = 1.0
    variance: float | None = None

    @cached_property
    def responses(self) -> list[Response]:
        """What the fitted circuit does at each block's voltages."""
        return self.problem.responses(self.solution.point)

    @cached_property
    def squares_and_shapes(self) -> tuple[FloatArray, FloatArray]:
        """The squared residuals, corrected for leverage, and the `noise_shapes` they may follow."""
        pairs = zip(self.problem.blocks, self.responses, strict=True)
        columns = np.concatenate([[b.voltage, r.current, r.slope] for b, r in pairs], axis=1)
        return self.solution.deleted_squares, noise_shapes(*columns)

    @property
    def values(self) -> dict[str, float]:
        """The best value of every parameter."""
        return self.problem.final_values(self.solution.point)


def fit_circuit(blocks: Sequence[ResidualBlock], added: Kinds, options: FitOptions) -> CircuitFit:
    """Fit one diode with some elements added, until the weights agree with the fit."""
    fit = reweighted(searched(blocks, added, options), options)
    if options.is_extended(added):
        return with_main_diode_first(fit)
    return replace(fit, solution=with_diodes_in_order(fit.problem, fit.solution))


def searched(blocks: Sequence[ResidualBlock], added: Kinds, options: FitOptions) -> CircuitFit:
    """Fit with the weights as they are. A grid is coarse, so also add the elements in turn."""
    fits = [_from_grid(blocks, added, options)]
    if added not in ((), (SecondDiode,)):
        for order in dict.fromkeys([added, added[::-1]]):
            fit = _from_grid(blocks, (), options)
            for kind in order:
                fit = grown(fit, kind, options)
            fits.append(refitted(replace(fit, added=added), blocks, options))
    return min(fits, key=lambda fit: fit.solution.rss)


def problem_of(blocks: Sequence[ResidualBlock], added: Kinds, options: FitOptions) -> Problem:
    """Return the problem of a circuit on the same points, with the same weights.

    A parameter that each curve has for itself is named ``NAME_curve_3``.
    """
    specs: dict[str, ParameterSpec] = {}
    wired = []
    for number, block in enumerate(blocks, start=1):
        circuit = circuit_of(added, block.illuminated)
        separate = options.separate if len(blocks) > 1 else ()
        names = tuple(f"{n}_curve_{number}" if n in separate else n for n in circuit.names)
        specs |= dict(zip(names, map(options.spec, circuit.quantities), strict=True))
        wired.append(replace(block, circuit=circuit, names=names))
    return Problem(wired, specs)


def _from_grid(blocks: Sequence[ResidualBlock], added: Kinds, options: FitOptions) -> CircuitFit:
    """Fit a circuit from the grid's start values."""
    problem = problem_of(blocks, added, options)
    free, voltages = len(problem.names), np.unique(np.concatenate([b.voltage for b in blocks])).size
    require_free(free)
    if voltages <= free:
        raise InputError(
            f"{free} parameters need points at more than {free} voltages, but there are "
            f"{voltages}. Measure more points, or fix a parameter."
        )
    return CircuitFit(added, problem, finite(best_solution(problem, grid_starts(problem, 1)[0])))


def require_free(count: int) -> None:
    """Refuse a fit without a free parameter."""
    if not count:
        raise InputError("Every parameter is fixed. Leave at least one free to fit.")


def finite(solution: Solution) -> Solution:
    """Return a solution, or refuse one whose sum of squares has overflowed."""
    if not np.isfinite(solution.rss):
        raise InputError(
            "The model overflows on this curve. Check the voltage's unit, the cell count, "
            "and any fixed values or bounds."
        )
    return solution


def grown(
    parent: CircuitFit, kind: type[Element], options: FitOptions, goal: float = math.inf
) -> CircuitFit:
    """Fit a circuit with one element more, from starts both near to its parent and far from it.

    1. Search briefly from the best start that keeps the parent's values, except its resistances.
    2. Unless that settles an element with `_FEW_STARTS`, or leaves one in series `_HOPELESS`,
       search briefly from the best start with the diode free too. An element that needs light can
       imitate the diode in several ways, so it gets `_FAR_STARTS` while no other fits far better.
    3. Follow the lowest to its minimum.

    A search that is too slow to bring its sum of squares below the `goal` is left where it is.
    """
    added, values = (*parent.added, kind), parent.values
    problem = problem_of(parent.problem.blocks, added, options)
    shapes = {n: v for n, v in values.items() if problem.specs[n].quantity.unit != "ohm"}
    own = {quantity.name for each in parent.added for quantity in each.quantities()}
    kept = {n: v for n, v in values.items() if problem.specs[n].quantity.name in own}
    rough = Problem(problem.blocks, problem.specs)
    rough.rough = goal < math.inf  # without a goal, the circuit was asked for by name
    search = partial(levenberg_marquardt, rough, tolerance=0.3, most_steps=10, goal=goal)
    solution = search(grid_starts(rough, 1, shapes | kept)[0])
    hopeless = issubclass(kind, SeriesElement) and solution.rss > _HOPELESS * goal
    settled = solution.converged and start_count(kind) <= _FEW_STARTS
    if not (hopeless or settled) or solution.rss > _FALSE_MINIMUM * parent.solution.rss:
        unsolved = not parent.added and parent.solution.rss < _OUTDONE * goal
        for start in grid_starts(rough, _FAR_STARTS if unsolved and kind.needs_light else 1, kept):
            trial = search(start, goal=min(goal, solution.rss))
            solution = min(solution, trial, key=lambda each: each.rss)
    if solution.rss < goal or not solution.converged:
        tolerance = 1e-2 / effective_sample_fraction(solution.residuals)
        solution = search(solution.point, tolerance=tolerance, most_steps=80)
    return replace(parent, added=added, problem=problem, solution=solution)


def start_count(kind: type[Element]) -> int:
    """Return the number of combinations of an element's own start values."""
    return math.prod(len(quantity.starts) or 1 for quantity in kind.quantities())


def refitted(
    fit: CircuitFit, blocks: Sequence[ResidualBlock], options: FitOptions, quick: bool = False
) -> CircuitFit:
    """Fit the same circuit with the weights of other blocks, from its present values.

    A `quick` search is only precise enough to compare circuits.
    """
    problem = problem_of(blocks, fit.added, options)
    start = problem.point(fit.values)
    tolerance, goal = (0.1, math.inf) if quick else (1e-2, None)
    solution = levenberg_marquardt(problem, start, tolerance=tolerance, most_steps=40, goal=goal)
    return replace(fit, problem=problem, solution=solution)


def reweighted(fit: CircuitFit, options: FitOptions) -> CircuitFit:
    """Update the weights until they agree with the fit that they give."""
    blocks = fit.problem.blocks
    alone = len(blocks) == 1 and blocks[0].illuminated
    if alone and not options.has_own_weights and options.loss == "linear":
        return fit
    floors = [
        None if options.has_own_weights else refined_noise_floor(block, response.current)
        for block, response in zip(blocks, fit.responses, strict=True)
    ]
    plain = [replace(b, weights=1.0, noise_floor=f) for b, f in zip(blocks, floors, strict=True)]
    for _ in range(_MOST_ROUNDS):
        problem, point = fit.problem, fit.solution.point
        fitted, slopes, *_ = zip(*fit.responses, strict=True)
        bare = np.concatenate([b.residuals(amps) for b, amps in zip(plain, fitted, strict=True)])
        weights = noise_weights(plain, bare, np.concatenate(slopes), options)
        if options.loss != "linear":
            factors, variance = robust_weights(bare * weights, options.loss)
            fit = replace(fit, robust_factors=factors, variance=variance)
            weights = weights * factors
        pairs = zip(plain, problem.split(weights), strict=True)
        weighted = [replace(block, weights=part) for block, part in pairs]
        if all(
            old.noise_floor == new.noise_floor
            and np.allclose(new.weights, old.weights, _WEIGHT_TOLERANCE, 0)
            for old, new in zip(problem.blocks, weighted, strict=True)
        ):
            break
        problem = Problem(weighted, problem.specs)
        fit = replace(fit, problem=problem, solution=best_solution(problem, point, thorough=False))
    return fit


def with_main_diode_first(fit: CircuitFit) -> CircuitFit:
    """Of two diodes, make the main junction the one that carries more at the top of the sweep."""
    if SecondDiode not in fit.added:
        return fit
    block, values = fit.problem.blocks[0], fit.problem.values(fit.solution.point)
    top = block.voltage.max(keepdims=True)
    shares = block.circuit.shares(top, [values[name] for name in block.names], block.conditions)
    if shares[SecondDiode] > shares[Diode]:
        return replace(fit, solution=with_diodes_in_order(fit.problem, fit.solution, always=True))
    return fit


def with_diodes_in_order(problem: Problem, solution: Solution, always: bool = False) -> Solution:
    """Exchange two diodes if the second is the steeper, or `always`.

    All four of their parameters must be free and shared by the curves, and stay within bounds.
    """
    if problem.is_one_diode:
        return solution
    marks = [problem.marks(q) for q in (*Diode.quantities(), *SecondDiode.quantities())]
    if any(sum(marked) != 1 for marked in marks):
        return solution
    saturation, ideality, saturation_2, ideality_2 = places = [m.index(True) for m in marks]
    order = np.arange(solution.point.size)
    order[places] = saturation_2, ideality_2, saturation, ideality
    point = solution.point[order]
    wrong = always or point[ideality] > point[ideality_2]  # the coordinate is 1/n
    if wrong and ((point >= problem.lower) & (point <= problem.upper)).all():
        return replace(solution, point=point, jacobian=solution.jacobian[order])
    return solution
