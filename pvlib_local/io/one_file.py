"""Taking one file through the five steps, each table with the metadata that belongs to it."""

from collections import Counter
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path

from ..curve import Curve, JscVocTable
from ..curve.curve import FEWEST_VOLTAGES
from ..errors import InputError, Notice
from .options import ReadOptions
from .step1_rows.dialect import Dialect, Row
from .step1_rows.sheets import open_sheets
from .step2_tables.tables import FEWEST_ROWS, Table, find_tables, panels
from .step3_sweeps.sweeps import refuse_one_long_sweep
from .step4_conditions.conditions import KEYWORDS, bare_temperatures, condition_named
from .step4_conditions.facts import Fact, facts_in
from .step5_curves.checks import Draft, Failure, against_summary, settle
from .step5_curves.curves import TableSource, read_table
from .step5_curves.jsc_voc import has_voc_column, holds_pairs, read_pairs
from .vocabulary import WORDS

# A table with the facts that stand above it.
Described = tuple[Table, list[Fact]]

# A warning names at most this many of the sweeps that failed. Judgement.
_MOST_NAMED = 5
# A title keeps at most this many of its last characters. Judgement.
_LONGEST_TITLE = 60


def read_file(path: Path, options: ReadOptions) -> list[Curve | JscVocTable]:
    """Return what a file holds. A sweep that fails is named in the warnings of the others."""
    drafts: list[Draft | JscVocTable | Failure] = []
    for table, source in _tables_to_read(path, options):
        try:
            if holds_pairs(table, source.facts):
                drafts.append(read_pairs(table, source, options))
            else:
                drafts += read_table(table, source, options)
        except InputError as error:
            drafts.append(Failure(source.title, str(error)))
    sweeps = [x for x in drafts if isinstance(x, Draft)]
    settled = settle(sweeps) if options.illuminated is None else (x.curve for x in sweeps)
    results = [next(settled) if isinstance(x, Draft) else x for x in drafts]
    failures = [result for result in results if isinstance(result, Failure)]
    found = [result for result in results if not isinstance(result, Failure)]
    if not found:
        raise InputError(failures[0].cause)
    lit = [item for item in found if isinstance(item, Curve) and item.illuminated]
    tables = {id(x.facts): x.facts for x in sweeps}.values()
    notices = [] if options.area_cm2 else against_summary(lit, chain(*tables))
    if failures:
        causes = " ".join(f"{x.name or 'A table'}: {x.cause}" for x in failures[:_MOST_NAMED])
        message = f"{len(failures)} of the file's {len(results)} sweeps gave no curve. {causes}"
        notices.append(Notice("curve-skipped", message))
    if notices:
        found = [replace(item, warnings=(*item.warnings, *notices)) for item in found]
    return _with_unique_names(found, path.stem)


def _tables_to_read(path: Path, options: ReadOptions) -> list[tuple[Table, TableSource]]:
    """Find a file's tables, choose those that may be curves, and give each its metadata."""
    sheets = []
    for sheet in open_sheets(path):
        refuse_one_long_sweep(sheet, options)
        sheets += [(panel.dialect, *find_tables(panel)) for panel in panels(sheet)]
    every = [table for _, tables, _ in sheets for table in tables]
    chosen = _with_unlabelled_sequels(_likely_curves(every), every)
    general: list[Fact] = []  # from sheets that hold no curve
    described = []
    for dialect, tables, below in sheets:
        own, footer = _facts_by_table(tables, below, chosen, dialect)
        if own:
            described.append(_with_footers(own, footer))
        else:
            rows = [row for table in tables for row in table.above + table.first_rows]
            general += footer + facts_in(rows, dialect)
    return _with_sources(path, described, general, every[0].dialect)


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
    # The other sheets of a Sinton workbook hold only what it computed from its flash.
    flashes = [x for x in wanted if any("effective suns" in y.text.lower() for y in x.labels)]
    wanted = flashes[:1] or wanted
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
    found: list[tuple[Table, TableSource]] = []
    for own in sheets:
        inherited: dict[str, list[Fact]] = {}
        for (table, facts), title in zip(own, _titles([facts for _, facts in own]), strict=True):
            if len(sheets) > 1:
                title = f"{table.sheet} {title}".strip()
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
        parts = [
            f"{fact.key.text} {fact.values[-1]}".strip("#%*-=[] ")
            for fact in facts
            if fact.values and fact.key.words <= WORDS["title_key"]
        ]
        titles.append(" ".join(filter(None, parts))[-_LONGEST_TITLE:])
    if len(set(titles)) == len(titles) and all(titles):
        return titles
    return [f"table {number}" for number in range(1, len(titles) + 1)]


def _with_unique_names(found: list[Curve | JscVocTable], stem: str) -> list[Curve | JscVocTable]:
    seen: Counter[str] = Counter()
    named = []
    for item in found:
        if isinstance(item, Curve):
            name = item.name or stem
            seen[name] += 1
            item = replace(item, name=name if seen[name] == 1 else f"{name} ({seen[name]})")
        named.append(item)
    return named
