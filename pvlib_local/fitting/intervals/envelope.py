"""`interval95`: the envelope of the intervals for noise and for what the circuit may lack."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._arrays import FloatArray
from ...circuit.elements import Diode
from ..discrepancy import Cause, estimate_discrepancy, is_steeper
from ..options import FitOptions
from ..search.circuit_fit import CircuitFit, problem_of
from ..search.problem import Problem, envelope
from ..search.solver import levenberg_marquardt
from ..search.starts import best_solution, grid_starts
from .noise import NoiseInterval, noise_interval, voltage_noise_interval

# These two were set on the cells of benchmarks/flawed_cells.py, like those in discrepancy.py.
NOISE_MARGIN = 1.5  # the factor on the interval for noise, which can hide an element's wrong form
CORRECTION_MARGIN = 0.05  # the share of the elements' effect on a parameter that may be wrong
_TOP = 0.1  # of the largest current; a judgement, which makes the top one decade


@dataclass(frozen=True)
class Uncertainty:
    """Each free coordinate's two ends, those for noise alone, and the likeliest discrepancy."""

    ends: FloatArray
    noise: NoiseInterval
    cause: Cause | None


def interval95(
    fit: CircuitFit, options: FitOptions, rivals: Sequence[CircuitFit] = ()
) -> Uncertainty:
    """Return the narrowest intervals that hold each of these parts.

    1. Independent noise. This part alone is ``interval95_noise``.
    2. Noise on the voltage, if the fit shows no discrepancy.
    3. The discrepancy and correlated noise, if it shows one.
    4. A hidden second diode, in the same case.
    5. The top decade of a dark curve, in the same case.
    6. The form of the added elements, in an extended circuit.
    7. Rival circuits, each with its own parts 1 to 6.

    Only part 1 has a nominal level. The envelope is ours, and the benchmarks measure how often
    it covers the truth.
    """
    noise, discrepancy = noise_interval(fit, options), estimate_discrepancy(fit)
    parts = [noise.ends]
    if discrepancy is None:
        parts.append(voltage_noise_interval(fit))
    else:
        parts += [discrepancy.ends, discrepancy.hidden_diode, _top_decade(fit, discrepancy.cause)]
    if options.has_elements(fit.added):
        parts.append(_form_of_elements(fit, noise.ends, options))
    parts += [_of_rival(fit, rival, options) for rival in rivals]
    return Uncertainty(envelope(*parts), noise, discrepancy.cause if discrepancy else None)


def _top_decade(fit: CircuitFit, cause: Cause) -> FloatArray:
    """Return the coordinates with the diode as steep as the top of a dark curve allows.

    On a logarithmic scale a leak or a second diode can rule most of the decades. The main
    junction is then too far from the fit for a linear regression to reach. So refit with the
    noise floor raised to `_TOP`, and take the far end of that fit's own discrepancy.
    """
    problem, point = fit.problem, fit.solution.point[:, None]
    if not problem.is_one_diode or all(block.noise_floor is None for block in problem.blocks):
        return point
    blocks = [
        replace(b, noise_floor=b.noise_floor and max(b.noise_floor, _TOP * np.abs(b.current).max()))
        for b in problem.blocks
    ]
    top = Problem(blocks, problem.specs)
    solution = levenberg_marquardt(top, grid_starts(top, 1)[0], tolerance=1e-2, most_steps=40)
    found, shift = estimate_discrepancy(CircuitFit((), top, solution)), solution.point - point[:, 0]
    # A flaw in series distorts the top most of all, and the whole sweep is the better guide.
    across = {cause, found.cause if found else cause} & {"across", "both"}
    if not (across and is_steeper(problem, shift)):
        return point
    low, high = envelope(found.ends, found.hidden_diode).T if found else [solution.point] * 2
    farthest = np.where(shift > 0, high, low)
    return np.where(problem.marks(*Diode.quantities()), farthest, point[:, 0])[:, None]


def _form_of_elements(fit: CircuitFit, ends: FloatArray, options: FitOptions) -> FloatArray:
    """Allow for an element whose equation is not quite the cell's, though no residual shows it.

    Each end lies ``NOISE_MARGIN`` times as far out as that for noise, plus ``CORRECTION_MARGIN``
    times the distance to the fit of one diode alone.
    """
    problem, point = fit.problem, fit.solution.point[:, None]
    plain = problem_of(problem.blocks, (), options)
    plain.rough = True  # a coarse grid will do, as only a small share of the distance counts
    without = plain.values(best_solution(plain, grid_starts(plain, 1)[0]).point)
    correction = np.abs(problem.point(fit.values | without)[:, None] - point)
    reach = NOISE_MARGIN * (ends - point) + CORRECTION_MARGIN * correction * [-1, 1]
    return problem.clipped(point + reach)


def _of_rival(fit: CircuitFit, rival: CircuitFit, options: FitOptions) -> FloatArray:
    """Return a rival's intervals of the parameters that it shares, and the best value of others."""
    ends = interval95(rival, replace(options, intervals="quick")).ends
    theirs = dict(zip(rival.problem.names, ends, strict=True))
    pairs = zip(fit.problem.names, fit.solution.point, strict=True)
    return np.array([theirs.get(name, (best, best)) for name, best in pairs])
