"""A curve's area, temperature, irradiance and illumination, from the facts around it."""

import math
import re
from dataclasses import dataclass, field

from ..errors import InputError, Notice
from .cells import Dialect
from .facts import Fact
from .labels import DARK, LIGHT, MONITOR, SET, Label, split_words, stated_light, vocabulary
from .options import option
from .units import CELSIUS, KELVIN, SUN, Unit, parse_unit, plain

KEYWORDS = {
    "temperature": "temperature_kelvin",
    "area": "area_cm2",
    "irradiance": "irradiance_w_m2",
    "cells": "cells_in_series",
}
# A bare temperature up to here is in °C, and from there on in K. In between it could be either.
HIGHEST_BARE_CELSIUS, LOWEST_BARE_KELVIN = 60, 200

_PLAUSIBLE = {
    "temperature": (2, 525),
    "area": (1e-8, 1e5),
    "irradiance": (1e-4, 1e8),
    "cells": (0, 1e4),
}
_NOT_THE_CELL = MONITOR | vocabulary(
    "coefficient coeff coef tk tki tku factor correction calibration colour color anneal annealed "
    "annealing deposition growth comment comments remarks note notes file path step sweep points "
    "tolerance limit max min range dev deviation error uncertainty rate delay time wait electrode "
    "spot unit units stability noct drift"
)
# Beside one of these, a number without a unit is a setting of the instrument or another quantity.
_SWITCHES = vocabulary(
    "areas channel control controller use enable enabled mode model type port address index id "
    "resistance roughness"
)
_SUPPORTS = vocabulary("substrate glass")
_SIZED = vocabulary("a mask cell pixel device active")
_ORDINARY = vocabulary(
    "temperature temp t temperatur température temperatura zelltemperatur tcell tmod 温度 cell "
    "sample device dut module solar approx start end measured measurement test actual mean average "
    "of the in chuck stage probe meas mod"
)
_BESIDE_T = vocabulary("t at measured meas cell sample device dut module mod chuck stage")
_SECOND_BEST = SET | vocabulary("ambient room air total substrate")
_LIT_AREA = vocabulary("illuminated aperture mask masked exposed designated")
_MODE_KEYS = vocabulary("mode type condition conditions measurement test illumination curve")
_IN_A_NAME = re.compile(
    r"(?<![a-z\d.,])(-?\d+(?:[.,]\d+)?)[ _]?(k|° ?c|deg ?c|(?<=\d\d)c|suns?|m?w/c?m\^?2)(?![a-z\d])"
)


@dataclass
class Context:
    """The facts that may apply to one curve, nearest first, and the curve's place in its table.

    `places` maps a number of values to the index of this curve's own: there may be a value for
    each curve, or for each pixel.
    """

    layers: list[list[Fact]]
    dialect: Dialect
    file_name: str
    places: dict[int, int] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)

    def own_value(self, fact: Fact) -> str | None:
        """Return this curve's value of a fact, or None if there are several to choose from."""
        if len(set(fact.values)) == 1:
            return fact.values[0]
        place = self.places.get(len(fact.values))
        return None if place is None else fact.values[place]

    def condition(self, quantity: str) -> float | None:
        """Return a condition in the package's unit, or None if the file does not settle it."""
        for layer in self.layers:
            facts = [fact for fact in layer if condition_named(fact) == quantity]
            for fact in sorted(facts, key=_rank):
                if any(self.dialect.is_value(text) or "×" in text for text in fact.values):
                    return self._convert(fact, quantity)
        return None

    def _convert(self, fact: Fact, quantity: str) -> float | None:
        text = self.own_value(fact)
        if text is None:
            return self._unclear(
                fact, quantity, "has several values, and none is clearly this curve's"
            )
        value = self.dialect.number(text)
        if value is None or math.isnan(value):
            return self._unclear(fact, quantity, "is not a number")
        if value != Dialect().number(text) and quantity != "irradiance":
            return self._unclear(
                fact, quantity, "has a mark that may group thousands or set decimals"
            )
        unit = fact.unit or self._missing_unit(fact, quantity, value)
        if unit is None or unit.quantity != quantity:
            return self._unclear(fact, quantity, "has no unit that is understood")
        value = value * unit.scale + unit.offset
        low, high = _PLAUSIBLE[quantity]
        if not low < value < high or (quantity == "cells" and value % 1):
            dark = quantity == "irradiance" and value <= low
            return None if dark else self._unclear(fact, quantity, "is not plausible")
        if quantity == "temperature" and not _is_ordinary(fact):
            message = f"The cell's temperature was taken from {fact.key.text!r}: {value:g} K."
            self._note("temperature-inferred", message, quantity)
        return value

    def _missing_unit(self, fact: Fact, quantity: str, value: float) -> Unit | None:
        if quantity == "cells":
            return Unit("cells")
        if quantity == "irradiance":
            return SUN if fact.key.words & {"suns", "sun", "concentration"} else None
        if quantity == "temperature":
            return self.temperature_unit(value)
        if fact.trailing or fact.key.strange_unit or re.search(r"[(\[]", fact.key.text):
            return None
        message = f"The area of {value:g} has no unit and was taken to be in cm²."
        self._note("area-unit-assumed", message, quantity)
        return Unit("area")

    def temperature_unit(self, value: float) -> Unit:
        """Return the unit of a bare temperature, or refuse one that could be in K or °C."""
        for fact in facts_in_name(self.file_name):
            named = abs(float(fact.values[0])) - abs(value)
            if fact.unit and fact.unit.quantity == "temperature" and abs(named) <= 2:
                return fact.unit
        if HIGHEST_BARE_CELSIUS < value < LOWEST_BARE_KELVIN:
            raise InputError(
                f"The temperature {value:g} has no unit, and a cell can be at {value:g} °C or at "
                f"{value:g} K. Give it with {option('temperature_kelvin')}."
            )
        unit, name = (CELSIUS, "°C") if value <= HIGHEST_BARE_CELSIUS else (KELVIN, "K")
        message = f"The temperature {value:g} has no unit and was taken as {value:g} {name}."
        self._note("temperature-unit-assumed", message, "temperature")
        return unit

    def _unclear(self, fact: Fact, quantity: str, cause: str) -> float | None:
        shown = ", ".join(fact.values[:4])
        message = f"The file's {fact.key.text!r} ({shown}) {cause}, so it was not used."
        self._note("condition-unclear", message, quantity)
        return None

    def _note(self, code: str, message: str, quantity: str) -> None:
        self.notices.append(Notice(code, f"{message} Set it with {option(KEYWORDS[quantity])}."))


def condition_named(fact: Fact) -> str:
    """Return which of the conditions in `KEYWORDS` a fact states, or ""."""
    words, measures = fact.key.words, fact.unit.quantity if fact.unit else ""
    if words & _NOT_THE_CELL or (measures == "temperature" and "corrected" in words):
        return ""
    if (words & _SWITCHES and not measures) or (measures == "area" and words & _SUPPORTS):
        return ""
    if words == {"ns"} or ({"cells", "series"} <= words and not measures):
        return "cells"
    if measures == "temperature" and words <= _BESIDE_T:
        return measures if words else ""
    if measures == "area" and (words & _SIZED or words == {"size"}):
        return measures
    sources = {"light", "illumination", "incident", "pin", "g", "e", "ecor", "eraw", "sun", "lamp"}
    if (measures == "irradiance" and words & sources) or words == {"concentration"}:
        return "irradiance"
    if fact.unit == SUN:
        return "irradiance"
    named = fact.key.quantity if fact.key.named else ""
    return named if named in KEYWORDS and measures in ("", named) else ""


def facts_in_name(name: str) -> list[Fact]:
    """Return the conditions in a name such as "J 250K" or "0.5 sun"."""
    facts = []
    for number, spelling in _IN_A_NAME.findall(plain(name)):
        if (unit := parse_unit(spelling)) and (unit != KELVIN or len(number) > 1):
            key = Label(name, unit.quantity, unit, named=True, words=frozenset({"name"}))
            facts.append(Fact(key, (number.replace(",", "."),), unit))
    return facts


def light_in(facts: list[Fact]) -> bool | None:
    """Return whether some metadata say that the cell was lit."""
    for fact in facts:
        words, value = fact.key.words, plain(fact.values[0]).strip() if fact.values else ""
        switch = {"1": True, "on": True, "true": True, "yes": True, "open": True}.get(value)
        if value in ("0", "off", "false", "no", "closed"):
            switch = False
        subject = words - {"cell", "source", "measurement"}
        if switch is not None and not fact.unit and len(subject) == 1:
            if subject <= LIGHT | {"illumination", "shutter"}:
                return switch
            if subject <= DARK:
                return not switch
        stated = stated_light(value) if len(value) < 40 else None
        if stated is not None and words <= _MODE_KEYS | LIGHT | DARK:
            return stated
    return None


def _rank(fact: Fact) -> tuple[bool, ...]:
    words = fact.key.words
    setting = bool(words & _SECOND_BEST) and "(" not in fact.key.text
    whole = {"module", "area"} <= words  # the efficiency is of the whole device, not of one cell
    return setting, fact.unit is None, not words & _LIT_AREA, not whole, not _is_ordinary(fact)


def _is_ordinary(fact: Fact) -> bool:
    return set(split_words(re.sub(r"\(.*?\)|\[.*?\]", "", fact.key.text))) <= _ORDINARY | {"k", "c"}
