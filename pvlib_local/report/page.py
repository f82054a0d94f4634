"""The HTML reports. Each is one file with no script and no outside address."""

import base64
import io
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib as mpl
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from .._version import __version__
from ..batch import BatchFit, parallel_map
from ..fitting.estimate_text import estimates_table
from ..fitting.record import recorded_estimates
from ..plots.fit import FIT_SIZE, draw_fit, draw_points
from ..plots.series import draw_series
from ..plots.style import STYLE
from ..series_files import Analysis
from . import summary
from .spread import draw_spreads, find_spreads, outlying_symbols


def fits_page(
    fits: Sequence[BatchFit], settings: dict[str, Any], most_figures: int, jobs: int | None
) -> str:
    """Report a batch. If not every curve can be drawn, those that stand apart go first."""
    records = [found.record for found in fits]
    spreads = find_spreads(records)
    outlying = outlying_symbols(spreads)
    drawable = [row for row, found in enumerate(fits, start=1) if found.curve]
    drawn = sorted(drawable, key=lambda row: row not in outlying)[:most_figures]
    pictures = parallel_map(_fit_picture, [fits[row - 1] for row in drawn], jobs, "Drawing")
    return _render(
        "fits.html",
        records=records,
        pictures=dict(zip(drawn, pictures, strict=True)),
        undrawn=len(drawable) - len(drawn),
        outlying=outlying,
        spreads=spreads and _picture(draw_spreads, spreads),
        settings=settings,
        summary=summary,
        parameter_table=lambda record: estimates_table(recorded_estimates(record)),
    )


def series_page(analyses: Sequence[Analysis], settings: dict[str, Any]) -> str:
    """Report each series."""
    pictures = [each.result and _picture(draw_series, each.result) for each in analyses]
    return _render("series.html", analyses=analyses, pictures=pictures, settings=settings)


def _fit_picture(found: BatchFit) -> str | None:
    if (curve := found.curve) is None:
        return None
    if found.cell is None:
        return _picture(lambda figure: draw_points(figure.subplots(), curve), size=(5, 3))
    return _picture(draw_fit, curve.between(*found.record["voltage_range_V"] or ()), found.cell)


def _picture(
    draw: Callable[..., None], *content: object, size: tuple[float, float] = FIT_SIZE
) -> str | None:
    """Return a figure as a data address, or None if it cannot be drawn."""
    stream = io.BytesIO()
    try:
        with mpl.rc_context(STYLE):
            figure = Figure(size, layout="constrained")
            draw(figure, *content)
            figure.savefig(stream, format="png", dpi=120, metadata={"Software": None})
    except (ValueError, ArithmeticError, IndexError):  # the page says so; the numbers are kept
        return None
    return "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode()


def _render(template: str, **content: Any) -> str:
    environment = Environment(
        loader=PackageLoader("pvlib_local.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["units"] = lambda text: text.replace("cm2", "cm²").replace("ohm", "Ω")
    return environment.get_template(template).render(version=__version__, **content)
