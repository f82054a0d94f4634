"""What El Tayyan reads from n and I0 at several temperatures."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import FloatArray
from ...circuit.checks import positive
from ...circuit.temperature_laws import bulk_ideality, tunnelling_ideality
from ...circuit.thermal import BOLTZMANN_V_PER_K
from ...errors import InputError, OutOfRangeError
from ...fitting.laws import fit_law, fit_tunnelling_energy, straight_line

Law = Literal["interface", "bulk", "traps"]


@dataclass(frozen=True)
class IdealityLaw:
    """A law n(T), fitted to ideality factors.

    Attributes
    ----------
    law : {"interface", "bulk", "traps"}
        The paper's Eq. 6, 7 or 8.
    e00_ev : float
        The tunnelling energy E00 [eV], which is zero in Eq. 8.
    trap_temperature_kelvin : float
        T* [K], which is infinite in Eq. 6.
    rms_error : float
        The root mean square of the residuals in n.
    """

    law: Law
    e00_ev: float
    trap_temperature_kelvin: float
    rms_error: float = math.nan

    def ideality_factor(self, temperature_kelvin: ArrayLike) -> FloatArray:
        """Return n at a temperature [K]."""
        if self.law == "interface":
            return tunnelling_ideality(temperature_kelvin, self.e00_ev)
        return bulk_ideality(temperature_kelvin, self.trap_temperature_kelvin, self.e00_ev)


@dataclass(frozen=True, eq=False)
class ArrheniusPlot:
    """Points whose straight line falls with a slope that is an energy.

    Attributes
    ----------
    abscissa, ordinate : numpy.ndarray
        The points [1/eV, and no unit].
    energy_ev, stderr_ev : float
        Minus the slope, and its standard error from the scatter [eV].
    intercept : float
        The line's ordinate at an abscissa of zero.
    """

    abscissa: FloatArray
    ordinate: FloatArray
    energy_ev: float
    stderr_ev: float
    intercept: float


def fit_ideality_law(
    temperature_kelvin: ArrayLike, ideality_factor: ArrayLike, law: Law = "interface"
) -> IdealityLaw:
    """Fit one of the paper's three laws n(T) by bounded least squares in n.

    The fit adds no bias, but takes on any that the ideality factors have. Look at
    ``rms_error`` before believing an energy: every law has a best fit, even the wrong one.

    Parameters
    ----------
    temperature_kelvin, ideality_factor : array_like
        T [K] and n at three or more temperatures.
    law : {"interface", "bulk", "traps"}
        Tunnelling at the interface (Eq. 6), tunnelling in the bulk (Eq. 7), or traps in the
        bulk without tunnelling (Eq. 8).
    """
    temperature, ideality = _series(temperature_kelvin, ideality_factor=ideality_factor)
    if ideality.max() < 1:
        raise OutOfRangeError("Every ideality factor is below 1, which none of the laws allows.")
    if law == "interface":
        best = IdealityLaw(law, fit_tunnelling_energy(temperature, ideality).value, math.inf)
    elif law in ("bulk", "traps"):
        best = _fit_bulk_law(law, temperature, ideality)
    else:
        raise InputError(f'There is no law {law!r}. Choose "interface", "bulk" or "traps".')
    residuals = best.ideality_factor(temperature) - ideality
    return replace(best, rms_error=math.sqrt(np.mean(residuals**2)))


def richardson_plot(temperature_kelvin: ArrayLike, saturation_current: ArrayLike) -> ArrheniusPlot:
    """Regress ln(I0/T²) on 1/kT (the paper's Eq. 5), for T [K] and I0 [A].

    The energy is the barrier height and the intercept is ln(A** S), without bias if thermionic
    emission carries the current. With n well above 1, the energy is far too low.

    References
    ----------
    S. M. Sze, *Physics of Semiconductor Devices*, 2nd edition, Wiley (1981).
    """
    temperature, current = _series(temperature_kelvin, saturation_current=saturation_current)
    return _line(1 / (BOLTZMANN_V_PER_K * temperature), np.log(current / temperature**2))


def corrected_arrhenius_plot(
    temperature_kelvin: ArrayLike, saturation_current: ArrayLike, ideality_factor: ArrayLike
) -> ArrheniusPlot:
    """Regress n ln(J0) on 1/kT (the paper's Eq. 16), for T [K] and J0 in any one unit.

    The energy is Ea only if n is constant, or if the prefactor J00 is 1 in that unit.
    Otherwise it is off by -ln(J00) times the slope of n against 1/kT, and so changes with the
    unit. `unit_free_arrhenius_plot` has no such bias.

    References
    ----------
    V. Nadenau, U. Rau, A. Jasenek and H. W. Schock, Journal of Applied Physics 87, 584 (2000).
    """
    temperature, current, ideality = _series(
        temperature_kelvin, saturation_current=saturation_current, ideality_factor=ideality_factor
    )
    return _line(1 / (BOLTZMANN_V_PER_K * temperature), ideality * np.log(current))


def unit_free_arrhenius_plot(
    temperature_kelvin: ArrayLike, saturation_current: ArrayLike, ideality_factor: ArrayLike
) -> ArrheniusPlot:
    """Regress ln(J0) on 1/(n kT), for T [K] and J0 in any one unit. This plot is not the paper's.

    It is Eq. 16 divided by n, so the unit moves only the intercept ln(J00). It needs n T to
    vary. Under strong tunnelling n T is nearly constant, and then no plot can determine Ea.
    """
    temperature, current, ideality = _series(
        temperature_kelvin, saturation_current=saturation_current, ideality_factor=ideality_factor
    )
    return _line(1 / (ideality * BOLTZMANN_V_PER_K * temperature), np.log(current))


def _fit_bulk_law(law: Law, temperature: FloatArray, ideality: FloatArray) -> IdealityLaw:
    coldest = float(temperature.min())

    # Eq. 7 has a pole. Its tunnelling term is fitted as a fraction of the value that would put the
    # pole at the lowest temperature, so that a bound keeps the pole outside the data.
    def candidate(traps: float, fraction: float) -> IdealityLaw:
        energy = BOLTZMANN_V_PER_K * coldest * math.sqrt(3 * fraction * (1 + traps))
        return IdealityLaw(law, energy, coldest / traps)

    best = fit_law(
        lambda **values: candidate(**values).ideality_factor(temperature) - ideality,
        traps={"value": 0.1, "min": 1e-12},
        fraction={"value": 0.5 * (law == "bulk"), "min": 0, "max": 0.9999, "vary": law == "bulk"},
    )
    return candidate(**best.valuesdict())


def _series(temperature_kelvin: ArrayLike, **columns: ArrayLike) -> list[FloatArray]:
    temperature = positive("temperature_kelvin", temperature_kelvin)
    arrays = [temperature, *(positive(name, values) for name, values in columns.items())]
    if any(array.shape != (temperature.size,) for array in arrays):
        raise InputError(f"Give a flat list of temperatures and one {' and '.join(columns)} each.")
    if (count := np.unique(temperature).size) < 3:
        raise OutOfRangeError(f"A temperature law needs three temperatures or more, not {count}.")
    return arrays


def _line(abscissa: FloatArray, ordinate: FloatArray) -> ArrheniusPlot:
    if np.ptp(abscissa) < 1e-9 * abscissa.max():
        raise OutOfRangeError("All points share one abscissa, so they determine no energy.")
    line = straight_line(abscissa, ordinate)
    slope = line.slope
    return ArrheniusPlot(abscissa, ordinate, -slope.value, slope.stderr or 0, line.intercept.value)
