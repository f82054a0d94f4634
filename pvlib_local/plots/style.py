"""The one figure style of the book and the reports, and the units on their axes."""

from typing import Any

import matplotlib as mpl
from cycler import cycler

from ..curve import Curve

# The Okabe-Ito colours, which stay distinct for colour-blind readers, without the pale yellow.
COLOURS = {
    "blue": "#0072B2",
    "red": "#D55E00",
    "green": "#009E73",
    "purple": "#CC79A7",
    "orange": "#E69F00",
    "sky": "#56B4E9",
    "black": "#222222",
    "grey": "#888888",
}
GREY_POINTS: dict[str, Any] = {"marker": "o", "ls": "", "color": COLOURS["grey"], "alpha": 0.45}

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=list(COLOURS.values())),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "figure.constrained_layout.use": True,
    "figure.dpi": 130,
    "figure.facecolor": "white",
    "figure.figsize": (6.8, 3.4),
    "font.size": 10,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "image.cmap": "viridis",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
}


def use_book_style() -> None:
    """Draw every later Matplotlib figure in the book's style."""
    mpl.rcParams.update(STYLE)


def ordered_colours(count: int) -> list[tuple[float, float, float, float]]:
    """Return colours from dark to light, for a series in temperature or intensity."""
    return [mpl.colormaps["viridis"](0.88 * step / max(count - 1, 1)) for step in range(count)]


def current_unit(curve: Curve) -> str:
    """Return "A" or "A/cm²"."""
    return curve.current_unit.replace("cm2", "cm²")


def resistance_unit(curve: Curve) -> str:
    """Return "Ω" or "Ω cm²"."""
    return "Ω" if curve.current_unit == "A" else "Ω cm²"
