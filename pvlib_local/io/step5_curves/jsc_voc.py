"""Recognising and reading tables of Voc against the short-circuit current or the intensity."""

import re
from dataclasses import replace
from typing import Literal

import numpy as np

from ..._arrays import FloatArray
from ...curve import JscVocTable
from ...errors import InputError, Notice
from ..options import BOTH_COLUMNS, ReadOptions
from ..step2_tables.shapes import correlated, is_counter, is_stepped
from ..step2_tables.tables import Table
from ..step3_sweeps.columns import Pair, choose_columns
from ..step4_conditions.conditions import Context, column_facts, condition_named
from ..step4_conditions.facts import Fact, facts_beside
from ..vocabulary import WORDS
from ..vocabulary.units import CURRENTS, SUN, Unit
from .checks import DARKEST_LIGHT
from .curves import TableSource
from .scaling import current_unit, measured_area, read_as, voltage_unit

_MODE = re.compile(r"([ij]_?sc|suns)\W{0,3}[vu]_?oc", re.IGNORECASE)

# Any two pairs lie on a line, so a third is needed to show a trend.
_FEWEST_PAIRS = 3
# Pairs whose ln Isc spans less than this are results at one intensity. Judgement.
_LEAST_LOG_RANGE = 0.4
# A swept intensity changes by at least this factor. Judgement.
_LEAST_INTENSITY_RATIO = 2
# A voltage that falls below this share of its highest is swept, and is not a Voc. Judgement.
_LOWEST_VOC_SHARE = 0.3
# The least correlation of Voc with ln(intensity), and of Isc with the intensity. Judgement.
_VOC_CORRELATION, _ISC_CORRELATION = 0.85, 0.995
# A bare intensity is in suns below the first, mW/cm² below the second, else W/m². Judgement.
_MOST_SUNS, _MOST_MW_CM2 = 30, 300
# Two columns differ by a constant if their difference varies by less than this share. Judgement.
_SHIFT_TOLERANCE = 1e-3


def has_voc_column(table: Table) -> bool:
    """Tell whether a table lists Voc where a sweep would list the voltage."""
    quantities = {label.quantity for label in table.labels}
    return table.recognised and "voltage" not in quantities


def holds_pairs(table: Table, facts: list[Fact], options: ReadOptions) -> bool:
    """Tell whether the labels, the metadata or the numbers show that the voltages are Voc.

    Named columns are a sweep, unless the numbers too show that they are not: a Voc rises with the
    size of the current, keeps its sign, and is not set in even steps.
    """
    if options.voltage_column and options.current_column:
        pair = choose_columns(table, options)[0]
        values = table.values[:, [pair.voltage, pair.current]]
        volts, amps = values[np.isfinite(values).all(axis=1)].T
        swept = not volts.size or is_stepped(volts) or volts.min() * volts.max() < 0
        if swept or np.dot(abs(volts) - abs(volts).mean(), abs(amps)) <= 0:
            return False
    modes = (fact for fact in facts if fact.key.words <= WORDS["mode_key"])
    declared = any(_MODE.search(value) for fact in modes for value in fact.values)
    return declared or has_voc_column(table) or _suns_voc_columns(table) is not None


def read_pairs(table: Table, source: TableSource, options: ReadOptions) -> JscVocTable:
    """Return the pairs of a table, with the temperature of each."""
    own = column_facts(table, np.arange(len(table.values)))
    layers = [own, facts_beside(table, set()) + source.facts, *source.inherited]
    context = Context(layers, table.dialect, source.path.stem)
    measured = any(label.quantity in ("isc", "jsc") for label in table.labels)
    swept = None if measured or options.current_column else _suns_voc_columns(table)
    if swept:
        column, chosen = swept
        suns = _suns(table, chosen, context)
        one_sun, unit = _stated_one_sun(table, suns, context)
        isc = suns * one_sun
    else:
        pair = _columns(table, options)
        column = pair.voltage
        chosen, unit, _ = current_unit(table, pair, {pair.current: np.nan}, options, context)
        isc = table.values[:, chosen] * unit.scale
        one_sun = _implied_one_sun(table, chosen, context) * unit.scale
    volt = voltage_unit(table.labels[column], table.values[:, column], options, context)
    voc = table.values[:, column] * volt.scale
    conditions = context.conditions(options, "area", "cells")
    kelvin = _temperatures(table, context, options)

    voc, isc = (x if np.nansum(x) > 0 else -x for x in (voc, isc))
    usable = (voc > 0) & (isc > 0) & (kelvin is None or kelvin > 0)
    if usable.sum() < _FEWEST_PAIRS:
        raise InputError(f"There are only {usable.sum()} usable pairs of Jsc and Voc.")
    listed = any(label.words & WORDS["result_column"] for label in table.labels)
    varied = any(condition_named(fact) in ("temperature", "irradiance") for fact in own)
    varied |= any("intensity" in label.words for label in table.labels)
    if not varied and (listed or np.ptp(np.log(isc[usable])) < _LEAST_LOG_RANGE):
        cause = "The file is a summary of results, with neither a sweep nor a range of intensities."
        raise InputError(f"{cause} Give the file with the measured points.")
    if left_out := int((~usable & (np.isfinite(voc) | np.isfinite(isc))).sum()):
        message = f"{left_out} pairs lack a positive Jsc, Voc or temperature and were left out."
        context.notices.append(Notice("points-missing", message))
    factor = 1.0
    name: Literal["A", "A/cm2", "suns"] = "suns" if unit == SUN else "A"
    if unit.quantity == "density":
        area = measured_area(context, options) or conditions["area_cm2"]
        factor, name = (area, "A") if area else (1.0, "A/cm2")
    return JscVocTable(
        voc[usable],
        isc[usable] * factor,
        None if kelvin is None else kelvin[usable],
        current_unit=name,
        warnings=tuple(dict.fromkeys(context.notices)),
        isc_one_sun=one_sun * factor or None,
        read_as=table.place() | read_as(table, (column, chosen), (volt, SUN if swept else unit)),
        **conditions,
    )


def _best_columns(table: Table, *quantities: str, after: int = 0) -> list[int]:
    """List the columns of a quantity: first the instrument's final ones, last its monitors.

    What is computed stands right of what was recorded, so those `after` a final column come first.
    """
    labels, final, monitor = table.labels, WORDS["final"], WORDS["monitor"]
    found = [column for column, label in enumerate(labels) if label.quantity in quantities]
    found = [column for column in found if not _counts_steps(table, column)]
    ranks = {c: (not labels[c].words & final, bool(labels[c].words & monitor)) for c in found}
    return sorted(found, key=lambda column: (*ranks[column], column < after))


def _counts_steps(table: Table, column: int) -> bool:
    """Tell whether a column with no unit only numbers the levels of the lamp."""
    label, levels = table.labels[column], np.unique(table.finite(column))
    return not label.unit and "suns" not in label.words and is_counter(levels)


def _suns_voc_columns(table: Table) -> tuple[int, int] | None:
    """Find a voltage that follows the logarithm of a swept intensity, and that intensity."""
    for light in _best_columns(table, "irradiance")[:1]:
        unit, currents = table.labels[light].unit, _best_columns(table, *CURRENTS)
        for voltage in _best_columns(table, "voc", "voltage", after=light):
            values = table.values[:, [voltage, light]]
            volts, suns = np.abs(values[(values[:, 1] > 0) & np.isfinite(values[:, 0])]).T
            few = np.unique(volts).size < _FEWEST_PAIRS
            if few or suns.max() < _LEAST_INTENSITY_RATIO * suns.min():
                continue
            lit = not unit or suns.max() * unit.scale > DARKEST_LIGHT
            # A sweep under a changing lamp nears 0 V, and its current is not the intensity's.
            drawn = [c for c in currents if not _slope(table.values[:, light], table.values[:, c])]
            swept = currents and drawn == currents and volts.min() < _LOWEST_VOC_SHARE * volts.max()
            follows = np.corrcoef(volts, np.log(suns))[0, 1] > _VOC_CORRELATION
            if (lit and follows and not swept) or table.labels[voltage].quantity == "voc":
                return voltage, light
    return None


def _slope(suns: FloatArray, current: FloatArray) -> float:
    """Return the size of a current's slope against the intensity, or 0 if it is no line."""
    suns, current = (x[np.isfinite(suns + current)] for x in (suns, current))
    straight = np.unique(suns).size >= _FEWEST_PAIRS and correlated(suns, current, _ISC_CORRELATION)
    return abs(float(np.polyfit(suns, current, 1)[0])) if straight else 0.0


def _suns(table: Table, column: int, context: Context) -> FloatArray:
    """Return an intensity column in suns. A bare one must reach about 1, 100 or 1000."""
    label, values = table.labels[column], table.values[:, column]
    if label.unit or "suns" in label.words:
        return values * (label.unit or SUN).scale / SUN.scale
    top = np.nanmax(values)
    name = "suns" if top < _MOST_SUNS else "mW/cm²" if top < _MOST_MW_CM2 else "W/m²"
    message = f"{label.text!r} has no unit and was taken as {name}. If not, add it to the label."
    context.notices.append(Notice("irradiance-unit-assumed", message))
    return values / {"suns": 1, "mW/cm²": 100, "W/m²": 1000}[name]


def _stated_one_sun(table: Table, suns: FloatArray, context: Context) -> tuple[float, Unit]:
    """Find Isc at one sun in the metadata, or in a current that was computed from the suns."""
    for fact in context.facts:
        value = abs(context.own_number(fact))
        if fact.key.quantity in ("isc", "jsc") and fact.unit and value > 0:
            return value * fact.unit.scale, fact.unit
    for column in _best_columns(table, *CURRENTS):
        if (unit := table.labels[column].unit) and (slope := _slope(suns, table.values[:, column])):
            return slope * unit.scale, unit
    return 1.0, SUN


def _implied_one_sun(table: Table, column: int, context: Context) -> float:
    """Find Isc at one sun from the intensities, or from a column that is shifted by it; else 0."""
    isc = table.values[:, column]
    for light in _best_columns(table, "irradiance")[:1]:
        suns = _suns(table, light, context)
        if (lit := (suns > 0) & np.isfinite(isc)).any():
            return float(abs(isc[lit] / suns[lit])[np.abs(np.log(suns[lit])).argmin()])
    for other, label in enumerate(table.labels):
        shift = np.abs(table.values[:, other] - isc)
        shift = shift[np.isfinite(shift)]
        alike = label.unit == table.labels[column].unit and other != column
        enough = shift.size >= _FEWEST_PAIRS
        if alike and enough and np.ptp(shift) < _SHIFT_TOLERANCE * shift.mean():
            return float(shift.mean())
    return 0.0


def _columns(table: Table, options: ReadOptions) -> Pair:
    as_sweep = {"voc": "voltage", "isc": "current", "jsc": "density"}
    labels = [replace(x, quantity=as_sweep.get(x.quantity, x.quantity)) for x in table.labels]
    pairs = choose_columns(replace(table, labels=labels), options)
    if len(pairs) > 1:
        raise InputError(f"There are several columns of Jsc or Voc. Choose with {BOTH_COLUMNS}.")
    return pairs[0]


def _temperatures(table: Table, context: Context, options: ReadOptions) -> FloatArray | None:
    count = len(table.values)
    named = (condition_named(Fact(label, (), label.unit)) for label in table.labels)
    columns = [column for column, name in enumerate(named) if name == "temperature"]
    if options.temperature_kelvin or not columns:
        kelvin = context.conditions(options, "temperature")["temperature_kelvin"]
        return None if kelvin is None else np.full(count, float(kelvin))
    column = min(columns, key=lambda column: table.labels[column].unit is None)
    values = table.values[:, column]
    if not np.isfinite(values).any():
        return None
    ends = float(np.nanmin(values)), float(np.nanmax(values))
    unit = table.labels[column].unit or context.temperature_unit(ends[1], *ends)
    return values * unit.scale + unit.offset
