"""A drawing of the equivalent circuit."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon, Rectangle

from .style import COLOURS

_INK = COLOURS["black"]
_TOP, _MIDDLE = 2.0, 1.0


def plot_circuit() -> Figure:
    """Draw the one-diode circuit, with the optional second diode in grey."""
    figure, ax = plt.subplots(figsize=(6.8, 2.5))
    ax.set(xlim=(-0.9, 8.3), ylim=(-0.25, 2.65), aspect="equal")
    ax.axis("off")
    ax.plot([7.5, 0, 0, 7.5], [_TOP, _TOP, 0, 0], color=_INK, zorder=1)
    ax.plot([7.5, 7.5], [0, _TOP], "o", color=_INK, markerfacecolor="white", markersize=7)

    ax.add_patch(Circle((0, _MIDDLE), 0.36, fc="white", ec=_INK, lw=1.6))
    _arrow(ax, (0, 0.72), (0, 1.28))
    _diode(ax, 1.3, _INK, "-")
    _diode(ax, 2.8, COLOURS["grey"], "--")
    ax.plot([4.3, 4.3], [0, _TOP], "o-", color=_INK, zorder=1)
    ax.add_patch(Rectangle((4.15, 0.6), 0.3, 0.8, fc="white", ec=_INK, lw=1.6))
    ax.add_patch(Rectangle((5.6, _TOP - 0.15), 0.8, 0.3, fc="white", ec=_INK, lw=1.6))
    _arrow(ax, (6.7, _TOP), (7.15, _TOP))
    for x in (5.25, 7.5):
        _arrow(ax, (x, 0.15), (x, _TOP - 0.15), COLOURS["blue"])

    labels = [
        (-0.65, _MIDDLE, r"$I_\mathrm{ph}$", _INK),
        (1.95, _MIDDLE, "$I_0, n$", _INK),
        (3.55, _MIDDLE, "$I_{02}, n_2$", "#666666"),
        (4.75, _MIDDLE, r"$R_\mathrm{sh}$", _INK),
        (6.0, 2.4, r"$R_\mathrm{s}$", _INK),
        (7.0, 2.3, "$I$", _INK),
        (5.55, _MIDDLE, r"$V_\mathrm{d}$", COLOURS["blue"]),
        (7.75, _MIDDLE, "$V$", COLOURS["blue"]),
    ]
    for x, y, text, colour in labels:
        ax.text(x, y, text, color=colour, fontsize=12, ha="center", va="center")
    return figure


def _diode(ax: Axes, x: float, colour: str, line: str) -> None:
    ax.plot([x, x], [0, _TOP], marker="o", color=colour, linestyle=line, zorder=1)
    corners = np.array([(-0.25, 0.22), (0.25, 0.22), (0, -0.22)]) + np.array([x, _MIDDLE])
    ax.add_patch(Polygon(corners, fc="white", ec=colour, lw=1.6))
    ax.plot([x - 0.25, x + 0.25], [_MIDDLE - 0.22] * 2, color=colour)


def _arrow(
    ax: Axes, start: tuple[float, float], end: tuple[float, float], colour: str = _INK
) -> None:
    ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour})
