"""The ledger as tables to read."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from .entry import VERDICTS, WEIGHTS, Entry
from .printed import Printed

MISS = "≠"
_OUTCOMES = [
    "reproduced",
    "explained",
    "explained (fitted)",
    "differs",
    "round-trip",
    "round-trip (misses)",
]


def differences(entries: Iterable[Entry], *, corrected: bool = False) -> pd.DataFrame:
    """Return ``printed``, ``recomputed`` and their ``difference``, also in ``per_cent``.

    There is a row for each entry, named by its quantity. With ``corrected``, the recomputed
    value is the one after the entry's named change, if it has one.
    """
    rows = {}
    for entry in entries:
        source = entry.correction if corrected and entry.correction else entry
        rows[entry.quantity] = entry.published, source.computed
    table = pd.DataFrame(rows, index=["printed", "recomputed"], dtype=float).T
    table["difference"] = table.recomputed - table.printed
    table["per_cent"] = 100 * table.difference / table.printed
    return table


def format_table(
    columns: Mapping[str, tuple[Iterable[Any], str]], marked: Mapping[str, Iterable[bool]] = {}
) -> pd.DataFrame:
    """Return a table of text, whose first column names the rows.

    Parameters
    ----------
    columns : mapping
        For each title, its values and their format, such as ``".3f"``. Text stays as it is.
    marked : mapping
        For any title, which of its cells start with "≠".
    """
    texts = {
        title: [_formatted(value, style) for value in values]
        for title, (values, style) in columns.items()
    }
    for title, marks in marked.items():
        pairs = zip(texts[title], marks, strict=True)
        texts[title] = [f"{MISS} {text}" if mark else text for text, mark in pairs]
    return pd.DataFrame(texts).set_index(next(iter(texts)))


def _formatted(value: float | str, style: str) -> str:
    if isinstance(value, str):
        return value
    if math.isnan(value):
        return "–"
    text = format(value, style)
    if not float(text):  # A zero has no sign.
        text = text.lstrip("+-")
    return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", text).replace("-", "−")


def paper_table(
    rows: Mapping[Any, Mapping[str, Any]], index: str = "", *, under: bool = False
) -> pd.DataFrame:
    """Lay out a paper's table, with our value beside each printed one and to the same digits.

    A value of ours that is outside its tolerance starts with "≠".

    Parameters
    ----------
    rows : mapping
        For each row's label, its cells by column title. A cell is an `Entry`, a mapping from
        names to the entries of several computations of one printed value, or anything else,
        which is shown as printed.
    index : str
        The title of the rows' labels.
    under : bool
        Put our values under the printed ones instead, which suits a wide table.
    """
    texts = {
        (_as_printed(label), title, kind): text
        for label, row in rows.items()
        for title, cell in row.items()
        for kind, text in _cell_texts(cell).items()
    }
    labels, titles, kinds = (list(dict.fromkeys(part)) for part in zip(*texts, strict=True))
    if under:
        lines = {
            (label, kind): [texts.get((label, title, kind), "") for title in titles]
            for label in labels
            for kind in kinds
        }
        table = pd.DataFrame(lines, index=titles).T.rename_axis([index, ""])
        return table[(table != "").any(axis=1)]
    columns = {
        (title, kind): [texts.get((label, title, kind), "") for label in labels]
        for title in titles
        for kind in kinds
    }
    table = pd.DataFrame(columns, index=pd.Index(labels, name=index))
    return table.loc[:, (table != "").any()]


def _cell_texts(cell: Any) -> dict[str, str]:
    if not isinstance(cell, Entry | Mapping):
        return {"printed": _as_printed(cell)}
    texts = {}
    for name, entry in ({"ours": cell} if isinstance(cell, Entry) else cell).items():
        texts["printed"] = _as_printed(entry.published)
        texts[name] = _beside(entry.published, entry.computed, entry.agrees)
        if tried := entry.tried_correction:
            title = "corrected" if name == "ours" else f"{name}, corrected"
            agrees = entry.agrees_corrected or not entry.checkable
            texts[title] = _beside(entry.published, tried.computed, agrees)
    return texts


def _beside(printed: float | None, value: float | None, agrees: bool | None) -> str:
    if value is not None and math.isfinite(value) and isinstance(printed, Printed):
        text = printed.alike(value)
    else:
        text = _rounded(value, None)
    return f"{MISS} {text}" if agrees is False else text


def ledger_table(entries: Iterable[Entry], *, notes: bool = False) -> pd.DataFrame:
    """Return printed against computed, as text with only the digits that the tolerance warrants.

    Parameters
    ----------
    entries : iterable of Entry
        Any part of the ledger.
    notes : bool
        Add each entry's note, with the change that was tried.
    """
    rows = []
    for entry in entries:
        tried = entry.tried_correction
        row = {
            "item": entry.item,
            "quantity": entry.quantity,
            "printed": _as_printed(entry.published),
            "computed": _rounded(entry.computed, entry.tolerance),
            "corrected": _rounded(tried.computed, entry.corrected_tolerance) if tried else "",
            "tolerance": _tolerances(entry),
            "verdict": _outcome(entry),
        }
        if notes:
            row["note"] = f"{entry.note} Change: {tried.change}" if tried else entry.note
        rows.append(row)
    if not rows:
        return pd.DataFrame()
    table = pd.DataFrame(rows).set_index(["item", "quantity"])
    return table.loc[:, (table != "").any()]


def findings_table(entries: Iterable[Entry]) -> pd.DataFrame:
    """Return a row for each finding, indexed by paper and finding.

    A finding has the weight of its heaviest value and the verdict of its worst. Those that
    compare nothing are left out, and so are the trivial ones unless they differ.
    """
    groups: dict[tuple[str, str], list[Entry]] = {}
    for entry in entries:
        if entry.agrees is not None:
            groups.setdefault((entry.paper, entry.finding), []).append(entry)
    rows = [
        (
            *name,
            min((entry.weight for entry in group), key=WEIGHTS.index),
            max(map(_outcome, group), key=_OUTCOMES.index),
            f"{sum(bool(entry.agrees) for entry in group)} of {len(group)}",
        )
        for name, group in groups.items()
    ]
    table = pd.DataFrame(
        rows, columns=["paper", "finding", "weight", "verdict", "agree as printed"]
    )
    return table[(table.weight != "trivial") | (table.verdict == "differs")].set_index(
        ["paper", "finding"]
    )


def finding_counts(entries: Iterable[Entry]) -> pd.DataFrame:
    """Count the verdicts of `findings_table` for each paper."""
    verdicts = findings_table(entries).verdict.groupby("paper", sort=False)
    counts = {paper: [sum(own == x) for x in _OUTCOMES] for paper, own in verdicts}
    return pd.DataFrame.from_dict(counts, orient="index", columns=_OUTCOMES)


def verdict_counts(entries: Iterable[Entry], by: str = "item") -> pd.DataFrame:
    """Count the verdicts for each ``"item"`` or each ``"paper"``."""
    counts: dict[str, dict[str, int]] = {}
    for entry in entries:
        counts.setdefault(getattr(entry, by), dict.fromkeys(VERDICTS, 0))[entry.verdict] += 1
    return pd.DataFrame.from_dict(counts, orient="index")


def _outcome(entry: Entry) -> str:
    if entry.round_trip and entry.agrees is False and not entry.agrees_corrected:
        return "round-trip (misses)"
    if entry.verdict == "explained" and entry.correction and entry.correction.fitted:
        return "explained (fitted)"
    return entry.verdict


def _as_printed(value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return value.text if isinstance(value, Printed) else f"{value:.10g}"


def _tolerances(entry: Entry) -> str:
    applied = [entry.tolerance, entry.corrected_tolerance if entry.tried_correction else None]
    return " / ".join(dict.fromkeys(f"{value:.2g}" for value in applied if value is not None))


def _rounded(value: float | None, tolerance: float | None) -> str:
    if value is None:
        return ""
    if math.isnan(value):
        return "no solution"
    if not tolerance or math.isinf(value):
        return f"{value:.4g}"
    last_place = math.floor(math.log10(tolerance))
    if tolerance / 10.0**last_place < 3:
        last_place -= 1
    if round(value, -last_place) == 0:
        return "0"
    digits = math.floor(math.log10(abs(value))) - last_place + 1
    return f"{value:#.{min(max(digits, 2), 7)}g}".rstrip(".")
