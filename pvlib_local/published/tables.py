"""The ledger as tables to read."""

import math
from collections.abc import Iterable

import pandas as pd

from .entry import VERDICTS, Entry
from .printed import Printed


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
        verdict = entry.verdict
        row = {
            "item": entry.item,
            "quantity": entry.quantity,
            "printed": _as_printed(entry.published),
            "computed": _rounded(entry.computed, entry.tolerance),
            "corrected": _rounded(tried.computed, entry.corrected_tolerance) if tried else "",
            "tolerance": _tolerances(entry),
            "verdict": f"{verdict} (misses)" if entry.round_trip and not entry.agrees else verdict,
        }
        if notes:
            row["note"] = f"{entry.note} Change: {tried.change}" if tried else entry.note
        rows.append(row)
    if not rows:
        return pd.DataFrame()
    table = pd.DataFrame(rows).set_index(["item", "quantity"])
    return table.loc[:, (table != "").any()]


def verdict_counts(entries: Iterable[Entry], by: str = "item") -> pd.DataFrame:
    """Count the verdicts for each ``"item"`` or each ``"paper"``."""
    counts: dict[str, dict[str, int]] = {}
    for entry in entries:
        counts.setdefault(getattr(entry, by), dict.fromkeys(VERDICTS, 0))[entry.verdict] += 1
    return pd.DataFrame.from_dict(counts, orient="index")


def _as_printed(value: float | None) -> str:
    if value is None:
        return ""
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
