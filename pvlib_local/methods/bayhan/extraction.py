"""Bayhan's three methods, and the two resistances that they need."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from ..._arrays import FloatArray
from ...curve import Curve
from ...errors import InputError, OutOfRangeError
from ...fitting import fit
from ...fitting.laws import straight_line
from ..conditions import require_light, string_thermal_voltage
from .equations import Resistances, ideality_from_open_circuit, ideality_from_point

Region = Literal["low", "high"] | tuple[float, float]

_NAME = "Each of Bayhan's methods"
_FEWEST_POINTS = 3  # a line through two has no scatter
_LOW_FROM, _HIGH_TO = 2 / 3, 4 / 3  # of Voc; the paper's two regions, scaled to any cell

# These limits are judgements, which neither the paper nor a trial has set.
_SMALLEST_CURRENT = 0.02  # of Isc; below it, Isc - I is mostly noise and leakage
_SIGNIFICANT = 4  # standard errors, by which the line's slope must exceed zero
_MOST_PARASITIC = 0.5  # a resistance that takes more of the current or the slope rules the curve
_FLAT_REACH = 5  # the slope at short circuit is read within Voc over this


@dataclass(frozen=True)
class StraightLine:
    """The line through ln i against V' in one region.

    Attributes
    ----------
    ideality_factor : float
        n per cell, from the slope.
    saturation_current : float
        I0, from the intercept at V' = 0 [the curve's current unit].
    window : tuple of float
        V' at the first and last point used [V].
    series_bias : float
        How much of n is due to the drop i Rs, which the shift leaves in the curve.
    resistances : Resistances
        Those that were given or estimated.
    """

    ideality_factor: float
    saturation_current: float
    window: tuple[float, float]
    series_bias: float
    resistances: Resistances


@dataclass(frozen=True)
class PointSolution:
    """The diode that has a line's saturation current and passes through one point.

    Attributes
    ----------
    ideality_factor : float
        n per cell.
    shifted_voltage, shifted_current : float
        The point: V' [V] and i [the curve's current unit].
    line : StraightLine
        The line that supplied I0.
    """

    ideality_factor: float
    shifted_voltage: float
    shifted_current: float
    line: StraightLine


def estimate_resistances(
    curve: Curve, *, model: Literal["single", "double"] = "single"
) -> Resistances:
    """Return Rs from a bounded fit of the circuit, and Rsh from the slope at short circuit.

    The slope is taken within a fifth of Voc of 0 V. It includes whatever else tilts the curve
    there, such as the diode's own conductance or a photocurrent that depends on voltage, so Rsh
    tends to be too low. If the current does not fall, Rsh is infinite.

    Parameters
    ----------
    curve : Curve
        A light curve with its temperature.
    model : {"single", "double"}
        The circuit for Rs. The paper fits two diodes; one is quicker and steadier in noise.
    """
    require_light(curve, _NAME)
    string_thermal_voltage(curve)
    conductance = _short_circuit_conductance(curve)
    series = fit(curve, model=model).cell.resistance_series
    if conductance * series >= _MOST_PARASITIC:
        raise OutOfRangeError(
            "The series resistance, not the shunt, sets this curve's slope at short circuit, so "
            "Isc cannot stand in for the photocurrent."
        )
    return Resistances(series, float(1 / conductance - series) if conductance > 0 else math.inf)


def chan_phang_resistance(curve: Curve) -> float:
    """Return Rs [ohm] from a light curve's key points and end slopes, without a fit.

    The paper checks its Rs with the two-diode method of Chan and Phang (1987). It gives no
    formulas, so this derivation is ours: diodes of n = 1 and 2 share the current at open circuit
    so as to match the slope there and the maximum power point. Rs is too high for a cell with
    one diode whose n lies between the two.

    Raises
    ------
    OutOfRangeError
        If no such diodes and resistance give these points, as when n is above 2.
    """
    points, thermal = require_light(curve, _NAME), string_thermal_voltage(curve)
    leak = max(_short_circuit_conductance(curve), 0.0)
    lost = 1 - curve.current / points.isc
    distance = np.abs(lost - 1)
    near = (distance <= max(0.5, np.sort(distance)[3])) & (lost > 0)
    if np.unique(lost[near]).size < 4:
        raise OutOfRangeError("The slope at Voc needs four points near it. Sweep in finer steps.")
    # Near open circuit the voltage is a diode's logarithm plus a resistor's line.
    terms = np.column_stack([np.log(lost[near]), lost[near], np.ones(near.sum())])
    slope = np.linalg.lstsq(terms, curve.voltage[near], rcond=None)[0][:2].sum() / points.isc
    diodes = points.isc - leak * points.voc

    def series(fraction: float) -> float:
        return float(slope - 1 / (diodes * (1 + fraction) / (2 * thermal) + leak))

    def excess(fraction: float) -> float:
        junction = points.vmp + points.imp * series(fraction)
        fall = math.exp(min((junction - points.voc) / (2 * thermal), 0))
        both = diodes * (fraction * fall**2 + (1 - fraction) * fall)
        return points.isc - both - leak * junction - points.imp

    if excess(0) * excess(1) > 0 or (found := series(brentq(excess, 0, 1))) < 0:
        raise OutOfRangeError(
            "No two diodes of n = 1 and 2 with a series resistance have this knee and this slope "
            "at Voc. Take Rs from a fit instead."
        )
    return found


def shifted_curve(curve: Curve, resistance_series: float) -> tuple[FloatArray, FloatArray]:
    """Return V' = V + Isc Rs [V] and i = Isc - I [the curve's current unit], for Rs [ohm]."""
    isc = require_light(curve, _NAME).isc
    return curve.voltage + isc * resistance_series, isc - curve.current


def modified_graphical(
    curve: Curve, region: Region = "low", *, resistances: Resistances | None = None
) -> StraightLine:
    """Find n and I0 from a straight line through ln i against V' (Section 3.1).

    The shift moves the line without tilting it, so n is too high by about i Rs / (Ns kT/q) at
    the window's typical current; the result reports this as ``series_bias``. A shunt that
    carries a fraction f of i raises n by about a further factor 1 / (1 - f).

    Parameters
    ----------
    curve : Curve
        A light curve with its temperature.
    region : {"low", "high"} or (float, float)
        A window of V' [V], or one of the paper's two, scaled to this cell. "low" runs from
        2/3 of Voc, or from where i exceeds 2 % of Isc if that is later, to Voc. "high" runs
        from Voc to 4/3 of it.
    resistances : Resistances, optional
        By default they come from `estimate_resistances`.

    Raises
    ------
    OutOfRangeError
        If the curve is dark, or the window has too few points, shows no clear rise, or shows
        a resistance instead of the diode.
    """
    thermal = string_thermal_voltage(curve)
    resistances = resistances or estimate_resistances(curve)
    voltage, current = _points_in(curve, region, resistances.series)
    place = f"Between V' = {voltage[0]:.3g} and {voltage[-1]:.3g} V"
    if current.min() <= 0:
        raise OutOfRangeError(f"{place}, Isc - I is not always positive. Start the window later.")
    line = straight_line(voltage, np.log(current))
    if not line.slope.value > _SIGNIFICANT * (line.slope.stderr or 0):
        raise OutOfRangeError(f"{place}, Isc - I does not rise clearly above its scatter.")
    leakage = (voltage - current * resistances.series) / resistances.shunt
    if np.median(leakage / current) > _MOST_PARASITIC:
        raise OutOfRangeError(
            f"{place}, the shunt carries most of the current, so the slope is not a diode's."
        )
    drop_per_volt = resistances.series * straight_line(voltage, current).slope.value
    if drop_per_volt >= 1:
        raise OutOfRangeError(
            f"{place}, Rs = {resistances.series:.3g} would take the whole rise in voltage. "
            "Check Rs, or choose a lower window."
        )
    ideality = 1 / (line.slope.value * thermal)
    saturation, window = math.exp(line.intercept.value), (float(voltage[0]), float(voltage[-1]))
    return StraightLine(ideality, saturation, window, ideality * drop_per_volt, resistances)


def lambert_method(
    curve: Curve,
    region: Region = "low",
    *,
    resistances: Resistances | None = None,
    shifted_voltage: float | None = None,
) -> PointSolution:
    """Find n from one measured point and the line's I0: the paper's proposal (Section 3.2).

    It is exact for a true I0. With the line's I0 it keeps nearly all of the line's bias: for a
    point on the line, n is lower than the line's by only the fraction i Rs / V'.

    Parameters
    ----------
    curve, region, resistances
        As in `modified_graphical`.
    shifted_voltage : float, optional
        The measured point nearest to this V' [V] is used; by default, the middle one.
    """
    line = modified_graphical(curve, region, resistances=resistances)
    lowest, highest = line.window
    voltage, current = _points_in(curve, line.window, line.resistances.series)
    wanted = voltage[voltage.size // 2] if shifted_voltage is None else shifted_voltage
    if not lowest <= wanted <= highest:
        raise OutOfRangeError(
            f"V' = {wanted:g} V is not on the line. Choose from {lowest:.4g} to {highest:.4g} V."
        )
    nearest = np.argmin(np.abs(voltage - wanted))
    point = float(voltage[nearest]), float(current[nearest])
    ideality = ideality_from_point(
        *point, line.saturation_current, line.resistances, string_thermal_voltage(curve)
    )
    return PointSolution(ideality, *point, line)


def jain_kapoor(
    curve: Curve, region: Region = "low", *, resistances: Resistances | None = None
) -> PointSolution:
    """Find n from Voc, Isc and the line's I0: Jain and Kapoor's method (Section 3.3).

    It is `lambert_method` at the open-circuit point, and inherits the line's bias in the same
    way. A relative error in Voc gives the same relative error in n.

    Parameters
    ----------
    curve, region, resistances
        As in `modified_graphical`.
    """
    line = modified_graphical(curve, region, resistances=resistances)
    voc, isc = curve.key_points.voc, curve.key_points.isc
    ideality = ideality_from_open_circuit(
        voc, isc, line.saturation_current, line.resistances, string_thermal_voltage(curve)
    )
    return PointSolution(ideality, voc + isc * line.resistances.series, isc, line)


def _short_circuit_conductance(curve: Curve) -> float:
    voc = curve.key_points.voc
    reach = max(voc / _FLAT_REACH, np.unique(np.abs(curve.voltage))[1])
    if reach > voc / 2:
        raise OutOfRangeError("Rsh needs points at two voltages between 0 V and half of Voc.")
    flat = curve.between(-reach, reach)
    return -straight_line(flat.voltage, flat.current).slope.value


def _points_in(curve: Curve, region: Region, series: float) -> tuple[FloatArray, FloatArray]:
    voltage, current = shifted_curve(curve, series)
    voc, isc = curve.key_points.voc, curve.key_points.isc
    shift = isc * series
    if region == "low":
        faint = (current < _SMALLEST_CURRENT * isc) & (curve.voltage < voc)
        start = np.nextafter(voltage[faint].max(initial=0), np.inf)
        lowest, highest = max(_LOW_FROM * voc + shift, start), voc + shift
    elif region == "high":
        lowest, highest = voc + shift, _HIGH_TO * voc + shift
    elif np.shape(region) == (2,) and region[0] < region[1]:
        lowest, highest = region
    else:
        raise InputError(f"region must be 'low', 'high' or two rising voltages, not {region!r}.")
    inside = (voltage >= lowest) & (voltage <= highest)
    if (count := np.unique(voltage[inside]).size) < _FEWEST_POINTS:
        raise OutOfRangeError(
            f"A line needs {_FEWEST_POINTS} points, but the curve has {count} between "
            f"V' = {lowest:.3g} and {highest:.3g} V. Sweep further or in finer steps."
        )
    return voltage[inside], current[inside]
