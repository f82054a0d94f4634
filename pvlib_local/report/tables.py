"""Records as flat CSV tables."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .summary import SYMBOLS, Record, warning_codes

_NESTED = ("bic", "metrics", "parameters", "warnings", "voltage_range_V")
# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_SIGNS = ("=", "+", "-", "@")


def fits_csv(records: Sequence[Record]) -> str:
    """Give one row for each curve. The columns are the same whatever was fitted."""
    return _csv([_fit_row(record) for record in records])


def series_csv(records: Sequence[Record]) -> str:
    """Give one row for each point, with its series' own parameters repeated beside it."""
    names = dict.fromkeys(name for record in records for name in record["parameters"])
    rows = []
    for number, record in enumerate(records, start=1):
        shared = {"series": number} | _picked(record, ("status", "message", "kind", "basis"))
        overall = {"series_warnings": " ".join(warning_codes(record))}
        for name in names:
            overall |= _estimate_columns(f"series_{name}", record["parameters"].get(name))
        for point in record["points"] or [{"source": source} for source in record["sources"]]:
            row = _picked(
                point, ("source", "curve", "temperature_K", "voc_V", "isc_A", "jsc_mA_cm2")
            )
            for name in ("ideality_factor", "saturation_current"):
                row |= _estimate_columns(name, point.get(name))
            row["warnings"] = " ".join(warning_codes(point)) if "warnings" in point else ""
            rows.append(shared | row | overall)
    return _csv(rows)


def _fit_row(record: Record) -> dict[str, Any]:
    row = {name: value for name, value in record.items() if name not in _NESTED}
    row["lowest_voltage_V"], row["highest_voltage_V"] = record["voltage_range_V"] or (None, None)
    row |= record["metrics"]
    for name in SYMBOLS:
        row |= _estimate_columns(name, record["parameters"].get(name))
    row["warnings"] = " ".join(warning_codes(record))
    return row


def _estimate_columns(name: str, estimate: Mapping[str, Any] | None) -> dict[str, Any]:
    found = estimate or {}
    low, high = found.get("interval95", (None, None))
    columns = {name: found.get("value"), f"{name}_low95": low, f"{name}_high95": high}
    keys = ("stderr", "unit", "determined", "fixed")
    return columns | {f"{name}_{key}": found.get(key) for key in keys}


def _picked(record: Record, names: Iterable[str]) -> dict[str, Any]:
    return {name: record.get(name) for name in names}


def _csv(rows: Sequence[dict[str, Any]]) -> str:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, list(rows[0]))
    writer.writeheader()
    writer.writerows({name: _as_text(value) for name, value in row.items()} for row in rows)
    return stream.getvalue()


def _as_text(value: Any) -> Any:
    risky = isinstance(value, str) and (value.lstrip().startswith(_FORMULA_SIGNS) or value < " ")
    return f"'{value}" if risky and value else value
