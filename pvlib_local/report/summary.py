"""A fit's record in words and short numbers, for the terminal and the report alike."""

import os
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

from ..fitting.estimate_text import estimate_cells
from ..fitting.record import recorded_estimates

Record = dict[str, Any]

SYMBOLS = {
    "photocurrent": "Iph",
    "saturation_current": "I0",
    "ideality_factor": "n",
    "saturation_current_2": "I02",
    "ideality_factor_2": "n2",
    "resistance_series": "Rs",
    "resistance_shunt": "Rsh",
}


def title(record: Record) -> str:
    """Name a curve by its file and its label."""
    source, label = record["source"], record["curve"]
    return f"{source}: {label}" if label and label != PurePath(source).stem else source


def short_titles(records: Sequence[Record]) -> list[str]:
    """Name the curves without the folder that they all share."""
    shared = os.path.commonprefix([record["source"] for record in records])  # noqa: RUF071
    return [title(record)[shared.rfind(os.sep) + 1 :] for record in records]


def conditions(record: Record) -> str:
    """Say how the curve was measured and fitted."""
    if record["illuminated"] is None:
        return ""
    parts = [
        "Light" if record["illuminated"] else "Dark",
        _filled("{} sweep", record["direction"]),
        _filled("{:.5g} K", record["temperature_K"]),
        _filled("{:.4g} cm²", record["area_cm2"]),
        _filled("{:.4g} W/m²", record["irradiance_W_m2"]),
        f"{record['cells_in_series']} cells" if (record["cells_in_series"] or 1) > 1 else "",
        f"{record['points_used']} points",
    ]
    if record["voltage_range_V"]:
        parts[-1] += " from {:.3g} to {:.3g} V".format(*record["voltage_range_V"])
    if record["model"]:
        unit = record["parameters"]["saturation_current"]["unit"]
        parts.append("one diode" if record["model"] == "single" else "two diodes")
        parts.append(f"RMSE {record['rmse']:.4e} {unit.replace('cm2', 'cm²')}")
    return ", ".join(filter(None, parts))


def metrics(record: Record) -> str:
    """Give the figures that come from the points alone."""
    found = record["metrics"]
    parts = [
        _filled("Voc {:.4g} V", found["voc_V"]),
        _filled("Isc {:.4g} A", found["isc_A"]),
        _filled("Jsc {:.4g} mA/cm²", found["jsc_mA_cm2"]),
        _filled("FF {:.3f}", found["fill_factor"]),
        _filled("efficiency {:.2%}", found["efficiency"]).replace("%", " %"),
    ]
    return ", ".join(filter(None, parts))


def summary_row(record: Record) -> dict[str, str]:
    """Give one line of a batch's table. A value that the data do not determine is in brackets."""
    found = record["metrics"]
    row = {
        "Voc [V]": _filled("{:.3f}", found["voc_V"]),
        "Jsc [mA/cm²]": _filled("{:#.4g}", found["jsc_mA_cm2"]),
        "FF": _filled("{:.3f}", found["fill_factor"]),
    }
    estimates = recorded_estimates(record)
    for name in ("ideality_factor", "saturation_current", "resistance_series", "resistance_shunt"):
        row[SYMBOLS[name]] = ""
        if name in estimates:
            value, _, unit, determined = estimate_cells(estimates[name])
            value = f"({value})" if determined == "no" else value
            row[SYMBOLS[name]] = f"{value} {unit}".strip()
    return row


def warning_codes(record: Record) -> list[str]:
    """List each code of a record once."""
    return list(dict.fromkeys(warning["code"] for warning in record["warnings"]))


def _filled(form: str, value: object) -> str:
    return "" if value is None else form.format(value)
