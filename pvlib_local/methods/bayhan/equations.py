"""The Lambert W equations of Bayhan and Bayhan (2011), solved for the ideality factor."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from scipy.optimize import brentq

from ..._arrays import FloatArray
from ...circuit import i_from_v
from ...errors import InputError, OutOfRangeError

_SEARCHED = (0.1, 100.0)  # the bracket of n, far wider than any diode's


@dataclass(frozen=True)
class Resistances:
    """A cell's parasitic resistances.

    Attributes
    ----------
    series, shunt : float
        Rs and Rsh [ohm, or ohm cm² with current densities].
    """

    series: float
    shunt: float = math.inf

    def __post_init__(self) -> None:
        if not (0 <= self.series < math.inf and self.shunt > 0):
            raise InputError(
                f"Rs must be zero or more and Rsh above zero, not {self.series} and {self.shunt}."
            )


def ideality_from_point(
    shifted_voltage: float,
    shifted_current: float,
    saturation_current: float,
    resistances: Resistances,
    thermal_voltage: float,
) -> float:
    """Return the n with which one diode passes through a point of the shifted curve (Eq. 3).

    Parameters
    ----------
    shifted_voltage, shifted_current : float
        V' = V + Isc Rs [V] and i = Isc - I [A].
    saturation_current : float
        I0 [A].
    resistances : Resistances
        Rs and Rsh [ohm].
    thermal_voltage : float
        Ns kT/q [V].
    """
    _require_positive(
        voltage=shifted_voltage, current=shifted_current, thermal_voltage=thermal_voltage
    )
    circuit = (saturation_current, resistances.series, resistances.shunt)
    return _root(
        lambda n: 1 + i_from_v(shifted_voltage, 0, *circuit, n * thermal_voltage) / shifted_current
    )


def ideality_from_open_circuit(
    voc: float,
    isc: float,
    saturation_current: float,
    resistances: Resistances,
    thermal_voltage: float,
) -> float:
    """Return the n with which one diode gives no current at Voc (Eq. 5, Jain and Kapoor).

    Parameters
    ----------
    voc, isc : float
        Voc [V], and Isc [A], which stands in for the photocurrent.
    saturation_current, resistances, thermal_voltage
        As in `ideality_from_point`.
    """
    _require_positive(Voc=voc, Isc=isc, thermal_voltage=thermal_voltage)
    circuit = (saturation_current, resistances.series, resistances.shunt)
    return _root(lambda n: i_from_v(voc, isc, *circuit, n * thermal_voltage) / isc)


def _require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(f"Solving for n needs a positive {name}, but it is {value}.")


def _root(shortfall: Callable[[float], FloatArray]) -> float:
    """Return the n at which the circuit's relative shortfall of forward current is zero."""

    def bounded(ideality: float) -> float:
        # Without series resistance, a small n overflows the current.
        return max(float(shortfall(ideality)), -1.0)

    lowest, highest = _SEARCHED
    if not bounded(lowest) < 0 < bounded(highest):
        raise OutOfRangeError(
            f"No ideality factor from {lowest:g} to {highest:g} takes the diode through this "
            "point. The shunt must carry less than its current, and Rs drop less than its voltage."
        )
    return float(brentq(bounded, lowest, highest))
