"""What the caller knows about a file, and how a message asks for it."""

import math
from dataclasses import dataclass
from numbers import Real

from ..errors import InputError
from .vocabulary.units import CURRENTS, Unit, parse_unit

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


BOTH_COLUMNS = option("voltage_column", "current_column")


@dataclass(frozen=True)
class ReadOptions:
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
        given_units(self)


def given_units(options: ReadOptions) -> tuple[Unit | None, Unit | None]:
    """Return the units that the options name, and refuse any that is not one."""
    units = []
    for keyword, quantities, examples in (
        ("voltage_unit", ("voltage",), "V or mV"),
        ("current_unit", CURRENTS, "A, mA, uA, nA, A/cm2, mA/cm2 or A/m2"),
    ):
        text = getattr(options, keyword)
        unit = None if text is None else parse_unit(str(text))
        if text is not None and (unit is None or unit.quantity not in quantities):
            raise InputError(f"{option(keyword)} takes a unit such as {examples}, not {text!r}.")
        units.append(unit)
    return units[0], units[1]
