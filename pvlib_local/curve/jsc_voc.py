"""Pairs of short-circuit current and open-circuit voltage."""

from dataclasses import dataclass
from typing import Literal

from .._arrays import FloatArray
from ..errors import Notice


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
    current_unit, area_cm2, cells_in_series, source, warnings
        As in `Curve`.
    """

    voc: FloatArray
    isc: FloatArray
    temperature_kelvin: FloatArray | None = None
    current_unit: Literal["A", "A/cm2"] = "A"
    area_cm2: float | None = None
    cells_in_series: int | None = None
    source: str = ""
    warnings: tuple[Notice, ...] = ()
