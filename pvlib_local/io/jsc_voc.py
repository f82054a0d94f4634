"""Recognising and reading tables of short-circuit current against open-circuit voltage."""

import re
from dataclasses import replace

import numpy as np

from .._arrays import FloatArray
from ..curve import JscVocTable
from ..errors import InputError, Notice
from .columns import Pair, choose_columns
from .conditions import Context, condition_named
from .curves import Setting, column_facts, conditions_of
from .facts import Fact
from .options import Options, option
from .scaling import current_unit, voltage_unit
from .tables import Table

_MODE = re.compile(r"([ij]_?sc|suns)\W{0,3}[vu]_?oc", re.IGNORECASE)
_FEWEST_PAIRS = 3


def has_voc_column(table: Table) -> bool:
    """Tell whether a table lists Voc where a sweep would list the voltage."""
    quantities = {label.quantity for label in table.labels}
    return table.recognised and "voltage" not in quantities


def is_declared(facts: list[Fact]) -> bool:
    """Tell whether the metadata say that the voltages and currents are Voc and Isc."""
    modes = (fact for fact in facts if fact.key.words <= {"mode", "type", "measurement", "test"})
    return any(_MODE.search(value) for fact in modes for value in fact.values)


def read_pairs(table: Table, setting: Setting, options: Options) -> JscVocTable:
    """Return the pairs of a table, with the temperature of each."""
    pair = _columns(table, options)
    own = column_facts(table, np.arange(len(table.values)))
    context = Context([own, setting.facts, *setting.inherited], table.dialect, setting.path.stem)
    voc = table.values[:, pair.voltage]
    voc = voc * voltage_unit(table.labels[pair.voltage], voc, options, context).scale
    column, unit, _ = current_unit(table, pair, {pair.current: np.nan}, options, context)
    isc = table.values[:, column] * unit.scale
    conditions = conditions_of(context, options, "area", "cells")
    kelvin = _temperatures(table, context, options)

    voc, isc = (x if np.nansum(x) > 0 else -x for x in (voc, isc))
    usable = (voc > 0) & (isc > 0) & (kelvin is None or kelvin > 0)
    if usable.sum() < _FEWEST_PAIRS:
        raise InputError(f"There are only {usable.sum()} usable pairs of Jsc and Voc.")
    listed = any(label.words & {"ff", "fill", "pce", "efficiency"} for label in table.labels)
    varied = any(condition_named(fact) in ("temperature", "irradiance") for fact in own)
    if (listed and not varied) or (np.ptp(np.log(isc[usable])) < 0.4 and not varied):
        raise InputError(
            "The file is a summary of results, with neither a sweep nor a range of intensities. "
            "Give the file with the measured points."
        )
    if left_out := int((~usable & (np.isfinite(voc) | np.isfinite(isc))).sum()):
        message = f"{left_out} pairs lack a positive Jsc, Voc or temperature and were left out."
        context.notices.append(Notice("points-missing", message))
    area = conditions["area_cm2"] if unit.quantity == "density" else 1.0
    return JscVocTable(
        voc[usable],
        isc[usable] * (area or 1.0),
        None if kelvin is None else kelvin[usable],
        current_unit="A" if area else "A/cm2",
        source=str(setting.path),
        warnings=tuple(dict.fromkeys(context.notices)),
        **conditions,
    )


def _columns(table: Table, options: Options) -> Pair:
    as_sweep = {"voc": "voltage", "isc": "current", "jsc": "density"}
    labels = [replace(x, quantity=as_sweep.get(x.quantity, x.quantity)) for x in table.labels]
    pairs = choose_columns(replace(table, labels=labels), options)
    if len(pairs) > 1:
        raise InputError(
            "The table has several columns of Jsc or Voc. Choose with "
            f"{option('voltage_column', 'current_column')}."
        )
    return pairs[0]


def _temperatures(table: Table, context: Context, options: Options) -> FloatArray | None:
    count = len(table.values)
    columns = [
        column
        for column, label in enumerate(table.labels)
        if condition_named(Fact(label, (), label.unit)) == "temperature"
    ]
    if options.temperature_kelvin or not columns:
        kelvin = conditions_of(context, options, "temperature")["temperature_kelvin"]
        return None if kelvin is None else np.full(count, float(kelvin))
    column = min(columns, key=lambda column: table.labels[column].unit is None)
    values = table.values[:, column]
    if not np.isfinite(values).any():
        return None
    # One unit serves the column, and its highest value is the one that tells K from °C.
    unit = table.labels[column].unit or context.temperature_unit(float(np.nanmax(values)))
    return values * unit.scale + unit.offset
