"""Explicit solutions of the one-diode equation.

Both use the Wright omega function, omega(z) = W(exp(z)), so that the exponential inside the
Lambert W function is never formed and cannot overflow.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import FloatArray
from .checks import non_negative, positive, shunt_conductance
from .element import Value
from .omega import omega

_BLOCK = 8192  # points whose intermediate arrays stay in the processor's cache; a judgement
_LARGEST_EXPONENT = 700  # exp overflows a float at 709.8
_CANCELLATION = 100  # below this many I0, the closed form has lost two digits or more


def i_from_v(
    voltage: ArrayLike,
    photocurrent: ArrayLike,
    saturation_current: ArrayLike,
    resistance_series: ArrayLike,
    resistance_shunt: ArrayLike,
    nNsVth: ArrayLike,
) -> FloatArray:
    """Return the current of a one-diode circuit at a voltage. All arguments broadcast.

    Solves ``I = Iph - I0 (exp(Vd / a) - 1) - Vd / Rsh`` with ``Vd = V + I Rs``.

    Parameters
    ----------
    voltage : array_like
        Terminal voltage V [V].
    photocurrent : array_like
        Iph [A]; zero in the dark.
    saturation_current : array_like
        I0 [A].
    resistance_series : array_like
        Rs [ohm]; may be zero.
    resistance_shunt : array_like
        Rsh [ohm]; may be ``numpy.inf``.
    nNsVth : array_like
        a, the product of ideality factor, cells in series and thermal voltage [V].

    Returns
    -------
    numpy.ndarray
        Current [A], positive when the cell delivers power. Without series resistance nothing
        limits the forward current, and one that exceeds the largest float is ``-inf``.
    """
    return solve_current(
        np.asarray(voltage, dtype=float),
        non_negative("photocurrent", photocurrent),
        non_negative("saturation_current", saturation_current),
        non_negative("resistance_series", resistance_series),
        shunt_conductance(resistance_shunt),
        positive("nNsVth", nNsVth),
    )[()]


def v_from_i(
    current: ArrayLike,
    photocurrent: ArrayLike,
    saturation_current: ArrayLike,
    resistance_series: ArrayLike,
    resistance_shunt: ArrayLike,
    nNsVth: ArrayLike,
) -> FloatArray:
    """Return the voltage of a one-diode circuit at a current. All arguments broadcast.

    Parameters
    ----------
    current : array_like
        Terminal current [A], positive when the cell delivers power.
    photocurrent, saturation_current, resistance_series, resistance_shunt, nNsVth : array_like
        As in `i_from_v`.

    Returns
    -------
    numpy.ndarray
        Voltage [V]. Without a shunt no voltage drives more than Iph + I0, and the answer for
        such a current is ``-inf``.
    """
    current = np.asarray(current, dtype=float)
    junction = solve_junction_voltage(
        non_negative("photocurrent", photocurrent) - current,
        non_negative("saturation_current", saturation_current),
        shunt_conductance(resistance_shunt),
        positive("nNsVth", nNsVth),
    )
    return junction - current * non_negative("resistance_series", resistance_series)


def diode_current(junction_voltage: Value, saturation: Value, slope_voltage: Value) -> FloatArray:
    """Return I0 (exp(Vd / a) - 1), exact near zero and finite as long as the product is."""
    exponent = junction_voltage / slope_voltage
    with np.errstate(all="ignore"):
        if np.max(exponent, initial=0) < _LARGEST_EXPONENT:
            return np.asarray(saturation * np.expm1(exponent))
        far_forward = np.exp(exponent + np.log(saturation))
        return np.where(exponent < _LARGEST_EXPONENT, saturation * np.expm1(exponent), far_forward)


def solve_current(
    voltage: FloatArray,
    photocurrent: Value,
    saturation: Value,
    series: Value,
    conductance: Value,
    slope_voltage: Value,
) -> FloatArray:
    """Do the work of `i_from_v`, on parameters that are known to be valid."""
    circuit = (photocurrent, saturation, series, conductance, slope_voltage)
    if voltage.size > _BLOCK and not any(np.ndim(value) for value in circuit):
        flat, current = voltage.ravel(), np.empty(voltage.size)
        for first in range(0, flat.size, _BLOCK):
            current[first : first + _BLOCK] = solve_current(flat[first : first + _BLOCK], *circuit)
        return current.reshape(voltage.shape)
    with np.errstate(all="ignore"):
        divider = 1 + series * conductance
        scale = slope_voltage * divider
        source = photocurrent + saturation
        offset = np.log(series) + np.log(saturation / scale) + series * source / scale
        diode = np.divide(slope_voltage, series) * omega(voltage / scale + offset)
        current = np.asarray((source - voltage * conductance) / divider - diode)

        # The closed form divides by Rs. It also adds I0 and takes it away again, which loses
        # currents far below I0. One Newton step on the circuit equation mends both cases.
        no_series = series < 1e-100
        inexact = no_series | (np.abs(current) < _CANCELLATION * saturation)
        if not np.count_nonzero(inexact):
            return current
        start = np.where(no_series, 0.0, current)[inexact]
        chosen = (
            np.broadcast_to(x, current.shape)[inexact] if np.ndim(x) else x
            for x in (voltage, *circuit)
        )
        current[inexact] = _newton_step(start, *chosen)
        return current


def _newton_step(current: FloatArray, voltage: Value, *circuit: Value) -> FloatArray:
    photocurrent, saturation, series, conductance, slope_voltage = circuit
    junction = voltage + current * series
    diode = diode_current(junction, saturation, slope_voltage)
    imbalance = photocurrent - diode - junction * conductance - current
    feedback = series * (conductance + (diode + saturation) / slope_voltage)
    return current + imbalance / np.where(np.isfinite(feedback), 1 + feedback, 1.0)


def solve_junction_voltage(
    current: FloatArray, saturation: Value, conductance: Value, slope_voltage: Value
) -> FloatArray:
    """Return the voltage at which a diode and a shunt together carry a forward current."""
    with np.errstate(all="ignore"):
        log_ratio = np.log(saturation) - np.log(conductance * slope_voltage)
        shunt_only = (current + saturation) / conductance
        w = omega(log_ratio + shunt_only / slope_voltage)
        # The two forms are equal, as w + ln(w) is omega's argument. Each avoids the
        # subtraction of large numbers on its own side.
        diode_rules = slope_voltage * (np.log(w) - log_ratio)
        junction = np.where(w > 1, diode_rules, shunt_only - slope_voltage * w)
        diode_only = slope_voltage * np.log1p(np.maximum(current / saturation, -1))
        junction = np.where(np.isfinite(shunt_only / slope_voltage), junction, diode_only)
        junction = np.where(np.isnan(conductance), np.nan, junction)

        # One Newton step restores voltages far below a, which both forms round away.
        diode = diode_current(junction, saturation, slope_voltage)
        slope = (diode + saturation) / slope_voltage + conductance
        step = (current - diode - junction * conductance) / slope
        return np.where(np.abs(junction) < slope_voltage, junction + step, junction)
