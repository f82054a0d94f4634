"""The units that instruments write, in all their spellings."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


class Unit(NamedTuple):
    """What a unit measures, and how it converts to V, A, A/cm², cm², K or W/m²."""

    quantity: str
    scale: float = 1.0
    offset: float = 0.0

    def convert(self, value: float) -> float:
        """Return a value in the package's unit."""
        return value * self.scale + self.offset


VOLT, AMPERE = Unit("voltage"), Unit("current")
KELVIN, CELSIUS = Unit("temperature"), Unit("temperature", 1.0, 273.15)
SUN = Unit("irradiance", 1000.0)  # one sun is 1000 W/m² by convention
CURRENTS = ("current", "density")
ELECTRICAL = ("voltage", *CURRENTS)

# Longer text is not tried as a unit, which bounds the time. Judgement.
_LONGEST_UNIT = 40

_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "k": 1e3}
_PREFIX_NAMES = {"milli": "m", "micro": "u", "mikro": "u", "nano": "n", "pico": "p", "centi": "c"}
_UNIT_NAMES = {"met(er|re)s?": "m", "volts?": "v", "amp(ere|ère)?s?": "a", "watts?": "w"}
_AREAS_CM2 = {"m": 1e4, "dm": 100.0, "cm": 1.0, "mm": 1e-2, "um": 1e-8}
_CYRILLIC = {"мк": "u", "вт": "w", "(?<=°)с|с(?=м)": "c", "м": "m", "н": "n", "в": "v", "а": "a"}
_LENGTH = "(m|dm|cm|mm|um)"
_SPELLINGS = (
    (r"\\\+\((.*?)\)", r"\1"),  # Origin's superscript
    (r"\\mu|\\g\(m\)|μ", "u"),
    *_CYRILLIC.items(),
    (r"\s+vs\b.*|\s*dc$", ""),
    (r"â|[\^${}()\[\]]|\*\*", ""),
    (r"\bper\b|_per_", "/"),
    (r"[\s_·⋅*.]", ""),
    *_UNIT_NAMES.items(),
    *_PREFIX_NAMES.items(),
    (rf"sq(?:r|uare)?{_LENGTH}$", r"\g<1>2"),
    (r"(?<=m)(sq|[?\ufffd]+)$", "2"),  # a superscript that an earlier conversion lost
    (r"(?<![a-z])q(c?m)$", r"\g<1>2"),
)
_VOLTS_AMPS_WATTS = re.compile(rf"([munpk]?)([vaw])(?:/?{_LENGTH}-?2)?")
_DEGREES = re.compile(r"(?:[°o'˚?\ufffd]|deg(?:rees?)?|grad)?(c|celsius|k|kelvin|f|fahrenheit)")
_OTHER = re.compile(r"[mun]?s|sec|seconds?|min|h|%|[km]?(ohms?|ω)(cm2)?|k?hz|nm|ev|#|[pn]f")


def plain(text: str) -> str:
    """Return text in one case, with superscripts and look-alike signs made ordinary."""
    return unicodedata.normalize("NFKC", text.replace("˚", "°")).casefold().replace("−", "-")


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """Return the unit that a text names. Case is ignored: no cell delivers megaamperes."""
    if len(text) > _LONGEST_UNIT:
        return None
    text = plain(text).strip()
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    if match := _VOLTS_AMPS_WATTS.fullmatch(text):
        prefix, base, length = match.groups()
        scale = _PREFIXES[prefix] / _AREAS_CM2.get(length, 1.0)
        if base == "w":
            return Unit("irradiance", scale * 1e4) if length else Unit("other")
        if base == "a":
            return Unit("density" if length else "current", scale)
        return Unit("voltage", scale) if not length and prefix in ("", "m", "u") else None
    if text.endswith("2") and text[:-1] in _AREAS_CM2:
        return Unit("area", _AREAS_CM2[text[:-1]])
    if match := _DEGREES.fullmatch(text):
        fahrenheit = Unit("temperature", 5 / 9, 459.67 * 5 / 9)
        return {"c": CELSIUS, "k": KELVIN, "f": fahrenheit}[match[1][0]]
    if text.removeprefix("%") in ("sun", "suns"):
        return Unit("irradiance", SUN.scale / 100) if "%" in text else SUN
    return Unit("other") if _OTHER.fullmatch(text) else None


@lru_cache
def unit_name(unit: Unit) -> str:
    """Spell a unit of voltage or of current, as the options take it."""
    bases = "V", "A", *(f"A/{length}2" for length in ("cm", "m", "mm", "dm", "um"))
    known = {name: parse_unit(name) for name in (x + base for x in _PREFIXES for base in bases)}
    alike = {name: x.scale for name, x in known.items() if x and x.quantity == unit.quantity}
    return min(alike, key=lambda name: round(abs(math.log(alike[name] / unit.scale)), 6))
