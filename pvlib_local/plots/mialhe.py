"""Figures of the methods that Mialhe and others compare, and counterparts of the paper's."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..curve import Curve
from ..methods import mialhe
from ..methods.comparison import those_that_apply
from ..methods.mialhe.graphical import lost_current
from ..published.mialhe import cells as paper
from .style import COLOURS, current_unit, resistance_unit

__all__ = ["plot_methods"]

_BLUE, _RED, _GREY = COLOURS["blue"], COLOURS["red"], COLOURS["grey"]
_VOLTAGE = "Voltage [V]"


def plot_methods(curve: Curve) -> Figure:
    """Show each method that applies at work on a curve. Only DMM takes a dark one.

    Raises
    ------
    OutOfRangeError
        If none applies.
    """
    panels: dict[str, tuple[Callable[[Curve], Any], Callable[[Axes, Curve, Any], None]]] = {
        "DMM": (mialhe.direct_measurement, _draw_direct),
        "GMS": (mialhe.graphical_slope, _draw_slope),
        "VRSM": (mialhe.variable_resistor_from_curve, _draw_resistor),
        "MPTM and NPCM": (mialhe.maximum_power_tabulation, _draw_tabulation),
        "PMA": (mialhe.practical_analysis, _draw_parts),
    }
    results = those_that_apply({name: method for name, (method, _) in panels.items()}, curve)
    rows = (len(results) + 1) // 2
    figure = plt.figure(figsize=(6.8, 0.8 + 2.3 * rows), layout="constrained")
    for place, (name, result) in enumerate(results.items(), start=1):
        axes = figure.add_subplot(rows, min(len(results), 2), place)
        panels[name][1](axes, curve, result)
        axes.set_title(f"{name}: $n$ = {result.ideality_factor:.2f}")
    return figure


def plot_figure_1() -> Figure:
    """Draw what Fig. 1's caption describes: the cell, another n, and another n with I0 to match."""
    cell, text = paper.printed_cell(), paper.TEXT
    dashed = replace(cell, ideality_factor=text["dashed_ideality"])
    chain = paper.through_voc(cell, text["chain_ideality"], text["voc"])
    figure, axes = plt.subplots(layout="constrained")
    for each, style, remark in [
        (cell, "-", "the reference"),
        (dashed, "--", "same $I_0$"),
        (chain, "-.", r"same $V_\mathrm{oc}$"),
    ]:
        curve = paper.stand_in(each)
        label = f"$n$ = {each.ideality_factor:.2f}, {remark}"
        axes.plot(curve.voltage, 1000 * curve.current, style, label=label)
    axes.set(xlabel=_VOLTAGE, ylabel="Current [mA]", xlim=(0, 0.6), ylim=(0, None))
    axes.legend()
    return figure


def plot_figure_2() -> Figure:
    """Draw our counterpart of Fig. 2: DMM on the stand-in, beside its dark curve."""
    figure, axes = plt.subplots(layout="constrained")
    light = lost_current(paper.stand_in(), paper.printed_cell().photocurrent)
    axes.semilogy(*light, color=COLOURS["black"], label="Light (A)")
    axes.semilogy(*lost_current(paper.dark_stand_in()), ":", color=_GREY, label="Dark (B)")
    for (side, window), colour in zip(paper.DMM_WINDOWS.items(), (_RED, _BLUE), strict=True):
        line = paper.dmm_line(window)
        voltage = np.mean(window) + np.array([-0.15, 0.15])
        label = f"{side.capitalize()} voltage: $n$ = {line.ideality_factor:.2f}"
        axes.plot(voltage, np.exp(_on(line, voltage)), "--", color=colour, label=label)
    axes.set(xlabel=_VOLTAGE, ylabel=r"$I_\mathrm{ph} - I$ [A]", xlim=(0, 0.6), ylim=(3e-6, 0.5))
    axes.legend()
    return figure


def plot_figure_5() -> Figure:
    """Draw our counterpart of Fig. 5: GMS on the stand-in, with a panel for each region."""
    figure, panels = plt.subplots(1, 2, layout="constrained")
    for axes, (side, window) in zip(panels, paper.GMS_WINDOWS.items(), strict=True):
        line = paper.gms_line(window)
        _draw_slope(axes, paper.stand_in(), line)
        axes.set_title(f"{side.capitalize()} voltage: $n$ = {line.ideality_factor:.2f}")
    return figure


def plot_figure_6() -> Figure:
    """Draw our counterpart of Fig. 6: VRSM on the two cells of its caption."""
    figure, axes = plt.subplots(layout="constrained")
    for name, style in [("A", "s"), ("B", "o")]:
        cell = paper.printed_cell(f"Fig. 6{name}")
        resistors, current = paper.resistor_experiment(cell)
        drop = (cell.resistance_series + resistors) * current
        axes.semilogy(drop, cell.photocurrent - current, style, label=f"Curve {name}")
    line = paper.vrsm_line(paper.printed_cell("Fig. 6B"))
    label = f"$n$ = {line.ideality_factor:.2f}"
    axes.plot(line.x, np.exp(_on(line, line.x)), color=_RED, linewidth=1, label=label)
    axes.set(xlabel=r"$(R_\mathrm{s} + R)\,I$ [V]", ylabel=r"$I_\mathrm{ph} - I$ [A]")
    axes.legend()
    return figure


def plot_figure_7() -> Figure:
    """Draw our counterpart of Fig. 7: both estimates of Rs on the stand-in, and those printed."""
    figure, axes = plt.subplots(layout="constrained")
    curve = paper.stand_in()
    _draw_tabulation(axes, curve, mialhe.maximum_power_tabulation(curve))
    ideality = [paper.TEXT[f"mptm_ideality_{number}"] for number in (1, 2, 3)]
    resistance = [paper.TEXT[f"mptm_resistance_{number}"] for number in (1, 2, 3)]
    axes.plot(ideality, resistance, "D", color=COLOURS["green"], markersize=6, label="Printed")
    axes.legend()
    return figure


def _on(line: mialhe.Line, x: np.ndarray) -> np.ndarray:
    return line.intercept + line.slope * x


def _lost_label(curve: Curve) -> str:
    symbol = r"$I_\mathrm{sc} - I$" if curve.illuminated else r"$I_\mathrm{f}$"
    return f"{symbol} [{current_unit(curve)}]"


def _draw_direct(axes: Axes, curve: Curve, line: mialhe.Line) -> None:
    axes.semilogy(*lost_current(curve), ".", color=_GREY)
    axes.plot(line.x, np.exp(line.y), "o", color=_BLUE)
    voltage = line.x.mean() + np.array([-2.5, 2.5]) / line.slope
    axes.plot(voltage, np.exp(_on(line, voltage)), color=_RED, linewidth=1)
    axes.set(xlabel=_VOLTAGE, ylabel=_lost_label(curve))


def _draw_slope(axes: Axes, curve: Curve, line: mialhe.Line) -> None:
    axes.plot(line.x, line.y, "o", color=_BLUE)
    ends = np.array([0, line.x.max()])
    axes.plot(ends, _on(line, ends), color=_RED, linewidth=1)
    axes.set_xlabel(rf"$1/(I_\mathrm{{sc}} - I)$ [{'1' if curve.current_unit == 'A' else 'cm²'}/A]")
    axes.set_ylabel(f"$-dV/dI$ [{resistance_unit(curve)}]")


def _draw_resistor(axes: Axes, curve: Curve, line: mialhe.Line) -> None:
    axes.plot(line.x, line.y, "o", color=_BLUE)
    axes.plot(line.x, _on(line, line.x), color=_RED, linewidth=1)
    axes.set(xlabel=r"$(R_\mathrm{s} + R)\,I$ [V]", ylabel=f"ln of {_lost_label(curve)}")


def _draw_tabulation(axes: Axes, curve: Curve, table: mialhe.Tabulation) -> None:
    near = np.abs(table.trials / table.ideality_factor - 1.05) < 0.36
    trials = table.trials[near]
    axes.plot(trials, table.from_voltage[near], color=_BLUE, label=r"$R_1$, from $V_\mathrm{mp}$")
    axes.plot(trials, table.from_power[near], "--", color=_RED, label="$R_2$, from the power")
    axes.plot(table.ideality_factor, table.resistance_series, "o", color=COLOURS["black"])
    axes.set(
        xlabel="Trial ideality factor $n$", ylabel=rf"$R_\mathrm{{s}}$ [{resistance_unit(curve)}]"
    )
    axes.legend()


def _draw_parts(axes: Axes, curve: Curve, found: mialhe.ThreePartFit) -> None:
    shown = curve.between(found.voltage[0], found.voltage[-1])
    axes.plot(shown.voltage, shown.current, ".", color=_GREY)
    axes.plot(found.voltage, found.current, "o", color=_BLUE)
    voltage = np.linspace(found.voltage[0], found.voltage[-1], 200)
    axes.plot(voltage, found.cell.current(voltage), color=_RED, linewidth=1)
    axes.set(xlabel=_VOLTAGE, ylabel=f"Current [{current_unit(curve)}]")
