"""The numbers behind the four plots of Hegedus and Shafarman (2004), from the points alone."""

import math
from dataclasses import dataclass

import numpy as np

from .._arrays import FloatArray
from ..circuit import thermal_voltage
from ..curve import Curve
from ..fitting.procedure import ROOM_TEMPERATURE

# These limits are judgements, which no source or trial has set.
_MOST_STEPS = 120  # in a sweep; the slope between closer neighbours is noise
_FLAT_REACH = 0.25  # of Voc, on each side of 0 V, for G
_LINE_FROM, _LINE_TO = 0.5, 5  # the line's window, in `scale` over the diode's current


@dataclass(frozen=True, eq=False)
class Slopes:
    """A curve's slopes, in its own unit of current. What the sweep does not reach is NaN.

    Attributes
    ----------
    voltage, forward : numpy.ndarray
        The points, with forward current positive. A dense sweep is averaged in steps.
    conductance : float
        G, the slope around 0 V.
    diode : numpy.ndarray
        The diode's current, ``forward + Isc - G voltage``.
    reciprocal, resistance : numpy.ndarray
        1 / `diode` and d `voltage` / d `diode`, between neighbours.
    used : numpy.ndarray
        Which of those the line is drawn through.
    resistance_series, slope_voltage, ideality_factor : float
        That line's intercept, its slope n Ns kT/q [V], and n.
    saturation_current : float
        From the same points, once Rs is removed.
    """

    voltage: FloatArray
    forward: FloatArray
    conductance: float
    diode: FloatArray
    reciprocal: FloatArray
    resistance: FloatArray
    used: np.ndarray
    resistance_series: float = math.nan
    slope_voltage: float = math.nan
    ideality_factor: float = math.nan
    saturation_current: float = math.nan


def slopes_of(curve: Curve, scale: float | None = None) -> Slopes:
    """Read G, Rs, n and I0 off a curve, with a line between 0.2 and 2 times a current `scale`.

    The scale is by default Isc, and in the dark half the highest current. With forward current I:

    1. G is the slope of I against V around 0 V, and the diode carries ``Id = I + Isc - G V``.
    2. A line through ``dV/dId = Rs + (n Ns kT/q) / Id`` gives Rs and n.
    3. I0 is the geometric mean of ``Id exp(-(V - I Rs) / (n Ns kT/q))`` at the same points.

    References
    ----------
    S. S. Hegedus and W. N. Shafarman, Progress in Photovoltaics 12, 155 (2004),
    doi:10.1002/pip.518.
    """
    steps = np.round(_MOST_STEPS * curve.voltage / max(curve.voltage[-1], 1e-3))
    _, group, counts = np.unique(steps, return_inverse=True, return_counts=True)
    voltage, forward = (np.bincount(group, x) / counts for x in (curve.voltage, -curve.current))
    isc = curve.key_points.isc if curve.illuminated else 0.0
    flat = np.abs(voltage) <= _FLAT_REACH * np.nanmin([curve.key_points.voc, voltage[-1]])
    conductance = np.polyfit(voltage[flat], forward[flat], 1)[0] if flat.sum() > 1 else math.nan
    diode = forward + isc - np.nan_to_num(conductance) * voltage
    scale = isc or scale or diode.max() / 2
    with np.errstate(all="ignore"):
        # This mean of 1/I over a step makes the line exact for a diode, however wide the step.
        reciprocal = np.diff(np.log(diode)) / np.diff(diode)
        resistance = np.diff(voltage) / np.diff(diode)
    used = (reciprocal * scale > _LINE_FROM) & (reciprocal * scale < _LINE_TO) & (resistance > 0)
    views = voltage, forward, float(conductance), diode, reciprocal, resistance, used
    if used.sum() < 3:
        return Slopes(*views)
    slope, series = np.polyfit(reciprocal[used], resistance[used], 1, w=1 / resistance[used])
    if slope <= 0:
        return Slopes(*views)
    logs = np.log(diode[1:][used]) - (voltage - series * forward)[1:][used] / slope
    thermal = thermal_voltage(curve.temperature_kelvin or ROOM_TEMPERATURE)
    ideality = slope / thermal / (curve.cells_in_series or 1)
    return Slopes(*views, series, slope, ideality, float(np.exp(logs.mean())))
