"""One fit in four views."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from .._arrays import FloatArray
from ..circuit import Cell
from ..curve import Curve, local_ideality
from ..errors import InputError
from .style import COLOURS

if TYPE_CHECKING:
    from ..fitting import FitResult

FIT_SIZE = (6.8, 5.0)
_MOST_POINTS = 2000
_MOST_SLOPES = 120
_PREFIXES = ["", "m", "µ", "n", "p"]


def plot_fit(result: FitResult) -> Figure:
    """Draw a fit on linear and logarithmic axes, with its residuals and local ideality factor.

    Parameters
    ----------
    result : FitResult
        From `fit` or `fit_curve`.
    """
    figure = plt.figure(figsize=FIT_SIZE, layout="constrained")
    draw_fit(figure, result.curve, result.cell)
    return figure


def draw_fit(figure: Figure, curve: Curve, cell: Cell) -> None:
    """Fill an empty figure with the four views of `plot_fit`."""
    (linear, logarithmic), (residual, ideality) = figure.subplots(2, 2)
    curve = replace(
        curve, temperature_kelvin=cell.temperature_kelvin, cells_in_series=cell.cells_in_series
    )
    grid = np.linspace(curve.voltage[0], curve.voltage[-1], 400)
    model = replace(curve, voltage=grid, current=cell.current(grid))
    draw_points(linear, curve, model)
    _draw_logarithmic(logarithmic, curve, model)
    _draw_residuals(residual, curve, cell)
    _draw_ideality(ideality, curve, model, cell)
    for axes in (logarithmic, residual, ideality):
        axes.set_xlabel("Voltage [V]")


def draw_points(axes: Axes, curve: Curve, model: Curve | None = None) -> None:
    """Draw a curve on linear axes. In the dark, forward current points upwards."""
    points = curve.key_points
    # Far forward bias would squeeze the quadrant in which the cell delivers power.
    cropped = curve.current.min() < -1.5 * points.isc < 0
    factor, unit = _scale(curve, points.isc if cropped else np.abs(curve.current).max())
    sign = 1 if curve.illuminated else -1
    _dots(axes, curve.voltage, sign * factor * curve.current)
    if model is not None:
        axes.plot(model.voltage, sign * factor * model.current, color=COLOURS["red"], label="Fit")
        axes.legend()
    if cropped:
        top = factor * curve.current.max()
        axes.set_ylim(-0.6 * top, 1.1 * top)
        last = curve.voltage[np.argmax(curve.current < -0.6 * curve.current.max())]
        axes.set_xlim(right=last + 0.05 * (last - curve.voltage[0]))
    name = "Current" if curve.illuminated else "Forward current"
    axes.set(xlabel="Voltage [V]", ylabel=f"{name} [{unit}]", title="Linear axis")


def _draw_logarithmic(axes: Axes, curve: Curve, model: Curve) -> None:
    offset = float(np.interp(0, model.voltage, model.current)) if curve.illuminated else 0.0
    factor, unit = _scale(curve, np.abs(curve.current).max())
    measured, fitted = (factor * np.abs(offset - each.current) for each in (curve, model))
    shown = measured > 0
    _dots(axes, curve.voltage[shown], measured[shown])
    axes.plot(model.voltage, np.where(fitted > 0, fitted, np.nan), color=COLOURS["red"])
    name = "|Isc − I|" if curve.illuminated else "|I|"
    axes.set(yscale="log", ylabel=f"{name} [{unit}]", title="Logarithmic axis")
    axes.set_ylim(0.3 * np.quantile(measured[shown], 0.03), 2 * measured.max())
    if measured.max() > 100 * axes.get_ylim()[0]:
        axes.yaxis.set_minor_locator(NullLocator())


def _draw_residuals(axes: Axes, curve: Curve, cell: Cell) -> None:
    fitted = cell.current(curve.voltage)
    residuals = curve.current - fitted
    axes.axhline(0, color=COLOURS["red"], linewidth=1)
    axes.set_title("Residuals")
    if curve.illuminated:
        factor, unit = _scale(curve, np.abs(residuals).max())
        _dots(axes, curve.voltage, factor * residuals)
        axes.set_ylabel(f"Data − fit [{unit}]")
    else:
        # Dividing by the larger of the two keeps the ratio finite where the current is zero.
        size = np.maximum(np.maximum(np.abs(fitted), np.abs(curve.current)), np.finfo(float).tiny)
        away = np.abs(curve.voltage) > 0.01 * np.ptp(curve.voltage)
        _dots(axes, curve.voltage[away], (-100 * np.sign(curve.voltage) * residuals / size)[away])
        axes.set_ylabel("|Data| − |fit| [%]")


def _draw_ideality(axes: Axes, curve: Curve, model: Curve, cell: Cell) -> None:
    axes.set(ylabel="Local ideality factor", title="Slope, with the fitted Rs removed")
    try:
        measured, fitted = (
            local_ideality(each, cell.resistance_series) for each in (_averaged(curve), model)
        )
    except InputError:
        note = "Needs the current\nat short circuit"
        axes.text(0.5, 0.5, note, ha="center", va="center", transform=axes.transAxes)
        return
    _dots(axes, *measured)
    axes.plot(*fitted, color=COLOURS["red"])
    level = axes.axhline(cell.ideality_factor, color=COLOURS["grey"], linestyle=":")
    axes.set_ylim(0, max(4, 2.5 * cell.ideality_factor))
    axes.legend([level], ["Fitted n"], loc="lower right")


def _averaged(curve: Curve) -> Curve:
    """Average a dense sweep in groups, because the slope between close neighbours is noise."""
    size = curve.voltage.size // _MOST_SLOPES
    if size < 2:
        return curve
    voltage, current = (
        values[values.size % size :].reshape(-1, size).mean(axis=1)
        for values in (curve.voltage, curve.current)
    )
    return replace(curve, voltage=voltage, current=current)


def _dots(axes: Axes, voltage: FloatArray, values: FloatArray) -> None:
    step = voltage.size // _MOST_POINTS + 1
    label = "Data" if step == 1 else f"Data, 1 point in {step}"
    axes.plot(voltage[::step], values[::step], "o", color=COLOURS["blue"], ms=2.5, label=label)


def _scale(curve: Curve, size: float) -> tuple[float, str]:
    """Return a factor and a unit that show currents of this size without an exponent."""
    steps = int(np.clip(np.ceil(-np.log10(max(size, 1e-30)) / 3), 0, len(_PREFIXES) - 1))
    return 1000.0**steps, _PREFIXES[steps] + curve.current_unit.replace("cm2", "cm²")
