"""Pairs of short-circuit current and open-circuit voltage, as from a Suns-Voc measurement."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from .._arrays import FloatArray
from ..circuit import KeyPoints
from ..errors import Notice
from .key_points import UNKNOWN

# Temperatures within this many kelvin count as one, since a stage drifts. Judgement.
ONE_TEMPERATURE = 3.0
# Pairs are averaged in bins this wide in ln Isc, since a flash gives many noisy ones. Judgement.
_BIN_WIDTH = 0.1
# Voc is extended to this many times the brightest Isc, along this many last bins. Judgement.
_FURTHEST_EXTRAPOLATION, _LAST_BINS = 1.25, 3
# The intensities [suns] at which the maximum power is sought, 0.7 % apart. Judgement.
_SUNS = np.geomspace(1e-3, 1, 1001)


@dataclass(frozen=True, eq=False)
class JscVocTable:
    """Voc and short-circuit current at several intensities, and perhaps several temperatures.

    Attributes
    ----------
    voc : numpy.ndarray
        Open-circuit voltage [V].
    isc : numpy.ndarray
        Short-circuit current, positive, in `current_unit`.
    temperature_kelvin : numpy.ndarray or None
        The temperature of each pair [K], if it is known.
    current_unit : {"A", "A/cm2", "suns"}
        As in `Curve`, or suns if only the intensity is known.
    area_cm2, cells_in_series, source, warnings, read_as, stated_device
        As in `Curve`.
    isc_one_sun : float or None
        The short-circuit current at one sun, in `current_unit`, if it is known.
    """

    voc: FloatArray
    isc: FloatArray
    temperature_kelvin: FloatArray | None = None
    current_unit: Literal["A", "A/cm2", "suns"] = "A"
    area_cm2: float | None = None
    cells_in_series: int | None = None
    source: str = ""
    warnings: tuple[Notice, ...] = ()
    isc_one_sun: float | None = None
    read_as: dict[str, Any] | None = None
    stated_device: str = ""

    def voc_at(self, isc: FloatArray) -> FloatArray:
        """Interpolate Voc [V] against ln Isc. NaN beyond the pairs, or at several temperatures.

        The pairs are averaged in narrow bins of ln Isc and joined by straight lines, as
        ``Voc = (nkT/q) ln(Isc / I0)`` suggests. The line is extended a little past the last bin.
        """
        voc, currents = np.asarray(self.voc, float), np.asarray(self.isc, float)
        usable = (voc > 0) & (currents > 0)
        measured = np.log(currents[usable])
        bins = measured // _BIN_WIDTH
        _, group, counts = np.unique(bins, return_inverse=True, return_counts=True)
        kelvin = self.temperature_kelvin
        if counts.size < 2 or (kelvin is not None and np.ptp(kelvin) > ONE_TEMPERATURE):
            return np.full(np.shape(isc), np.nan)
        logs, volts = (np.bincount(group, x) / counts for x in (measured, voc[usable]))
        beyond = measured.max() + np.log(_FURTHEST_EXTRAPOLATION)
        slope = (volts[-1] - volts[-_LAST_BINS:][0]) / (logs[-1] - logs[-_LAST_BINS:][0])
        volts = np.append(volts, volts[-1] + slope * (beyond - logs[-1]))
        return np.interp(np.log(isc), np.append(logs, beyond), volts, left=np.nan, right=np.nan)

    @cached_property
    def key_points(self) -> KeyPoints:
        """Those of the pseudo curve, ``isc_one_sun - isc`` against Voc, which is free of Rs.

        Its `voc` is Voc at one sun, and its `fill_factor` is the pseudo fill factor. Whatever
        the pairs do not reach is NaN.

        References
        ----------
        R. A. Sinton and A. Cuevas, A quasi-steady-state open-circuit voltage method for solar cell
        characterization, 16th European Photovoltaic Solar Energy Conference, 1152-1155 (2000).
        """
        return pseudo_key_points(self, self.isc_one_sun) if self.isc_one_sun else UNKNOWN

    @property
    def voc_one_sun(self) -> float:
        """Voc at one sun [V], or NaN."""
        return self.key_points.voc

    @property
    def pseudo_fill_factor(self) -> float:
        """The fill factor that the cell would have at one sun without series resistance, or NaN."""
        return self.key_points.fill_factor


def pseudo_key_points(table: JscVocTable, isc: float, conductance: float = 0.0) -> KeyPoints:
    """Return the key points of the pseudo curve that starts at `isc`.

    `conductance` is that of a shunt whose current the table's pairs leave out.
    """
    inner = isc * _SUNS
    voltage = table.voc_at(inner)
    current = isc - inner - conductance * voltage
    best = int(np.argmax(np.nan_to_num(voltage * current)))
    reached = best > 0 and np.isfinite(voltage[best - 1 : best + 2]).all()
    vmp, imp = (voltage[best], current[best]) if reached else (np.nan, np.nan)
    return KeyPoints(float(voltage[-1]), isc, float(vmp), float(imp))
