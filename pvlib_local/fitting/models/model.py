"""Any circuit as an lmfit model, light or dark, alone or combined with other models."""

import inspect
import operator
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from lmfit import Model, Parameter, Parameters
from lmfit.model import CompositeModel
from numpy.typing import ArrayLike

from ..._arrays import FloatArray
from ...circuit import thermal_voltage
from ...circuit.element import Conditions, Element
from ...circuit.elements import SecondDiode, element_kinds
from ...circuit.network import circuit_of
from ...errors import InputError
from ..search.circuit_fit import with_diodes_in_order
from ..search.problem import ParameterSpec, Problem, ResidualBlock
from ..search.starts import best_solution, grid_starts
from ..search.weighting import first_noise_floor
from .parameters import FineParameters, assign, fine_copy, specs_of
from .result import ScaledResult

# Judgements.
_FAINT_SHUNT = 1e3  # a guess for no shunt, in units of the curve's own V / I
_RISING, _VARYING = 0.5, 0.2  # the correlation and relative span of a current of the wrong sign


class CircuitCurrent:
    """The function under a model: the generated current at ``voltage``, from named values.

    Several blocks stand for curves laid end to end, each with as many points as it holds.
    """

    __name__ = "circuit_current"

    def __init__(self, blocks: Sequence[ResidualBlock]) -> None:
        self.blocks = blocks
        self.cuts = np.cumsum([block.voltage.size for block in blocks])[:-1]
        names = dict.fromkeys(["voltage", *(name for block in blocks for name in block.names)])
        self.__signature__ = inspect.Signature(
            [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in names]
        )

    def __call__(self, *ordered: Any, **named: Any) -> FloatArray:
        values = self.__signature__.bind(*ordered, **named).arguments
        voltage = np.asarray(values["voltage"], dtype=float)
        parts = [
            block.circuit.current(volts, [values[name] for name in block.names], block.conditions)
            for block, volts in zip(self.blocks, np.split(voltage.ravel(), self.cuts), strict=True)
        ]
        return np.concatenate(parts).reshape(voltage.shape)


def _combining(operation: Callable[..., Any], reflected: bool = False) -> Any:
    def combine(self: Model, other: Model) -> Model:
        return ScaledComposite(*((other, self) if reflected else (self, other)), operation)

    return combine


class ScaledModel(Model):
    """A model whose fits search each parameter on the scale that its element declares."""

    __add__, __radd__ = _combining(operator.add), _combining(operator.add, True)
    __sub__, __rsub__ = _combining(operator.sub), _combining(operator.sub, True)
    __mul__, __rmul__ = _combining(operator.mul), _combining(operator.mul, True)
    __truediv__, __rtruediv__ = _combining(operator.truediv), _combining(operator.truediv, True)

    @staticmethod
    def restore(loaded: Model) -> Model:
        """Give ``guess`` and the scaled search back to a model that lmfit has loaded.

        lmfit's ``load_model`` and ``load_modelresult`` rebuild every model as a plain `Model`,
        whose search can stall on a small saturation current.
        """
        if isinstance(loaded, CompositeModel):
            left, right = map(ScaledModel.restore, (loaded.left, loaded.right))
            return ScaledComposite(left, right, loaded.op)
        if not isinstance(loaded.func, CircuitCurrent):
            return loaded
        model = CircuitModel(loaded.func.blocks, prefix=loaded.prefix, nan_policy=loaded.nan_policy)
        model.param_hints |= loaded.param_hints
        return model

    def fit(
        self,
        data: ArrayLike,
        params: Parameters | None = None,
        weights: ArrayLike | None = None,
        method: str = "leastsq",
        *,
        verbose: bool = False,
        fit_kws: dict[str, Any] | None = None,
        nan_policy: str | None = None,
        coerce_farray: bool = True,
        **kwargs: Any,
    ) -> ScaledResult:
        """Fit the current `data` [A] at ``voltage`` [V], with the options of `lmfit.Model.fit`.

        The default `method` runs the package's own Levenberg-Marquardt. Any other runs lmfit's
        solver of that name, and an option in `fit_kws`, such as ``xtol``, runs lmfit's ``leastsq``.

        Generated current must be positive. Without `params` the fit starts from `guess`. A
        dark curve without `weights` is fitted on a logarithmic scale, which turns linear below
        ``noise_floor`` [A]; by default that is estimated from the points.
        """
        options = {"nan_policy": nan_policy or self.nan_policy} | (fit_kws or {})
        for name in {"iter_cb", "max_nfev", "scale_covar", "calc_covar"} & kwargs.keys():
            options[name] = kwargs.pop(name)
        given = {name: kwargs.pop(name) for name in self.param_names if name in kwargs}
        if missing := set(self.independent_vars) - {*kwargs, *self.independent_vars_defvals}:
            raise InputError(f"Give {' and '.join(sorted(missing))} by keyword.")
        for name in kwargs.keys() - {*self.independent_vars, "noise_floor"}:
            warnings.warn(f"The model has no argument {name}, so it is ignored.", stacklevel=2)
        data, weights = _usable_points(data, weights, kwargs, options["nan_policy"] == "omit")

        if params is None:
            params = self.make_params(verbose=verbose)
            for part in self.components:
                if isinstance(part, CircuitModel):
                    part.guess(data, voltage=kwargs["voltage"], params=params)
        params = fine_copy(params)
        for name, value in given.items():
            if isinstance(value, Parameter):
                params.add(name, value.value, value.vary, value.min, value.max, value.expr)
            else:
                params[name].set(value=value)
        if absent := [name for name in self.param_names if name not in params]:
            raise InputError(f"params lacks {', '.join(absent)}. Start from guess().")
        result = ScaledResult(self, params, method=method, fcn_kws=kwargs, **options)
        result.userfcn = getattr(self, "residuals", result.userfcn)
        result.fit(data=data, weights=weights)
        result.components = self.components
        return result


class ScaledComposite(ScaledModel, CompositeModel):
    """lmfit's combination of two models, of which at least one is a circuit's."""


class CircuitModel(ScaledModel):
    """The model of one curve, or of several with parameters in common."""

    def __init__(self, blocks: Sequence[ResidualBlock], **options: Any) -> None:
        self._function = CircuitCurrent(blocks)
        super().__init__(self._function, **{"independent_vars": ["voltage"]} | options)
        self.quantities = {}
        for block in blocks:
            for name, quantity in zip(block.names, block.circuit.quantities, strict=True):
                self.quantities[name], (lowest, highest) = quantity, quantity.bounds
                self.set_param_hint(name, value=quantity.default, min=lowest, max=highest)

    def guess(
        self,
        data: ArrayLike,
        voltage: ArrayLike | None = None,
        params: Parameters | None = None,
        **kwargs: Any,
    ) -> Parameters:
        """Return start values from a grid over the ideality factors and Rs.

        Parameters
        ----------
        data, voltage : array_like
            The current [A], generated current positive, and the voltage [V]. As in lmfit's own
            models, the voltage may be called ``x``.
        params : lmfit.Parameters, optional
            Fixed values and bounds to respect. They are filled in and returned.
        **kwargs
            Start values by name, such as ``ideality_factor=1.1``. The rest are guessed to suit.
        """
        points: dict[str, Any] = {"voltage": kwargs.get("x") if voltage is None else voltage}
        data, _ = _usable_points(data, None, points, omit=True)
        _require_generated_positive(data, points["voltage"])
        params = fine_copy(self.make_params()) if params is None else params
        names = {key: self.prefix + n for n in self.quantities for key in (n, self.prefix + n)}
        given = {names[key]: value for key, value in kwargs.items() if key in names}
        blocks = self.blocks(data, None, points["voltage"], kwargs.get("noise_floor"))
        specs = self._specs(assign(params, given))
        problem = Problem(blocks, specs | {n: specs[n]._replace(vary=False) for n in given})
        values, first = problem.values(grid_starts(problem, 1)[0]), blocks[0]
        # lmfit's own solvers cannot start from an infinite shunt.
        faint = _FAINT_SHUNT * np.ptp(first.voltage) / (first.noise_floor or np.ptp(first.current))
        values = {name: faint if value == np.inf else value for name, value in values.items()}
        return assign(params, {name: values[name] for name in problem.names})

    def likely_values(
        self, params: Parameters, data: FloatArray, voltage: FloatArray
    ) -> list[dict[str, float]]:
        """Return starts for a model that alters this circuit: its guess and its untied fit."""
        specs = self._specs(params)
        specs |= {name: specs[name]._replace(vary=True) for name in specs if params[name].expr}
        problem = Problem(self.blocks(data, None, voltage), specs)
        if not problem.names:
            return []
        start = grid_starts(problem, 1)[0]
        best = with_diodes_in_order(problem, best_solution(problem, start))
        return [problem.values(start), problem.values(best.point)]

    def exact_problem(
        self, params: Parameters, data: FloatArray, weights: FloatArray | None, **kwargs: Any
    ) -> Problem | None:
        """Return the problem with exact derivatives, unless a tie or a subclass alters them."""
        own_eval = getattr(self.eval, "__func__", None) is Model.eval
        if not (own_eval and self.func is self._function):
            return None
        _require_generated_positive(data, kwargs["voltage"])
        if any(each.expr for each in params.values()):
            return None
        return Problem(self.blocks(data, weights, **kwargs), self._specs(params))

    def residuals(
        self, params: Parameters, data: FloatArray, weights: FloatArray | None, **kwargs: Any
    ) -> FloatArray:
        """Return what a fit minimises, which for a dark curve is on the logarithmic scale."""
        blocks = self.blocks(data, weights, kwargs["voltage"], kwargs.pop("noise_floor", None))
        parts = np.split(self.eval(params, **kwargs), self._function.cuts)
        return np.concatenate([b.residuals(part) for b, part in zip(blocks, parts, strict=True)])

    def blocks(
        self, data: FloatArray, weights: Any, voltage: Any, noise_floor: Any = None, **_: Any
    ) -> list[ResidualBlock]:
        """Return each curve's points with its circuit, weights and noise floor."""
        blanks, blocks = self._function.blocks, []
        columns = [voltage, data, np.ones(data.size) if weights is None else weights]
        parts = np.split(np.array(columns), self._function.cuts, axis=1)
        floors = noise_floor if np.ndim(noise_floor) else [noise_floor] * len(blanks)
        for blank, floor, (volts, amps, weight) in zip(blanks, floors, parts, strict=True):
            if floor is None and weights is None and not blank.illuminated:
                floor = first_noise_floor(volts, amps, blank.conditions.thermal_voltage)
            names = tuple(self.prefix + name for name in blank.names)
            wiring = blank.circuit, blank.conditions, names
            blocks.append(ResidualBlock(volts, amps, *wiring, weight, floor))
        return blocks

    def _specs(self, params: Parameters) -> dict[str, ParameterSpec]:
        return {n: spec for n, spec in specs_of(params, [self]).items() if n in self.param_names}


class SingleDiodeModel(CircuitModel):
    """The one-diode circuit as an `lmfit.Model` of current against ``voltage``.

    Its parameters are ``photocurrent`` (absent in the dark), ``saturation_current``,
    ``ideality_factor``, ``resistance_series`` and ``resistance_shunt``. None can be negative,
    and the ideality factor lies between 0.5 and 20. Fix, bound or tie them as usual in lmfit.
    ``guess(current, voltage=voltage)`` gives start values.

    Every method searches in ln I0, 1/n and 1/Rsh. To keep that in a sum or product
    with one of lmfit's built-in models, write the diode model first.

    Parameters
    ----------
    temperature_kelvin : float
        The cell's temperature [K].
    cells_in_series : int
        The ideality factor is that of one cell.
    illuminated : bool
        False for a dark curve.
    elements : sequence of str or class
        Further elements, as in `fit`. Each brings its own bounded parameters.
    **options
        Those of `lmfit.Model`, such as ``prefix`` and ``nan_policy``.
    """

    _added: tuple[type[Element], ...] = ()

    def __init__(
        self,
        *,
        temperature_kelvin: float,
        cells_in_series: int = 1,
        illuminated: bool = True,
        elements: Iterable[str | type[Element]] = (),
        **options: Any,
    ) -> None:
        if not cells_in_series >= 1:
            raise InputError(f"cells_in_series must be 1 or more, but it is {cells_in_series}.")
        self.illuminated = illuminated
        added = element_kinds([*self._added, *element_kinds(elements)])
        circuit = circuit_of(added, illuminated)
        thermal = cells_in_series * thermal_voltage(temperature_kelvin)
        conditions = Conditions(thermal, cells_in_series)
        blank = ResidualBlock(np.empty(0), np.empty(0), circuit, conditions, circuit.names)
        super().__init__([blank], **options)


class DoubleDiodeModel(SingleDiodeModel):
    """The two-diode circuit, used like `SingleDiodeModel`.

    It adds ``saturation_current_2`` and ``ideality_factor_2``. Unless fixed values or bounds
    say otherwise, the first diode is the one with the lower ideality factor.
    """

    _added = (SecondDiode,)


def result_at(problem: Problem, values: dict[str, float]) -> ScaledResult:
    """Return what the model's own ``fit`` gives for a problem, started at its best values."""
    blocks, params = problem.blocks, FineParameters()
    for name, spec in problem.specs.items():
        params.add(name, values[name], spec.vary)
        params[name].set(min=spec.min, max=spec.max)
    columns = [np.broadcast_arrays(b.voltage, b.current, b.weights) for b in blocks]
    voltage, current, weights = np.concatenate(columns, axis=1)
    floors = [block.noise_floor for block in blocks]
    unweighted = (weights == 1).all() and all(b.illuminated or b.noise_floor for b in blocks)
    return CircuitModel(blocks).fit(
        current,
        params,
        None if unweighted else weights,
        voltage=voltage,
        noise_floor=floors if len(floors) > 1 else floors[0],
        fit_kws={"restart": False},
    )


def _usable_points(
    data: ArrayLike, weights: ArrayLike | None, variables: dict[str, Any], omit: bool
) -> tuple[FloatArray, FloatArray | None]:
    """Return the data and weights as arrays, and leave missing points out of `variables` too."""
    data = np.asarray(data, dtype=float)
    if data.ndim != 1 or np.shape(variables["voltage"]) != data.shape:
        raise InputError("Current and voltage must be flat and of one length.")
    kept = np.isfinite(data + np.asarray(variables["voltage"], dtype=float))
    if not (omit or kept.all()):
        raise InputError("Some points are not finite. Leave them out, or pass nan_policy='omit'.")
    for name, values in variables.items():
        if np.shape(values) == data.shape:
            variables[name] = np.asarray(values, dtype=float)[kept]
    return data[kept], None if weights is None else (np.ones(data.size) * np.asarray(weights))[kept]


def _require_generated_positive(amps: FloatArray, volts: FloatArray) -> None:
    trend = np.dot(volts - volts.mean(), amps)
    rises = trend > 0 and trend > _RISING * np.std(volts) * np.std(amps) * amps.size
    if rises and np.ptp(amps) > _VARYING * np.abs(amps).max():
        raise InputError(
            "The current rises with the voltage, but the models count generated current as "
            "positive. Change its sign, or use fit_curve, which accepts either convention."
        )
