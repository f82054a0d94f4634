"""The ledger: every number that the five papers print, beside what we compute."""

from functools import cache
from importlib import import_module

from ..errors import InputError
from .entry import VERDICTS, Correction, Entry
from .printed import printed_table, printed_values
from .tables import ledger_table, verdict_counts

__all__ = [
    "PAPERS",
    "VERDICTS",
    "Correction",
    "Entry",
    "ledger",
    "ledger_table",
    "printed_table",
    "printed_values",
    "verdict_counts",
]

PAPERS = ("mialhe", "hruska", "bayhan", "jarray", "el-tayyan")


def ledger(paper: str | None = None) -> list[Entry]:
    """Compute the entries of one paper, named as in `PAPERS`, or of all of them."""
    if paper is not None and paper not in PAPERS:
        raise InputError(f"There is no paper {paper!r}. Choose from {', '.join(PAPERS)}.")
    return [entry for name in ([paper] if paper else PAPERS) for entry in _entries(name)]


@cache
def _entries(paper: str) -> tuple[Entry, ...]:
    return tuple(import_module(f".{paper.replace('-', '_')}", __name__).entries())
