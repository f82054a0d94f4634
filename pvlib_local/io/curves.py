"""Making curves of a table: its sweeps, in the package's units, with their conditions."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..curve import Curve
from ..errors import InputError, Notice
from . import limits
from .columns import choose_columns
from .conditions import KEYWORDS, Context, condition_named, facts_in_name, light_in
from .facts import Fact, facts_beside
from .labels import Direction, stated_direction, stated_light
from .options import Options, option
from .scaling import current_unit, voltage_unit
from .sweeps import Rows, restore_sign
from .tables import Table
from .traces import Trace, find_traces, without_direction
from .units import plain

_NAME_KEYS = {"file", "filename", "name", "pixel", "sample", "device"}


@dataclass(frozen=True)
class Setting:
    """Where a table stands: its file, its title there, and its own and inherited metadata."""

    path: Path
    title: str
    facts: list[Fact]
    inherited: list[list[Fact]]


@dataclass(frozen=True)
class Failure:
    """A sweep that gave no curve."""

    name: str
    cause: str


def read_table(table: Table, setting: Setting, options: Options) -> list[Curve | Failure]:
    """Return the curve of each sweep in a table, or why there is none."""
    pairs = choose_columns(table, options)
    used = {c for pair in pairs for c in (pair.voltage, pair.current, pair.twin) if c is not None}
    facts = facts_beside(table, used) + setting.facts
    traces = find_traces(table, pairs)
    _name_from_summary(traces, facts)
    devices = {name: place for place, name in enumerate(dict.fromkeys(x.device for x in traces))}
    listed = [
        {plain(name): place for place, name in enumerate(fact.values)}
        for layer in (facts, *setting.inherited)
        for fact in layer
        if fact.key.words & _NAME_KEYS and 1 < len(set(fact.values)) == len(fact.values)
    ]
    results: list[Curve | Failure] = []
    for place, trace in enumerate(traces):
        name = f"{setting.title} {trace.name}".strip()
        own = column_facts(table, trace.rows) + facts_in_name(trace.name)
        layers = [own, facts, facts_in_name(setting.title), *setting.inherited]
        places = {len(devices): devices[trace.device], len(traces): place}
        places |= _rows_named(listed, (setting.path.stem, table.sheet, trace.device, trace.name))
        context = Context(layers, table.dialect, setting.path.stem, places, trace.notices)
        if len(traces) == 1:
            trace.direction = trace.direction or _direction_in(facts, setting.title)
        stated = stated_light(name)
        stated = light_in(facts) if stated is None else stated
        try:
            curve = _curve(table, trace, context, options, stated)
        except InputError as error:
            results.append(Failure(name, str(error)))
            continue
        device = f"{without_direction(setting.title)} {trace.device}".strip() or setting.path.stem
        results.append(replace(curve, source=str(setting.path), name=name, device=device))
    return results


def column_facts(table: Table, rows: Rows) -> list[Fact]:
    """Return the conditions that have a column of their own, as they were during some rows."""
    facts = []
    for column, label in enumerate(table.labels):
        fact = Fact(label, (), label.unit)
        if label.is_current or not condition_named(fact):
            continue
        values = table.values[rows, column]
        if not np.isfinite(values).any() and np.isfinite(table.values[:, column]).sum() == 1:
            values = table.values[:, column]
        if np.isfinite(values).any():
            facts.append(replace(fact, values=(f"{np.nanmedian(values):.6e}",)))
    return facts


def conditions_of(context: Context, options: Options, *quantities: str) -> dict[str, Any]:
    """Return conditions by their keywords. The file is not asked for one that an option gives."""
    found: dict[str, Any] = {
        KEYWORDS[quantity]: getattr(options, KEYWORDS[quantity]) or context.condition(quantity)
        for quantity in quantities
    }
    if found.get("cells_in_series"):
        found["cells_in_series"] = int(found["cells_in_series"])
    return found


def _curve(
    table: Table, trace: Trace, context: Context, options: Options, stated: bool | None
) -> Curve:
    limits.require_at_most(trace.rows.size, limits.MOST_POINTS, "The curve has {} points")
    pair, notices = trace.pair, context.notices
    scale = voltage_unit(table.labels[pair.voltage], trace.voltage, options, context).scale
    columns = [column for column in (pair.current, pair.twin) if column is not None]
    nearest = trace.rows[np.argsort(np.abs(trace.voltage))[:1]]
    at_zero = {column: float(np.abs(table.values[nearest, column]).sum()) for column in columns}
    column, unit, implied_area = current_unit(table, pair, at_zero, options, context)
    voltage, current = trace.voltage * scale, table.values[trace.rows, column] * unit.scale
    if (signed := restore_sign(voltage, current)) is not None:
        current = signed
        message = "The file holds the current's magnitude. Its sign was restored at the minimum."
        notices.append(Notice("sign-restored", message))

    conditions = conditions_of(context, options, *KEYWORDS)
    area = conditions["area_cm2"] = conditions["area_cm2"] or implied_area
    if options.area_cm2 and unit.quantity == "density":
        implied_area = replace(context, notices=[]).condition("area")
    if area and implied_area and abs(implied_area / area - 1) > 0.02:
        kept = "current density" if unit.quantity == "density" else "current"
        message = (
            f"The file's current density is for {implied_area:g} cm², but the area is given as "
            f"{area:g} cm². That area and the file's {kept} were used."
        )
        if unit.quantity == "density":
            message += f" To keep a column of currents instead, give {option('current_column')}."
        notices.append(Notice("area-conflict", message))
    conditions["current_unit"] = "A/cm2" if unit.quantity == "density" else "A"
    if trace.direction:
        conditions["direction"] = trace.direction

    def make(illuminated: bool | None) -> Curve:
        return Curve.from_points(
            voltage, current, illuminated=illuminated, warnings=tuple(notices), **conditions
        )

    curve = make(options.illuminated)
    if options.illuminated is None and stated not in (None, curve.illuminated):
        if _is_unmistakable(curve):
            said, seen = ("light", "no photocurrent") if stated else ("dark", "a photocurrent")
            message = (
                f"The file calls this a {said} curve, but its points show {seen}, and they were "
                f"believed. To decide yourself, use {option('illuminated')}."
            )
            notices.append(Notice("illumination-conflict", message))
            stated = curve.illuminated
        curve = make(stated)
    return curve if curve.illuminated else replace(curve, irradiance_w_m2=None)


def _is_unmistakable(curve: Curve) -> bool:
    if curve.illuminated:
        return curve.key_points.fill_factor > 0.3 and curve.key_points.voc > 0.1
    return bool(curve.voltage[0] <= 0.02 and np.interp(0.02, curve.voltage, curve.current) <= 0)


def _rows_named(listed: list[dict[str, int]], names: tuple[str, ...]) -> dict[int, int]:
    """Find a curve's row in each summary that lists it by name. The last name counts most."""
    words = [plain(name) for name in names if not name.isdigit()]  # a number may be a mere count
    return {len(rows): rows[name] for rows in listed for name in words if name in rows}


def _direction_in(facts: list[Fact], title: str) -> Direction | None:
    stated = (fact for fact in facts if "direction" in fact.key.words and fact.values)
    return next((stated_direction(fact.values[0]) for fact in stated), stated_direction(title))


def _name_from_summary(traces: list[Trace], facts: list[Fact]) -> None:
    """Name nameless columns from a summary that has a row for each of them."""
    if len(traces) < 2 or not all(trace.name.startswith("curve ") for trace in traces):
        return
    for fact in facts:
        if fact.key.words & _NAME_KEYS and len(set(fact.values)) == len(fact.values) == len(traces):
            for trace, name in zip(traces, fact.values, strict=True):
                trace.name, trace.device = name, without_direction(name)
                trace.direction = stated_direction(name)
            return
