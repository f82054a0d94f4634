"""Figures of El Tayyan's method."""

from collections.abc import Mapping
from contextlib import suppress

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from .._arrays import FloatArray
from ..curve import Curve
from ..errors import OutOfRangeError
from ..methods import el_tayyan
from ..methods.el_tayyan import ArrheniusPlot, KneeFamily, RegionLine
from ..methods.el_tayyan.regions import forward_points
from .style import COLOURS, GREY_POINTS, current_unit, resistance_unit

__all__ = ["plot_methods"]

_REGION_COLOURS = {"I": COLOURS["blue"], "II": COLOURS["red"]}
_LAWS = {
    "interface": ("-", "interface tunnelling"),
    "bulk": ("--", "bulk tunnelling"),
    "traps": (":", "traps alone"),
}


def plot_methods(curve: Curve) -> Figure:
    """Show the regressions on a dark curve and, if it can be matched, the knee of region II."""
    lines = {"II": el_tayyan.regress(curve)}
    result = None
    with suppress(OutOfRangeError):
        lines = {"I": el_tayyan.regress(curve, "I"), **lines}
    with suppress(OutOfRangeError):
        result = el_tayyan.extract(curve)
    figure, axes = plt.subplots(1, 2 if result else 1, squeeze=False, layout="constrained")
    draw_regions(axes[0, 0], curve, lines)
    if result:
        right = axes[0, 1]
        _draw_areas(right, result.region, result.family, [result.resistance_series])
        right.legend(title=f"region II: $n$ = {result.ideality_factor:.2f}", loc="lower center")
    return figure


def draw_regions(axes: Axes, curve: Curve, lines: Mapping[str, RegionLine]) -> None:
    """Draw a dark curve with the regression lines of regions I and II (the paper's Fig. 2)."""
    axes.semilogy(*forward_points(curve), label="curve", **GREY_POINTS)
    for name, line in lines.items():
        label = f"region {name}: $n$ = {line.ideality_factor:.2f}"
        colour = _REGION_COLOURS[name]
        axes.plot(line.window, line.forward_current(line.window), color=colour, label=label)
    axes.set(xlabel="Voltage [V]", ylabel=_current_label(curve))
    axes.legend(loc="upper left")


def plot_knee(curve: Curve, family: KneeFamily) -> Figure:
    """Show the empirical model, the knee's rectangle and its area (Figs. 1, 3 and 4)."""
    figure, (left, right) = plt.subplots(1, 2, layout="constrained")
    voltage, current = forward_points(curve)
    knee = family.knee
    left.plot(voltage, current, label="curve", **GREY_POINTS)
    left.plot(voltage, family.empirical.forward_current(voltage), label="empirical model")
    height = knee.highest_current - knee.forward_current
    corner = (0, knee.forward_current)
    left.add_patch(Rectangle(corner, knee.voltage, height, color=COLOURS["orange"], alpha=0.2))
    left.plot(knee.voltage, knee.forward_current, "o", color=COLOURS["black"], label="knee")
    left.set(xlabel="Voltage [V]", ylabel=_current_label(curve), xlim=(0, None))
    left.ticklabel_format(axis="y", scilimits=(-2, 3), useMathText=True)
    left.legend(loc=(0.04, 0.65))
    _draw_areas(right, curve, family, [_touching(family)])
    return figure


def plot_family(curve: Curve, family: KneeFamily, resistances: ArrayLike) -> Figure:
    """Show Rsh against Rs, and the curves and areas of some Rs [ohm] (Figs. 5, 6 and 7)."""
    figure, axes = plt.subplot_mosaic("aa;bc", figsize=(6.8, 5.6), height_ratios=[2, 3])
    figure.set_layout_engine("constrained")
    chosen = np.asarray(resistances, dtype=float)
    sweep = _physical_sweep(family, 1.1 * (chosen.max() - family.lowest_resistance))
    shunts = [family.resistance_shunt(series) for series in sweep]
    axes["a"].semilogy(sweep, shunts, color=COLOURS["grey"])
    axes["a"].set(xlabel=_ohm_label("s", curve), ylabel=_ohm_label("sh", curve))
    voltage, current = forward_points(curve)
    axes["b"].semilogy(voltage, current, **GREY_POINTS)
    for series in chosen:
        axes["a"].plot(series, family.resistance_shunt(series), "o", markersize=7)
        axes["b"].plot(voltage, family.forward_current(voltage, series))
    axes["b"].plot(family.knee.voltage, family.knee.forward_current, "o", color=COLOURS["black"])
    axes["b"].set(xlabel="Voltage [V]", ylabel=_current_label(curve))
    _draw_areas(axes["c"], curve, family, chosen)
    return figure


def plot_touching(curve: Curve, family: KneeFamily) -> Figure:
    """Show the excess of the model's largest area against Rs and Rsh (Figs. 8 and 9)."""
    figure, (left, right) = plt.subplots(1, 2, sharey=True, layout="constrained")
    best, lowest = _touching(family), family.lowest_resistance
    reach = best - lowest + 0.1 * family.nNsVth / family.knee.forward_current
    physical, beyond = _physical_sweep(family, reach), np.linspace(best - reach, lowest, 40)
    excess = [100 * family.excess_area(series) for series in physical]
    unphysical = [100 * family.excess_area(series) for series in beyond]
    left.plot(physical, excess, label="model")
    left.plot(beyond, unphysical, ":", color=COLOURS["blue"], label=r"model, $R_\mathrm{sh} < 0$")
    right.semilogx([family.resistance_shunt(series) for series in physical], excess)
    for axes, at, name in [(left, best, "s"), (right, family.resistance_shunt(best), "sh")]:
        axes.axhline(0, color=COLOURS["grey"], label="curve")
        axes.plot(at, 0, "o", color=COLOURS["black"], label="touching point")
        axes.set_xlabel(_ohm_label(name, curve))
    left.set_ylabel("Largest area above the knee's [%]")
    right.legend(*left.get_legend_handles_labels())
    return figure


def draw_ideality_laws(axes: Axes, temperature_kelvin: ArrayLike, ideality: ArrayLike) -> None:
    """Draw n against T [K] with the best fit of each of the three laws (the paper's Fig. 11)."""
    temperature = np.asarray(temperature_kelvin, dtype=float)
    smooth = np.linspace(temperature.min(), temperature.max(), 200)
    for name in ("interface", "bulk", "traps"):
        law = el_tayyan.fit_ideality_law(temperature, ideality, name)
        style, label = _LAWS[name]
        axes.plot(smooth, law.ideality_factor(smooth), style, label=label)
    axes.plot(temperature, np.asarray(ideality), "o", color=COLOURS["black"])
    axes.set(xlabel="Temperature [K]", ylabel="Ideality factor $n$")
    axes.legend()


def draw_arrhenius(axes: Axes, plots: Mapping[str, ArrheniusPlot], ylabel: str) -> None:
    """Draw named plots against 1/kT, each with its line and energy (the paper's Fig. 12)."""
    for name, plot in plots.items():
        label = f"{name}: {plot.energy_ev:.2f} eV".replace("-", "−")
        (points,) = axes.plot(plot.abscissa, plot.ordinate, "o", label=label)
        line = plot.intercept - plot.energy_ev * plot.abscissa
        axes.plot(plot.abscissa, line, color=points.get_color())
    axes.set(xlabel="$1/kT$ [1/eV]", ylabel=ylabel)
    axes.legend()


def _draw_areas(axes: Axes, curve: Curve, family: KneeFamily, resistances: ArrayLike) -> None:
    voltage, current = forward_points(curve)
    knee, per_area = family.knee, curve.current_unit != "A"
    axes.plot(voltage, knee.area_at(voltage, current), label="curve", **GREY_POINTS)
    for series in np.asarray(resistances, dtype=float):
        label = rf"$R_\mathrm{{s}}$ = {series:.3g} {resistance_unit(curve)}".replace("-", "−")
        model = family.forward_current(voltage, series)
        axes.plot(voltage, knee.area_at(voltage, model), label=label)
    axes.plot(knee.voltage, knee.area, "o", color=COLOURS["black"])
    ylabel = rf"Area $(I_\mathrm{{max}} - I_\mathrm{{f}})\,V$ [W{'/cm²' * per_area}]"
    axes.set(xlabel="Voltage [V]", ylabel=ylabel, ylim=(0, 1.15 * knee.area))
    axes.ticklabel_format(axis="y", scilimits=(-2, 3), useMathText=True)
    axes.legend(loc="lower center")


def _touching(family: KneeFamily) -> float:
    resistance = family.touching_resistance()
    if resistance is None:
        raise OutOfRangeError("No curve of this family matches the knee. Raise n a little.")
    return resistance


def _physical_sweep(family: KneeFamily, reach: float) -> FloatArray:
    """Return values of Rs that crowd towards the lowest, where Rsh changes fastest."""
    return family.lowest_resistance + np.geomspace(reach / 300, reach, 120)


def _current_label(curve: Curve) -> str:
    return f"Forward current [{current_unit(curve)}]"


def _ohm_label(subscript: str, curve: Curve) -> str:
    return rf"$R_\mathrm{{{subscript}}}$ [{resistance_unit(curve)}]"
