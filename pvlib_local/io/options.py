"""What the caller knows about a file, and how a message asks for it."""

import math
from dataclasses import dataclass
from numbers import Real

from ..errors import InputError

_FLAGS = {
    "temperature_kelvin": "--temperature",
    "area_cm2": "--area",
    "cells_in_series": "--cells-in-series",
    "irradiance_w_m2": "--irradiance",
    "illuminated": "--light or --dark",
    "voltage_column": "--voltage-column",
    "current_column": "--current-column",
    "voltage_unit": "--voltage-unit",
    "current_unit": "--current-unit",
}


def option(*keywords: str) -> str:
    """Name options as both the command line and Python spell them."""
    return (
        f"{' and '.join(_FLAGS[name] for name in keywords)} (in Python, {' and '.join(keywords)})"
    )


@dataclass(frozen=True)
class Options:
    """The keywords of `read_curves`. Each one that is set overrides the file."""

    temperature_kelvin: float | None = None
    area_cm2: float | None = None
    cells_in_series: int | None = None
    irradiance_w_m2: float | None = None
    illuminated: bool | None = None
    voltage_column: str | int | None = None
    current_column: str | int | None = None
    voltage_unit: str | None = None
    current_unit: str | None = None

    def __post_init__(self) -> None:
        for name in ("temperature_kelvin", "area_cm2", "cells_in_series", "irradiance_w_m2"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Real) and 0 < float(value) < math.inf):
                raise InputError(f"{option(name)} must be a number above zero, not {value!r}.")
        if self.cells_in_series is not None and self.cells_in_series % 1:
            raise InputError(
                f"{option('cells_in_series')} must be a whole number, not {self.cells_in_series}."
            )
        if self.illuminated not in (None, True, False):
            raise InputError(f"illuminated must be True, False or None, not {self.illuminated!r}.")
