"""Holding a file's curves against what it says of them: light or dark, a diode, its own results."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...curve import Curve
from ...curve.orientation import LEAST_PHOTOVOLTAGE, SURELY_LIT, photocurrent_share
from ...errors import InputError, Notice
from ..options import option
from ..step1_rows.dialect import Dialect
from ..step4_conditions.conditions import condition_named
from ..step4_conditions.facts import Fact, facts_in_name
from ..vocabulary import WORDS
from ..vocabulary.labels import MOST_WORDS_IN_A_NAME, SWITCH, split_words, stated_light
from ..vocabulary.units import plain

_RESULTS = {("voc", "voltage"), ("isc", "current"), ("jsc", "density")}

# A monitor may read this much [W/m²] in the dark. Judgement.
DARKEST_LIGHT = 5.0
# A longer value is a remark, whose "light" or "dark" is not believed. Judgement.
_LONGEST_MODE = 40
# A curve is brighter than another if it has over this many times the photocurrent. Judgement.
_BRIGHTER = 3
# A current under this share of the next brighter curve's is stray light. Judgement.
_STRAY_LIGHT = 0.02
# A curve is lit beyond doubt above this fill factor and this Voc [V]. Judgement.
_SURE_FILL_FACTOR, _SURE_VOC = 0.3, 0.1
# A sweep has no reverse bias if it starts above minus this share of its end. Judgement.
_NO_REVERSE_BIAS = 0.02
# A curve's bend is judged if it starts below this share of its end and reaches this [V]. Judgement.
_LATEST_START, _LEAST_END = 0.1, 0.3
# A current levels off if it stays above this share of its chord, at this many points. Judgement.
_ABOVE_CHORD, _CHORD_POINTS = 0.9, 31
# Its last third must also add less than this share of its rise. Judgement.
_LAST_RISE = 0.1
# The points agree with a result that the file states within this share. Judgement.
_AGREEMENT = 0.1


@dataclass(frozen=True)
class Draft:
    """A curve as its points alone show it, and how to make it again as light or as dark.

    `stated` is what the file says of this curve, and `hinted` what the file's name says.
    `facts` are the metadata of its table. It is `settled` if the user has said which it is.
    """

    curve: Curve
    make: Callable[[bool], Curve]
    stated: bool | None
    hinted: bool | None
    facts: list[Fact]
    settled: bool

    @property
    def photocurrent(self) -> float:
        """The current at 0 V, if it stands out of the noise."""
        current = self.curve.current
        return photocurrent_share(self.curve.voltage, current) * float(np.abs(current).max())


def light_by_content(name: str, own: list[Fact], metadata: list[Fact]) -> bool | None:
    """Ask the curve's label, then an intensity of its own, then the metadata."""
    if (stated := stated_light(name)) is not None:
        return stated
    for fact in own:
        if condition_named(fact) == "irradiance":
            value, scale = float(fact.values[0]), fact.unit.scale if fact.unit else np.inf
            if value <= 0 or value * scale > DARKEST_LIGHT:
                return value > 0
    return _light_in(metadata)


def light_by_path(path: Path) -> bool | None:
    """Ask the file's name, then an intensity in it, then its folder's, if that is short."""
    named = facts_in_name(path.stem, "")
    lit = [float(fact.values[0]) > 0 for fact in named if fact.key.quantity == "irradiance"]
    folder = path.absolute().parent.name
    short = len(split_words(folder)) <= MOST_WORDS_IN_A_NAME
    hints = stated_light(path.name), *lit, stated_light(folder) if short else None
    return next((hint for hint in hints if hint is not None), None)


def _light_in(facts: list[Fact]) -> bool | None:
    """Return whether some metadata say that the cell was lit."""
    for fact in facts:
        words, value = fact.key.words, plain(fact.values[0]).strip() if fact.values else ""
        switch = SWITCH.get(value)
        subject = words - WORDS["beside_light_switch"]
        if switch is not None and not fact.unit and len(subject) == 1:
            if subject <= WORDS["light_switch"]:
                return switch
            if subject <= WORDS["dark"]:
                return not switch
        stated = stated_light(value) if len(value) < _LONGEST_MODE else None
        if stated is not None and words <= WORDS["light_key"]:
            return stated
    return None


def settle(drafts: list[Draft]) -> Iterator[Curve | InputError]:
    """Decide light or dark for each of a file's curves, and refuse a dark one with no diode."""
    photocurrents = sorted(draft.photocurrent for draft in drafts)
    beside_normal_light = {_is_turned(x.curve) for x in drafts if x.curve.illuminated} == {False}
    for draft in drafts:
        try:
            curve = draft.curve if draft.settled else _light_or_dark(draft, photocurrents)
            if not (curve.illuminated or draft.settled):
                _require_forward_bias(curve, beside_normal_light)
            yield curve
        except InputError as error:
            yield error


def _light_or_dark(draft: Draft, photocurrents: list[float]) -> Curve:
    """Settle one curve, given the sorted photocurrents of all the curves in its file.

    A current at 0 V of `SURELY_LIT` of the largest is light, and one lost in the noise is dark.
    In between, the first of these decides: the label, a column of intensities or the metadata; a
    far brighter curve in the file; the name of the file or its folder; and `LIKELY_LIT`. A label
    also decides where the points cannot, as when the sweep starts far from 0 V.
    """
    curve, stated = draft.curve, draft.stated
    faint = 0 < photocurrent_share(curve.voltage, curve.current) < SURELY_LIT
    own = draft.photocurrent
    brighter = bisect_right(photocurrents, _BRIGHTER * own)
    outshone = own < _STRAY_LIGHT * sum(photocurrents[brighter : brighter + 1])
    if stated is None and not outshone and (faint or _is_unmistakable(curve)):
        stated = draft.hinted
    if stated is None and not (faint and outshone):
        return curve
    if stated is None or (curve.illuminated and not stated and (faint or outshone)):
        cause = "has far brighter curves" if stated is None else "calls this a dark curve"
        message = f"The {own:.2g} {curve.current_unit} at 0 V counts as an offset or stray light"
        return _noted(draft.make(False), f"{message}, because the file {cause}")
    if stated != curve.illuminated and not faint and _is_unmistakable(curve):
        said, seen = ("light", "no photocurrent") if stated else ("dark", "a photocurrent")
        message = f"The file calls this a {said} curve, but its points show {seen}"
        return _noted(curve, f"{message}, and they were believed")
    return draft.make(stated) if faint or stated != curve.illuminated else curve


def _is_unmistakable(curve: Curve) -> bool:
    if curve.illuminated:
        points = curve.key_points
        return points.fill_factor > _SURE_FILL_FACTOR and points.voc > _SURE_VOC
    generated = np.interp(LEAST_PHOTOVOLTAGE, curve.voltage, curve.current)
    return bool(curve.voltage[0] <= LEAST_PHOTOVOLTAGE and generated <= 0)


def _noted(curve: Curve, cause: str) -> Curve:
    message = f"{cause}. To decide yourself, use {option('illuminated')}."
    return replace(curve, warnings=(*curve.warnings, Notice("illumination-conflict", message)))


def _require_forward_bias(curve: Curve, beside_normal_light: bool) -> None:
    """Refuse a dark curve that shows no diode turning on."""
    volts, amps = curve.voltage, -curve.current
    if beside_normal_light and _is_turned(curve) and volts[0] > -_NO_REVERSE_BIAS * volts[-1]:
        raise InputError("The sweep covers reverse bias only, which says nothing about the diode.")
    if volts[0] > _LATEST_START * volts[-1] or volts[-1] < _LEAST_END:
        return
    start, share = max(volts[0], 0.0), np.linspace(0, 1, _CHORD_POINTS)
    rise = np.interp(start + share * (volts[-1] - start), volts, amps)
    rise -= rise[0]
    never_below_its_chord = np.all(rise >= _ABOVE_CHORD * share * rise[-1])
    last_third = abs(rise[-1] - np.interp(2 / 3, share, rise))
    if never_below_its_chord and last_third < _LAST_RISE * rise[-1]:
        raise InputError(
            "The current rises from 0 V and then levels off, as a transistor's does, or a diode's "
            "in reverse bias. A diode's forward current bends the other way. To read it all the "
            f"same, use {option('illuminated')}."
        )


def _is_turned(curve: Curve) -> bool:
    """Tell whether a curve's polarity was reversed."""
    return any(notice.code == "polarity-reversed" for notice in curve.warnings)


def against_summary(lit: list[Curve], facts: Iterable[Fact]) -> list[Notice]:
    """Warn if the file states a Voc, an Isc or a Jsc, and none of its light curves comes near."""
    stated: dict[str, list[float]] = {}
    for fact in facts:
        key, unit = fact.key, fact.unit
        measured = not key.words & WORDS["not_measured"]
        if unit and measured and (key.quantity, unit.quantity) in _RESULTS:
            numbers = (abs(Dialect().number(text) or 0) * unit.scale for text in fact.values)
            stated.setdefault(key.quantity, []).extend(x for x in numbers if x > 0)
    notices = []
    for name, values in stated.items():
        found = [x for curve in lit if (x := _result(curve, name)) > 0]
        if not found or not values:
            continue
        # Ranges are compared, so it does not matter which result belongs to which curve.
        ratio = np.clip(1.0, min(found) / max(values), max(found) / min(values))
        if abs(ratio - 1) > _AGREEMENT:
            cause = f"The points give {ratio:.3g} times the {name.title()} that the file states."
            notices.append(Notice("summary-conflict", f"{cause} Check columns, units and area."))
    return notices


def _result(curve: Curve, name: str) -> float:
    """Return Voc [V], Isc [A] or Jsc [A/cm²], or NaN if that needs an unknown area."""
    if name == "voc":
        return curve.key_points.voc
    same_unit = (name == "isc") == (curve.current_unit == "A")
    return curve.key_points.isc / (1 if same_unit else curve.area_cm2 or np.nan)
