"""The fill factor that a cell loses to each cause, divided as by Khanna and others (2013)."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..circuit import Cell, KeyPoints, PowerLawShunt
from ..circuit.element import SeriesElement
from ..circuit.elements import LEAKAGE_IDEALITY, SecondDiode, Shunt


def ideal_fill_factor(voc: float, thermal_voltage: float) -> float:
    """Return the fill factor of one diode with n = 1 and no resistances, at this Voc [V]."""
    diode = Cell(math.expm1(min(voc / thermal_voltage, 500)), 1.0, 1.0)
    return diode.key_points().fill_factor


def junction_of(cell: Cell) -> Cell:
    """Return a circuit without its series elements."""
    branches = [each for each in cell.elements if not isinstance(each, SeriesElement)]
    return replace(cell, resistance_series=0, elements=branches)


def leakage(cell: Cell, junction_voltage: float) -> float:
    """Return the current through a circuit's shunts, ohmic or not, at a junction voltage [V]."""
    currents = junction_of(cell).branch_currents(junction_voltage)
    second = [SecondDiode.name] * (cell.ideality_factor_2 > LEAKAGE_IDEALITY)
    leaks = [Shunt.name, PowerLawShunt.name, *second]
    return sum(float(currents[name][0]) for name in leaks if name in currents)


def fill_factor_losses(
    points: KeyPoints,
    ideal: float,
    pseudo: KeyPoints,
    fitted: Cell,
    resistance: float | None,
    shunt_current: Callable[[float], float],
) -> dict[str, float]:
    """Divide the lost fill factor, ``ideal - measured``, among its causes.

    1. Redraw the fitted curve against the junction voltage ``V + I Rs``. The series loss is the
       gain in peak power over Voc Isc. The first-order loss, Imp² Rs, is too small for a large Rs.
    2. The shunt loss is the power in the shunts at that peak, over Voc Isc.
    3. What remains is put down to recombination.

    A `pseudo` fill factor cuts the budget in two halves that need no model. The shunt, at the
    pseudo curve's peak, and recombination share ``ideal - pseudo``. The series loss and transport
    share ``pseudo - measured``, all of which is the former's if `resistance` is None.

    References
    ----------
    A. Khanna and others, IEEE Journal of Photovoltaics 3, 1170 (2013),
    doi:10.1109/JPHOTOV.2013.2270348.
    """
    voltage = np.linspace(0, points.voc, 1001)
    current = fitted.current(voltage)
    junction, rectangle = voltage + current * (resistance or 0), points.voc * points.isc
    best = np.argmax(junction * current)
    series = float(junction[best] * current[best] - np.max(voltage * current)) / rectangle
    if not pseudo.fill_factor > 0:
        shunt = float(junction[best] * shunt_current(junction[best])) / rectangle
        rest = ideal - points.fill_factor - series - shunt
        return {"series": series, "shunt": shunt, "recombination": rest}
    inner, outer = ideal - pseudo.fill_factor, pseudo.fill_factor - points.fill_factor
    shunt = min(pseudo.vmp * shunt_current(pseudo.vmp) / rectangle, max(inner, 0))
    series = outer if resistance is None else min(series, outer)
    rests = {"recombination": inner - shunt, "transport": outer - series}
    return {"series": series, "shunt": shunt} | rests
