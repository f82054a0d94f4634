"""An IPython extension that draws each figure twice: as it is, and laid out for a phone."""

import base64
import gc
import io
from typing import Any

from matplotlib.ticker import NullLocator
from PIL import Image, ImageOps

from publishing.project import PHONE_PNG

DPI = 160
STACKED_INCHES = 4.0
SINGLE_INCHES = 4.6


def load_ipython_extension(shell: Any) -> None:
    gc.set_threshold(200_000)  # Imports and drawing make many objects that all stay alive.
    shell.config.InlineBackend.figure_formats = set()  # Or each figure is drawn once more.
    formatter = shell.display_formatter.mimebundle_formatter
    formatter.for_type_by_name("matplotlib.figure", "Figure", _pictures)


def _pictures(figure: Any) -> dict[str, str]:
    _drop_crowded_ticks(figure)
    pictures = {"image/png": _png(figure)}
    if _can_be_narrowed(figure):
        if figure.axes[0].get_gridspec().ncols > 1:
            _stack(figure)
        else:
            figure.set_figwidth(SINGLE_INCHES)
        _move_outer_legend(figure)
        pictures[PHONE_PNG] = _png(figure)
    return pictures


def _drop_crowded_ticks(figure: Any) -> None:
    """Over more than two decades, minor ticks add little and take a third of the drawing time."""
    for axis in (each for axes in figure.axes for each in (axes.xaxis, axes.yaxis)):
        low, high = sorted(axis.get_view_interval())
        if axis.get_scale() == "log" and high > 100 * low:
            axis.set_minor_locator(NullLocator())


def _png(figure: Any) -> str:
    """Drawing is most of the build's time. This draws once, where ``savefig`` draws twice."""
    figure.set_dpi(DPI)
    figure.canvas.draw()
    picture = Image.frombytes("RGBA", figure.canvas.get_width_height(), figure.canvas.buffer_rgba())
    picture = picture.convert("RGB")
    left, top, right, bottom = ImageOps.invert(picture).getbbox() or (0, 0, 0, 0)
    file = io.BytesIO()
    if left and top and right < picture.width and bottom < picture.height:
        ImageOps.expand(picture.crop((left, top, right, bottom)), 16, "white").save(file, "png")
    else:  # Something may lie beyond the edge.
        figure.savefig(file, format="png", dpi=DPI, bbox_inches="tight")
    return base64.b64encode(file.getvalue()).decode()


def _can_be_narrowed(figure: Any) -> bool:
    """Colour bars, nested grids, heat maps, diagrams and several outer legends need their room."""
    grids = {axes.get_gridspec() for axes in figure.axes}
    return (
        figure.get_figwidth() > SINGLE_INCHES
        and len(grids) == 1
        and None not in grids
        and len(_outer_legends(figure)) <= 1
        and all(axes.axison and not axes.images and len(axes.texts) < 20 for axes in figure.axes)
    )


def _stack(figure: Any) -> None:
    """Put the panels in one column, each as high as before and with its own labels."""
    old = {axes: axes.get_subplotspec() for axes in figure.axes}
    order = sorted(set(old.values()), key=lambda place: place.num1)
    ratios = order[0].get_gridspec().get_height_ratios()
    heights = [sum(ratios[row] for row in place.rowspan) / sum(ratios) for place in order]
    grid = figure.add_gridspec(len(order), 1, height_ratios=heights)
    figure.set_size_inches(STACKED_INCHES, figure.get_figheight() * sum(heights))
    for axes, place in old.items():
        axes.set_subplotspec(grid[order.index(place)])
        for name, side in (("x", "labelbottom"), ("y", "labelleft")):
            axis = getattr(axes, f"{name}axis")
            sharing = getattr(axes, f"get_shared_{name}_axes")().get_siblings(axes)
            labels = [getattr(other, f"{name}axis").get_label_text() for other in sharing]
            if not axis.get_label_text() and any(labels):
                axis.set_label_text(max(labels))
                axis.set_tick_params(**{side: True})


def _outer_legends(figure: Any) -> list[Any]:
    return figure.legends + [
        legend
        for axes in figure.axes
        if (legend := axes.get_legend()) and legend.get_bbox_to_anchor().bounds != axes.bbox.bounds
    ]


def _move_outer_legend(figure: Any) -> None:
    """Replace a legend that stands beside or over the panels by a narrow one below."""
    for legend in _outer_legends(figure):
        labels = [text.get_text() for text in legend.get_texts()]
        columns = max(1, 50 // (max(map(len, labels), default=0) + 6))
        title = legend.get_title().get_text()
        legend.remove()
        figure.legend(
            legend.legend_handles, labels, title=title, loc="outside lower center", ncols=columns
        )
        figure.set_figheight(figure.get_figheight() + 0.2 * len(labels) / columns)
