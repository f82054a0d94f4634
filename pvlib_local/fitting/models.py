"""The lmfit models of one and two diodes, light and dark."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from lmfit import Model, Parameter, Parameters
from numpy.typing import ArrayLike

from .._arrays import FloatArray
from ..circuit import thermal_voltage
from ..circuit.single_diode import solve_current
from ..circuit.two_diodes import solve_two_diode_current
from ..errors import InputError
from .coordinates import ONE_DIODE, TWO_DIODES, to_value
from .descent import Solution
from .minimizer import DiodeModelResult
from .noise_floor import first_noise_floor
from .parameters import QuickParameters
from .problem import Problem, Sweep
from .starts import grid_starts

_HINTS = {
    "photocurrent": {"value": 0.0, "min": 0.0},
    "saturation_current": {"value": 1e-10, "min": 0.0},
    "ideality_factor": {"value": 1.5, "min": 0.5, "max": 20.0},
    "resistance_series": {"value": 0.0, "min": 0.0},
    "resistance_shunt": {"value": 1e4, "min": 0.0},
    "saturation_current_2": {"value": 1e-8, "min": 0.0},
    "ideality_factor_2": {"value": 2.0, "min": 0.5, "max": 20.0},
}


def single_diode(
    voltage: FloatArray,
    photocurrent: float,
    saturation_current: float,
    ideality_factor: float,
    resistance_series: float,
    resistance_shunt: float,
    NsVth: float,
) -> FloatArray:
    """Return the current of one diode; `NsVth` is the thermal voltage times the cell count."""
    return solve_current(
        np.asarray(voltage, dtype=float),
        photocurrent,
        saturation_current,
        resistance_series,
        1 / resistance_shunt,
        ideality_factor * NsVth,
    )


def double_diode(
    voltage: FloatArray,
    photocurrent: float,
    saturation_current: float,
    ideality_factor: float,
    resistance_series: float,
    resistance_shunt: float,
    saturation_current_2: float,
    ideality_factor_2: float,
    NsVth: float,
) -> FloatArray:
    """Return the current of two diodes, with arguments as in `single_diode`."""
    return solve_two_diode_current(
        np.asarray(voltage, dtype=float),
        photocurrent,
        resistance_series,
        1 / resistance_shunt,
        (saturation_current, ideality_factor * NsVth),
        (saturation_current_2, ideality_factor_2 * NsVth),
    )


class CircuitModel(Model):
    """What the models of one curve and of several have in common."""

    def default_params(self) -> Parameters:
        """Return what ``make_params()`` does, in a form that is quick to copy."""
        return _params_from_hints(
            tuple((n, *self.param_hints[n].items()) for n in self.param_names)
        ).copy()

    def sweeps(self, data: FloatArray, weights: FloatArray | None, **kwargs: Any) -> list[Sweep]:
        """Describe the points and how their misfit is counted."""
        raise NotImplementedError

    def arranged(self, problem: Problem, solution: Solution) -> Solution:
        """Call the diode with the lower ideality factor the first, if the bounds allow it."""
        swapped = {
            "saturation_current": "saturation_current_2",
            "ideality_factor": "ideality_factor_2",
        }
        swapped |= {second: first for first, second in swapped.items()}
        if not set(swapped) <= set(problem.names) or problem.is_tied:
            return solution
        order = [problem.names.index(swapped.get(name, name)) for name in problem.names]
        point, first = solution.point[order], problem.names.index("ideality_factor")
        allowed = ((point >= problem.lower) & (point <= problem.upper)).all()
        if allowed and point[first] > solution.point[first]:
            return replace(solution, point=point, derivatives=solution.derivatives[order])
        return solution

    def fit(
        self,
        data: ArrayLike,
        params: Parameters | None = None,
        weights: ArrayLike | None = None,
        method: str = "leastsq",
        *,
        voltage: ArrayLike,
        noise_floor: Any = None,
        fit_kws: dict[str, Any] | None = None,
        **kwargs: Any,
    ) -> DiodeModelResult:
        """Fit the current `data` [A] at `voltage` [V], as `lmfit.Model.fit` does.

        Generated current must be positive. Without `params` the fit starts from `guess`. A
        dark curve without `weights` is fitted on a logarithmic scale, which turns linear below
        `noise_floor` [A]; by default that is estimated from the points.
        """
        data, voltage = _checked_points(data, voltage)
        given = {name: kwargs.pop(name) for name in self.param_names if name in kwargs}
        if params is None or given:
            params = self.guess(data, voltage=voltage) if params is None else params.copy()
        for name, value in given.items():
            if isinstance(value, Parameter):
                params.add(name, value.value, value.vary, value.min, value.max, value.expr)
            else:
                params[name].set(value=value)
        if missing := [name for name in self.param_names if name not in params]:
            raise InputError(f"params lacks {', '.join(missing)}. Start from guess().")
        if weights is not None:
            weights = np.asarray(weights, dtype=float) * np.ones(data.size)
        options = {"voltage": voltage, "noise_floor": noise_floor}
        # The parameters are handed over once, because lmfit's copy of them is slow.
        result = DiodeModelResult(
            self, None, method=method, fcn_kws=options, **kwargs, **(fit_kws or {})
        )
        result.fit(data=data, params=params, weights=weights)
        result.components = self.components
        return result

    def guess(
        self, data: ArrayLike, voltage: ArrayLike, params: Parameters | None = None, **kwargs: Any
    ) -> Parameters:
        """Return start values from a grid over the ideality factors and Rs.

        Parameters
        ----------
        data, voltage : array_like
            The current [A], generated current positive, and the voltage [V].
        params : lmfit.Parameters, optional
            Fixed values and bounds to respect. They are filled in and returned.
        """
        data, voltage = _checked_points(data, voltage)
        params = self.default_params() if params is None else params
        sweeps = self.sweeps(data, None, voltage=voltage, **kwargs)
        # The first sweep comes last, so that it has the last word on shared parameters.
        for sweep in {sweep.names: sweep for sweep in reversed(sweeps)}.values():
            problem = Problem([sweep], params)
            for name, coordinate in zip(problem.names, grid_starts(problem, 1)[0], strict=True):
                value = to_value(name, coordinate)
                # An infinite shunt is a fair result, but lmfit's other methods cannot start there.
                if not value < np.inf:
                    faint = sweep.noise_floor or np.ptp(sweep.current)
                    value = 1e3 * np.ptp(sweep.voltage) / faint
                params[name].value = value
        return params

    def _residual(
        self, params: Parameters, data: FloatArray, weights: FloatArray | None, **kwargs: Any
    ) -> FloatArray:
        sweeps = self.sweeps(data, weights, **kwargs)
        problem = Problem(sweeps, params)
        return problem.evaluate(problem.start)[0]


class _OneCurveModel(CircuitModel):
    def __init__(
        self,
        function: Callable[..., FloatArray],
        names: tuple[str, ...],
        temperature_kelvin: float,
        cells_in_series: int,
        illuminated: bool,
    ) -> None:
        if not cells_in_series >= 1:
            raise InputError(f"cells_in_series must be 1 or more, but it is {cells_in_series}.")
        self.illuminated = illuminated
        self.circuit_names = names if illuminated else (None, *names[1:])
        constants = {"NsVth": cells_in_series * thermal_voltage(temperature_kelvin)}
        if not illuminated:
            constants["photocurrent"] = 0.0
        free = [name for name in self.circuit_names if name]
        super().__init__(function, independent_vars=["voltage"], param_names=free, **constants)
        for name in free:
            self.set_param_hint(name, **_HINTS[name])

    def sweeps(self, data: FloatArray, weights: FloatArray | None, **kwargs: Any) -> list[Sweep]:
        voltage, floor, thermal = kwargs["voltage"], kwargs.get("noise_floor"), self.opts["NsVth"]
        if floor is None and weights is None and not self.illuminated:
            floor = first_noise_floor(voltage, data, thermal)
        scale = 1.0 if weights is None else weights
        return [Sweep(voltage, data, thermal, self.circuit_names, scale, floor)]


class SingleDiodeModel(_OneCurveModel):
    """The one-diode circuit as an `lmfit.Model` of current against ``voltage``.

    Its parameters are ``photocurrent`` (absent in the dark), ``saturation_current``,
    ``ideality_factor``, ``resistance_series`` and ``resistance_shunt``. None can be negative,
    and the ideality factor lies between 0.5 and 20. Fix, bound or tie them as usual in lmfit.
    ``guess(current, voltage=voltage)`` gives start values.

    Parameters
    ----------
    temperature_kelvin : float
        The cell's temperature [K].
    cells_in_series : int
        The ideality factor is that of one cell.
    illuminated : bool
        False for a dark curve.
    """

    def __init__(
        self, *, temperature_kelvin: float, cells_in_series: int = 1, illuminated: bool = True
    ) -> None:
        super().__init__(single_diode, ONE_DIODE, temperature_kelvin, cells_in_series, illuminated)


class DoubleDiodeModel(_OneCurveModel):
    """The two-diode circuit, used like `SingleDiodeModel`.

    It adds ``saturation_current_2`` and ``ideality_factor_2``. Unless fixed values or bounds
    say otherwise, the first diode is the one with the lower ideality factor.
    """

    def __init__(
        self, *, temperature_kelvin: float, cells_in_series: int = 1, illuminated: bool = True
    ) -> None:
        super().__init__(double_diode, TWO_DIODES, temperature_kelvin, cells_in_series, illuminated)


@lru_cache(maxsize=16)
def _params_from_hints(hints: tuple[tuple[Any, ...], ...]) -> Parameters:
    params = QuickParameters()
    params.add_many(*(Parameter(name, **dict(hint)) for name, *hint in hints))
    return params


def _checked_points(current: ArrayLike, voltage: ArrayLike) -> tuple[FloatArray, FloatArray]:
    amps, volts = np.asarray(current, dtype=float), np.asarray(voltage, dtype=float)
    if amps.ndim != 1 or amps.shape != volts.shape or not np.isfinite(amps + volts).all():
        raise InputError(
            "Current and voltage must be flat, of one length and finite. "
            "Curve.from_points leaves out missing values."
        )
    trend = np.dot(volts - volts.mean(), amps)
    rises = trend > 0 and trend > 0.5 * np.std(volts) * np.std(amps) * amps.size
    if rises and np.ptp(amps) > 0.2 * np.abs(amps).max():
        raise InputError(
            "The current rises with the voltage, but the models count generated current as "
            "positive. Change its sign, or use fit_curve, which accepts either convention."
        )
    return amps, volts
