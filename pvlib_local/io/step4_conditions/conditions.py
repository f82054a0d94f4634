"""A curve's area, temperature, irradiance and number of cells, from the facts around it."""

import math
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from ...curve.jsc_voc import ONE_TEMPERATURE
from ...errors import InputError, Notice
from ..options import ReadOptions, option
from ..step1_rows.dialect import Dialect
from ..step2_tables.tables import Table
from ..step3_sweeps.splitting import Rows
from ..vocabulary import WORDS
from ..vocabulary.labels import parse_label, split_words
from ..vocabulary.units import CELSIUS, KELVIN, SUN, Unit, parse_unit
from .facts import HIGHEST_BARE_CELSIUS, HIGHEST_KELVIN, LOWEST_BARE_KELVIN, Fact, facts_in_name

# Each condition's keyword and unit, and the range outside which it is not used. Judgement.
_CONDITIONS = {
    "temperature": ("temperature_kelvin", "K", 2, HIGHEST_KELVIN),
    "area": ("area_cm2", "cm²", 1e-8, 1e5),
    "irradiance": ("irradiance_w_m2", "W/m²", 1e-4, 1e8),
    "cells": ("cells_in_series", "in series", 0, 1e4),
}
KEYWORDS = {quantity: row[0] for quantity, row in _CONDITIONS.items()}
_STANDARD = 298.15, 1000  # the standard test conditions, in K and W/m²
# Bare temperatures that reach this number are not in °C. Judgement.
_ROOM_KELVIN = 280
# A temperature under an unknown key is used within this range [K], 10 to 40 °C. Judgement.
_COLDEST_ROOM, _WARMEST_ROOM = 283, 313
# A file's name repeats a bare temperature if they differ by at most this. Judgement.
_SAME_DEGREES = 2
# Two areas, irradiances or counts conflict if they differ by more than this share. Judgement.
_CONFLICT = 0.1
# A column "T" that only rises, by more than this share, is the time. Judgement.
_CLOCK_RISE = 0.02
# A message quotes at most this many values. Judgement.
_MOST_QUOTED = 4


@dataclass
class Context:
    """The facts that may apply to one curve, nearest first, and the curve's place in its table.

    `places` maps a number of values to the index of this curve's own: there may be a value for
    each curve, or for each pixel. `bare` is from `bare_temperatures`, and `sources` says where
    each condition was found.
    """

    layers: list[list[Fact]]
    dialect: Dialect
    file_name: str
    places: dict[int, int] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    bare: dict[str, tuple[float, float]] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)

    @property
    def facts(self) -> Iterator[Fact]:
        """Those of all the layers, nearest first."""
        return chain(*self.layers)

    def own_value(self, fact: Fact) -> str | None:
        """Return this curve's value of a fact, or None if there are several to choose from."""
        if len(set(fact.values)) == 1:
            return fact.values[0]
        place = self.places.get(len(fact.values))
        return None if place is None else fact.values[place]

    def own_number(self, fact: Fact) -> float:
        """Return this curve's value of a fact as written, or 0 if it is not a number."""
        return self.dialect.number(self.own_value(fact) or "") or 0.0

    def stated_unit(self, *quantities: str) -> Unit | None:
        """Return a unit that has an entry of its own, and is not that of a limit or a step."""
        for fact in self.facts:
            subject = " ".join(sorted(fact.key.words - WORDS["unit"]))
            if not fact.key.words & WORDS["unit"] or parse_label(subject).quantity == "other":
                continue
            for word in " ".join(fact.values).replace(",", " ").split():
                if (unit := parse_unit(word)) and unit.quantity in quantities:
                    return unit
        return None

    def conditions(self, options: ReadOptions, *quantities: str) -> dict[str, Any]:
        """Return conditions by their keywords. The file is not asked for one that is given."""
        wanted = {KEYWORDS[quantity]: quantity for quantity in quantities}
        found = {key: getattr(options, key) or self.condition(x) for key, x in wanted.items()}
        cells = found.get("cells_in_series")
        return found | {"cells_in_series": int(cells)} if cells else found

    def condition(self, quantity: str) -> float | None:
        """Return a condition in the package's unit, or None if the file does not settle it.

        The nearest layer that states it counts, and then the file's name. Within a layer a plain
        key comes first: "Area" before "Busbar area". A value apart from its key is not read.
        """
        named = facts_in_name(self.file_name, "the file's name")
        named = [fact for fact in named if fact.key.quantity == quantity]
        if len(named) > 1:
            named = [replace(named[0], values=tuple(fact.values[0] for fact in named))]
        for layer in [*self.layers, named]:
            facts = [x for x in layer if condition_named(x) == quantity and self._has_a_number(x)]
            if facts:
                best = min(map(_rank, facts))
                first, *rivals = (fact for fact in facts if _rank(fact) == best)
                value = self._convert(self._as_measured(first), quantity)
                for rival in rivals + named:
                    self._compare(value, rival, quantity)
                return value
        if quantity == "area":  # in a title, an area needs no key
            titled = (x for x in self.facts if x.measures == "area" and x.key.words <= {"at"})
            return next((self._convert(fact, "area") for fact in titled), None)
        return self._any_temperature() if quantity == "temperature" else None

    def _as_measured(self, fact: Fact) -> Fact:
        """A tester may repeat its summary for standard conditions. The first is then the cell's."""
        last = fact.unit and round(fact.unit.convert(self.dialect.number(fact.values[-1]) or 0), 2)
        if len(fact.values) != 2 or self.own_value(fact) or last not in _STANDARD:
            return fact
        return replace(fact, values=fact.values[:1], origin=f"{fact.place}, which comes twice")

    def _has_a_number(self, fact: Fact) -> bool:
        return any(self.dialect.is_value(text) or "×" in text for text in fact.values)

    def _any_temperature(self) -> float | None:
        """Under a key in any language, or in a remark, the unit still marks a temperature."""
        for fact in filter(_is_some_temperature, self.facts):
            value = self.own_number(fact)
            at_room = fact.unit and _COLDEST_ROOM <= fact.unit.convert(value) <= _WARMEST_ROOM
            if at_room or fact.origin or re.search(r"(^|@|\b(at|bei|à))\W*$", fact.key.text):
                return self._convert(fact, "temperature")
            return self._unclear(fact, "temperature", "may not be the cell's temperature")
        return None

    def _compare(self, value: float | None, rival: Fact, quantity: str) -> None:
        other = rival.unit and replace(self, notices=[], sources={})._convert(rival, quantity)
        if not value or not other:
            return
        tolerance = ONE_TEMPERATURE if quantity == "temperature" else _CONFLICT * value
        if abs(other - value) > tolerance:
            unit = _CONDITIONS[quantity][1]
            used = f"The {quantity} is {value:g} {unit} by {self.sources[quantity]}, which was used"
            message = f"{used}, but {other:g} {unit} by {rival.place}."
            self.note("condition-conflict", message, quantity)

    def _convert(self, fact: Fact, quantity: str) -> float | None:
        text, unclear = self.own_value(fact), partial(self._unclear, fact, quantity)
        if text is None:
            return unclear("has several values, and none is clearly this curve's")
        value = (Dialect() if fact.origin else self.dialect).number(text)  # names group no digits
        if value is None or math.isnan(value):
            return unclear("is not a number")
        if value != Dialect().number(text) and quantity != "irradiance":
            return unclear("has a mark that may group thousands or set decimals")
        unit = fact.unit or self.stated_unit(quantity) or self._missing_unit(fact, quantity, value)
        if unit is None or unit.quantity != quantity:
            return unclear("has no unit that is understood")
        value = unit.convert(value)
        _, name, low, high = _CONDITIONS[quantity]
        if not low < value < high or (quantity == "cells" and value % 1):
            dark = quantity == "irradiance" and value <= low
            return None if dark else unclear("is not plausible")
        source = self.sources[quantity] = fact.place
        in_a_name = fact.origin and not fact.origin.startswith("the column")
        if in_a_name or (quantity != "cells" and not _is_ordinary(fact)):
            message = f"The {quantity} was taken from {source}: {value:g} {name}."
            self.note(f"{quantity}-inferred", message, quantity)
        return value

    def _missing_unit(self, fact: Fact, quantity: str, value: float) -> Unit | None:
        if quantity == "cells":
            return Unit("cells")
        if quantity == "irradiance":
            return SUN if fact.key.words & WORDS["in_suns"] else None
        if quantity == "temperature":
            ends = self.bare.get(fact.key.text, (value, value))
            return self.temperature_unit(value, *ends) if any(ends) else None  # 0 with no sensor
        if fact.trailing or fact.key.strange_unit or re.search(r"[(\[]", fact.key.text):
            return None
        message = f"The area of {value:g} has no unit and was taken to be in cm²."
        self.note("area-unit-assumed", message, quantity)
        return Unit("area")

    def temperature_unit(self, value: float, lowest: float, highest: float) -> Unit:
        """Return the one unit of a range of bare temperatures, or refuse if K and °C both suit.

        So 25, 75 and 125 are in °C, and 40, 120 and 300 are in K. A file's name that repeats the
        number with a unit, as "cell_123K" does, decides first.
        """
        for fact in facts_in_name(self.file_name, ""):
            named = abs(float(fact.values[0])) - abs(value)
            if fact.unit and fact.measures == "temperature" and abs(named) <= _SAME_DEGREES:
                return fact.unit
        celsius = lowest <= 0 or (lowest <= HIGHEST_BARE_CELSIUS and highest < _ROOM_KELVIN)
        kelvin = lowest > 0 and highest >= LOWEST_BARE_KELVIN
        if celsius == kelvin:
            cause = f"The temperature {value:g} has no unit, and may be {value:g} °C or {value:g} K"
            raise InputError(f"{cause}. Give it with {option('temperature_kelvin')}.")
        unit, name = (CELSIUS, "°C") if celsius else (KELVIN, "K")
        message = f"The temperature {value:g} has no unit and was taken as {value:g} {name}."
        self.note("temperature-unit-assumed", message, "temperature")
        return unit

    def _unclear(self, fact: Fact, quantity: str, cause: str) -> float | None:
        shown = ", ".join(fact.values[:_MOST_QUOTED])
        message = f"The {quantity} in {fact.place} ({shown}) {cause}, so it was not used."
        self.note("condition-unclear", message, quantity)
        return None

    def note(self, code: str, message: str, subject: str) -> None:
        """Warn, and name the option that settles a condition, or another keyword."""
        remedy = option(KEYWORDS.get(subject, subject))
        self.notices.append(Notice(code, f"{message} Set it with {remedy}."))


def column_facts(table: Table, rows: Rows, used: Collection[int] = ()) -> list[Fact]:
    """Return the conditions that have a column of their own, as they were during some rows."""
    facts = []
    for column, label in enumerate(table.labels):
        fact = Fact(label, (), label.unit, origin=f"the column {label.text!r}")
        states = condition_named(fact) or _is_some_temperature(fact)
        if label.is_current or column in used or not states:
            continue
        values = table.values[rows, column]
        if not np.isfinite(values).any() and np.isfinite(table.values[:, column]).sum() == 1:
            values = table.values[:, column]
        values = values[np.isfinite(values)]
        clock = label.text == "T" and values.size > 2 and np.all(np.diff(values) > 0)
        suspect = clock or label.quantity == "area"  # if it moves, it is not what it is called
        if values.size and not (suspect and np.ptp(values) > _CLOCK_RISE * abs(values[-1])):
            facts.append(replace(fact, values=(f"{np.median(values):.6e}",)))
    return facts


def bare_temperatures(facts: Iterable[Fact], dialect: Dialect) -> dict[str, tuple[float, float]]:
    """Return the range of the temperatures that stand under each key without a unit."""
    found: dict[str, list[float]] = {}
    for fact in facts:
        if not fact.unit and condition_named(fact) == "temperature":
            values = [x for x in map(dialect.number, fact.values) if x is not None and x == x]
            found.setdefault(fact.key.text, []).extend(values)
    return {key: (min(values), max(values)) for key, values in found.items() if values}


def condition_named(fact: Fact) -> str:
    """Return which of the conditions in `KEYWORDS` a fact states, or ""."""
    words, measures = fact.key.words, fact.measures
    if words & WORDS["not_the_cell"] or words & WORDS["remark"]:
        return ""
    setting = not measures and words & WORDS["instrument_setting"]
    support = measures == "area" and words & WORDS["support"]
    if setting or support or (measures == "temperature" and "corrected" in words):
        return ""
    if words == {"ns"} or ({"cells", "series"} <= words and not measures):
        return "cells"
    if measures == "temperature" and words <= WORDS["beside_t"]:
        return measures if words else ""
    if measures == "area" and (words & WORDS["has_an_area"] or words == {"size"}):
        return measures
    of_a_source = measures == "irradiance" and words & WORDS["light_source"]
    if of_a_source or words == {"concentration"} or fact.unit == SUN:
        return "irradiance"
    named = fact.key.quantity if fact.key.named else ""
    return named if named in KEYWORDS and measures in ("", named) else ""


def _is_some_temperature(fact: Fact) -> bool:
    """Tell whether a fact has a temperature's unit, and no word that rules out the cell."""
    other = fact.key.words & (WORDS["not_the_cell"] - WORDS["remark"])
    return fact.measures == "temperature" and not other


def _rank(fact: Fact) -> tuple[int, ...]:
    """Order the statements of one condition, with the most trustworthy first."""
    words = _plain_words(fact)
    whole = {"module", "area"} <= words  # the efficiency is of the whole device, not of one cell
    setting, lit = bool(words & WORDS["second_best"]), bool(fact.key.words & WORDS["lit_area"])
    return setting, fact.unit is None, not lit, not whole, not _is_ordinary(fact)


def _is_ordinary(fact: Fact) -> bool:
    """Tell whether a key plainly names the cell's own condition, as "Beam area" does not."""
    return _plain_words(fact) <= WORDS["ordinary"] - WORDS["set_value"]


def _plain_words(fact: Fact) -> set[str]:
    """Return the words of a key without its unit, its numbers and its remarks in brackets."""
    outside = split_words(re.sub(r"\(.*?\)|\[.*?\]", "", fact.key.text))
    return {word for word in outside if word in fact.key.words and not word.isdigit()}
