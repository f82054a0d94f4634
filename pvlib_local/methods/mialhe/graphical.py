"""The graphical methods that Mialhe and others (1986) compare: each reads n from a line."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import FloatArray
from ...circuit import thermal_voltage
from ...curve import Curve, JscVocTable
from ...curve.key_points import merge_repeats
from ...errors import InputError, OutOfRangeError
from ...fitting.laws import straight_line
from ..conditions import (
    Window,
    plausible,
    require_a_resistor,
    require_light,
    string_thermal_voltage,
)

_FEWEST_POINTS = 3  # a line through two has no scatter
_MEDIAN_SECOND_DIFFERENCE = 1.65  # of normal noise, in standard deviations: 0.675 √6
# Near 0 V the logarithm is steep even for a resistor. Once the current grows faster than V to this
# power it is a diode's, and the 1 beside the exponential is under 0.3 % of it.
_LEAST_POWER = 6
_GMS_FROM, _GMS_TO = 0.2, 2  # Isc - I over Isc; our choice of window

# These limits are judgements, which neither the paper nor a trial has set.
_LEAST_SIGNAL_TO_NOISE = 30
_LEAST_CURRENT_CHANGE = 0.01  # of the photocurrent; a smaller change is not trusted
_VRSM_TO = 0.9  # Isc - I over Isc, where the points of one curve end
_CHORD_RATIO = 1.1  # between the currents at the ends of a chord, at least
_WIDEST_TEMPERATURE_SPREAD = 2.0  # K


@dataclass(frozen=True, eq=False)
class Line:
    """A method's straight line, with the points that it was drawn through.

    Attributes
    ----------
    ideality_factor : float
        n, per cell.
    x, y : numpy.ndarray
        The points, in the method's own coordinates.
    slope, intercept : float
        The least-squares line through them.
    """

    ideality_factor: float
    x: FloatArray
    y: FloatArray
    slope: float
    intercept: float


def direct_measurement(
    curve: Curve, window: Window | None = None, *, photocurrent: float | None = None
) -> Line:
    """Find n from the slope of ln(Iph - I) against V (DMM, the paper's Eq. 2).

    Both resistances are neglected, and both make n too high: Rs by Rs (Iph - I) / (Ns kT/q),
    and the shunt by about its fraction of Iph - I. The intercept is ln I0.

    Parameters
    ----------
    curve : Curve
        A light or dark curve with its temperature.
    window : tuple of float, optional
        The voltages [V] to use. By default it is the steepest stretch, clear of the noise, over
        which Iph - I grows by a factor e. That is the paper's point of inflexion.
    photocurrent : float, optional
        Iph [A]. By default it is Isc, or zero in the dark.

    Raises
    ------
    OutOfRangeError
        If there are too few points, or no stretch of the curve is exponential.
    """
    thermal = string_thermal_voltage(curve)
    voltage, lost = lost_current(curve, photocurrent)
    if window is None:
        chosen = _steepest_stretch(curve, voltage, lost)
    else:
        chosen = np.flatnonzero((voltage >= window[0]) & (voltage <= window[1]))
    return _logarithmic_line(voltage[chosen], lost[chosen], thermal, "DMM")


def isc_voc_method(table: JscVocTable) -> Line:
    """Find n from the slope of ln Isc against Voc at several intensities (DMM, case ii).

    Rs has no effect while Isc equals Iph. A shunt makes n too high in dim light, and heating
    makes it too low: see `heating_error`. If n depends on the light, the slope is not its mean.

    Raises
    ------
    OutOfRangeError
        If there are fewer than three pairs, or their temperatures differ by over 2 K.
    """
    if table.temperature_kelvin is None:
        raise InputError("The Isc-Voc method needs the table's temperature_kelvin.")
    if not (np.isfinite(table.voc + table.isc).all() and (table.isc > 0).all()):
        raise InputError("Every pair needs a finite Voc and a positive Isc.")
    _require_points(table.voc, "The Isc-Voc method")
    if (spread := np.ptp(table.temperature_kelvin)) > _WIDEST_TEMPERATURE_SPREAD:
        raise OutOfRangeError(
            f"The Isc-Voc method needs one temperature, but these pairs span {spread:.1f} K."
        )
    temperature = float(np.mean(table.temperature_kelvin))
    thermal = (table.cells_in_series or 1) * thermal_voltage(temperature)
    return _logarithmic_line(table.voc, table.isc, thermal, "The Isc-Voc method")


def heating_error(ideality_factor: float, voltage_drift: float, voltage_span: float) -> float:
    """Return the error in n when a cell warms while its slope is measured (behind Eq. 6).

    Parameters
    ----------
    ideality_factor : float
        The true n.
    voltage_drift : float
        The warming times dV/dT at constant current [V]. It is negative for a cell that warms.
    voltage_span : float
        The range of voltage that the line would cover at constant temperature [V].
    """
    if not voltage_span > 0:
        raise InputError(f"voltage_span must be above zero, but it is {voltage_span}.")
    return ideality_factor * voltage_drift / voltage_span


def graphical_slope(curve: Curve, window: Window | None = None) -> Line:
    """Find n from the slope of -dV/dI against 1/(Isc - I) (GMS). The intercept is Rs [ohm].

    Each derivative is a chord, set at the logarithmic mean of Isc - I at its ends, which is
    exact without a shunt at any spacing. A shunt that carries a fraction s of Isc - I at the
    window's lower end makes n too high by up to about 2 s, and Rs too low.

    Parameters
    ----------
    curve : Curve
        A light curve with its temperature.
    window : tuple of float, optional
        The voltages [V] to use. By default, Isc - I runs from 0.2 to 2 times Isc.

    Raises
    ------
    OutOfRangeError
        If the curve is dark, has too few points there, or shows no diode. With the default
        window, also if Rs comes out clearly negative.
    """
    points = require_light(curve, "GMS")
    isc, thermal = points.isc, string_thermal_voltage(curve)
    voltage, lost = lost_current(curve)
    if window is None:
        inside = (lost >= _GMS_FROM * isc) & (lost <= _GMS_TO * isc) & (voltage >= points.vmp)
    else:
        inside = (voltage >= window[0]) & (voltage <= window[1])
    voltage, lost = _thinned(voltage[inside], lost[inside])
    inverse_current = np.diff(np.log(lost)) / np.diff(lost)
    resistance = np.diff(voltage) / np.diff(lost)
    slope, intercept = _regression(inverse_current, resistance, "GMS")
    ideality = plausible(slope / thermal, "GMS")
    if window is None:
        require_a_resistor(ideality, intercept, points, "GMS")
    return Line(ideality, inverse_current, resistance, slope, intercept)


def variable_resistor(
    resistors: ArrayLike,
    currents: ArrayLike,
    *,
    photocurrent: float,
    resistance_series: float,
    temperature_kelvin: float,
    cells_in_series: int = 1,
) -> Line:
    """Find n from the slope of ln(Iph - I) against (Rs + R) I at one voltage (VRSM).

    The shunt is neglected, which makes n too high by about its fraction of Iph - I. An Rs that is
    too high by dR lowers n by dR (Iph - I) / (Ns kT/q).

    Parameters
    ----------
    resistors, currents : array_like
        Each added resistor R [ohm], and the current [A] with it, all at one terminal voltage.
    photocurrent, resistance_series : float
        Iph [A] and the cell's own Rs [ohm], which the method cannot find.
    temperature_kelvin : float
        T [K].
    cells_in_series : int
        Ns.

    Raises
    ------
    OutOfRangeError
        If the resistors move the current by less than 1 % of Iph.
    """
    added, current = np.asarray(resistors, dtype=float), np.asarray(currents, dtype=float)
    if added.ndim != 1 or added.shape != current.shape or not np.isfinite(added + current).all():
        raise InputError("VRSM needs one finite current for each resistor, in two flat lists.")
    _require_points(added, "VRSM")
    if not (current.min() > 0 and current.max() < photocurrent):
        raise OutOfRangeError("VRSM needs every current to lie between zero and the photocurrent.")
    if (change := np.ptp(current) / photocurrent) < _LEAST_CURRENT_CHANGE:
        raise OutOfRangeError(
            f"The resistors move the current by only {100 * change:.2f} %, too little for VRSM. "
            "Use larger resistors, or a voltage nearer the knee."
        )
    thermal = cells_in_series * thermal_voltage(temperature_kelvin)
    drop = (resistance_series + added) * current
    return _logarithmic_line(drop, photocurrent - current, thermal, "VRSM")


def variable_resistor_from_curve(curve: Curve, resistance_series: float | None = None) -> Line:
    """Apply VRSM to one light curve, without any real resistor.

    A series resistor only shears the curve: the point (V, I) is what would be measured at Vmp
    with R = (V - Vmp)/I added. The points from Vmp to where I falls to 0.1 Isc are used so.
    This adds no information. It is DMM with the drop across Rs removed, and is biased as
    `variable_resistor` is.

    Parameters
    ----------
    curve : Curve
        A light curve with its temperature.
    resistance_series : float, optional
        Rs [ohm]. By default it is borrowed from `graphical_slope`, or zero if that is negative.
    """
    points = require_light(curve, "VRSM")
    thermal = string_thermal_voltage(curve)
    if resistance_series is None:
        try:
            resistance_series = max(graphical_slope(curve).intercept, 0.0)
        except OutOfRangeError as error:
            raise OutOfRangeError(f"VRSM takes Rs from GMS, which failed. {error}") from error
    voltage, lost = lost_current(curve)
    inside = (voltage >= points.vmp) & (lost <= _VRSM_TO * points.isc)
    voltage, lost = voltage[inside], lost[inside]
    drop = voltage - points.vmp + resistance_series * (points.isc - lost)
    return _logarithmic_line(drop, lost, thermal, "VRSM")


def lost_current(curve: Curve, photocurrent: float | None = None) -> tuple[FloatArray, FloatArray]:
    """Return the forward voltages [V] at which Iph - I is positive, and Iph - I [A] there."""
    if photocurrent is None:
        photocurrent = require_light(curve, "DMM").isc if curve.illuminated else 0.0
    voltage, current = merge_repeats(curve.voltage, curve.current)
    usable = (voltage > 0) & (current < photocurrent)
    return voltage[usable], photocurrent - current[usable]


def _steepest_stretch(curve: Curve, voltage: FloatArray, lost: FloatArray) -> np.ndarray:
    floor = _LEAST_SIGNAL_TO_NOISE * _noise(curve)
    if curve.illuminated:
        floor = max(floor, _LEAST_CURRENT_CHANGE * curve.key_points.isc)
    first = int(np.flatnonzero(lost <= floor).max(initial=-1)) + 1
    _require_points(voltage[first:], "DMM")
    starts = np.arange(first, voltage.size)
    ends = first + np.searchsorted(np.maximum.accumulate(lost[first:]), np.e * lost[first:])
    ends = np.maximum(ends, starts + _FEWEST_POINTS - 1)
    starts, ends = starts[ends < voltage.size], ends[ends < voltage.size]
    rise = np.log(lost[ends] / lost[starts])
    exponential = rise > _LEAST_POWER * np.log(voltage[ends] / voltage[starts])
    if not exponential.any():
        raise OutOfRangeError(
            "DMM finds no stretch that rises exponentially: a resistance or the noise hides the "
            "diode."
        )
    best = np.argmax(exponential * rise / (voltage[ends] - voltage[starts]))
    return np.arange(starts[best], ends[best] + 1)


def _noise(curve: Curve) -> float:
    """Return the scatter [A] of the current where the curve is flat, near 0 V."""
    voltage, current = merge_repeats(curve.voltage, curve.current)
    reach = curve.key_points.voc / 2 if curve.illuminated else voltage[-1] / 4
    flat = current[np.abs(voltage) < reach]
    if flat.size < 5:
        return 0.0
    return float(np.median(np.abs(np.diff(flat, 2))) / _MEDIAN_SECOND_DIFFERENCE)


def _thinned(voltage: FloatArray, lost: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Keep points at least 10 % apart in current, so that noise does not swamp the chords."""
    kept: list[int] = []
    for index, value in enumerate(lost):
        if not kept or value > _CHORD_RATIO * lost[kept[-1]]:
            kept.append(index)
    return voltage[kept], lost[kept]


def _logarithmic_line(x: FloatArray, current: FloatArray, thermal: float, method: str) -> Line:
    y = np.log(current)
    slope, intercept = _regression(x, y, method)
    ideality = 1 / (slope * thermal) if slope else np.inf
    return Line(plausible(ideality, method), x, y, slope, intercept)


def _regression(x: FloatArray, y: FloatArray, method: str) -> tuple[float, float]:
    _require_points(x, method)
    line = straight_line(x, y)
    return line.slope.value, line.intercept.value


def _require_points(x: FloatArray, method: str) -> None:
    if (count := np.unique(x).size) < _FEWEST_POINTS:
        raise OutOfRangeError(
            f"{method} needs {_FEWEST_POINTS} usable points for its line, but has {count}. "
            "Measure more points, or over a wider range."
        )
