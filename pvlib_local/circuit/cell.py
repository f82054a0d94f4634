"""A set of circuit parameters, with the curve and the key points that follow from it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import scipy  # which imports scipy.optimize only when it is used
from numpy.typing import ArrayLike

from .._arrays import FloatArray
from ..errors import InputError
from .element import Branch, Conditions, Element, SeriesElement
from .elements import ONE_DIODE, SecondDiode
from .network import Circuit, circuit_of
from .thermal import thermal_voltage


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
    elements : sequence of Element
        Any further elements, such as ``[ContactBarrier(0.05, 30)]``.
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
    elements: Sequence[Element] = ()

    def __post_init__(self) -> None:
        # Without further elements, vars(cell) holds nothing but numbers.
        if elements := tuple(vars(self).pop("elements")):
            vars(self)["elements"] = elements

    @classmethod
    def of_circuit(cls, circuit: Circuit, values: Mapping[str, float], **conditions: Any) -> Self:
        """Return the cell that a circuit is with these values, temperature and cell count."""
        own, further = {"photocurrent": 0.0}, []
        for element in circuit.elements([values[name] for name in circuit.names]):
            if isinstance(element, (*ONE_DIODE, SecondDiode)):
                own |= vars(element)
            else:
                further.append(element)
        return cls(**own, **conditions, elements=further)  # type: ignore[arg-type]

    @property
    def nNsVth(self) -> float:
        """The voltage over which the first diode's current grows by a factor e [V]."""
        return (
            self.ideality_factor * self.cells_in_series * thermal_voltage(self.temperature_kelvin)
        )

    def current(self, voltage: ArrayLike) -> FloatArray:
        """Return the current [A] at a voltage [V]."""
        circuit, *state = self._wired()
        return circuit.current(np.asarray(voltage, dtype=float), *state)[()]

    def voltage(self, current: ArrayLike) -> FloatArray:
        """Return the voltage [V] at a current [A]."""
        circuit, *state = self._wired()
        return circuit.voltage(np.asarray(current, dtype=float), *state)[()]

    def key_points(self) -> KeyPoints:
        """Return Voc, Isc and the maximum power point. In the dark they are all zero."""
        circuit, *state = self._wired()
        if self.photocurrent == 0:
            return KeyPoints(0.0, 0.0, 0.0, 0.0)
        voc = float(self.voltage(0.0))
        if not math.isfinite(voc):
            raise InputError("A cell needs a diode or a shunt to have an open-circuit voltage.")

        def power_slope(voltage: float) -> float:
            response = circuit.respond(np.array([voltage]), *state)
            return float(response.current[0] + voltage * response.slope[0])

        with np.errstate(all="ignore"):
            vmp = scipy.optimize.brentq(power_slope, 0.0, voc, xtol=1e-15 * voc)
        return KeyPoints(voc, float(self.current(0.0)), vmp, float(self.current(vmp)))

    def branch_currents(self, voltage: ArrayLike) -> dict[str, FloatArray]:
        """Return the forward current [A] of each branch by name, at terminal voltages [V].

        The photocurrent's is negative, and their sum is minus the cell's current.
        """
        return self._shares(Branch, voltage)

    def series_voltages(self, voltage: ArrayLike) -> dict[str, FloatArray]:
        """Return the forward drop [V] across each series element, at terminal voltages [V]."""
        return self._shares(SeriesElement, voltage)

    def _shares(self, role: type[Element], voltage: ArrayLike) -> dict[str, FloatArray]:
        circuit, *state = self._wired()
        shares = circuit.shares(np.asarray(voltage, dtype=float).ravel(), *state)
        return {kind.name: share for kind, share in shares.items() if issubclass(kind, role)}

    def _wired(self) -> tuple[Circuit, Any, Any]:
        """Return the circuit, its checked values and its conditions."""
        added = (SecondDiode,) * bool(self.saturation_current_2) + tuple(map(type, self.elements))
        if len(set(added)) < len(added):
            raise InputError("A cell can have each kind of element only once.")
        circuit = circuit_of(added)
        given = {
            name: value for each in (*self.elements, self) for name, value in vars(each).items()
        }
        for quantity in circuit.quantities:
            quantity.check(given[quantity.name])
        thermal = self.cells_in_series * thermal_voltage(self.temperature_kelvin)
        values = [given[name] for name in circuit.names]
        return circuit, values, Conditions(thermal, self.cells_in_series)
