"""How files were read: as text for the terminal, and as a sample sheet for the user to edit."""

import os
from collections.abc import Sequence
from pathlib import Path

from ..fitting.results.record import Record
from ..io.options import HEADINGS, where
from . import wording
from .output.tables import table_csv
from .output.terminal import paragraphs

_CONDITIONS = {
    "area": ("area_cm2", "cm2"),
    "temperature": ("temperature_K", "K"),
    "irradiance": ("irradiance_W_m2", "W/m2"),
    "cells_in_series": ("cells_in_series", ""),
}
_LONGEST_LINE = 96  # characters of a table's line that are shown


def describe(records: Sequence[Record]) -> str:
    """Give a paragraph for each curve or refused file, and then each warning once."""
    warnings = wording.shared_warnings(records).values()
    notes = paragraphs(*(f"Warning ({x.code}; {x.where}): {x.message}" for x in warnings))
    return "\n\n".join(filter(None, [*(_one(*each) for each in enumerate(records, 1)), notes]))


def _one(number: int, record: Record) -> str:
    names = ", ".join(f"{key} {record[key]}" for key in ("device", "group") if record[key])
    lines = [
        f"{number}. {wording.title(record)}",
        "Refused. " * (record["status"] != "ok") + (record["message"] or ""),
        wording.reading(record),
        wording.conditions(record),
        names[:1].upper() + names[1:],
        wording.metrics(record),
        f"Guessed: {', '.join(record['guessed'])}" * bool(record["guessed"]),
    ]
    for table in record["tables"]:
        lines.append(f"A table in {where(table)}, from column {table['first_column']}, begins:")
        lines += [f"  {' | '.join(row)}"[:_LONGEST_LINE] for row in table["first_lines"]]
    return paragraphs(*lines)


def sample_sheet(records: Sequence[Record], folder: Path) -> str:
    """Return a sample sheet for a folder, with a line for each record.

    A guessed unit, or a doubtful light or dark, stays empty: stating it would end its warning.
    """
    lines = []
    for record in records:
        line = {key: record.get(key) for key in HEADINGS}
        line["file"] = os.path.relpath(Path(record["source"]).absolute(), folder.resolve())
        if record["curve"]:
            line |= record["read_as"] | {"light": "yes" if record["illuminated"] else "no"}
            line["rows"] = " {}-{}".format(*line["rows"])  # without the space, Excel sees a date
            for name, (key, unit) in _CONDITIONS.items():
                line[name] = record[key] and f"{record[key]:.12g}{unit}"
            line |= dict.fromkeys({"voltage_unit", "current_unit", "light"} & {*record["guessed"]})
        lines.append(line)
    return table_csv(lines)
