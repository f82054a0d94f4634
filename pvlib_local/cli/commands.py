"""What each command does. Each returns its exit status, and raises InputError for wrong usage."""

import json
import math
import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from ..batch import fit_files
from ..errors import InputError
from ..io.options import Options as ReadOptions
from ..report import files, text
from ..series_files import analyse_files

_FITTING = ("model", "intervals", "seed", "loss", "current_noise", "voltage_noise")


def fit(given: Namespace) -> int:
    """Fit every curve."""
    options = _reading_options(given) | _fitting_options(given)
    paths = files.find_inputs(given.paths)
    if given.out:
        files.check_destination(given.out, files.FIT_FILES, paths)
    fits = fit_files(paths, jobs=given.jobs, keep_curves=bool(given.out), **options)
    records = [found.record for found in fits]
    try:
        _show(records if given.json else text.describe_fits(records))
    finally:  # the files are written even if nobody reads the output
        if given.out:
            from ..report.results import write_fits

            _announce(write_fits(fits, given.out, options, given.figures, given.jobs))
    return _status(records)


def series(given: Namespace) -> int:
    """Analyse each series."""
    options = _reading_options(given) | _fitting_options(given)
    if limits := _range(given.lowest_temperature, given.highest_temperature, "temperature"):
        options["temperature_range"] = limits
    if given.temperatures:
        options["temperatures"] = given.temperatures
    paths = files.find_inputs(given.paths)
    if given.out:
        files.check_destination(given.out, files.SERIES_FILES, paths)
    analyses = analyse_files(paths, **options)
    records = [analysis.record for analysis in analyses]
    try:
        _show(records if given.json else text.describe_series(analyses))
    finally:
        if given.out:
            from ..report.results import write_series

            _announce(write_series(analyses, given.out, options, paths))
    return _status(records)


def notebook(given: Namespace) -> int:
    """Write a notebook for the files that can be read."""
    from ..report.notebook import write_notebook

    paths = files.find_inputs(given.paths)
    failures = write_notebook(paths, given.out, _reading_options(given), force=given.force)
    for path, cause in failures.items():
        print(text.printable(f"{path} was left out. {cause}"), file=sys.stderr)
    if len(failures) < len(paths):
        print(text.printable(f"Wrote {given.out}. Open it in Jupyter and run all the cells."))
    else:
        print("No file could be read, so no notebook was written.", file=sys.stderr)
    return int(bool(failures))


def reproduce(given: Namespace) -> int:
    """Print the ledger. A number that differs is a finding, not a failure."""
    from ..published import ledger

    entries = ledger(given.paper)
    _show([entry.to_dict() for entry in entries] if given.json else text.describe_ledger(entries))
    return 0


def _reading_options(given: Namespace) -> dict[str, Any]:
    return _chosen(given, [field.name for field in fields(ReadOptions)])


def _fitting_options(given: Namespace) -> dict[str, Any]:
    options = _chosen(given, _FITTING)
    options |= {name: dict(pairs) for name, pairs in _chosen(given, ("fixed", "bounds")).items()}
    if limits := _range(given.lowest_voltage, given.highest_voltage, "voltage"):
        options["voltage_range"] = limits
    return options


def _chosen(given: Namespace, names: Sequence[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(given, name)) is not None}


def _range(low: float | None, high: float | None, quantity: str) -> tuple[float, float] | None:
    if low is None and high is None:
        return None
    low, high = -math.inf if low is None else low, math.inf if high is None else high
    if low >= high:
        raise InputError(f"--lowest-{quantity} must be below --highest-{quantity}.")
    return low, high


def _show(output: str | list[dict[str, Any]]) -> None:
    print(output if isinstance(output, str) else json.dumps(output, indent=2, allow_nan=False))


def _announce(written: Sequence[Path]) -> None:
    print(text.printable(f"Wrote {', '.join(map(str, written))}"), file=sys.stderr)


def _status(records: Sequence[dict[str, Any]]) -> int:
    return int(any(record["status"] != "ok" for record in records))
