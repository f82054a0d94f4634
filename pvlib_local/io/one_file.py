"""Taking one file through the five steps, each table with the metadata that belongs to it."""

from collections import Counter
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path

from ..curve import Curve, JscVocTable
from ..curve.curve import FEWEST_VOLTAGES
from ..errors import InputError, Notice
from .options import ReadOptions
from .step1_rows.dialect import Row
from .step1_rows.sheets import open_sheets
from .step2_tables.tables import Table, find_tables, panels
from .step3_sweeps.sweeps import refuse_one_long_sweep
from .step4_conditions.conditions import KEYWORDS, bare_temperatures, condition_named
from .step4_conditions.facts import Fact, facts_in
from .step5_curves.checks import (
    Draft,
    against_summary,
    is_turned,
    light_or_dark,
    require_forward_bias,
)
from .step5_curves.curves import Failure, Setting, read_table
from .step5_curves.jsc_voc import has_voc_column, holds_pairs, read_pairs
from .vocabulary import WORDS

_MOST_NAMED = 5


def read_file(path: Path, options: ReadOptions) -> list[Curve | JscVocTable]:
    """Return what a file holds. A sweep that fails is named in the warnings of the others."""
    drafts: list[Draft | JscVocTable | Failure] = []
    for table, setting in _settings(path, options):
        try:
            if holds_pairs(table, setting.facts):
                drafts.append(read_pairs(table, setting, options))
            else:
                drafts += read_table(table, setting, options)
        except InputError as error:
            drafts.append(Failure(setting.title, str(error)))
    sweeps = [x for x in drafts if isinstance(x, Draft)]
    photocurrents = sorted(x.photocurrent for x in sweeps)
    lit = [x.curve for x in sweeps if x.curve.illuminated]
    normal_light = bool(lit) and not any(map(is_turned, lit))

    def settled(draft: Draft) -> Curve | Failure:
        if options.illuminated is not None:
            return draft.curve
        try:
            curve = light_or_dark(draft, photocurrents)
            if not curve.illuminated:
                require_forward_bias(curve, normal_light)
        except InputError as error:
            return Failure(draft.curve.name, str(error))
        return curve

    results = [settled(x) if isinstance(x, Draft) else x for x in drafts]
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


def _settings(path: Path, options: ReadOptions) -> list[tuple[Table, Setting]]:
    sheets = []
    for sheet in open_sheets(path):
        refuse_one_long_sweep(sheet, options)
        sheets += [(panel, *find_tables(panel)) for panel in panels(sheet)]
    every = [table for _, tables, _ in sheets for table in tables]
    wanted = [table for table in every if table.recognised and not has_voc_column(table)]
    wanted = wanted or [table for table in every if table.recognised]
    # The other sheets of a Sinton workbook hold only what it computed from its flash.
    flashes = [x for x in wanted if any("effective suns" in y.text.lower() for y in x.labels)]
    wanted = flashes[:1] or wanted
    # A row or two under labels that no sweep has are settings, such as the limits of a plot.
    usual = {tuple(table.labels) for table in wanted if len(table.values) > 2}
    wanted = [table for table in wanted if tuple(table.labels) in usual] or wanted
    if not wanted and every:
        longest = max(len(table.values) for table in every)
        wanted = [table for table in every if len(table.values) >= min(longest, FEWEST_VOLTAGES)]
    if not wanted:
        raise InputError(
            "The file has no table of numbers that could be a curve. It needs a column of "
            "voltages and a column of currents, with a row for each point."
        )
    chosen = {id(table) for table in wanted}
    # Unlabelled numbers after a curve may be more of it, and must not be passed over in silence.
    for before, table in pairwise(every):
        bare = len(table.values) >= FEWEST_VOLTAGES and not any(x.text for x in table.labels)
        if bare and id(before) in chosen and before.sheet == table.sheet:
            chosen.add(id(table))
    general: list[Fact] = []  # from sheets that hold no curve
    located = []
    for sheet, tables, below in sheets:
        rows: list[Row] = []
        own = []
        for table in tables:
            if id(table) in chosen:
                own.append((table, facts_in(rows + table.above, sheet.dialect)))
                rows = []
            elif table.recognised:
                rows += table.above + table.first_rows
        footer = facts_in(rows + below, sheet.dialect)
        if not own:
            general += footer + facts_in(
                [r for x in tables for r in x.above + x.first_rows], sheet.dialect
            )
        located.append(_with_footers(own, footer))
    located = list(filter(None, located))
    everything = (fact for own in located for _, facts in own for fact in facts)
    ranges = bare_temperatures(everything, every[0].dialect)
    settings: list[tuple[Table, Setting]] = []
    for own in located:
        titles = _titles([facts for _, facts in own])
        inherited: dict[str, list[Fact]] = {}
        for (table, facts), title in zip(own, titles, strict=True):
            if len(located) > 1:
                title = f"{table.sheet} {title}".strip()
            layers, places = [*inherited.values(), general], {len(chosen): len(settings)}
            settings.append((table, Setting(path, title, facts, layers, places, ranges)))
            for quantity in KEYWORDS:
                if stated := [fact for fact in facts if condition_named(fact) == quantity]:
                    inherited[quantity] = stated
    return settings


def _with_footers(
    tables: list[tuple[Table, list[Fact]]], footer: list[Fact]
) -> list[tuple[Table, list[Fact]]]:
    """A condition that follows the last table but does not precede the first is a footer's."""
    if len(tables) <= 1:
        return [(table, facts + footer) for table, facts in tables]
    late = set(map(condition_named, footer)) - set(map(condition_named, tables[0][1])) - {""}
    following = [facts for _, facts in tables[1:]] + [footer]
    return [
        (
            table,
            [fact for fact in facts if condition_named(fact) not in late]
            + [fact for fact in after if condition_named(fact) in late]
            + [fact for fact in footer if condition_named(fact) in late],
        )
        for (table, facts), after in zip(tables, following, strict=True)
    ]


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
        titles.append(" ".join(filter(None, parts))[-60:])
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
