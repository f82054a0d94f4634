"""The files that ``--out`` writes. The numbers are saved before anything is drawn."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...batch import BatchFit
from ...batch.parallel import parallel_map
from ...batch.saved import document
from .. import wording
from ..output.files import FIT_FILES, REPORT_FILES, save
from ..output.tables import fits_csv, table_csv
from .methods import methods_sentence
from .overview import Overview


def write_numbers(
    fits: Sequence[BatchFit], folder: Path, options: dict[str, Any], complete: bool = True
) -> list[Path]:
    """Save a batch as CSV and JSON."""
    records, curves = [found.record for found in fits], [found.curve for found in fits]
    checksums = {record["source"]: record["sha256"] for record in records}
    contents = {
        "results.csv": fits_csv(records),
        "results.json": document("fit", options, checksums, records, curves, complete),
    }
    return save(folder, contents, outdated=FIT_FILES)


def write_report(
    fits: Sequence[BatchFit],
    folder: Path,
    options: dict[str, Any],
    most_figures: int,
    jobs: int | None,
) -> list[Path]:
    """Save a batch's page, and its figure and table for a paper."""
    from ..output.page import address, picture, render  # Matplotlib is slow to load
    from . import figures
    from .paper import paper_table

    overview = Overview(fits)
    paper = {f"report-jv.{kind}": image for kind, image in figures.paper_figure(overview).items()}
    # The outliers and the best devices are the first to be drawn in full.
    first = [*overview.outlying, *(r.number for _, rows in overview.champions() for r in rows)]
    drawable = {row.number: row.fit for row in overview.rows if row.fit.curve and row.fit.cell}
    drawn = [n for n in dict.fromkeys([*first, *drawable]) if n in drawable][:most_figures]
    pictures = parallel_map(figures.fit_picture, [drawable[n] for n in drawn], jobs, "Drawing")
    has_points = sum(bool(row.fit.curve) for row in overview.working) > 1
    spreads = any(len(sample.rows) > 1 for sample in overview.samples)
    working = [row.record for row in overview.working]
    table = paper_table(overview, jobs)
    page = render(
        "fits.html",
        overview=overview,
        paper_table=table,
        pictures=dict(zip(drawn, pictures, strict=True)),
        sketched=len(drawable) - len(drawn),
        sketch=figures.sketch,
        overlay=has_points and picture(figures.draw_overlay, overview, kind="svg"),
        spreads=spreads and picture(figures.draw_spreads, overview, kind="svg"),
        paper_figure=paper and address("svg", paper["report-jv.svg"]),
        methods=working and methods_sentence(working, options, len(overview.dead)),
        warnings=wording.shared_warnings([row.record for row in overview.rows]),
        settings=options,
    )
    contents: dict[str, str | bytes] = {"report.html": page}
    if overview.samples:
        contents["report-table.csv"] = table_csv(table)
    return save(folder, contents | paper, outdated=REPORT_FILES)
