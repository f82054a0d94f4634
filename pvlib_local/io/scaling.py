"""Settling the units of a trace's voltage and current."""

import numpy as np

from .._arrays import FloatArray
from ..errors import InputError, Notice
from .columns import Pair
from .conditions import Context
from .labels import Label
from .options import Options, option
from .tables import Table
from .units import AMPERE, VOLT, Unit, parse_unit, unit_name

_CURRENTS = ("current", "density")
_HIGHEST_BARE_VOLTS = 100  # above this, a column called V may well be in mV


def given_units(options: Options) -> tuple[Unit | None, Unit | None]:
    """Return the units that the options name, and refuse any that is not one."""
    units = []
    for keyword, quantities, examples in (
        ("voltage_unit", ("voltage",), "V or mV"),
        ("current_unit", _CURRENTS, "A, mA, uA, nA, A/cm2, mA/cm2 or A/m2"),
    ):
        text = getattr(options, keyword)
        unit = None if text is None else parse_unit(str(text))
        if text is not None and (unit is None or unit.quantity not in quantities):
            raise InputError(f"{option(keyword)} takes a unit such as {examples}, not {text!r}.")
        units.append(unit)
    return units[0], units[1]


def voltage_unit(label: Label, voltage: FloatArray, options: Options, context: Context) -> Unit:
    """Return the unit of a voltage column."""
    unit = given_units(options)[0] or _stated(label, ("voltage", "voc"), "voltage_unit", context)
    bare = label.text.lower() == "v" and np.any(np.abs(voltage) > _HIGHEST_BARE_VOLTS)
    if unit and (options.voltage_unit or not bare):
        return unit
    message = f"The voltage has no unit and was taken as V. If not, give {option('voltage_unit')}."
    context.notices.append(Notice("voltage-unit-assumed", message))
    return VOLT


def current_unit(
    table: Table, pair: Pair, at_zero: dict[int, float], options: Options, context: Context
) -> tuple[int, Unit, float | None]:
    """Return the column to read, its unit, and the area [cm²] that I and J together imply.

    `at_zero` gives the magnitude of each of the pair's columns at zero bias.
    """
    if given := given_units(options)[1]:
        as_density = pair.twin is not None and given.quantity == "density"
        return pair.twin if as_density and pair.twin is not None else pair.current, given, None
    units = {c: _stated(table.labels[c], _CURRENTS, "current_unit", context) for c in at_zero}
    if not any(units.values()):
        units = {c: _inferred(table.labels[c], value, context) for c, value in at_zero.items()}
    known = [(column, unit) for column, unit in units.items() if unit]
    if not known:
        message = (
            "The current has no unit and was taken as A, so currents and resistances may be off "
            f"by a factor and no Jsc is reported. Give {option('current_unit')}."
        )
        context.notices.append(Notice("units-assumed", message))
        return pair.current, AMPERE, None
    if len(known) == 1:
        label = table.labels[known[0][0]]
        if label.words == {"j"} and label.unit and label.unit.quantity == "current":
            message = (
                f"The column {label.text!r} has the symbol of a density and the unit of a current. "
                f"The unit was believed, and no Jsc is reported. Give {option('current_unit')}."
            )
            context.notices.append(Notice("units-assumed", message))
        return *known[0], None
    total, density = (np.nansum(np.abs(table.values[:, c])) * unit.scale for c, unit in known)
    return *known[0], float(f"{total / density:.6g}") if total and density else None


def _stated(label: Label, kinds: tuple[str, ...], keyword: str, context: Context) -> Unit | None:
    if label.unit and label.unit.quantity in kinds:
        return label.unit
    if label.unit or label.strange_unit:
        raise InputError(
            f"The unit of the column {label.text!r} is not understood. Give {option(keyword)}."
        )
    for fact in (fact for layer in context.layers for fact in layer):
        if fact.key.words & {"unit", "units"}:
            for word in " ".join(fact.values).replace(",", " ").split():
                if (unit := parse_unit(word)) and unit.quantity in kinds:
                    return unit
    return None


def _inferred(label: Label, at_zero: float, context: Context) -> Unit | None:
    """Find the unit in which a column agrees with the short-circuit current in the metadata."""
    for fact in (fact for layer in context.layers for fact in layer):
        unit, text = fact.unit, context.own_value(fact)
        if fact.key.quantity not in ("isc", "jsc") or not unit or unit.quantity not in _CURRENTS:
            continue
        if label.is_current and (label.quantity == "density") != (unit.quantity == "density"):
            continue
        stated = abs(context.dialect.number(text or "") or 0.0)
        if not (label.quantity == "density" and stated == 0):  # in the dark, only the unit tells
            factors = (1.0, 1e3, 1e-3) if label.is_current else (1.0,)
            factor = next((x for x in factors if abs(at_zero * x - stated) < 0.05 * stated), None)
            if factor is None:
                continue
            unit = unit._replace(scale=unit.scale * factor)
        message = (
            f"The current has no unit of its own. It was taken as {unit_name(unit)}, going by the "
            f"file's {fact.key.text!r}. If that is wrong, give {option('current_unit')}."
        )
        context.notices.append(Notice("units-inferred", message))
        return unit
    return None
