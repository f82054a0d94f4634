"""Fitting and reweighting in turn, for weights that depend on the fitted curve."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import FloatArray
from ..curve import Curve
from ..errors import InputError
from .joint_model import JointModel
from .minimizer import DiodeModelResult
from .models import CircuitModel, DoubleDiodeModel, SingleDiodeModel
from .noise import noise_shapes, robust_weights, smooth_variance
from .noise_floor import refined_noise_floor
from .options import Options

_MOST_ROUNDS = 30


@dataclass(frozen=True)
class WeightedFit:
    """A settled fit. `misfit` and `variance` undo what a robust loss has hidden."""

    lmfit: DiodeModelResult
    misfit: FloatArray
    variance: float | None = None


def fit_with_weights(curves: Sequence[Curve], kind: str, options: Options) -> WeightedFit:
    """Fit one model, updating the weights until they agree with the fit that they give."""
    model = _model(curves, kind, options)
    voltage, current = _end_to_end(curves)
    params = options.constrain(model.default_params())
    free = sum(parameter.vary for parameter in params.values())
    if np.unique(voltage).size <= free:
        raise InputError(
            f"{free} parameters need points at more than {free} voltages, but there are "
            f"{np.unique(voltage).size}. Measure more points, or fix a parameter."
        )
    result = model.fit(current, model.guess(current, voltage, params), voltage=voltage)
    plain = len(curves) == 1 and curves[0].illuminated and not options.has_own_weights
    if plain and options.loss == "linear":
        return WeightedFit(result, result.residual)

    floors = _noise_floors(result, options)
    weights, damping, variance = np.ones(current.size), np.ones(current.size), None
    for _ in range(_MOST_ROUNDS):
        used, used_floors = weights * damping, [s.noise_floor for s in result.problem.sweeps]
        bare = _bare_misfit(result, floors)
        weights = _weights(result, bare, options)
        if options.loss != "linear":
            damping, variance = robust_weights(bare * weights, options.loss)
        if floors == used_floors and np.allclose(weights * damping, used, rtol=2e-3, atol=0):
            break
        floor = floors if len(curves) > 1 else floors[0]
        result = model.fit(
            current, result.params, weights * damping, voltage=voltage, noise_floor=floor
        )
    return WeightedFit(result, result.residual / damping, variance)


def refit_alike(
    fit: WeightedFit, curves: Sequence[Curve], kind: str, options: Options
) -> WeightedFit:
    """Fit another model with the very same weights, so that the two costs can be compared."""
    model = _model(curves, kind, options)
    voltage, current = _end_to_end(curves)
    params = model.guess(current, voltage, options.constrain(model.default_params()))
    result = model.fit(current, params, fit.lmfit.weights, **fit.lmfit.userkws)
    return WeightedFit(result, result.residual)


def _end_to_end(curves: Sequence[Curve]) -> tuple[FloatArray, FloatArray]:
    return np.concatenate([c.voltage for c in curves]), np.concatenate([c.current for c in curves])


def _model(curves: Sequence[Curve], kind: str, options: Options) -> CircuitModel:
    models = [
        (SingleDiodeModel if kind == "single" else DoubleDiodeModel)(
            temperature_kelvin=curve.temperature_kelvin or np.nan,
            cells_in_series=curve.cells_in_series or 1,
            illuminated=curve.illuminated,
        )
        for curve in curves
    ]
    if len(models) == 1:
        return models[0]
    return JointModel(models, [curve.voltage.size for curve in curves], options.separate)


def _noise_floors(result: DiodeModelResult, options: Options) -> list[float | None]:
    pairs = zip(result.problem.sweeps, result.problem.split(result.best_fit), strict=True)
    return [None if options.has_own_weights else refined_noise_floor(*pair) for pair in pairs]


def _bare_misfit(result: DiodeModelResult, floors: list[float | None]) -> FloatArray:
    """Return the misfit on each sweep's scale, before any weight."""
    problem = result.problem
    parts = zip(problem.sweeps, floors, problem.split(result.best_fit), strict=True)
    return np.concatenate(
        [
            replace(sweep, weights=1.0, noise_floor=floor).misfit(fitted)
            for sweep, floor, fitted in parts
        ]
    )


def _weights(result: DiodeModelResult, bare: FloatArray, options: Options) -> FloatArray:
    problem = result.problem
    if options.weights is not None:
        return _per_point("weights", options.weights, bare.size)
    if not options.has_own_weights:
        if len(problem.sweeps) == 1:
            return np.ones(bare.size)
        # Curves of unlike kind or size have no common unit but their own scatter.
        scatter = [
            np.full(
                part.size,
                max(np.sqrt(np.mean(part**2)), 1e-9 * np.abs(sweep.scaled(sweep.current)).max()),
            )
            for sweep, part in zip(problem.sweeps, problem.split(bare), strict=True)
        ]
        return 1 / np.concatenate(scatter)

    circuits = problem.circuits(result.solution.point)
    slope = np.concatenate([s.solve(c)[2] for s, c in zip(problem.sweeps, circuits, strict=True)])
    if options.noise_from_repeats:
        return _weights_from_repeats(result, bare, slope)
    # To first order, an error in V is an error in I of that size times the curve's slope.
    on_current = _per_point("current_noise", options.current_noise, bare.size)
    on_voltage = _per_point("voltage_noise", options.voltage_noise, bare.size, zero_allowed=True)
    return 1 / np.hypot(on_current, slope * on_voltage)


def _weights_from_repeats(
    result: DiodeModelResult, residuals: FloatArray, slope: FloatArray
) -> FloatArray:
    """Weight by the scatter between repeats, point by point.

    The scatter of the residuals holds the noise of both axes, and a misfit common to all the
    repeats drops out of it.
    """
    repeats = len(result.problem.sweeps)
    voltage, current, slope = (
        values.reshape(repeats, -1).mean(axis=0)
        for values in (result.userkws["voltage"], result.best_fit, slope)
    )
    squares = residuals.reshape(repeats, -1).var(axis=0, ddof=1)
    if not squares.max() > 1e-26 * np.max(current**2):
        raise InputError("The repeats are identical, so they say nothing about the noise.")
    return np.tile(smooth_variance(squares, noise_shapes(voltage, current, slope)) ** -0.5, repeats)


def _per_point(
    name: str, given: ArrayLike | None, size: int, zero_allowed: bool = False
) -> FloatArray:
    values = np.asarray(0.0 if given is None else given, dtype=float)
    if values.shape not in ((), (size,)):
        raise InputError(f"{name} must be one number, or one for each of the {size} points.")
    if not (np.isfinite(values) & ((values >= 0) if zero_allowed else (values > 0))).all():
        raise InputError(f"{name} must be finite and above zero. To ignore a point, leave it out.")
    return values * np.ones(size)
