"""From files and curves to a diagnosis of each device."""

import math
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from ..batch import cause_of
from ..batch.devices import check_name_part
from ..batch.parallel import parallel_map
from ..curve import Curve, JscVocTable
from ..curve.physics import checked
from ..errors import InputError, Notice
from ..fitting import FitResult, fit
from ..fitting.results.record import finite
from ..io import find_files, read_measurements
from ..io.options import ReadOptions
from ..io.samples import load_samples
from . import findings, resistance
from .losses import fill_factor_losses, ideal_fill_factor, leakage
from .measurements import Comparable, Measurement, by_device, comparable, label
from .resistance import Resistance
from .result import METHODS, Diagnosis

Given = Measurement | str | PathLike[str]

_ONE = (Curve, JscVocTable, str, PathLike)
_UNUSABLE = {"poor-fit", "no-diode", "not-converged"}

# How many times nearer to the dark curve a circuit must be than the next. The rule decided 43 of 51
# synthetic light curves that fitted several circuits, all rightly.
_CLEARLY_NEARER = 2

# These limits are judgements, which no source or trial has set.
_FEWEST_DARK_POINTS = 5  # below Vmp, to choose among circuits
_FEWEST_FOR_PSEUDO_CURVE = 4  # intensities
_MOST_DARK_LEAKAGE = 1.2  # at Vmp, over the Isc - Imp that the light curve loses there

_DARK_IS_USED = " The dark curve that was given does not decide this, but the losses use its shunt."


def diagnose(
    measurements: Given | Iterable[Given],
    *,
    device_by: str | None = None,
    jobs: int | None = None,
    **reading: Any,
) -> list[Diagnosis]:
    """Find what limits each device, from whatever was measured of it.

    Parameters
    ----------
    measurements : Curve, JscVocTable or path, or an iterable of them
        Light and dark curves, curves at other intensities, and Suns-Voc measurements. Those whose
        names differ only in words for these, or for the direction, are one device's.
    device_by : str, optional
        The part of a name that says which device it is, as in `fit_curves`.
    jobs : int, optional
        The number of processes, as in `fit_curves`.
    **reading
        The options of `read_curves`, for the paths.

    Returns
    -------
    list of Diagnosis
        One for each device and each unreadable file. One that fails has a `message`.
    """
    reading["samples"] = load_samples(ReadOptions(**reading).samples)
    check_name_part(device_by)
    items: list[Measurement] = []
    failures = []
    for given in [measurements] if isinstance(measurements, _ONE) else measurements:
        if isinstance(given, Curve | JscVocTable):
            items.append(given)
            continue
        if not isinstance(given, str | PathLike):
            raise InputError("diagnose takes curves, Suns-Voc tables and paths.")
        for path in find_files(given):
            try:
                items += read_measurements(path, **reading)
            except Exception as error:
                failures.append(Diagnosis(path.name, (str(path),), cause_of(error)))
    devices = by_device(items, device_by)
    return [*parallel_map(_diagnose, devices, jobs, len(devices) > 3 and "Diagnosing"), *failures]


def _diagnose(device: tuple[str, list[Measurement], list[Notice]]) -> Diagnosis:
    name, items, notices = device
    sources = tuple(dict.fromkeys(item.source for item in items if item.source))
    found = Diagnosis(name, sources, warnings=tuple(notices))
    try:
        return _completed(found, comparable(items))
    except Exception as error:
        return replace(found, message=cause_of(error))


def _completed(found: Diagnosis, used: Comparable) -> Diagnosis:
    light, lead = used.light, used.light or used.dark
    result = fit(checked(lead), model="extended") if lead else None
    factor, unit = resistance.scale_of(lead) if lead else (1.0, "ohm")
    notices = [*found.warnings, *used.warnings]
    methods: dict[str, Resistance] = {}
    if light and result and light.key_points.fill_factor > 0:
        dark = _dark_fit(used.dark, light, notices)
        notices += findings.conflicts(light, used)
        if dark and all(notice.code != "superposition-fails" for notice in notices):
            result = _decided_by_dark(light, result, dark.curve)
        methods = _resistances(light, used, result, notices)
        notices += findings.disagreement(methods, factor, unit)
        found = _with_losses(found, result, dark, methods, {notice.code for notice in notices})
    elif result and _is_usable(result) and resistance.is_lumped(result.cell):
        methods = {"fit": resistance.from_fit(result)}
    undecided = bool(result and result.rival_circuits) and found.losses_from["shunt"] == "dark"
    for notice in result.warnings if result else ():
        advises_dark = undecided and notice.code == "circuit-ambiguous"
        notices.append(replace(notice, message=notice.message + _DARK_IS_USED * advises_dark))
    further: list[Measurement | None] = [used.dark, used.table, *used.others]
    for item in [each for each in further if each]:
        said = {notice.code for notice in notices}
        own = [notice for notice in item.warnings if notice.code not in said]
        notices += [Notice(notice.code, f"{label(item)}: {notice.message}") for notice in own]
    values = {name: method.value * factor for name, method in methods.items()}
    margins = {name: method.margin * factor for name, method in methods.items()}
    found = replace(
        found,
        used=used,
        fit=result,
        warnings=tuple(notices),
        pseudo_fill_factor=_pseudo_fill_factor(used),
        series_resistance={name: values.get(name) for name in METHODS},
        series_resistance_margin={name: margins.get(name) for name in METHODS},
        resistance_unit=unit,
    )
    conclusion, advice = findings.conclusion(found), findings.next_measurement(found)
    return replace(found, conclusion=conclusion, next_measurement=advice)


def _is_usable(result: FitResult) -> bool:
    return not _UNUSABLE & {notice.code for notice in result.warnings}


def _dark_fit(dark: Curve | None, light: Curve, notices: list[Notice]) -> FitResult | None:
    """Fit the dark curve for its shunt, unless that would take more current than the light has."""
    if dark is None:
        return None
    points = light.key_points
    lost = points.isc - points.imp
    try:
        result = fit(dark, model="extended")
        if _is_usable(result) and leakage(result.cell, points.vmp) < _MOST_DARK_LEAKAGE * lost:
            return result
        cause = "No circuit fits it, or it leaks more than the light curve allows."
    except InputError as error:
        cause = str(error)
    notices.append(Notice("dark-not-used", f"The shunt is not taken from {label(dark)}. {cause}"))
    return None


def _decided_by_dark(light: Curve, result: FitResult, dark: Curve) -> FitResult:
    """Of circuits that fit the light curve alike, take one that clearly best predicts the dark one.

    Only the current below Vmp is compared. Above it, real light and dark curves seldom superpose.
    """
    circuits = [result.elements, *result.rival_circuits]
    low = (dark.voltage > 0) & (dark.voltage < light.key_points.vmp)
    if len(circuits) < 2 or low.sum() < _FEWEST_DARK_POINTS:
        return result

    def gap(candidate: FitResult) -> float:
        predicted = replace(candidate.cell, photocurrent=0).current(dark.voltage[low])
        return float(np.linalg.norm(predicted - dark.current[low]))

    chosen, second, *_ = sorted((fit(light, elements=each) for each in circuits), key=gap)
    if not (_CLEARLY_NEARER * gap(chosen) < gap(second) and _is_usable(chosen)):
        return result
    names = (" + ".join(each) or "single" for each in circuits if each != chosen.elements)
    message = (
        f"The light curve alone also allows {' or '.join(map(repr, names))}, but the dark curve "
        "favours the circuit that is given."
    )
    # Drop the refit's advice to try the extended model, which has been tried.
    own = (replace(each, message=each.message.split(" Try model=")[0]) for each in chosen.warnings)
    return replace(chosen, warnings=(Notice("circuit-ambiguous", message), *own))


def _resistances(
    light: Curve, used: Comparable, result: FitResult, notices: list[Notice]
) -> dict[str, Resistance]:
    tried = {
        "fit": resistance.from_fit(result) if _is_usable(result) else None,
        "suns_voc": resistance.from_suns_voc(light, used.table) if used.table else None,
        "light_dark": resistance.from_dark(light, used.dark) if used.dark else None,
        "intensities": resistance.from_intensities(light, used.others) if used.others else None,
    }
    points, methods = light.key_points, {}
    for name, method in tried.items():
        if method is None:
            continue
        # At maximum power V/I is the whole slope, of which the resistance is only a part.
        if -method.margin <= method.value <= points.vmp / points.imp:
            methods[name] = method
            continue
        cause = (
            f"the data do not reach a current of {1 - points.imp / points.isc:.1%} of Isc"
            if math.isnan(method.value)
            else "it would be negative or more than the light curve allows. Check that the device, "
            "its temperature and the units were the same"
        )
        notices.append(Notice("route-failed", f"There is no Rs from {METHODS[name]}: {cause}."))
    return methods


def _with_losses(
    found: Diagnosis,
    result: FitResult,
    dark: FitResult | None,
    methods: dict[str, Resistance],
    codes: set[str],
) -> Diagnosis:
    """Divide the lost fill factor, with the series resistance that deserves the most trust."""
    points, cell = result.curve.key_points, result.cell
    ideal = ideal_fill_factor(points.voc, cell.nNsVth / cell.ideality_factor)
    if "fit" not in methods:
        return replace(found, ideal_fill_factor=ideal)
    # The methods without a model mistake photocurrent that falls with bias for resistance.
    falls = any("collection" in each for each in (result.elements, *result.rival_circuits))
    trusted = [
        name
        for name in ("suns_voc", "intensities", "light_dark")
        if name in methods
        and not codes & {"photocurrent-falls", findings.SPOILED_BY.get(name)}
        and not ((falls or name == "light_dark") and methods[name].differs_from(methods["fit"]))
    ]
    basis, shunted = [*trusted, "fit"][0], (dark or result).cell
    losses = fill_factor_losses(points, ideal, max(methods[basis].value, 0), cell, shunted)
    return replace(
        found,
        ideal_fill_factor=ideal,
        fill_factor_losses=dict(losses),
        losses_from={"series": basis, "shunt": "dark" if dark else "light"},
    )


def _pseudo_fill_factor(used: Comparable) -> float | None:
    if used.table:
        return finite(used.table.pseudo_fill_factor)
    if not used.light or len(used.others) + 1 < _FEWEST_FOR_PSEUDO_CURVE:
        return None
    voc, isc = np.array(
        [(c.key_points.voc, c.key_points.isc) for c in (used.light, *used.others)]
    ).T
    return finite(JscVocTable(voc, isc, isc_one_sun=isc[0]).pseudo_fill_factor)
