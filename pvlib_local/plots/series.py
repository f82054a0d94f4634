"""The diode against temperature or intensity, and the lines that give its energies."""

from __future__ import annotations

from typing import TYPE_CHECKING

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..circuit.temperature_laws import tunnelling_ideality
from .style import COLOURS

if TYPE_CHECKING:
    from ..fitting.series_result import SeriesLine, SeriesResult

_LINES = {
    "arrhenius": ("1/kT [1/eV]", "n ln({symbol}0 / ({unit}))", "Corrected Arrhenius plot"),
    "voc": ("Temperature [K]", "Voc [V]", "Voc extrapolated to 0 K"),
    "jsc-voc": ("Voc [V]", "ln({symbol}sc / ({unit}))", "Free of series resistance"),
}


def plot_series(result: SeriesResult) -> Figure:
    """Draw n and J0 with their 95 % intervals, and the straight lines of a series.

    Open symbols are points that are not determined, or that a line leaves out.

    Parameters
    ----------
    result : SeriesResult
        From `analyse_series`.
    """
    figure = plt.figure(layout="constrained")
    draw_series(figure, result)
    return figure


def draw_series(figure: Figure, result: SeriesResult) -> None:
    """Fill an empty figure with the views of `plot_series`."""
    unit = result.current_unit.replace("cm2", "cm²")
    symbol = "I" if unit == "A" else "J"
    fitted = any(point.ideality_factor for point in result.points)
    count = 2 * fitted + len(result.lines)
    rows = max((count + 1) // 2, 1)
    figure.set_size_inches(6.8, 2.7 * rows)
    panels = (figure.add_subplot(rows, 2, place + 1) for place in range(count))
    if fitted:
        ideality, saturation = next(panels), next(panels)
        _draw_estimates(ideality, result, "ideality_factor")
        _draw_estimates(saturation, result, "saturation_current")
        ideality.set_ylabel("Ideality factor")
        saturation.set(yscale="log", ylabel=f"{symbol}0 [{unit}]")
        for axes in (ideality, saturation):
            if result.kind == "temperature":
                axes.set_xlabel("Temperature [K]")
            else:
                axes.set(xscale="log", xlabel=f"{symbol}sc [{unit}]")
        _draw_tunnelling_law(ideality, result)
    for axes, (name, line) in zip(panels, result.lines.items(), strict=True):
        _draw_line(axes, line, from_zero=name == "voc")
        abscissa, ordinate, title = _LINES[name]
        axes.set(xlabel=abscissa, ylabel=ordinate.format(symbol=symbol, unit=unit), title=title)


def _draw_estimates(axes: Axes, result: SeriesResult, name: str) -> None:
    for point in result.points:
        place = point.temperature_kelvin if result.kind == "temperature" else point.isc
        estimate = getattr(point, name)
        if not (place and estimate and estimate.value > 0):
            continue
        face = None if point.diode else "white"
        axes.plot(place, estimate.value, "o", color=COLOURS["blue"], markerfacecolor=face)
        if point.diode and None not in estimate.interval95:
            axes.plot([place, place], estimate.interval95, color=COLOURS["blue"], linewidth=1)


def _draw_tunnelling_law(axes: Axes, result: SeriesResult) -> None:
    if energy := result.parameters.get("tunnelling_energy"):
        ends = result.points[0].temperature_kelvin, result.points[-1].temperature_kelvin
        kelvin = np.linspace(*ends)
        label = f"Tunnelling law, E00 = {1000 * energy.value:.0f} meV"
        label += "" if energy.determined else "\n(not established)"
        law = tunnelling_ideality(kelvin, energy.value)
        axes.plot(kelvin, law, "-" if energy.determined else ":", color=COLOURS["red"], label=label)
        # Above the panel, because the intervals can fill all of it.
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), borderaxespad=0)


def _draw_line(axes: Axes, line: SeriesLine, from_zero: bool) -> None:
    x, y, used = np.array(line.abscissa), np.array(line.ordinate), np.array(line.used)
    ends = np.array([0 if from_zero else x.min(), x.max()])
    axes.plot(ends, line.intercept.value + line.slope.value * ends, color=COLOURS["red"])
    axes.plot(x[used], y[used], "o", color=COLOURS["blue"])
    if not used.all():
        axes.plot(x[~used], y[~used], "o", color=COLOURS["blue"], mfc="white", label="Left out")
        axes.legend()
    if from_zero:
        axes.set_xlim(left=0)
