"""Making curves of a table: its sweeps, in the package's units, with their conditions."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

from ...curve import Curve, JscVocTable
from ...errors import InputError, Notice
from .. import limits
from ..options import COLUMNS, ReadOptions
from ..step2_tables.tables import Table
from ..step3_sweeps.columns import choose_columns, used_columns
from ..step3_sweeps.splitting import is_held, is_mixture, restore_sign
from ..step3_sweeps.sweeps import RawSweep, find_sweeps, without_direction
from ..step4_conditions.conditions import Context, bare_temperatures, column_facts
from ..step4_conditions.facts import Fact, facts_beside, facts_in_name
from ..vocabulary import WORDS
from ..vocabulary.labels import Direction, split_words, stated_direction
from ..vocabulary.units import plain
from .checks import Draft, light_by_content, light_by_path
from .scaling import in_package_units

Said = tuple[bool | None, bool | None, list[Fact]]  # `stated`, `hinted` and `facts` of a Draft


@dataclass(frozen=True)
class TableSource:
    """Where a table stands: its file, its title there, and its own and inherited metadata.

    `places` and `bare` are as in `Context`, over all the tables of the file.
    """

    path: Path
    title: str
    facts: list[Fact]
    inherited: list[list[Fact]]
    places: dict[int, int]
    bare: dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Located:
    """Points that were found in a file, before their units and conditions are settled.

    `place` has the keys of `PLACE`. `read` makes the curve, and is None if `cause` prevents that.
    """

    name: str
    device: str
    place: dict[str, Any]
    read: Callable[[ReadOptions], Draft | JscVocTable] | None = None
    cause: str = ""


def locate_sweeps(table: Table, source: TableSource, options: ReadOptions) -> Iterator[Located]:
    """Yield each sweep of a table."""
    pairs = choose_columns(table, options)
    used = used_columns(pairs)
    facts = facts_beside(table, used) + source.facts
    sweeps = find_sweeps(table, pairs)
    _name_from_summary(sweeps, facts)
    devices = {name: place for place, name in enumerate(dict.fromkeys(x.device for x in sweeps))}
    summaries = filter(_lists_names, chain(facts, *source.inherited))
    listed = [{plain(name): place for place, name in enumerate(x.values)} for x in summaries]
    owns = [column_facts(table, x.rows, used) + facts_in_name(x.name, "the label") for x in sweeps]
    bare = bare_temperatures(chain(facts, *owns), table.dialect) | source.bare
    titled = facts_in_name(source.title, "the title")
    hinted, stem = light_by_path(source.path), source.path.stem
    for place, (sweep, own) in enumerate(zip(sweeps, owns, strict=True)):
        name = f"{source.title} {sweep.name}".strip()
        layers = [own, facts, titled, *source.inherited]
        places = source.places | {len(devices): devices[sweep.device], len(sweeps): place}
        places |= _rows_named(listed, (stem, table.sheet, sweep.device, sweep.name))
        context = Context(layers, table.dialect, stem, places, bare=bare)
        if len(sweeps) == 1:
            sweep.direction = sweep.direction or _direction_in(facts, source)
        device = f"{without_direction(source.title)} {sweep.device}".strip() or stem
        columns = (table.first_column + x for x in (sweep.pair.voltage, sweep.pair.current))
        where = table.place(sweep.rows) | dict(zip(COLUMNS, columns, strict=True))
        said = light_by_content(name, own + titled, facts), hinted, facts
        yield Located(name or stem, device, where, partial(_draft, table, sweep, context, said))


def _draft(table: Table, sweep: RawSweep, base: Context, said: Said, options: ReadOptions) -> Draft:
    """Make a sweep's curve."""
    named = options.voltage_column and options.current_column
    doubts = [x for x in sweep.notices if not (named and x.code == "columns-assumed")]
    context = replace(base, notices=doubts, sources={})
    limits.require_at_most(sweep.rows.size, limits.MOST_POINTS, "The curve has {} points")
    if is_held(sweep.voltage):
        cause = "The voltage wanders about one value, as when the maximum power point is tracked."
        raise InputError(f"{cause} A curve needs a voltage sweep.")
    if is_mixture(sweep.voltage, sweep.current):
        raise InputError(
            "The current jumps between several values at each voltage. Either it is only noise, "
            "or several curves are mixed and no column tells them apart. Give each curve its own "
            "rows or columns."
        )
    voltage, current, conditions = in_package_units(table, sweep, options, context)
    if (signed := restore_sign(voltage, current)) is not None:
        current = signed
        message = "The file holds the current's magnitude. Its sign was restored at the minimum."
        context.notices.append(Notice("sign-restored", message))
    conditions |= context.conditions(options, "temperature", "cells")
    conditions |= {f"{quantity}_source": origin for quantity, origin in context.sources.items()}
    conditions["warnings"] = tuple(context.notices)
    conditions |= {"direction": sweep.direction} if sweep.direction else {}

    def make(illuminated: bool | None) -> Curve:
        curve = Curve.from_points(voltage, current, illuminated=illuminated, **conditions)
        if not curve.illuminated:
            return curve
        light = replace(context, notices=[])
        found = light.conditions(options, "irradiance")
        origin, warnings = light.sources.get("irradiance", ""), (*curve.warnings, *light.notices)
        return replace(curve, irradiance_source=origin, warnings=warnings, **found)

    return Draft(make(options.illuminated), make, *said, options.illuminated is not None)


def _lists_names(fact: Fact) -> bool:
    """Tell whether a fact is a summary's column of names, all different."""
    distinct = 1 < len(set(fact.values)) == len(fact.values)
    return distinct and bool(fact.key.words & WORDS["name_key"])


def _rows_named(listed: list[dict[str, int]], names: tuple[str, ...]) -> dict[int, int]:
    """Find a curve's row in each summary that lists it by name. The last name counts most."""
    words = [plain(name) for name in names if not name.isdigit()]  # a number may be a mere count
    return {len(rows): rows[name] for rows in listed for name in words if name in rows}


def _direction_in(facts: list[Fact], source: TableSource) -> Direction | None:
    stated = [fact.values[0] for fact in facts if "direction" in fact.key.words and fact.values]
    words = [x for x in split_words(source.path.stem) if x not in WORDS["ambiguous_in_file_name"]]
    name = "" if source.title or "bias" in words else " ".join(words)
    return stated_direction(next(iter(stated), source.title or name))


def _name_from_summary(sweeps: list[RawSweep], facts: list[Fact]) -> None:
    """Name nameless columns from a summary that has a row for each of them."""
    if not all(sweep.name.removeprefix("curve ").isdigit() for sweep in sweeps):
        return
    for fact in facts:
        if _lists_names(fact) and len(fact.values) == len(sweeps):
            for sweep, name in zip(sweeps, fact.values, strict=True):
                sweep.name, sweep.device = name, without_direction(name)
                sweep.direction = stated_direction(name)
            # "1 (reverse)" is the return of the "1 (Base)" before it.
            for first, second in pairwise(sweeps):
                one, other = (sweep.name.partition(" ")[0] for sweep in (first, second))
                if second.direction and not first.direction and one == other and one.isdigit():
                    second.device = first.device
            return
