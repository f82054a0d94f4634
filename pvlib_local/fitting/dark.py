"""What a dark curve needs before it is fitted: its zero, and the part that shows the diode."""

from dataclasses import replace

import numpy as np

from ..circuit.network import Response
from ..curve import Curve
from ..errors import Notice
from .options import FitOptions
from .residuals import is_structured
from .search.circuit_fit import CircuitFit, fit_circuit
from .search.starts import is_well_determined
from .search.weighting import blocks_of

# All of these are judgements.
_NEAR_ZERO, _ONE_IN = 7, 20  # a cubic through so many points, or one in so many, gives I at 0 V
_LAST_START = 0.1  # of a step; a sweep that starts further above 0 V shows no offset
_OFFSET_ERRORS = 6  # standard errors by which an offset must differ from zero
_LEAST_OFFSET = 0.01  # of the currents near zero; the cubic itself errs less on an exact curve
_FEWEST_FOR_TRIAL = 12  # voltages
_FEWEST_FORWARD = 10  # points that are always kept
_DEEPEST_REVERSE = 0.5  # of the junction's highest forward voltage
_LEAST_COUPLING = 0.1  # du/dV, as a share of its largest value
_MOST_KEPT = 0.8  # of the range of voltage; a smaller cut is not made
_OHMIC_SPREAD, _OHMIC_GROUPS = 4 / 3, 6  # the most by which I/V differs among groups of points
_NOISY_SHARE, _NOISY_VOLTS = 0.2, 0.1  # I/V is ignored below this share of the sweep and V a cell

OHMIC = Notice(
    "no-diode",
    "The curve is a straight line, so it shows no diode, and the shunt resistance stands for its "
    "whole resistance. The device is a resistor or is shorted, or the sweep ends before the "
    "diode turns on.",
)


def prepared(curve: Curve) -> tuple[Curve, CircuitFit | None]:
    """Return the part of a dark curve that shows the diode, or mark that no part does.

    The one-diode fit that this takes is returned too, if it holds for the points that remain.
    """
    if curve.illuminated:
        return curve, None
    curve = _without_offset(curve)
    if np.unique(curve.voltage).size < _FEWEST_FOR_TRIAL:
        return curve, None
    trial = fit_circuit(blocks_of([curve]), (), FitOptions())
    structured = is_structured(trial.solution.residuals, trial.problem.rounding)
    if (structured or not is_well_determined(trial.problem, trial.solution)) and _is_ohmic(curve):
        return replace(curve, warnings=(*curve.warnings, OHMIC)), None
    part = _diode_part(curve, trial.responses[0]) if structured else curve
    return part, trial if part is curve else None


def _without_offset(curve: Curve) -> Curve:
    """Subtract the current at 0 V if it is clearly not zero, as no dark circuit passes any."""
    step = curve.voltage[1] - curve.voltage[0]
    if curve.voltage.size < 2 * _NEAR_ZERO or curve.voltage[0] > _LAST_START * step:
        return curve
    nearest = np.argsort(np.abs(curve.voltage))[: max(_NEAR_ZERO, curve.voltage.size // _ONE_IN)]
    volts, amps = curve.voltage[nearest], curve.current[nearest]
    if np.unique(volts).size <= 4:  # the cubic's coefficients
        return curve
    solver = np.linalg.pinv(np.vander(volts / np.abs(volts).max(), 4))
    coefficients = solver @ amps
    scatter = amps - np.polyval(coefficients, volts / np.abs(volts).max())
    error = np.linalg.norm(solver[-1]) * np.sqrt(scatter @ scatter / (amps.size - 4))
    offset = coefficients[-1]
    if not abs(offset) > max(_OFFSET_ERRORS * error, _LEAST_OFFSET * np.abs(amps).max()):
        return curve
    message = (
        f"The dark current is {-offset:.2g} {curve.current_unit} at 0 V, where it should be zero. "
        "That was taken for an offset of the instrument, or stray light, and subtracted."
    )
    warnings = (*curve.warnings, Notice("offset-removed", message))
    return replace(curve, current=curve.current - offset, warnings=warnings)


def _diode_part(curve: Curve, fitted: Response) -> Curve:
    """Leave out deep reverse bias and the ohmic tail, which show little of the diode."""
    # Behind a strong shunt the junction takes only a part of each step from the start.
    coupled = fitted.coupling > _LEAST_COUPLING * fitted.coupling.max()
    coupled[: np.searchsorted(curve.voltage, 0, side="right") + _FEWEST_FORWARD] = True
    kept = coupled & (curve.voltage >= -_DEEPEST_REVERSE * fitted.junction.max())
    width = kept.sum() >= _FEWEST_FORWARD and np.ptp(curve.voltage[kept])
    return only(curve, kept) if 0 < width <= _MOST_KEPT * np.ptp(curve.voltage) else curve


def only(curve: Curve, kept: np.ndarray, *notices: Notice) -> Curve:
    """Return the marked points of a curve, with a warning that the others are not fitted."""
    voltage, current = curve.voltage[kept], curve.current[kept]
    message = (
        f"Only the {kept.sum()} points from {voltage[0]:.3g} to {voltage[-1]:.3g} V were fitted. "
        "The circuit does not describe the whole sweep, and the rest of it shows reverse leakage "
        "or the series resistance, not the diode. To fit it all, give weights or a noise level."
    )
    warnings = (*curve.warnings, Notice("diode-part-fitted", message), *notices)
    return replace(curve, voltage=voltage, current=current, warnings=warnings)


def _is_ohmic(curve: Curve) -> bool:
    """Whether I/V is about the same all along the sweep, except near 0 V, where it is noise."""
    cells = curve.cells_in_series or 1
    reach = min(_NOISY_SHARE * np.abs(curve.voltage).max(), _NOISY_VOLTS * cells)
    away = np.abs(curve.voltage) > reach
    if np.count_nonzero(away) < _OHMIC_GROUPS:
        return False
    chords = -curve.current[away] / curve.voltage[away]
    groups = list(map(np.median, np.array_split(chords, max(chords.size // 5, _OHMIC_GROUPS))))
    return bool(0 < max(groups) < _OHMIC_SPREAD * min(groups))
