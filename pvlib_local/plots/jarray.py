"""Figures of Jarray's five conditions and their searches, and of the paper's printed numbers."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..curve import Curve
from ..errors import OutOfRangeError
from ..fitting import fit
from ..methods import jarray
from ..published import jarray as paper
from .style import COLOURS, current_unit, resistance_unit

__all__ = ["plot_methods"]

_BLUE, _RED, _GREEN, _GREY = (COLOURS[name] for name in ("blue", "red", "green", "grey"))
_METHOD_COLOURS = {"Newton": _BLUE, "Hooke-Jeeves": _RED}
_TITLES = {"SAT": "SAT silicon cell", "Cu2S-CdS": "Cu$_2$S–CdS cell"}
_VOLTAGE, _SERIES = "Voltage [V]", r"$R_\mathrm{s}$"


def plot_methods(curve: Curve) -> Figure:
    """Show a light curve's five features, and the search for a root with either fifth condition.

    Raises
    ------
    OutOfRangeError
        If the features cannot be read from the curve.
    """
    features = jarray.Features.from_curve(curve, through_point=True)
    figure, (left, right) = plt.subplots(1, 2, layout="constrained")
    shown = curve.between(-0.1 * features.voc, 1.02 * features.voc)
    left.plot(shown.voltage, 1000 * shown.current, "o", color=_GREY, ms=3, label="Curve")
    _draw_features(left, features)
    voltage = np.linspace(0, features.voc, 200)
    variants = [(False, _BLUE, "$dP/dI = 0$"), (True, _RED, "Through point")]
    for through_point, colour, label in variants:
        scanned = jarray.Features.from_curve(curve, through_point=through_point)
        _draw_scan(right, scanned, colour, label)
        try:
            cell = jarray.five_conditions(curve, through_point=through_point)
        except OutOfRangeError:
            continue
        label = f"{label}: $n$ = {cell.ideality_factor:.2f}"
        left.plot(voltage, 1000 * cell.current(voltage), color=colour, linewidth=1, label=label)
    left.set(
        xlabel=_VOLTAGE, ylabel=f"Current [m{current_unit(curve)}]", ylim=(0, 1150 * features.isc)
    )
    left.legend(loc="lower left")
    right.set(xlabel=f"{_SERIES} [{resistance_unit(curve)}]", ylabel="$f_5$ [mV]")
    right.legend(title="Fifth condition")
    return figure


def plot_searches(searches: Mapping[str, jarray.Search]) -> Figure:
    """Plot the mismatch of labelled searches against the work that they have done."""
    figure, axes = plt.subplots(layout="constrained")
    for label, search in searches.items():
        mismatch = np.maximum(search.mismatch, np.finfo(float).eps)
        axes.loglog(search.evaluations, mismatch, "o-", markersize=3, label=label)
    axes.set(xlabel="Evaluations of the five conditions", ylabel="Largest relative mismatch")
    axes.legend(loc="lower left")
    return figure


def plot_scans() -> Figure:
    """Plot the fifth condition where the other four hold, for the paper's two cells."""
    figure, panels = plt.subplots(1, 2, layout="constrained")
    for axes, name in zip(panels, paper.CELLS, strict=True):
        features = paper.printed_features(name)
        _draw_scan(axes, features, _BLUE, "$dP/dI = 0$")
        if name == "Cu2S-CdS":
            through = paper.through_point_features(name, features.string_thermal_voltage)
            _draw_scan(axes, through, _RED, "Through the measured point")
        axes.set(xlabel=f"{_SERIES} [Ω]", ylabel="$f_5$ [mV]", title=_TITLES[name])
        axes.legend(loc="upper left")
    return figure


def plot_figure_3() -> Figure:
    """Map the sign and size of Fig. 3's determinant, over the paper's range."""
    figure, panels = plt.subplots(1, 2, sharey=True, layout="constrained")
    series, ideality = np.meshgrid(np.linspace(0.01, 20, 400), np.linspace(0.5, 3, 60))
    for axes, name in zip(panels, paper.CELLS, strict=True):
        features = paper.printed_features(name)
        value = jarray.determinant(features, series, ideality)
        size = np.sign(value) * np.log10(1 + np.abs(value))
        shades = axes.contourf(
            series, ideality, size, np.arange(-12, 13, 2), cmap="RdBu_r", extend="both"
        )
        axes.contour(series, ideality, size, [0], colors="black", linewidths=1.5)
        cell = paper.printed_cell(name, "Newton")
        axes.plot(cell.resistance_series, cell.ideality_factor, "wD", mec="k", clip_on=False)
        axes.set(xlabel=f"{_SERIES} [Ω]", title=_TITLES[name])
    panels[0].set_ylabel("Ideality factor $n$")
    figure.colorbar(shades, ax=panels, label=r"sign$(\Delta)\,\log_{10}(1 + |\Delta|)$")
    return figure


def plot_figure_4() -> Figure:
    """Plot the data of Fig. 4: the measured points and printed currents, with our curves."""
    figure, panels = plt.subplots(1, 2, layout="constrained")
    by_name = dict(zip(paper.CELLS, panels, strict=True))
    for name, axes in by_name.items():
        curve = paper.measured_curve(name)
        axes.plot(curve.voltage, 1000 * curve.current, "ko", mfc="none", ms=6, label="Measured")
        axes.set(xlabel=_VOLTAGE, ylabel="Current [mA]", title=_TITLES[name])
    for number, (name, method) in paper.COLUMN_OF_TABLE.items():
        table, colour = paper.recomputed(number), _METHOD_COLOURS[method]
        voltage = np.linspace(0, table.voltage.max(), 200)
        current = paper.changed_cell(number).current(voltage)
        by_name[name].plot(voltage, 1000 * current, color=colour, linewidth=1)
        label = f"{method}, Table {number}"
        by_name[name].plot(table.voltage, 1000 * table.computed, ".", color=colour, label=label)
    for axes in panels:
        axes.legend(loc="lower left")
    return figure


def plot_figure_5() -> Figure:
    """Plot the data of Fig. 5, the errors of the printed currents, and add least squares."""
    figure, panels = plt.subplots(1, 2, layout="constrained")
    by_name = dict(zip(paper.CELLS, panels, strict=True))
    for number, (name, method) in paper.COLUMN_OF_TABLE.items():
        table, colour = paper.recomputed(number), _METHOD_COLOURS[method]
        error = 1000 * (table.computed - table.measured).abs()
        by_name[name].plot(table.voltage, error, "o-", color=colour, label=method)
    for name, axes in by_name.items():
        curve = paper.measured_curve(name)
        error = 1000 * np.abs(fit(curve).residuals)
        axes.plot(curve.voltage, error, "s--", color=_GREEN, label="Least squares")
        axes.set(xlabel=_VOLTAGE, ylabel="Absolute error [mA]", title=_TITLES[name])
    panels[0].legend(loc="upper left")
    return figure


def _draw_features(axes: Axes, features: jarray.Features) -> None:
    voltage = np.array([0, features.voc])
    flat = features.isc - voltage / features.resistance_at_isc
    steep = (features.voc - voltage) / features.resistance_at_voc
    axes.plot(voltage, 1000 * flat, ":", voltage, 1000 * steep, ":", color="black", linewidth=1)
    marked = np.array([[0, features.isc], [features.vmp, features.imp], [features.voc, 0]])
    axes.plot(marked[:, 0], 1000 * marked[:, 1], "kD", clip_on=False, zorder=3, label="Features")


def _draw_scan(axes: Axes, features: jarray.Features, colour: str, label: str) -> None:
    series, fifth = jarray.fifth_condition_scan(features)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.plot(series, 1000 * fifth, color=colour, label=label)
    crossings = np.flatnonzero(fifth[:-1] * fifth[1:] <= 0)
    axes.plot(series[crossings], 1000 * fifth[crossings], "o", color=colour, markersize=6)
