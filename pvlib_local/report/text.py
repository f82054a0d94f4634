"""Results as text for a terminal."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from ..fitting.estimate_text import estimates_table
from ..fitting.record import recorded_estimates
from ..series_files import Analysis
from .summary import Record, conditions, metrics, short_titles, summary_row, title, warning_codes

if TYPE_CHECKING:
    from ..published import Entry

_MOST_IN_FULL = 12
_WIDTH = 88


def describe_fits(records: Sequence[Record]) -> str:
    """Give a few curves in full, and a batch as one table."""
    if len(records) <= _MOST_IN_FULL:
        return "\n\n".join(_one_fit(record) for record in records)
    rows = [
        {"curve": printable(name)}
        | summary_row(record)
        | {"notes": ", ".join(["ERROR"] * (record["status"] != "ok") + warning_codes(record))}
        for name, record in zip(short_titles(records), records, strict=True)
    ]
    failed = [record for record in records if record["status"] != "ok"]
    examples = {w["code"]: w["message"] for r in reversed(records) for w in r["warnings"]}
    lines = [
        _aligned(pd.DataFrame(rows)),
        "",
        "The data do not determine a value in brackets. --out and --json give the intervals.",
        *(_paragraph(f"{code}, for example: {examples[code]}") for code in sorted(examples)),
        *(_paragraph(f"ERROR in {title(record)}: {record['message']}") for record in failed),
        f"{len(records) - len(failed)} fitted, {len(failed)} failed.",
    ]
    return "\n".join(lines)


def describe_series(analyses: Sequence[Analysis]) -> str:
    """Give each series with its points, its parameters and its warnings."""
    parts = []
    for analysis in analyses:
        sources, result = analysis.record["sources"], analysis.result
        lines = [printable(sources[0]) + (f" and {len(sources) - 1} more" * (len(sources) > 1))]
        if result:
            lines += [result.title, _aligned(result.points_table())]
            lines += ["", result.table().to_string()] if result.parameters else []
        parts.append("\n".join(lines + _notes(analysis.record)))
    return "\n\n".join(parts)


def describe_ledger(entries: Sequence["Entry"]) -> str:
    """Give each paper's printed and computed values, and then the count of verdicts."""
    from ..published import ledger_table, verdict_counts

    parts = []
    for paper in dict.fromkeys(entry.paper for entry in entries):
        own = [entry for entry in entries if entry.paper == paper]
        parts.append(f"{paper}\n{_aligned(ledger_table(own).reset_index())}")
    counts = verdict_counts(entries, by="paper").to_string()
    return "\n\n".join([*parts, counts, "--json adds how each value was computed or corrected."])


def printable(text: str) -> str:
    """Spell out the characters, in a file's name or label, that a terminal would act on."""
    return "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text)


def _one_fit(record: Record) -> str:
    lines = [printable(title(record)), conditions(record), metrics(record)]
    if record["parameters"]:
        lines.append(estimates_table(recorded_estimates(record)).to_string())
    return "\n".join([*filter(None, lines), *_notes(record)])


def _notes(record: Record) -> list[str]:
    notes = [f"Error: {record['message']}"] if record["status"] != "ok" else []
    notes += [f"Warning ({each['code']}): {each['message']}" for each in record["warnings"]]
    return [_paragraph(note) for note in notes]


def _paragraph(text: str) -> str:
    return textwrap.fill(
        printable(text),
        _WIDTH,
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def _aligned(table: pd.DataFrame) -> str:
    """Align text to the left, which pandas does not offer."""
    rows = [list(table.columns), *table.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
