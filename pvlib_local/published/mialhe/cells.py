"""Stand-ins for the curves of Mialhe and others (1986), made from the printed parameters."""

from dataclasses import replace

import numpy as np

from ..._arrays import FloatArray
from ...circuit import Cell
from ...curve import Curve
from ...datasets import synthetic_curve
from ...methods.mialhe import Line, direct_measurement, graphical_slope, variable_resistor
from ..printed import printed_table, printed_values

TEXT = printed_values("mialhe", "text")
PARAMETERS = printed_table("mialhe", "cells").set_index("name")

# The paper prints no windows [V], so these are our choices. Eq. 2 is said to hold from 0.1 V,
# and GMS's two regions meet at the maximum power point.
DMM_WINDOWS = {
    "high": (TEXT["dmm_voltage"] - 0.005, TEXT["dmm_voltage"] + 0.005),
    "low": (0.1, 0.3),
}
GMS_WINDOWS = {"high": (0.45, np.inf), "low": (0.35, 0.45)}
# The result at low voltage depends on the window, so we report the range over several.
OTHER_WINDOWS = {
    "DMM": [(0.1, 0.2), (0.1, 0.3), (0.2, 0.3)],
    "GMS": [(0.25, 0.45), (0.3, 0.45), (0.35, 0.45)],
}


def printed_cell(name: str = "Fig. 1") -> Cell:
    """Return the cell of ``"Fig. 1"``, ``"Fig. 6A"`` or ``"Fig. 6B"``."""
    return Cell(**PARAMETERS.loc[name].astype(float).to_dict())


def stand_in(cell: Cell | None = None) -> Curve:
    """Return a cell's noise-free curve, in steps of 1 mV up to Voc. By default it is Fig. 1's."""
    cell = cell or printed_cell()
    return synthetic_curve(cell, np.arange(1000 * cell.key_points().voc + 1) / 1000)


def dark_stand_in() -> Curve:
    """Return the dark curve that Fig. 1's cell would have if light changed no parameter."""
    return synthetic_curve(replace(printed_cell(), photocurrent=0.0), np.arange(1, 601) / 1000)


def through_voc(cell: Cell, ideality_factor: float, voc: float) -> Cell:
    """Return the cell with another n, and the I0 that gives this Voc [V] by the paper's Eq. 4."""
    cell = replace(cell, ideality_factor=ideality_factor)
    diode_current = cell.photocurrent - voc / cell.resistance_shunt
    return replace(cell, saturation_current=float(diode_current / np.expm1(voc / cell.nNsVth)))


def dmm_line(window: tuple[float, float]) -> Line:
    """Return DMM's line on Fig. 1's stand-in, with the printed Iph as in Fig. 2."""
    return direct_measurement(stand_in(), window, photocurrent=printed_cell().photocurrent)


def gms_line(window: tuple[float, float]) -> Line:
    """Return GMS's line on Fig. 1's stand-in."""
    return graphical_slope(stand_in(), window)


def low_voltage_range(method: str) -> tuple[float, float]:
    """Return the least and the greatest n of ``"DMM"`` or ``"GMS"`` over `OTHER_WINDOWS`."""
    line = {"DMM": dmm_line, "GMS": gms_line}[method]
    values = [line(window).ideality_factor for window in OTHER_WINDOWS[method]]
    return min(values), max(values)


def resistor_experiment(cell: Cell) -> tuple[FloatArray, FloatArray]:
    """Return six resistors from 0 to 5 Rs [ohm], and the current [A] with each at Voc/3."""
    resistors = cell.resistance_series * np.arange(6.0)
    voltage = cell.key_points().voc / 3
    loaded = [replace(cell, resistance_series=cell.resistance_series + r) for r in resistors]
    return resistors, np.array([each.current(voltage) for each in loaded])


def vrsm_line(cell: Cell, photocurrent: float | None = None) -> Line:
    """Return VRSM's line for `resistor_experiment`, with the cell's Iph [A] or another."""
    return variable_resistor(
        *resistor_experiment(cell),
        photocurrent=photocurrent or cell.photocurrent,
        resistance_series=cell.resistance_series,
        temperature_kelvin=cell.temperature_kelvin,
    )
