"""The path of a fit, from curves to results. `fit_together` gives its stages in order."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ..circuit import Cell
from ..curve import Curve
from ..errors import InputError, Notice
from . import dark, light
from .diagnostics import fit as diagnostics
from .intervals.envelope import Uncertainty, interval95
from .options import FitOptions
from .results.estimate import Estimate, fitted_estimate, unit_of
from .results.fit_result import FitResult, lmfit_result
from .search.circuit_fit import fit_circuit
from .search.weighting import blocks_of
from .selection import Choice, forward_selection, one_or_two_diodes

ROOM_TEMPERATURE = 298.15  # K; that of the standard test conditions
# Judgements, which catch a module or a voltage in mV and leave room for a stack of junctions.
HIGHEST_VOC_OF_ONE_CELL = 2.5  # V
_HIGHEST_JUNCTION_VOLTAGE = 4.0  # V
_MODULE_AREA = Notice(
    "module-area",
    "Jsc and the efficiency both use the one area that is given. If that is the whole module's, "
    "multiply Jsc by the cell count to get a cell's. If it is one cell's, divide the efficiency "
    "by the cell count.",
)
_TEMPERATURE_ASSUMED = Notice(
    "temperature-assumed",
    "The temperature is not known, so 25 °C is assumed. The ideality factor is off by 1 % "
    "for every 3 K of error. Give the temperature with --temperature or temperature_kelvin.",
)
# On a straight line, Rs and a faint diode cannot be told from the shunt, so they are held.
_RESISTOR = {"saturation_current": 0.0, "ideality_factor": 20.0, "resistance_series": 0.0}


def fit_together(curves: Sequence[Curve], options: FitOptions) -> list[FitResult]:
    """Fit one circuit to some curves, and return a result for each."""
    # 1. Complete the conditions, and find the part of a dark curve to fit.
    curves, fit = [_with_conditions(curve) for curve in curves], None
    if not options.has_own_weights:
        curves, trials = zip(*map(dark.prepared, curves), strict=True)
        fit = trials[0] if len(curves) == 1 and options.starts_from_plain_fit else None
    if all(dark.OHMIC in c.warnings for c in curves) and not (options.fixed or options.bounds):
        options = FitOptions(fixed=_RESISTOR, intervals=options.intervals, loss=options.loss)

    # 2. Fit the circuit, and compare it with others if the options ask for that.
    if options.model in ("double", "auto"):
        choice = one_or_two_diodes(blocks_of(curves), options, fit)
    else:
        fit = fit or fit_circuit(blocks_of(curves), options.required, options)
        choice = forward_selection(fit, options) if options.model == "extended" else Choice(fit)

    # 3. Find the intervals.
    uncertainty = interval95(choice.best, options, [*choice.rivals, *choice.exchanged])

    # 4. Give each curve its estimates and warnings.
    results = [_result(c, index, choice, uncertainty, options) for index, c in enumerate(curves)]

    # 5. If a light curve's whole sweep spoils the fit, see whether a part of it does better.
    if len(curves) == 1 and (part := light.diode_part(results[0], options)):
        again = fit_together([part], options)
        return results if light.is_spoiled(again[0]) else again
    return results


def _with_conditions(curve: Curve) -> Curve:
    cells, notices = curve.cells_in_series or 1, list(curve.warnings)
    if curve.illuminated:
        highest = curve.voltage[curve.current > 0].max(initial=0)
        _require_possible_voltage("still delivers power", highest, cells, HIGHEST_VOC_OF_ONE_CELL)
        if cells > 1 and curve.area_cm2 and _MODULE_AREA not in notices:
            notices.append(_MODULE_AREA)
    if curve.temperature_kelvin is None:
        curve = replace(curve, temperature_kelvin=ROOM_TEMPERATURE)
        notices.append(_TEMPERATURE_ASSUMED)
    if (cells, tuple(notices)) == (curve.cells_in_series, curve.warnings):
        return curve  # with the key points that it has cached
    return replace(curve, cells_in_series=cells, warnings=tuple(notices))


def _require_possible_voltage(doing: str, voltage: float, cells: int, highest: float) -> None:
    if voltage > highest * cells:
        raise InputError(
            f"The device {doing} at {voltage:.4g} V, which is too high for "
            f"{'one cell' if cells == 1 else f'{cells} cells'}. For a module, give the cell count "
            "(--cells-in-series, cells_in_series). If the voltage is in mV, give its unit "
            "(--voltage-unit mV, voltage_unit). Otherwise this is not an I-V curve."
        )


def _result(
    curve: Curve, index: int, choice: Choice, uncertainty: Uncertainty, options: FitOptions
) -> FitResult:
    fit, cells = choice.best, curve.cells_in_series or 1
    problem, values = fit.problem, fit.values
    block, response = problem.blocks[index], fit.responses[index]
    specs = {problem.specs[name].quantity.name: problem.specs[name] for name in block.names}
    estimates = {"photocurrent": _held(0.0, curve.current_unit, fixed=True)}
    for name, (own, spec) in zip(block.names, specs.items(), strict=True):
        unit = unit_of(spec.quantity, curve.current_unit)
        if spec.vary:
            row, noise = problem.names.index(name), uncertainty.noise
            spread = noise.errors[row], uncertainty.ends[row], noise.ends[row]
            estimates[own] = fitted_estimate(spec, values[name], unit, *spread)
        else:
            estimates[own] = _held(values[name], unit, fixed=options.fixed is not _RESISTOR)
    best = {name: estimate.value for name, estimate in estimates.items()}
    cell = Cell.of_circuit(
        block.circuit, best, temperature_kelvin=curve.temperature_kelvin, cells_in_series=cells
    )

    notices = [*curve.warnings, *diagnostics.choice_warnings(choice)]
    if dark.OHMIC not in notices:
        if not curve.illuminated:
            top = response.junction[-1]
            _require_possible_voltage("has its junction", top, cells, _HIGHEST_JUNCTION_VOLTAGE)
        residuals = problem.split(fit.solution.residuals / fit.robust_factors)[index]
        notices += diagnostics.discrepancy_warning(
            curve, estimates["ideality_factor"], residuals, uncertainty.cause, options.model
        )
        logarithmic = block.noise_floor is not None
        notices += diagnostics.residual_warnings(curve, response, residuals, logarithmic)
        notices += diagnostics.sweep_warnings(curve, cell, response)
    estimates = diagnostics.doubted(estimates, {notice.code for notice in notices})
    notices += diagnostics.parameter_warnings(estimates, specs)

    diodes = "double" if fit.added else "single"
    return FitResult(
        curve,
        "extended" if options.is_extended(fit.added) else diodes,
        estimates,
        cell,
        curve.current - response.current,
        tuple(notices),
        uncertainty.noise.method,
        partial(lmfit_result, problem, values),
        choice.bic,
        tuple(kind.name for kind in fit.added if kind in block.circuit.kinds),
        tuple(tuple(kind.name for kind in rival.added) for rival in choice.rivals),
    )


def _held(value: float, unit: str, fixed: bool) -> Estimate:
    return Estimate(value, unit, None, (None, None), False, fixed, (None, None))
