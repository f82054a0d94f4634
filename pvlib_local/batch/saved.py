"""The JSON file that ``--out`` writes, and the way back from it."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._version import __version__
from ..curve import Curve
from ..errors import InputError
from ..fitting.results.record import SOURCES, Record, curve_record, recorded_cell, strict
from ..io.files import PathLike
from .devices import sort_into_devices
from .fits import AS_MEASURED, BatchFit

FORMAT_VERSION = 1
# The keys of a record that hold its curve's attributes, under another name or under the same.
_RENAMED = {"temperature_K": "temperature_kelvin", "irradiance_W_m2": "irradiance_w_m2"}
_AS_IN_A_CURVE = "source", "area_cm2", "cells_in_series", "direction", "points_clipped", "read_as"


def load_results(path: PathLike) -> list[BatchFit]:
    """Return the fits that ``pvlib-local fit --out`` saved, without fitting again.

    Parameters
    ----------
    path : path
        A ``results.json``, or its folder. Version 0.1.0 saved no points, so its fits have no curve.
    """
    return load_with_options(path)[0]


def load_with_options(path: PathLike) -> tuple[list[BatchFit], dict[str, Any]]:
    """Return the saved fits, and the options that they were made with."""
    path = results_file(path)
    try:
        saved = json.loads(path.read_text(encoding="utf-8-sig"))
        if saved["format"] != "pvlib-local-fit":
            raise ValueError(f"its format is {saved['format']}")
        if saved["format_version"] > FORMAT_VERSION:
            raise ValueError("a later version of pvlib-local wrote it")
        empty = curve_record(None) | AS_MEASURED
        records = [empty | record for record in saved["records"]]
        for record in records:
            record["metrics"] = empty["metrics"] | record["metrics"]
        points = saved.get("curves") or [None] * len(records)
        fits = [_fit(record, each) for record, each in zip(records, points, strict=True)]
        if "device" not in saved["records"][0]:
            sort_into_devices([(record, None) for record in records], "folder", None)
        usual = {"package_version": __version__, "complete": True}
        unusual = {key: saved[key] for key in usual if saved.get(key, usual[key]) != usual[key]}
        return fits, saved["options"] | unusual
    except (OSError, ValueError, LookupError, TypeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(
            f"{path} cannot be loaded: {cause}. Give the results.json of `pvlib-local fit --out`."
        ) from error


def results_file(path: PathLike) -> Path:
    """Return the file that a path to saved results stands for."""
    path = Path(path).expanduser()
    return path / "results.json" if path.is_dir() else path


def as_json(value: Any) -> str:
    """Return strict JSON, whatever numbers the value holds."""
    return json.dumps(strict(value), indent=2, allow_nan=False)


def document(
    kind: str,
    options: dict[str, Any],
    checksums: Mapping[str, str | None],
    records: Sequence[Record],
    curves: Sequence[Curve | None] = (),
    complete: bool = True,
) -> str:
    """Return the text of a command's JSON file."""
    head = {"format": f"pvlib-local-{kind}", "format_version": FORMAT_VERSION}
    run = {"package_version": __version__, "complete": complete, "options": options}
    inputs = [{"path": path, "sha256": digest} for path, digest in checksums.items()]
    text = as_json(head | run | {"inputs": inputs, "records": records})
    if curves:  # one line for each curve, where indenting would take one for each number
        lines = ",\n".join(f"    {json.dumps(curve and _points(curve))}" for curve in curves)
        text = f'{text[:-2]},\n  "curves": [\n{lines}\n  ]\n}}'
    return text + "\n"


def _points(curve: Curve) -> dict[str, Any]:
    points = {"voltage": strict(curve.voltage.tolist()), "current": strict(curve.current.tolist())}
    return {"device": curve.device, "current_unit": curve.current_unit} | points


def _fit(record: Record, points: dict[str, Any] | None) -> BatchFit:
    cell = recorded_cell(record) if record["model"] else None
    return BatchFit(record, cell, _curve(record, points) if points else None)


def _curve(record: Record, points: dict[str, Any]) -> Curve:
    known = {key: record[key] for key in _AS_IN_A_CURVE + SOURCES if record[key] is not None}
    known |= {name: record[key] for key, name in _RENAMED.items()} | {"name": record["curve"]}
    known |= {key: points[key] for key in ("device", "current_unit")}
    voltage, current = (np.array(points[key], dtype=float) for key in ("voltage", "current"))
    return Curve(voltage, current, record["illuminated"], **known)
