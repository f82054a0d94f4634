"""What the label of a column, or the key of a piece of metadata, says."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from . import WORDS
from .units import AMPERE, CURRENTS, ELECTRICAL, SUN, VOLT, Unit, parse_unit, plain

Direction = Literal["forward", "reverse"]


SWITCH = dict.fromkeys(WORDS["on"], True) | dict.fromkeys(WORDS["off"], False)
# In order of precedence, where a label names several.
_QUANTITIES = ("voltage", "density", "current", "temperature", "area", "irradiance")

# German and Chinese join these to other words, and so do programmers.
_STEMS = re.compile(
    "(temperatur(?:es?|a)?(?!n)|(?<=...)temp$|(?<=cell)area|(?<=active)area|(?<!ober)fläche"
    "|intensit(?:ät|y)|[温溫]度|온도|面[积積]|光强|光照|暗|电压|電[圧壓]|[电電]流(?:密度)?)"
)
_SYMBOLS = {"v": "voltage", "u": "voltage", "i": "current", "j": "density"}
_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\}")
_UNIT_LIKE = re.compile(r".*/.*|(.*[\W\d])?\w?[av]|a\.?\s?u\.?|arb.*|.*10\s?\^.*|.*\de-?\d.*")
_UNCERTAINTY = re.compile(r"[Δ∆δσ±]|u\([UVIJ]\)")
_FACTOR = re.compile(r"[x×*]\s?10|10\s?\^|\b1e[-+]?\d")
# In "J 0.5 sun" the unit is the number's, not the column's. "Temp 1 °C" is the first sensor.
_CONDITION = re.compile(
    r"(?i)(?<![^\W_])(?:(?:\d{2,}|(?<![a-z] )\d)(?:[.,]\d+)? ?°C"
    r"|\d+(?:[.,]\d+)?(?:e[-+]?\d+)? ?(?:(?:% ?)?suns?|min|m?W/c?m\^?[2²]))(?![^\W_])"
)
# Only this many characters of a label are read, which bounds the time. Judgement.
_LONGEST_LABEL = 200
# A text of more words than this is a sentence, not a name. Judgement.
MOST_WORDS_IN_A_NAME = 3
# A symbol after a word, as in "revJ", is parted from it if the whole is this long. Judgement.
_SHORTEST_COMPOUND = 4


@dataclass(frozen=True)
class Label:
    """A label taken apart.

    `quantity` is that of a `Unit`, or "voc", "isc", "jsc", or "" if the label does not say.
    `named` is false if only the unit told it. `tag` is the rest: a pixel or a direction, say.
    """

    text: str = ""
    quantity: str = ""
    unit: Unit | None = None
    named: bool = False
    words: frozenset[str] = frozenset()
    tag: str = ""
    strange_unit: str = ""

    @property
    def is_current(self) -> bool:
        """Whether it names a current or a current density."""
        return self.quantity in CURRENTS


@lru_cache(maxsize=4096)
def parse_label(text: str) -> Label:
    """Take apart a label such as ``J_rev (mA/cm²)``, ``[V]Uraw`` or ``Ewe/V``."""
    text = _without_decoration(text)
    condition = match[0] if (match := _CONDITION.search(text)) else ""
    name, unit, strange = _take_unit(text.replace(condition, " ").strip(" _") if match else text)
    words = split_words(name)
    quantity = _named_quantity(words) if unit else _quantity_without_unit(name, words, condition)
    tag = f"{_tag(name)} {condition}".replace("= ", "=").strip()
    label = Label(text, quantity, unit, bool(quantity), frozenset(words), tag, strange)
    label = _settled_by_unit(label, unit, words) if unit else _with_unit_from_words(label)
    if _FACTOR.search(plain(name)):  # as in "I x 10^3", which may mean a factor or its inverse
        label = replace(label, unit=None, strange_unit=text)
    return replace(label, words=label.words | _words_for_signs(name))


def split_words(text: str) -> list[str]:
    """Return the words and numbers of a text, with a symbol parted from its subscript."""
    words, subscripts = [], WORDS["subscript"]
    for word in re.findall(r"[^\W\d_]+|\d+", plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text))):
        if word in subscripts or word in WORDS["setting_or_result"]:
            words.append(word)
        elif word[0] in _SYMBOLS and word[1:] in subscripts:
            words += [word[0], word[1:]]
        elif word[-1] in _SYMBOLS and len(word) >= _SHORTEST_COMPOUND and word[:-1] in subscripts:
            words += [word[:-1], word[-1]]
        else:
            words += filter(None, _STEMS.split(word))
    return words


def stated_direction(text: str) -> Direction | None:
    """Return the direction of the sweep, if a text names exactly one."""
    words = split_words(text)
    if len(words) > MOST_WORDS_IN_A_NAME:
        words = [x for x in words[:-1] if x not in WORDS["ambiguous_in_sentence"]] + words[-1:]
    forward, reverse = bool(WORDS["forward"] & set(words)), bool(WORDS["reverse"] & set(words))
    return None if forward == reverse else "forward" if forward else "reverse"


def stated_light(text: str) -> bool | None:
    """Return whether the cell was lit, if a text names exactly one of light and dark."""
    words = set(split_words(text))
    light, dark = bool(WORDS["light"] & words), bool(WORDS["dark"] & words)
    if words & WORDS["not_the_illumination"]:
        return None
    if light and words & WORDS["negation"]:
        return False
    return None if light == dark else light


def describes_a_sweep(text: str) -> bool:
    """Tell whether a text states a direction, or light or dark."""
    return stated_direction(text) is not None or stated_light(text) is not None


def _without_decoration(text: str) -> str:
    """Drop comment marks, quotes, and brackets around the whole of a label."""
    text = text[:_LONGEST_LABEL].strip().lstrip("#%!*;/ ").strip("\"' :=")
    return text[1:-1] if re.fullmatch(r"\[[^\[\]]+ \([^\[\]]+\)\]", text) else text


def _quantity_without_unit(name: str, words: list[str], condition: str) -> str:
    """Return what the words alone name. "Temp 25 °C" is the title of a curve, not a quantity."""
    capital_t = name.startswith("T") and set(words) <= WORDS["beside_t"]  # t is the time
    quantity = "temperature" if capital_t else _named_quantity(words)
    return "" if condition and quantity in ("temperature", "irradiance") else quantity


def _settled_by_unit(label: Label, unit: Unit, words: list[str]) -> Label:
    """Let the unit decide the quantity, unless the words mark a result or a setting."""
    said, measured = label.quantity, unit.quantity
    if said in ("isc", "jsc"):
        return replace(label, quantity={"current": "isc", "density": "jsc"}.get(measured, "other"))
    if said == "voc" or (said == "other" and _is_excluded(words, unit)):
        return label
    if said == "density" and measured == "current" and "density" in words:
        return replace(label, unit=None, strange_unit=label.text)
    symbol = measured == "voltage" and re.match(r"e$|[uv]", " ".join(words))
    named = said == measured or {said, measured} == set(CURRENTS) or bool(symbol)
    return replace(label, quantity=measured, named=named)


def _with_unit_from_words(label: Label) -> Label:
    """Take "V", "volts" and "amps" for the unit as well as the name."""
    if label.quantity == "voltage" and not label.strange_unit and label.words & {"v", "volts"}:
        return replace(label, unit=VOLT)
    if label.quantity == "current" and not label.strange_unit and "amps" in label.words:
        return replace(label, unit=AMPERE)
    return label


def _words_for_signs(name: str) -> set[str]:
    """Return "abs" for the bars of "|I|", and "delta" for the mark of an uncertainty."""
    found = {"abs": re.search(r"\|.+\|", name), "delta": _UNCERTAINTY.match(name)}
    return {word for word, match in found.items() if match}


def _take_unit(text: str) -> tuple[str, Unit | None, str]:
    """Return the name, its unit, and any text that looks like a unit but is not understood."""
    strange = ""
    brackets = list(_BRACKETS.finditer(text))[::-1]
    # The corner of a matrix names two things, as in "U [V] / time [h]".
    brackets.sort(key=lambda match: parse_unit(match[0]) != VOLT)
    for match in brackets:
        inside = match[match.lastindex or 0]
        if unit := parse_unit(inside):
            return f"{text[: match.start()]} {text[match.end() :]}", unit, ""
        if _UNIT_LIKE.fullmatch(plain(inside).strip()):
            strange = inside
    if strange:
        return text, None, strange
    if (unit := parse_unit(text)) and text.lower() not in WORDS["symbol_or_unit"]:
        return "", unit, ""
    for gap in re.finditer(r"\s+in\s+|_in_|[\s_/,]+", text):
        name, tail = text[: gap.start()], text[gap.end() :]
        if (unit := parse_unit(tail)) and name:
            # Without brackets, the A of "Pixel A" and the f of "J_f" are not units.
            said = _named_quantity(split_words(name))
            fits = {"voc": "voltage", "isc": "current"}.get(said, said) == unit.quantity
            if len(tail) > 1 or fits or "/" in gap[0] or (said == "" and tail in "vV"):
                if unit.quantity == "area" and said != "area" and "/" in gap[0]:
                    return text, None, text
                return name if said else f"{name} {tail * (unit == VOLT)}", unit, ""
            if name in ("T", "t") and unit.quantity == "temperature":
                return name, unit, ""
    return text, None, ""


def _is_excluded(words: list[str], unit: Unit) -> bool:
    if unit.quantity in ELECTRICAL:
        return bool(WORDS["setting_or_result"] & set(words))
    return unit != SUN and bool(WORDS["other_quantity"] & set(words))


def _named_quantity(words: list[str]) -> str:
    present, joined = set(words), f" {' '.join(words)} "
    if re.search(r" [vu] ?oc | open circuit ", joined):
        return "voc"
    if re.search(r" [ij] ?sc | short circuit ", joined):
        return "jsc" if re.search(" j ?sc |density", joined) else "isc"
    said = [quantity for quantity in _QUANTITIES if WORDS[quantity] & present]
    if said and said[0] in ("temperature", "area", "irradiance"):
        return said[0]
    if WORDS["setting_or_result"] & present or present & {"power", "efficiency"}:
        return "other"
    if said:
        return "current" if said[0] == "voltage" and "current" in said else said[0]
    if (WORDS["other_quantity"] - {"p"}) & present or words in (["p"], ["t"]):
        return "other"
    core = [word for word in words if not word.isdigit() and word not in WORDS["subscript"]]
    return next((_SYMBOLS[word] for word in core[:1] + core[-1:] if word in _SYMBOLS), "")


def _tag(name: str) -> str:
    """Return the label without the words that name its quantity."""
    names = WORDS["voltage"] | WORDS["current"] | WORDS["density"] | _SYMBOLS.keys()

    def without_name(match: re.Match[str]) -> str:
        words = split_words(match[0])
        kept = [word for word in words if word not in names]
        return match[0] if kept == words else " ".join(kept)

    rest = re.sub(r"[^\W\d_]+", without_name, re.sub(r"[\[\](){}<>|]", " ", name))
    return " ".join(rest.split()).strip(" _.,:/")
