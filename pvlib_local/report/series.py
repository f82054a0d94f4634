"""Series as text for the terminal, and as the files that ``--out`` writes."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..fitting.series import SeriesResult
from ..series_files import Analysis
from .columns import Table, both_intervals
from .output.files import save, save_numbers
from .output.tables import series_csv
from .output.terminal import aligned, notes_of, paragraphs
from .wording import short_titles


def describe(analyses: Sequence[Analysis]) -> str:
    """Give each series with its parameters, its points and its warnings."""
    parts = []
    for analysis in analyses:
        first, *others = analysis.record["sources"]
        lines = [paragraphs(first + f" and {len(others)} more" * bool(others))]
        if result := analysis.result:
            lines += [paragraphs(result.title, result.at_one_sun)]
            lines += [aligned(both_intervals(result.parameters)), ""] if result.parameters else []
            lines += [aligned(_points_table(result))]
        parts.append("\n".join([*lines, notes_of(analysis.record)]).strip())
    return "\n\n".join(parts)


def write(
    analyses: Sequence[Analysis], folder: Path, options: dict[str, Any], inputs: Sequence[Path]
) -> list[Path]:
    """Save the numbers, and then the page."""
    records = [analysis.record for analysis in analyses]
    written = save_numbers(folder, "series", series_csv(records), records, options, inputs)
    from ..plots.series import draw_series  # Matplotlib is slow to load
    from .output.page import picture, render

    page = render(
        "series.html",
        analyses=analyses,
        pictures=[each.result and picture(draw_series, each.result) for each in analyses],
        points_table=_points_table,
        both_intervals=both_intervals,
        settings=options,
    )
    return written + save(folder, {"series.html": page})


def _points_table(result: SeriesResult) -> Table:
    """Return the points of a series, each beside the file that it came from."""
    rows, names = result.points_table().to_dict("records"), short_titles(result.to_dict()["points"])
    if len(set(names)) == 1:
        return rows
    return [{"File": name} | row for name, row in zip(names, rows, strict=True)]
