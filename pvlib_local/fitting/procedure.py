"""From curves to judged results: check, fit, choose the model, find intervals, warn."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..circuit import Cell
from ..curve import Curve
from ..errors import InputError, Notice
from .coordinates import SECOND_DIODE, TWO_DIODES
from .diagnostics import DISQUALIFYING, misfit_warnings, parameter_warnings, sweep_warnings
from .estimate import Estimate, estimate_of
from .intervals import Intervals, find_intervals
from .options import Options
from .result import FitResult
from .weighting import WeightedFit, fit_with_weights, refit_alike

ROOM_TEMPERATURE = 298.15
HIGHEST_VOC_OF_ONE_CELL = 2.5  # V
_HIGHEST_JUNCTION_VOLTAGE = 4.0  # V
_LOWEST_REAL_IDEALITY = 0.6  # Auger recombination gives 2/3
_MODULE_AREA = Notice(
    "module-area",
    "Jsc and the efficiency both use the one area that is given. If that is the whole module's, "
    "multiply Jsc by the cell count to get a cell's. If it is one cell's, divide the efficiency "
    "by the cell count.",
)


def fit_together(curves: Sequence[Curve], options: Options) -> list[FitResult]:
    """Fit one circuit to some curves, and return a result for each."""
    curves = [_with_conditions(curve) for curve in curves]
    kind = "single" if options.model == "single" else "double"
    fit, bic, notices = fit_with_weights(curves, kind, options), {}, []
    if kind == "double":
        simpler = refit_alike(fit, curves, "single", options)
        bic = {"single": _bic(simpler), "double": _bic(fit)}
        if bic["single"] <= bic["double"]:
            message = (
                "The data do not need a second diode: one diode has the lower Bayesian "
                "information criterion. Quote the one-diode fit."
            )
            notices.append(Notice("second-diode-not-needed", message))
        elif options.model == "auto" and _needs_impossible_diode(fit):
            message = (
                "A second diode fits better, but only with an ideality factor that no junction "
                "has, so one diode was kept. Something that the circuit lacks shapes this curve."
            )
            notices.append(Notice("second-diode-unphysical", message))
        if notices and options.model == "auto":
            kind, fit = "single", fit_with_weights(curves, "single", options)
    problem, solution = fit.lmfit.problem, fit.lmfit.solution
    if not solution.converged:
        message = "The search did not settle on a minimum. Fix a parameter or use fewer diodes."
        notices.append(Notice("not-converged", message))
    intervals = find_intervals(
        problem, solution, options.intervals, variance=fit.variance, seed=options.seed
    )
    return [
        _result(curve, index, kind, fit, intervals, bic, notices)
        for index, curve in enumerate(curves)
    ]


def _with_conditions(curve: Curve) -> Curve:
    cells = curve.cells_in_series or 1
    if curve.illuminated:
        generating = curve.voltage[curve.current > 0]
        _require_possible_voltage(
            "still delivers power", generating.max(initial=0), cells, HIGHEST_VOC_OF_ONE_CELL
        )
        if cells > 1 and curve.area_cm2 and _MODULE_AREA not in curve.warnings:
            curve = replace(curve, warnings=(*curve.warnings, _MODULE_AREA))
    if curve.temperature_kelvin is not None:
        return curve if curve.cells_in_series else replace(curve, cells_in_series=cells)
    message = (
        "No temperature is given, so 25 °C is assumed. The ideality factor is off by 1 % for "
        "every 3 K of error. Give the temperature with --temperature or temperature_kelvin."
    )
    warnings = (*curve.warnings, Notice("temperature-assumed", message))
    return replace(
        curve, temperature_kelvin=ROOM_TEMPERATURE, cells_in_series=cells, warnings=warnings
    )


def _require_possible_voltage(doing: str, voltage: float, cells: int, highest: float) -> None:
    if voltage > highest * cells:
        raise InputError(
            f"The device {doing} at {voltage:.4g} V, which is too high for "
            f"{'one cell' if cells == 1 else f'{cells} cells'}. For a module, give the cell count "
            "(--cells-in-series, cells_in_series). If the voltage is in mV, give its unit "
            "(--voltage-unit mV, voltage_unit)."
        )


def _needs_impossible_diode(fit: WeightedFit) -> bool:
    return any(
        name.startswith("ideality") and parameter.vary and parameter.value < _LOWEST_REAL_IDEALITY
        for name, parameter in fit.lmfit.params.items()
    )


def _bic(fit: WeightedFit) -> float:
    problem, solution = fit.lmfit.problem, fit.lmfit.solution
    # On exact data both costs are rounding error, which must not decide the matter.
    size = max(np.abs(s.weights * s.scaled(s.current)).max() for s in problem.sweeps)
    mean_square = max(solution.cost / problem.points, (1e-9 * size) ** 2)
    return float(problem.points * np.log(mean_square) + len(problem.names) * np.log(problem.points))


def _result(
    curve: Curve,
    index: int,
    kind: str,
    fit: WeightedFit,
    intervals: Intervals,
    bic: dict[str, float],
    shared_notices: list[Notice],
) -> FitResult:
    problem, unit = fit.lmfit.problem, curve.current_unit
    sweep = problem.sweeps[index]
    names = zip(TWO_DIODES, sweep.names, strict=False)
    parameters = {name: fit.lmfit.params[own] for name, own in names if own}
    estimates = {"photocurrent": Estimate(0.0, unit, None, (None, None), False, fixed=True)}
    estimates |= {name: estimate_of(p, problem, intervals, unit) for name, p in parameters.items()}
    cells = curve.cells_in_series or 1
    cell = Cell(
        temperature_kelvin=curve.temperature_kelvin or ROOM_TEMPERATURE,
        cells_in_series=cells,
        **{name: estimate.value for name, estimate in estimates.items()},
    )
    if not curve.illuminated:
        junction = curve.voltage[-1] + curve.current[-1] * cell.resistance_series
        _require_possible_voltage("has its junction", junction, cells, _HIGHEST_JUNCTION_VOLTAGE)

    residuals = curve.current - problem.split(fit.lmfit.best_fit)[index]
    misfit = problem.split(fit.misfit)[index]
    notices = [
        *shared_notices,
        *misfit_warnings(curve, residuals, misfit, sweep.noise_floor is not None),
        *sweep_warnings(curve, cell),
    ]
    for name in _meaningless({notice.code for notice in notices}, estimates) & estimates.keys():
        estimates[name] = replace(estimates[name], determined=False)
    warnings = (*curve.warnings, *notices, *parameter_warnings(estimates, parameters))
    return FitResult(
        curve, kind, estimates, cell, residuals, warnings, intervals.method, fit.lmfit, bic
    )


def _meaningless(codes: set[str], estimates: dict[str, Estimate]) -> set[str]:
    """Return the parameters that a warning rules out, however narrow their intervals."""
    if codes & DISQUALIFYING:
        return set(TWO_DIODES)
    names = set(SECOND_DIODE) if "second-diode-not-needed" in codes else set()
    ideality = estimates["ideality_factor"]
    diode_unseen = "short-sweep" in codes and not (ideality.determined or ideality.fixed)
    if "no-diode" in codes or diode_unseen:
        names |= {"saturation_current", "ideality_factor", "resistance_series", *SECOND_DIODE}
    return names
