"""Taking one file through the five steps, each table with the metadata that belongs to it."""

import os
from collections import Counter
from dataclasses import fields, replace
from functools import partial
from itertools import chain, pairwise
from pathlib import Path

from ..curve import Curve, JscVocTable
from ..curve.curve import FEWEST_VOLTAGES
from ..curve.physics import checked
from ..errors import InputError, Notice
from .advice import advice
from .options import ReadOptions, where
from .overruling import as_stated
from .samples import Line, load_samples
from .step1_rows.dialect import Dialect, Row
from .step1_rows.sheets import open_sheets
from .step2_tables.tables import FEWEST_ROWS, Table, find_tables, panels
from .step3_sweeps.columns import columns_called
from .step3_sweeps.sweeps import refuse_one_long_sweep
from .step4_conditions.conditions import KEYWORDS, bare_temperatures, condition_named
from .step4_conditions.facts import Fact, facts_in
from .step5_curves.checks import Draft, against_summary, settle
from .step5_curves.curves import Located, TableSource, locate_sweeps
from .step5_curves.jsc_voc import has_voc_column, holds_pairs, read_pairs
from .vocabulary import WORDS
from .vocabulary.units import plain

# A table with the facts that stand above it.
Described = tuple[Table, list[Fact]]

# A warning names at most this many of the sweeps that failed. Judgement.
_MOST_NAMED = 5
# A title keeps at most this many of its last characters. Judgement.
_LONGEST_TITLE = 60


def read_file(path: Path, options: ReadOptions) -> list[Curve | JscVocTable]:
    """Return what a file holds. A sweep that fails is named in the warnings of the others."""
    given = {key: value for key, value in vars(options).items() if value is not None}
    lines = load_samples(options.samples).get(os.path.realpath(path), [])
    chosen = as_stated(lambda stated: _locate(path, _options(stated)), lines, given)
    drafts = [_read(sweep, _options(stated | given)) for sweep, stated in chosen]
    sweeps = [draft for draft in drafts if isinstance(draft, Draft)]
    settled = settle(sweeps)
    found: list[Curve | JscVocTable] = []
    failures = []
    for (sweep, stated), draft in zip(chosen, drafts, strict=True):
        item = next(settled) if isinstance(draft, Draft) else draft
        if isinstance(item, InputError):
            failures.append((sweep.name, item))
            continue
        names = {"source": str(path), "stated_device": stated.get("device", "")}
        if isinstance(item, Curve):
            sheet = (x for x, key in KEYWORDS.items() if key in stated and key not in given)
            names |= {f"{quantity}_source": "the sample sheet" for quantity in sheet}
            names |= {"name": sweep.name, "device": sweep.device, "group": stated.get("group", "")}
            item = checked(item)
        found.append(replace(item, **names))
    if failures and not found:
        raise InputError(f"{failures[0][1]}{advice(path)}")
    lit = [item for item in found if isinstance(item, Curve) and item.illuminated]
    tables = {id(x.facts): x.facts for x in sweeps}.values()
    changed = any("area_cm2" in x or x.get("skip") for x in (given, *lines))
    notices = [] if changed else against_summary(lit, chain(*tables))
    if failures:
        causes = " ".join(f"{name}: {error}" for name, error in failures[:_MOST_NAMED])
        message = f"{len(failures)} of the file's {len(chosen)} sweeps gave no curve. {causes}"
        notices.append(Notice("curve-skipped", message))
    return [replace(item, warnings=(*item.warnings, *notices)) for item in found]


def _options(stated: Line) -> ReadOptions:
    return ReadOptions(**{x.name: stated.get(x.name) for x in fields(ReadOptions)})


def _read(sweep: Located, options: ReadOptions) -> Draft | JscVocTable | InputError:
    try:
        return sweep.read(options) if sweep.read else InputError(sweep.cause)
    except InputError as error:
        return error


def _locate(path: Path, options: ReadOptions) -> list[Located]:
    found: list[Located] = []
    for table, source in _tables_to_read(path, options):
        whole = Located(source.title or path.stem, "", table.place())
        try:
            if holds_pairs(table, source.facts, options):
                found.append(replace(whole, read=partial(read_pairs, table, source)))
            else:
                found += locate_sweeps(table, source, options)
        except InputError as error:
            found.append(replace(whole, cause=str(error)))
    return found


def _tables_to_read(path: Path, options: ReadOptions) -> list[tuple[Table, TableSource]]:
    """Find a file's tables, choose those that may be curves, and give each its metadata."""
    sheets = []
    for sheet in open_sheets(path):
        refuse_one_long_sweep(sheet, options)
        sheets += [(panel.dialect, *find_tables(panel, options.rows)) for panel in panels(sheet)]
    every = [table for _, tables, _ in sheets for table in tables]
    likely = _with_unlabelled_sequels(_likely_curves(every), every)
    wanted = _at_the_stated_place(every, likely, options)
    general: list[Fact] = []  # from sheets that hold no curve
    described = []
    for dialect, tables, below in sheets:
        own, footer = _facts_by_table(tables, below, likely | wanted, dialect)
        if own:
            described.append(_with_footers(own, footer))
        else:
            text = [row for table in tables for row in table.above + table.first_rows]
            general += footer + facts_in(text, dialect)
    found = _with_sources(path, described, general, every[0].dialect)
    return [(table.within(options.rows), source) for table, source in found if table in wanted]


def _at_the_stated_place(tables: list[Table], likely: set[Table], at: ReadOptions) -> set[Table]:
    """Keep the tables that have the stated sheet, rows and columns, the likely ones if any do."""
    here = [x for x in tables if at.sheet is None or plain(x.sheet) == plain(at.sheet)]
    if not (here := [table for table in here if table.within(at.rows).lines.size]):
        places = "; ".join(where(table.place()) for table in tables[:_MOST_NAMED])
        raise InputError(f"There are no points in {where(vars(at))}. The tables are in {places}.")
    usual = set(here) if at.rows else likely.intersection(here) or set(_likely_curves(here))
    named = [x for x in (at.voltage_column, at.current_column) if x is not None]
    long = [x for x in here if len(x.values) >= FEWEST_VOLTAGES]
    fitting = {x for x in long if all(columns_called(x, name) for name in named)}
    return ((fitting & usual) or fitting or usual) if named else usual


def _likely_curves(tables: list[Table]) -> list[Table]:
    """Prefer tables labelled as sweeps, then those of Jsc and Voc, then any that is long enough."""
    if not tables:
        raise InputError(
            "The file has no table of numbers that could be a curve. It needs a column of "
            "voltages and a column of currents, with a row for each point."
        )
    labelled = [table for table in tables if table.recognised]
    if not labelled:
        enough = min(max(len(table.values) for table in tables), FEWEST_VOLTAGES)
        return [table for table in tables if len(table.values) >= enough]
    wanted = [table for table in labelled if not has_voc_column(table)] or labelled
    # The other sheets of a Sinton workbook hold only what it computed from its raw flash.
    flashes = [x for x in wanted if any("effective suns" in y.text.lower() for y in x.labels)]
    wanted = sorted(flashes, key=lambda table: "raw" not in table.sheet.lower())[:1] or wanted
    # A row or two under labels that no sweep has are settings, such as the limits of a plot.
    usual = {tuple(table.labels) for table in wanted if len(table.values) >= FEWEST_ROWS}
    return [table for table in wanted if tuple(table.labels) in usual] or wanted


def _with_unlabelled_sequels(wanted: list[Table], every: list[Table]) -> set[Table]:
    """Add the unlabelled numbers after a curve. They may be more of it, and must not go unseen."""
    chosen = set(wanted)
    for before, table in pairwise(every):
        bare = len(table.values) >= FEWEST_VOLTAGES and not any(x.text for x in table.labels)
        if bare and before in chosen and before.sheet == table.sheet:
            chosen.add(table)
    return chosen


def _facts_by_table(
    tables: list[Table], below: list[Row], chosen: set[Table], dialect: Dialect
) -> tuple[list[Described], list[Fact]]:
    """Return a sheet's chosen tables with the facts above each, and the facts after the last."""
    rows: list[Row] = []
    described = []
    for table in tables:
        if table in chosen:
            described.append((table, facts_in(rows + table.above, dialect)))
            rows = []
        elif table.recognised:
            rows += table.above + table.first_rows
    return described, facts_in(rows + below, dialect)


def _with_sources(
    path: Path, sheets: list[list[Described]], general: list[Fact], dialect: Dialect
) -> list[tuple[Table, TableSource]]:
    """Title each table, and let it inherit the conditions last stated on its sheet."""
    every = list(chain(*sheets))
    bare = bare_temperatures((fact for _, facts in every for fact in facts), dialect)
    panels_of = Counter(name for name, _ in {(x[0][0].sheet, x[0][0].first_column) for x in sheets})
    found: list[tuple[Table, TableSource]] = []
    for own in sheets:
        inherited: dict[str, list[Fact]] = {}
        for (table, facts), title in zip(own, _titles([facts for _, facts in own]), strict=True):
            if len(sheets) > 1:
                panel = f"column {table.first_column}" * (panels_of[table.sheet] > 1)
                title = " ".join(filter(None, (table.sheet, panel, title)))
            layers, places = [*inherited.values(), general], {len(every): len(found)}
            found.append((table, TableSource(path, title, facts, layers, places, bare)))
            for quantity in KEYWORDS:
                if stated := [fact for fact in facts if condition_named(fact) == quantity]:
                    inherited[quantity] = stated
    return found


def _with_footers(tables: list[Described], footer: list[Fact]) -> list[Described]:
    """A condition that follows the last table but does not precede the first is a footer's."""
    if len(tables) <= 1:
        return [(table, facts + footer) for table, facts in tables]
    late = set(map(condition_named, footer)) - set(map(condition_named, tables[0][1])) - {""}
    following = [facts for _, facts in tables[1:]] + [footer]
    moved = []
    for (table, facts), after in zip(tables, following, strict=True):
        kept = [fact for fact in facts if condition_named(fact) not in late]
        moved.append((table, kept + [x for x in after + footer if condition_named(x) in late]))
    return moved


def _titles(tables: list[list[Fact]]) -> list[str]:
    """Name each of a sheet's tables by the text above it, or else by its number."""
    if len(tables) == 1:
        return [""]
    titles = []
    for facts in tables:
        naming = (fact for fact in facts if fact.values and fact.key.words <= WORDS["title_key"])
        parts = [f"{fact.key.text} {fact.values[-1]}".strip("#%*-=[] ") for fact in naming]
        titles.append(" ".join(filter(None, parts))[-_LONGEST_TITLE:])
    if len(set(titles)) == len(titles) and all(titles):
        return titles
    return [f"table {number}" for number in range(1, len(titles) + 1)]
