"""Diagnoses as text for the terminal, and as the files that ``--out`` writes."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeGuard

from ..batch.parallel import parallel_map
from ..diagnosis import Diagnosis
from ..diagnosis.measurements import label
from ..diagnosis.result import LOSSES, METHODS
from . import wording
from .columns import POWERS, Column, Table, measured, parameter_table, per_area_line, text_table
from .output.files import save, save_numbers
from .output.tables import table_csv
from .output.terminal import MOST_IN_FULL, aligned, notes_of, paragraphs


def describe(diagnoses: Sequence[Diagnosis]) -> str:
    """Give a few devices in full, and more as a table with a conclusion for each."""
    if len(diagnoses) <= MOST_IN_FULL:
        return "\n\n\n".join(map(_in_full, diagnoses))
    lines = [
        paragraphs(f"{found.device}: {found.conclusion or f'Error: {found.message}'}")
        for found in diagnoses
    ]
    steps = dict.fromkeys(found.next_measurement for found in diagnoses if found.next_measurement)
    for step in steps:
        devices = [found.device for found in diagnoses if found.next_measurement == step]
        whom = ", ".join(devices) if len(devices) <= MOST_IN_FULL else f"{len(devices)} devices"
        lines.append(paragraphs(f"Next, for {whom}: {step}"))
    shared = wording.shared_warnings([found.to_dict() for found in diagnoses]).values()
    codes = "; ".join(f"{each.code} ({each.where.split('curves, ')[-1]})" for each in shared)
    key = paragraphs(
        f"Warnings: {codes or 'none'}. --out and --json give these, and every route.",
        "If one device is listed as several, --device says what their names share.",
    )
    return "\n\n".join([aligned(summary(diagnoses), names=2), "\n".join(lines), key])


def write(
    diagnoses: Sequence[Diagnosis], folder: Path, options: dict[str, Any], jobs: int | None
) -> list[Path]:
    """Save the numbers, and then the page."""
    records = [found.to_dict() for found in diagnoses]
    table = table_csv([_flat(record) for record in records])
    paths = [Path(source) for found in diagnoses for source in found.sources]
    written = save_numbers(folder, "diagnosis", table, records, options, paths)
    from .output.page import render  # Matplotlib is slow to load

    page = render(
        "diagnosis.html",
        diagnoses=diagnoses,
        records=records,
        pictures=list(
            parallel_map(_picture, diagnoses, jobs, len(records) > MOST_IN_FULL and "Drawing")
        ),
        summary=summary(diagnoses),
        inputs=inputs,
        budget=budget,
        settings=options,
    )
    return written + save(folder, {"diagnosis.html": page})


def summary(diagnoses: Sequence[Diagnosis]) -> Table:
    """Give each device's power, fill factor and losses, and the series resistance behind them."""
    rows = []
    for number, found in enumerate(diagnoses, start=1):
        record, method = found.to_dict(), found.losses_from["series"]
        values: dict[Column, Any] = measured(record["fit"]) if found.fit else {}
        values = {column: x for column, x in values.items() if column in POWERS or not column.unit}
        values[Column("pFF", form=".3f")] = found.pseudo_fill_factor
        for name, loss in found.fill_factor_losses.items():
            values[Column(name.title(), "FF lost", "z.3f")] = loss
        unit = found.resistance_unit.replace("cm2", "cm²")
        values[Column("Rs", unit)] = found.series_resistance.get(method or "fit")
        cells = {
            str(column): column.text(x) if _is_known(x) else "" for column, x in values.items()
        }
        rows.append({"No.": str(number), "Device": found.device} | cells)
    return text_table(rows)


def inputs(found: Diagnosis) -> str:
    """Say which measurement played which part."""
    used = found.used
    parts = {"Light curve": used.light, "Dark curve": used.dark, "Suns-Voc": used.table}
    said = [f"{part}: {label(item)}." for part, item in parts.items() if item]
    return " ".join(said + [f"Other intensities: {len(used.others)}."] * bool(used.others))


def budget(found: Diagnosis) -> list[tuple[str, float, str]]:
    """List the steps from the ideal fill factor to the measured one, each with its basis."""
    method, light = found.losses_from["series"], found.used.light
    bases = {
        "series": f"Rs from {METHODS.get(method or '')}",
        "shunt": f"from the fit of the {found.losses_from['shunt']} curve",
        "recombination": "the rest",
    }
    steps = [("Ideal fill factor", found.ideal_fill_factor, "n = 1, at the measured Voc")]
    steps += [(f"Lost to {LOSSES[n]}", x, bases[n]) for n, x in found.fill_factor_losses.items()]
    steps += [("Measured fill factor", light.key_points.fill_factor if light else None, "")]
    steps += [("Pseudo fill factor", found.pseudo_fill_factor, "without series resistance")]
    return [(name, x, basis) for name, x, basis in steps if _is_known(x)]


def _is_known(value: float | None) -> TypeGuard[float]:
    return value is not None and not math.isnan(value)


def _in_full(found: Diagnosis) -> str:
    record = found.to_dict()
    parts = [paragraphs(found.device, inputs(found))]
    if found.fit:
        lines = [wording.conditions(record["fit"]), wording.metrics(record["fit"])]
        table = aligned(parameter_table(record["fit"]))
        per_area = per_area_line(record["fit"]) * (found.resistance_unit != "ohm")
        parts.append("\n".join(filter(None, [paragraphs(*lines), table, paragraphs(per_area)])))
    rows = [(f"Rs from {method}", text, "") for method, text in found.resistances().items()]
    rows += [(name, f"{value:z.3f}", basis) for name, value, basis in budget(found)]
    parts += ["\n".join(f"{a:29}{b:7}{c}".rstrip() for a, b, c in rows), notes_of(record)]
    parts += [paragraphs(found.next_measurement, found.conclusion)]
    return "\n\n".join(filter(None, parts))


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    row = {name: record[name] for name in ("device", "status", "message")}
    metrics = record["fit"]["metrics"] if record["fit"] else {}
    row |= {
        name: metrics.get(name) for name in ("efficiency", "voc_V", "jsc_mA_cm2", "fill_factor")
    }
    row |= {name: record[name] for name in ("pseudo_fill_factor", "ideal_fill_factor")}
    for group in ("series_resistance", "fill_factor_losses", "losses_from"):
        row |= {f"{group}_{name}": value for name, value in record[group].items()}
    return row | {
        "conclusion": record["conclusion"],
        "warnings": " ".join(wording.warning_codes(record)),
    }


def _picture(found: Diagnosis) -> str | None:
    from ..plots.diagnosis import draw_diagnosis
    from .output.page import picture

    return picture(draw_diagnosis, found) if found.fit else None
