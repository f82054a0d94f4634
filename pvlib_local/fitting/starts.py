"""Start values that need no help, and the search for the lowest minimum.

Once the ideality factors and Rs are chosen, the circuit equation at the measured points is
linear in Iph, I0 and 1/Rsh. So a small grid over the former covers the whole problem.
"""

import numpy as np

from .._arrays import FloatArray
from .coordinates import CONDUCTANCE, INVERSE_IDEALITY, PHOTO, SERIES, is_logarithmic
from .descent import Solution, descend
from .problem import Problem, Sweep

_IDEALITIES = np.array([0.6, 0.9, 1.15, 1.45, 1.8, 2.3, 3.2, 5.0, 10.0])
_SHARES_OF_END_RESISTANCE = np.array([0.0, 0.12, 0.25, 0.4, 0.55, 0.7, 0.82, 0.92, 0.98])
_MOST_POINTS = 100


def best_solution(problem: Problem) -> Solution:
    """Descend from the problem's start, and from further starts if that leaves any doubt."""
    best = descend(problem, problem.start)
    if best.converged and not has_second_diode(problem) and is_well_determined(problem, best):
        return best
    starts = grid_starts(problem, 6 if has_second_diode(problem) else 4)
    trials = [descend(problem, start, tolerance=1e-3, most_steps=60) for start in starts]
    lowest = min([best, *trials], key=lambda solution: solution.cost)
    return best if lowest is best and best.converged else descend(problem, lowest.point)


def has_second_diode(problem: Problem) -> bool:
    """Whether the circuit has two diodes."""
    return len(problem.sweeps[0].names) > 5


def is_well_determined(problem: Problem, solution: Solution) -> bool:
    """Whether the diodes are fixed so closely that the cost is a parabola over their range."""
    errors = np.sqrt(solution.variance * solution.unit_covariance.diagonal())
    for name, coordinate, error in zip(problem.names, solution.point, errors, strict=True):
        if name.startswith("ideality_factor") and not error < 0.06 * coordinate:
            return False
        if is_logarithmic(name) and not error < 2:
            return False
    return True


def grid_starts(problem: Problem, count: int) -> list[FloatArray]:
    """Return the best grid points of the first sweep, each with other ideality factors."""
    sweep = problem.sweeps[0]
    lower = problem.circuits(problem.start)[0]
    upper = lower.copy()
    free = [(i, sweep.names.index(n)) for i, n in enumerate(problem.names) if n in sweep.names]
    for index, place in free:
        lower[place], upper[place] = problem.lower[index], problem.upper[index]
    with np.errstate(all="ignore"):
        circuits = _ranked_circuits(sweep, lower, upper)

    starts: dict[tuple[float, ...], FloatArray] = {}
    for circuit in circuits:
        start = problem.start.copy()
        for index, place in free:
            start[index] = circuit[place]
        starts.setdefault((circuit[INVERSE_IDEALITY], *circuit[6:]), start)
        if len(starts) == count:
            break
    return list(starts.values())


def _ranked_circuits(sweep: Sweep, lower: FloatArray, upper: FloatArray) -> FloatArray:
    chosen = np.argsort(sweep.voltage, kind="stable")
    if chosen.size > _MOST_POINTS:
        chosen = chosen[np.linspace(0, chosen.size - 1, _MOST_POINTS).astype(int)]
    voltage, current = sweep.voltage[chosen], sweep.current[chosen]
    weights = (sweep.misfit_per_current(sweep.current) * np.ones(sweep.current.size))[chosen]
    circuits = _grid(_end_resistance(voltage, current), lower, upper)
    diodes = [1, 5][: 1 + (lower.size > 5)]

    # Each diode's column is scaled to one at its largest, so that nothing overflows.
    series = circuits[:, SERIES, None]
    junction = voltage + current * series
    per_volt = circuits[:, [place + 1 for place in diodes], None] / sweep.thermal_voltage
    exponent = junction[:, None] * per_volt
    peak = np.maximum(exponent.max(axis=2), 0)
    growth = np.exp(exponent - peak[..., None])
    columns = np.empty((len(circuits), 2 + len(diodes), voltage.size))
    columns[:, 0], columns[:, 1] = 1.0, -junction
    columns[:, 2:] = np.exp(-peak)[..., None] - growth
    lowest, highest = np.empty((2, *columns.shape[:2]))
    for limits, bound in ((lowest, lower), (highest, upper)):
        limits[:, :2] = bound[[PHOTO, CONDUCTANCE]]
        limits[:, 2:] = np.exp(np.minimum(bound[diodes] + peak, 700))

    amounts = _boxed_least_squares(columns * weights, current * weights, lowest, highest)
    imbalance = current - (amounts[:, None] @ columns)[:, 0]
    # An imbalance in the equation is a larger number than the error in the solved current.
    slope = amounts[:, 1, None] + (amounts[:, None, 2:] @ (growth * per_volt))[:, 0]
    costs = np.square(imbalance * weights / (1 + series * slope)).sum(axis=1)

    circuits[:, [PHOTO, CONDUCTANCE]] = amounts[:, :2]
    # A diode that the grid switches off starts faint instead, so that it can come back.
    circuits[:, diodes] = np.log(np.maximum(amounts[:, 2:], 1e-4 * np.ptp(current))) - peak
    return np.clip(circuits[np.argsort(costs)], lower, upper)


def _grid(end_resistance: float, lower: FloatArray, upper: FloatArray) -> FloatArray:
    axes = {INVERSE_IDEALITY: 1 / _IDEALITIES, SERIES: _SHARES_OF_END_RESISTANCE * end_resistance}
    if lower.size > 5:
        axes[6] = 1 / _IDEALITIES
    values = [sorted(set(axis.clip(lower[at], upper[at]).tolist())) for at, axis in axes.items()]
    lattice = np.zeros((*map(len, values), lower.size))
    for depth, (place, axis) in enumerate(zip(axes, values, strict=True)):
        lattice[..., place].swapaxes(depth, -1)[...] = axis
    circuits = lattice.reshape(-1, lower.size)
    if lower.size > 5 and (lower[1:3] == lower[5:]).all() and (upper[1:3] == upper[5:]).all():
        ordered = circuits[:, INVERSE_IDEALITY] > circuits[:, 6]
        return circuits[ordered] if ordered.any() else circuits
    return circuits


def _end_resistance(voltage: FloatArray, current: FloatArray) -> float:
    """Return the resistance of the last stretch of the curve, which Rs cannot exceed."""
    earlier = np.flatnonzero(current > current[-1] + 0.25 * np.ptp(current))
    if earlier.size == 0:
        return 0.0
    return float((voltage[-1] - voltage[earlier[-1]]) / (current[earlier[-1]] - current[-1]))


def _boxed_least_squares(
    columns: FloatArray, target: FloatArray, lowest: FloatArray, highest: FloatArray
) -> FloatArray:
    """Solve many small linear fits at once; hold what leaves its box on the wall, and repeat."""
    normal, moments = columns @ columns.transpose(0, 2, 1), columns @ target
    identity = np.eye(normal.shape[1])
    normal = normal * (1 + 1e-12 * identity) + 1e-300 * identity
    held, amounts = lowest == highest, lowest
    for _ in range(3):
        system = np.where(held[..., None], identity, normal)
        solved = np.linalg.solve(system, np.where(held, amounts, moments)[..., None])[..., 0]
        solved = np.where(held, amounts, solved)
        amounts = np.minimum(np.maximum(solved, lowest), highest)
        if (amounts == solved).all():
            break
        held = held | (amounts != solved)
    return amounts
