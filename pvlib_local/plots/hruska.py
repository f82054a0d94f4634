"""Figures of Hruska's two-step fit, and of batches of dark curves."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, Literal

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from ..curve import Curve
from ..methods.hruska import DarkFit, fit_conductance, two_step_fit
from ..methods.hruska.extraction import OHMIC_LIMIT
from ..methods.hruska.model import reciprocal
from .style import GREY_POINTS, current_unit, resistance_unit

__all__ = ["plot_methods"]

_LABEL_ROOM = 0.18  # of an axis's span


def plot_methods(curve: Curve) -> Figure:
    """Show both steps on a dark curve: the line at low bias, and the fit that holds its R."""
    result = two_step_fit(curve)
    figure, (left, right) = plt.subplots(1, 2, layout="constrained")
    draw_ohmic_line(left, curve)
    left.set_title("Step 1")
    _draw_fits(right, {f"fit: $n$ = {result.ideality_factor:.2f}": result})
    right.set(title="Step 2", yscale="log", xlabel="Voltage [V]")
    return figure


def draw_ohmic_line(axes: Axes, curve: Curve, name: str = "line") -> None:
    """Draw the points of step 1 with their line through the origin (the paper's Fig. 3)."""
    conductance = fit_conductance(curve).value
    low = curve.between(0, OHMIC_LIMIT * (curve.cells_in_series or 1) * (1 + 1e-9))
    ends = np.array([0, low.voltage[-1]])
    label = f"{name}: $R$ = {reciprocal(conductance):.4g} {resistance_unit(curve)}"
    (line,) = axes.plot(1e3 * ends, 1e3 * conductance * ends, label=label)
    axes.plot(1e3 * low.voltage, -1e3 * low.current, "o", color=line.get_color(), alpha=0.45)
    axes.set(xlabel="Voltage [mV]", ylabel=f"Forward current [m{current_unit(curve)}]")
    axes.legend(loc="upper left")


def plot_fits(fits: Mapping[str, DarkFit]) -> Figure:
    """Show named fits of one curve on both scales, each above its residuals.

    The left column is the figure that the paper's ``fit_solar3`` draws.
    """
    figure, axes = plt.subplots(
        2, 2, sharex=True, figsize=(6.8, 4.8), height_ratios=[3, 2], layout="constrained"
    )
    for top in axes[0]:
        _draw_fits(top, fits)
    axes[0, 1].set_yscale("log")
    axes[0, 1].get_legend().remove()
    for result in fits.values():
        voltage = result.curve.voltage
        axes[1, 0].plot(voltage, 1e3 * result.residual, linewidth=1)
        relative = result.residual / result.circuit.forward_current(voltage)
        axes[1, 1].plot(voltage, 100 * relative, linewidth=1)
        axes[1, 0].set(xlabel="Voltage [V]", ylabel=f"Residual [m{current_unit(result.curve)}]")
    axes[1, 1].set(xlabel="Voltage [V]", ylabel="Residual [% of the fit]")
    return figure


def plot_sets(
    sets: Mapping[str, Sequence[Curve]],
    view: Literal["semilog", "loglog"],
    named: Collection[str] = (),
) -> Figure:
    """Show sets of dark curves side by side (the paper's Figs. 1 and 2).

    The curves whose names are in ``named`` get a colour and a label, and the rest are grey.
    """
    figure, axes = plt.subplots(
        1, len(sets), sharex=True, sharey=True, squeeze=False, layout="constrained"
    )
    for panel, (title, curves) in zip(axes[0], sets.items(), strict=True):
        for curve in curves:
            shown = (curve.voltage > 0) & (curve.current < 0)
            plain: dict[str, Any] = {"color": "#bbbbbb", "linewidth": 0.8, "zorder": 1}
            style = {"label": curve.name} if curve.name in named else plain
            panel.plot(curve.voltage[shown], -curve.current[shown], **style)
            axes[0, 0].set_ylabel(f"Forward current [{current_unit(curve)}]")
        panel.set(title=title, xlabel="Voltage [V]", yscale="log")
        panel.set_xscale({"semilog": "linear", "loglog": "log"}[view])
        if panel.get_legend_handles_labels()[0]:
            panel.legend(loc="upper left")
    return figure


def plot_batch(cells: pd.DataFrame, named: Collection[str] = ()) -> Figure:
    """Show r3 and R against i1 for each cell, and label those in ``named``.

    Parameters
    ----------
    cells : pandas.DataFrame
        Indexed by set and sample, with the columns ``saturation_current`` [A],
        ``resistance_series`` and ``resistance_parallel`` [ohm].
    """
    figure, axes = plt.subplots(1, 2, sharex=True, layout="constrained")
    columns = {"resistance_series": "$r_3$ [Ω]", "resistance_parallel": "$R$ [Ω]"}
    axes[1].set(xscale="log", yscale="log")
    axes[1].yaxis.set_major_formatter(LogFormatter())
    for panel, (column, label) in zip(axes, columns.items(), strict=True):
        for name, rows in cells.groupby(level=0):
            panel.plot(rows["saturation_current"], rows[column], "o", markersize=5, label=name)
        for (_, sample), row in cells.iterrows():
            if sample in named:
                place = (row["saturation_current"], row[column])
                last = row["saturation_current"] == cells["saturation_current"].max()
                shift, anchor = ((5, -3), "left") if last else ((-5, -3), "right")
                panel.annotate(sample, place, shift, textcoords="offset points", ha=anchor, size=8)
        panel.set(xlabel="$i_1$ [A]", ylabel=label)
        panel.margins(x=_LABEL_ROOM)
    axes[1].legend(loc="upper right", frameon=True)
    return figure


def _draw_fits(axes: Axes, fits: Mapping[str, DarkFit]) -> None:
    curve = next(iter(fits.values())).curve
    axes.plot(curve.voltage, -curve.current, label="curve", **GREY_POINTS)
    for name, result in fits.items():
        axes.plot(curve.voltage, result.circuit.forward_current(curve.voltage), label=name)
    axes.set_ylabel(f"Forward current [{current_unit(curve)}]")
    axes.legend(loc="upper left")
