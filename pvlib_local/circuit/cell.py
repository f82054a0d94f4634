"""A set of circuit parameters, with the curve and the key points that follow from it."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike
from scipy.optimize import brentq

from .._arrays import FloatArray
from ..errors import InputError
from .single_diode import diode_current, i_from_v, v_from_i
from .thermal import thermal_voltage
from .two_diodes import i_from_v_two_diodes, v_from_i_two_diodes


@dataclass(frozen=True)
class KeyPoints:
    """The figures of merit of a light curve. One that a sweep does not reach is NaN.

    Attributes
    ----------
    voc, vmp : float
        Voltage at open circuit and at maximum power [V].
    isc, imp : float
        Current at short circuit and at maximum power [A].
    """

    voc: float
    isc: float
    vmp: float
    imp: float

    @property
    def pmp(self) -> float:
        """The maximum power [W]."""
        return self.vmp * self.imp

    @property
    def fill_factor(self) -> float:
        """The maximum power as a fraction of Voc Isc."""
        rectangle = self.voc * self.isc
        return self.pmp / rectangle if rectangle > 0 else math.nan


@dataclass(frozen=True)
class Cell:
    """The equivalent circuit of a cell, or of equal cells in series.

    Use `dataclasses.replace` to change one parameter. Densities work too: currents in A/cm²
    go with resistances in ohm cm².

    Attributes
    ----------
    photocurrent, saturation_current : float
        Iph, which is zero in the dark, and I0 [A].
    ideality_factor : float
        n, per cell.
    resistance_series, resistance_shunt : float
        Rs and Rsh [ohm].
    temperature_kelvin : float
        T [K].
    cells_in_series : int
        Ns.
    saturation_current_2, ideality_factor_2 : float
        The second diode, which is absent while its saturation current is zero.
    """

    photocurrent: float
    saturation_current: float
    ideality_factor: float
    resistance_series: float = 0.0
    resistance_shunt: float = math.inf
    temperature_kelvin: float = 298.15
    cells_in_series: int = 1
    saturation_current_2: float = 0.0
    ideality_factor_2: float = 2.0

    @property
    def nNsVth(self) -> float:
        """The voltage over which the first diode's current grows by a factor e [V]."""
        return self.ideality_factor * self._string_thermal_voltage

    def current(self, voltage: ArrayLike) -> FloatArray:
        """Return the current [A] at a voltage [V]."""
        if self.saturation_current_2:
            return i_from_v_two_diodes(voltage, *self._one_diode, *self._second_diode)
        return i_from_v(voltage, *self._one_diode)

    def voltage(self, current: ArrayLike) -> FloatArray:
        """Return the voltage [V] at a current [A]."""
        if self.saturation_current_2:
            return v_from_i_two_diodes(current, *self._one_diode, *self._second_diode)
        return v_from_i(current, *self._one_diode)

    def key_points(self) -> KeyPoints:
        """Return Voc, Isc and the maximum power point. In the dark they are all zero."""
        voc, isc = float(self.voltage(0.0)), float(self.current(0.0))
        if self.photocurrent == 0:
            return KeyPoints(0.0, 0.0, 0.0, 0.0)
        if not math.isfinite(voc):
            raise InputError("A cell needs a diode or a shunt to have an open-circuit voltage.")
        vmp = brentq(self._power_slope, 0.0, voc, xtol=1e-15 * voc)
        return KeyPoints(voc, isc, vmp, float(self.current(vmp)))

    def _power_slope(self, voltage: float) -> float:
        current = float(self.current(voltage))
        junction = voltage + current * self.resistance_series
        conductance = 1 / self.resistance_shunt
        for saturation, slope in [(self.saturation_current, self.nNsVth), self._second_diode]:
            conductance += float(diode_current(junction, saturation, slope) + saturation) / slope
        return current - voltage * conductance / (1 + self.resistance_series * conductance)

    @property
    def _string_thermal_voltage(self) -> float:
        return self.cells_in_series * thermal_voltage(self.temperature_kelvin)

    @property
    def _one_diode(self) -> tuple[float, float, float, float, float]:
        return (
            self.photocurrent,
            self.saturation_current,
            self.resistance_series,
            self.resistance_shunt,
            self.nNsVth,
        )

    @property
    def _second_diode(self) -> tuple[float, float]:
        return self.saturation_current_2, self.ideality_factor_2 * self._string_thermal_voltage
