"""The numerical methods that Mialhe and others (1986) compare.

The paper describes them without formulas. These versions are derived from its Eq. 1, and may
differ from those of the works that it cites.
"""

from dataclasses import dataclass

import numpy as np

from ..._arrays import FloatArray
from ...circuit import Cell, KeyPoints
from ...curve import Curve
from ...errors import OutOfRangeError
from ...fitting import SingleDiodeModel
from ..conditions import (
    checked_mean_error,
    plausible,
    require_a_resistor,
    require_light,
    string_thermal_voltage,
    temperature_and_cells,
)

_TRIAL_IDEALITIES = np.arange(50, 2001) / 100  # the plausible n, from 0.5 to 20
_TABULATED_FRACTIONS = 1 - np.geomspace(0.999, 1e-4, 20000)  # Imp / Isc, rising

# These limits are judgements, which neither the paper nor a trial has set.
_NEAR_ISC, _NEAR_VMP, _NEAR_VOC = 0.3, 0.1, 0.5  # the reach of PMA's parts, in Voc, Voc and Isc
_FEWEST_FOR_PMA = 7  # points, for five parameters


@dataclass(frozen=True)
class NormalisedSolution:
    """The result of NPCM.

    Attributes
    ----------
    ideality_factor, resistance_series : float
        n per cell, and Rs [ohm].
    normalised_voc, normalised_drop : float
        Voc and Isc Rs, each over n Ns kT/q.
    """

    ideality_factor: float
    resistance_series: float
    normalised_voc: float
    normalised_drop: float


@dataclass(frozen=True, eq=False)
class Tabulation:
    """The result of MPTM.

    Attributes
    ----------
    ideality_factor, resistance_series : float
        n per cell and Rs [ohm] where the two estimates of Rs agree.
    trials : numpy.ndarray
        The values of n that were tried.
    from_voltage, from_power : numpy.ndarray
        For each, the Rs [ohm] that gives the measured Vmp, and the measured maximum power.
    """

    ideality_factor: float
    resistance_series: float
    trials: FloatArray
    from_voltage: FloatArray
    from_power: FloatArray


@dataclass(frozen=True, eq=False)
class ThreePartFit:
    """The result of PMA.

    Attributes
    ----------
    cell : Cell
        The five parameters.
    voltage, current : numpy.ndarray
        The points that were fitted [V, A].
    mean_error : float
        The mean absolute error of the current from 0 V to Voc, as a fraction of Isc.
    """

    cell: Cell
    voltage: FloatArray
    current: FloatArray
    mean_error: float

    @property
    def ideality_factor(self) -> float:
        """n, per cell."""
        return self.cell.ideality_factor


def normalised_parameters(curve: Curve) -> NormalisedSolution:
    """Find n and Rs from Voc, Isc and the maximum power point (NPCM).

    The shunt is neglected. If it carries a fraction s of Isc - Imp, n is too high by up to about
    3 s. On a good cell, an error of 0.1 % in Imp moves n by about 2 %, so the knee must be
    densely sampled.

    Raises
    ------
    OutOfRangeError
        If the curve is dark, or no diode with a series resistance has these key points.
    """
    points, thermal = _knee(curve, "NPCM"), string_thermal_voltage(curve)
    fraction, voltage_ratio = points.imp / points.isc, points.vmp / points.voc
    voc = float(_knee_function(np.asarray(fraction))) / (2 * voltage_ratio - 1)
    drop = voltage_ratio * voc / fraction - 1 / (1 - fraction)
    ideality = plausible(points.voc / (voc * thermal), "NPCM")
    resistance = drop / voc * points.voc / points.isc
    require_a_resistor(ideality, resistance, points, "NPCM")
    return NormalisedSolution(ideality, resistance, voc, drop)


def maximum_power_tabulation(curve: Curve) -> Tabulation:
    """Find the n at which Vmp and the maximum power ask for the same Rs (MPTM).

    The two curves of Rs cross once, at the solution of `normalised_parameters`. This method has
    the same bias and limits. The table shows how shallow the crossing is.
    """
    points, thermal = _knee(curve, "MPTM"), string_thermal_voltage(curve)
    voc = points.voc / (_TRIAL_IDEALITIES * thermal)

    def resistance(voltage_ratios: FloatArray) -> FloatArray:
        possible = voltage_ratios > 0.5
        fractions, voltage_ratios = _TABULATED_FRACTIONS[possible], voltage_ratios[possible]
        tabulated_voc = _knee_function(fractions) / (2 * voltage_ratios - 1)
        drop = voltage_ratios / fractions - 1 / ((1 - fractions) * tabulated_voc)
        return np.asarray(np.interp(voc, tabulated_voc, drop) * points.voc / points.isc)

    from_voltage = resistance(np.full(_TABULATED_FRACTIONS.size, points.vmp / points.voc))
    from_power = resistance(points.fill_factor / _TABULATED_FRACTIONS)
    gap = from_voltage - from_power
    crossings = np.flatnonzero(np.diff(gap > 0))
    if not crossings.size:
        raise OutOfRangeError(
            "MPTM's two routes agree for no n from 0.5 to 20. Either one diode does not describe "
            "this curve, or the temperature or the number of cells is wrong."
        )
    pair = slice(crossings[0], crossings[0] + 2)
    weights = np.abs(gap[pair])[::-1]
    ideality = float(np.average(_TRIAL_IDEALITIES[pair], weights=weights))
    agreed = float(np.average(from_power[pair], weights=weights))
    require_a_resistor(ideality, agreed, points, "MPTM")
    return Tabulation(ideality, agreed, _TRIAL_IDEALITIES.copy(), from_voltage, from_power)


def practical_analysis(curve: Curve) -> ThreePartFit:
    """Fit all five parameters, within bounds, to three parts of a light curve (PMA).

    The parts are within 0.3 Voc of short circuit, 0.1 Voc of Vmp and 0.5 Isc of open circuit,
    with at least three points each. It has no bias if the cell has one diode.

    Raises
    ------
    OutOfRangeError
        If the curve is dark, or the fit misses it by over 2 % of Isc on average.
    """
    points = require_light(curve, "PMA")
    temperature, cells = temperature_and_cells(curve)
    chosen = np.zeros(curve.voltage.size, dtype=bool)
    for distance in (
        np.abs(curve.voltage) / (_NEAR_ISC * points.voc),
        np.abs(curve.voltage - points.vmp) / (_NEAR_VMP * points.voc),
        np.abs(curve.current) / (_NEAR_VOC * points.isc),
    ):
        chosen |= distance <= max(1.0, np.sort(distance)[2])
    voltage, current = curve.voltage[chosen], curve.current[chosen]
    if np.unique(voltage).size < _FEWEST_FOR_PMA:
        raise OutOfRangeError("PMA needs at least 7 points in its three parts. Measure more.")
    model = SingleDiodeModel(temperature_kelvin=temperature, cells_in_series=cells)
    found = model.fit(current, voltage=voltage).params.valuesdict()
    cell = Cell(**found, temperature_kelvin=temperature, cells_in_series=cells)
    plausible(round(cell.ideality_factor, 3), "PMA")  # rounded, to catch a fit at its bound
    return ThreePartFit(cell, voltage, current, checked_mean_error(cell, curve, "PMA"))


def _knee(curve: Curve, method: str) -> KeyPoints:
    points = require_light(curve, method)
    if not (0.5 < points.vmp / points.voc < 1 and 0.5 < points.imp / points.isc < 1):
        raise OutOfRangeError(
            f"{method} needs a knee, with Vmp and Imp between half and all of Voc and Isc."
        )
    return points


def _knee_function(fraction: FloatArray) -> FloatArray:
    """Return (2 Vmp - Voc) / (n Ns kT/q) from Imp / Isc. Rs cancels out of it."""
    return np.asarray(fraction / (1 - fraction) + np.log1p(-fraction))
