"""What the caller knows about a file, and how a message asks for it."""

import math
import re
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ..errors import InputError
from .vocabulary.units import CURRENTS, Unit, parse_unit

_EXAMPLES = {
    "temperature": "33C or 306.15K",
    "area": "0.16cm2 or 16mm2",
    "irradiance": "1000W/m2, 100mW/cm2 or 1sun",
    "voltage": "0.6V or 600mV",
}
_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")


def option(*keywords: str) -> str:
    """Name options as both the command line and Python spell them."""
    flags = (re.sub("_kelvin|_cm2|_w_m2", "", name).replace("_", "-") for name in keywords)
    named = " and ".join(f"--{flag}" for flag in flags).replace("illuminated", "light or --dark")
    return f"{named} (in Python, {' and '.join(keywords)})"


COLUMNS = "voltage_column", "current_column"
BOTH_COLUMNS = option(*COLUMNS)
# The keywords that say where the points are.
PLACE = "sheet", "rows", *COLUMNS
READ_AS = *PLACE, "voltage_unit", "current_unit"
_CONDITIONS = "area", "temperature", "irradiance", "light", "cells_in_series"
HEADINGS = "file", "curve", "device", "group", "skip", *_CONDITIONS, *READ_AS  # of a sample sheet


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_curves`. Each one that is set overrides the file.

    Only a sample sheet sets `sheet`, and `rows`, which are the first and the last.
    """

    temperature_kelvin: float | None = None
    area_cm2: float | None = None
    cells_in_series: int | None = None
    irradiance_w_m2: float | None = None
    illuminated: bool | None = None
    voltage_column: str | int | None = None
    current_column: str | int | None = None
    voltage_unit: str | None = None
    current_unit: str | None = None
    samples: Any = None
    sheet: str | None = None
    rows: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        for name in ("temperature_kelvin", "area_cm2", "cells_in_series", "irradiance_w_m2"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Real) and 0 < float(value) < math.inf):
                raise InputError(f"{option(name)} must be a number above zero, not {value!r}.")
        if self.cells_in_series is not None and self.cells_in_series % 1:
            raise InputError(f"{option('cells_in_series')} must be a whole number.")
        if self.illuminated not in (None, True, False):
            raise InputError(f"illuminated must be True, False or None, not {self.illuminated!r}.")
        given_units(self)


def where(place: dict[str, Any]) -> str:
    """Name the sheet and the rows of a place."""
    sheet = place["sheet"] and f"sheet {place['sheet']!r}"
    return ", ".join(filter(None, (sheet, place["rows"] and "rows {}-{}".format(*place["rows"]))))


def measure(text: str, quantity: str) -> float:
    """Convert a number with any unit that a file may have to the package's unit.

    A bare number is in that unit already, except a temperature, which could be in °C or in K.
    """
    examples, found = _EXAMPLES[quantity], _NUMBER_AND_UNIT.fullmatch(text)
    if not found or math.isinf(float(found[1])):
        raise InputError(f"{text!r} is not a number. Write it as {examples}.")
    unit = parse_unit(found[2]) if found[2] or quantity == "temperature" else Unit(quantity)
    if unit is None or unit.quantity != quantity:
        raise InputError(f"{text!r} has no unit of {quantity}. Write it as {examples}.")
    value = float(f"{unit.convert(float(found[1])):.12g}")
    if value <= 0 and quantity != "voltage":
        raise InputError(f"{text!r} is not above {'absolute ' * (quantity == 'temperature')}zero.")
    return value


def given_units(options: ReadOptions) -> tuple[Unit | None, Unit | None]:
    """Return the units that the options name, and refuse any that is not one."""
    volt = _unit(options, "voltage_unit", ("voltage",), "V or mV")
    return volt, _unit(options, "current_unit", CURRENTS, "A, mA, uA, nA, A/cm2, mA/cm2 or A/m2")


def _unit(options: ReadOptions, keyword: str, kinds: tuple[str, ...], examples: str) -> Unit | None:
    unit = None if (text := getattr(options, keyword)) is None else parse_unit(str(text))
    if text is not None and (unit is None or unit.quantity not in kinds):
        raise InputError(f"{option(keyword)} takes a unit such as {examples}, not {text!r}.")
    return unit
