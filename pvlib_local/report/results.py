"""The three files that ``--out`` writes."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .._version import __version__
from ..batch import BatchFit, checksum
from ..fitting.record import finite
from ..series_files import Analysis
from .files import FIT_FILES, SERIES_FILES, write_together
from .page import fits_page, series_page
from .summary import Record
from .tables import fits_csv, series_csv

FORMAT_VERSION = 1


def write_fits(
    fits: Sequence[BatchFit],
    folder: Path,
    options: dict[str, Any],
    most_figures: int,
    jobs: int | None,
) -> list[Path]:
    """Save a batch as CSV, JSON and HTML."""
    records, settings = [found.record for found in fits], _strict(options)
    checksums = {record["source"]: record["sha256"] for record in records}
    contents = (
        fits_csv(records),
        _document("fit", settings, checksums, records),
        fits_page(fits, settings, most_figures, jobs),
    )
    return write_together(dict(zip(map(folder.joinpath, FIT_FILES), contents, strict=True)))


def write_series(
    analyses: Sequence[Analysis], folder: Path, options: dict[str, Any], inputs: Sequence[Path]
) -> list[Path]:
    """Save the analyses of some series as CSV, JSON and HTML."""
    records, settings = [analysis.record for analysis in analyses], _strict(options)
    contents = (
        series_csv(records),
        _document("series", settings, {str(path): checksum(path) for path in inputs}, records),
        series_page(analyses, settings),
    )
    return write_together(dict(zip(map(folder.joinpath, SERIES_FILES), contents, strict=True)))


def _document(
    kind: str, settings: dict[str, Any], checksums: Mapping[str, str | None], records: list[Record]
) -> str:
    document = {
        "format": f"pvlib-local-{kind}",
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        "options": settings,
        "inputs": [{"path": path, "sha256": digest} for path, digest in checksums.items()],
        "records": records,
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def _strict(value: Any) -> Any:
    """Replace infinity, which JSON cannot hold, by null."""
    if isinstance(value, dict):
        return {name: _strict(entry) for name, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(entry) for entry in value]
    return finite(value) if isinstance(value, float) else value
