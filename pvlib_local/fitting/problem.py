"""A least-squares problem on one or more sweeps, with its exact Jacobian."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from lmfit import Parameters

from .._arrays import FloatArray
from ..circuit.single_diode import solve_current
from ..circuit.two_diodes import solve_two_diode_current
from .coordinates import CONDUCTANCE, PHOTO, SERIES, to_coordinate, to_value


@dataclass(frozen=True)
class Sweep:
    """One curve's points, and how its misfit is counted.

    `names` says which parameter fills each place of the circuit; a dark curve has None for
    its photocurrent. With a `noise_floor` the misfit is logarithmic above that current.
    """

    voltage: FloatArray
    current: FloatArray
    thermal_voltage: float
    names: tuple[str | None, ...]
    weights: FloatArray | float = 1.0
    noise_floor: float | None = None

    def scaled(self, current: FloatArray) -> FloatArray:
        """Return a current on the scale on which the misfit is counted."""
        return current if self.noise_floor is None else np.arcsinh(current / self.noise_floor)

    def unscaled(self, scaled: FloatArray) -> FloatArray:
        """Undo `scaled`."""
        return scaled if self.noise_floor is None else self.noise_floor * np.sinh(scaled)

    def misfit(self, fitted: FloatArray) -> FloatArray:
        """Return measured minus fitted, scaled and weighted."""
        return self.weights * (self.scaled(self.current) - self.scaled(fitted))

    def misfit_per_current(self, current: FloatArray) -> FloatArray | float:
        """Return how much misfit a small error makes at a current."""
        if self.noise_floor is None:
            return self.weights
        return self.weights / np.hypot(current, self.noise_floor)

    def solve(self, circuit: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the current, its derivative by each coordinate, and its slope dI/dV."""
        photo, log_saturation, inverse_ideality, series, shunt, *second = circuit.tolist()
        diodes = [(1, log_saturation, self.thermal_voltage / inverse_ideality)]
        if second:
            diodes.append((5, second[0], self.thermal_voltage / second[1]))
        plain = [(np.exp(logarithm), slope) for _, logarithm, slope in diodes]
        if second:
            current = solve_two_diode_current(self.voltage, photo, series, shunt, *plain)
        else:
            current = solve_current(self.voltage, photo, plain[0][0], series, shunt, plain[0][1])

        junction = self.voltage + current * series
        derivatives = np.empty((circuit.size, current.size))
        conductance = shunt
        for place, logarithm, slope in diodes:
            growth = np.exp(junction / slope + logarithm)
            derivatives[place] = np.exp(logarithm) - growth
            derivatives[place + 1] = growth * junction / -self.thermal_voltage
            conductance = conductance + growth / slope
        derivatives[PHOTO] = 1.0
        derivatives[SERIES] = -conductance * current
        derivatives[CONDUCTANCE] = -junction
        feedback = 1 + series * conductance
        derivatives /= feedback
        return current, derivatives, -conductance / feedback


class Problem:
    """The misfit of some sweeps as a function of the coordinates of the free parameters."""

    def __init__(self, sweeps: Sequence[Sweep], params: Parameters) -> None:
        self.sweeps = sweeps
        # Parameters tied by lmfit expressions are found by asking lmfit, on a private copy.
        self.is_tied = any(parameter.expr for parameter in params.values())
        self._tied = params.copy() if self.is_tied else None
        used = {name for sweep in sweeps for name in sweep.names}
        self.names = [n for n, p in params.items() if p.vary and (self.is_tied or n in used)]
        self.start = np.array([to_coordinate(name, params[name].value) for name in self.names])
        limits = [
            sorted(to_coordinate(name, end) for end in (params[name].min, params[name].max))
            for name in self.names
        ]
        self.lower, self.upper = np.array(limits).reshape(-1, 2).T
        self.points = sum(sweep.voltage.size for sweep in sweeps)
        self._held = [self._coordinates(sweep, params, without=self.names) for sweep in sweeps]
        self._selection = [
            np.array(
                [[float(name == free) for name in sweep.names] for free in self.names]
            ).reshape(len(self.names), len(sweep.names))
            for sweep in sweeps
        ]

    def circuits(self, point: FloatArray) -> list[FloatArray]:
        """Return the coordinates of each sweep's whole circuit."""
        if self._tied is None:
            pairs = zip(self._held, self._selection, strict=True)
            return [held + point @ selection for held, selection in pairs]
        for name, coordinate in zip(self.names, point, strict=True):
            self._tied[name].value = to_value(name, coordinate)
        self._tied.update_constraints()
        return [self._coordinates(sweep, self._tied) for sweep in self.sweeps]

    def evaluate(self, point: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the misfit, and the fitted values' derivatives with one row a parameter."""
        misfits, blocks = [], []
        chains = self._selection if self._tied is None else self._chains(point)
        with np.errstate(all="ignore"):
            for sweep, circuit, chain in zip(
                self.sweeps, self.circuits(point), chains, strict=True
            ):
                fitted, derivatives, _ = sweep.solve(circuit)
                misfits.append(sweep.misfit(fitted))
                blocks.append(chain @ derivatives * sweep.misfit_per_current(fitted))
        if len(blocks) == 1:
            return misfits[0], blocks[0]
        return np.concatenate(misfits), np.concatenate(blocks, axis=1)

    def split(self, values: FloatArray) -> list[FloatArray]:
        """Divide one value a point among the sweeps."""
        ends = accumulate((sweep.voltage.size for sweep in self.sweeps), initial=0)
        return [values[start:stop] for start, stop in pairwise(ends)]

    def _chains(self, point: FloatArray) -> list[FloatArray]:
        """Return the derivatives of each circuit by the free coordinates, through the ties."""
        steps = 1e-7 * np.abs(point) + 1e-12
        steps = np.where(point + steps > self.upper, -steps, steps)
        centre = np.array(self.circuits(point))
        rows = np.array([self.circuits(point + shift) - centre for shift in np.diag(steps)])
        return [rows[:, index] / steps[:, None] for index in range(len(self.sweeps))]

    @staticmethod
    def _coordinates(sweep: Sweep, params: Parameters, without: Sequence[str] = ()) -> FloatArray:
        names = (None if name in without else name for name in sweep.names)
        return np.array(
            [to_coordinate(name, params[name].value) if name else 0.0 for name in names]
        )
