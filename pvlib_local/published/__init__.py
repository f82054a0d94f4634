"""The ledger: every number that the five papers print, beside what we compute."""

from functools import cache
from importlib import import_module

from ..errors import InputError
from .entry import VERDICTS, Correction, Entry, assert_agreement
from .printed import printed_table, printed_values
from .tables import (
    differences,
    finding_counts,
    findings_table,
    format_table,
    ledger_table,
    paper_table,
    verdict_counts,
)

__all__ = [
    "PAPERS",
    "VERDICTS",
    "Correction",
    "Entry",
    "assert_agreement",
    "differences",
    "finding_counts",
    "findings_table",
    "format_table",
    "ledger",
    "ledger_table",
    "paper_table",
    "printed_table",
    "printed_values",
    "verdict_counts",
]

PAPERS = ("mialhe", "hruska", "bayhan", "jarray", "el-tayyan")


def ledger(paper: str | None = None, *items: str) -> list[Entry]:
    """Compute the entries of one paper, named as in `PAPERS`, or of all of them.

    Name any items, such as ``"Table 1, FF"``, to get only their entries.
    """
    if paper is not None and paper not in PAPERS:
        raise InputError(f"There is no paper {paper!r}. Choose from {', '.join(PAPERS)}.")
    entries = [entry for name in ([paper] if paper else PAPERS) for entry in _entries(name)]
    known = dict.fromkeys(entry.item for entry in entries)
    if unknown := [item for item in items if item not in known]:
        raise InputError(f"There is no item {unknown[0]!r}. Choose from {'; '.join(known)}.")
    return [entry for entry in entries if not items or entry.item in items]


@cache
def _entries(paper: str) -> tuple[Entry, ...]:
    return tuple(import_module(f".{paper.replace('-', '_')}", __name__).entries())
