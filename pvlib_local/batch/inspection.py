"""Reading files without fitting them, to show how they were read."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..curve import Curve, JscVocTable
from ..fitting.results.record import Record, curve_record, error_record, strict
from ..io import read_measurements
from ..io.advice import tables_in
from .devices import Scan, sort_into_devices
from .fits import cause_of, split_options

# The columns of a sample sheet that each warning casts doubt on.
_GUESSES = {
    "voltage_column": {"columns-assumed", "columns-corrected"},
    "current_column": {"columns-assumed", "columns-corrected"},
    "voltage_unit": {"voltage-unit-assumed"},
    "current_unit": {"units-assumed", "units-inferred", "current-implausible"},
    "area": {"area-inferred", "area-unit-assumed"},
    "temperature": {"temperature-inferred", "temperature-unit-assumed"},
    "irradiance": {"irradiance-inferred", "irradiance-unit-assumed"},
    "light": {"illumination-unclear", "illumination-conflict"},
}
# So many tables of a refused file are shown, each with so many rows. A choice of layout.
_MOST_TABLES, _FIRST_ROWS = 10, 4


def inspect_files(paths: Sequence[Path], **options: Any) -> list[Record]:
    """Return a record for each curve, each table of Jsc and Voc, and each refused file.

    It is that of a fit without parameters, with what was `guessed` and a refused file's `tables`.
    """
    reading, _ = split_options(options)
    scans: list[Scan] = []
    for path in paths:
        try:
            scans += map(_scan, read_measurements(path, **reading))
        except Exception as error:
            tables = [
                table.place()
                | {
                    "first_column": table.first_column,
                    "first_lines": table.first_rows[:_FIRST_ROWS],
                }
                for table in tables_in(path)[:_MOST_TABLES]
            ]
            scans.append((error_record(str(path), cause_of(error)) | {"tables": tables}, None))
    sort_into_devices(scans, None, None)
    for record, _ in scans:
        codes = {warning["code"] for warning in record["warnings"]}
        record["guessed"] = [name for name, doubts in _GUESSES.items() if codes & doubts]
    return strict([{"tables": []} | record for record, _ in scans])


def _scan(item: Curve | JscVocTable) -> Scan:
    if isinstance(item, Curve):
        return curve_record(item), item
    record = curve_record(None, item.source) | {"read_as": item.read_as, "area_cm2": item.area_cm2}
    record["metrics"] |= {"voc_V": item.voc_one_sun, "fill_factor": item.pseudo_fill_factor}
    record["message"] = f"{item.voc.size} pairs of Jsc and Voc, for `series` or `diagnose`."
    return record | {"warnings": list(map(vars, item.warnings)), "device": item.stated_device}, None
