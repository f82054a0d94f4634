"""The ledger of Jarray, Abdelkrim, Bouchiba and Boukricha (2014)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial

from scipy.optimize import brentq
from scipy.special import wrightomega

from ..circuit import Cell
from ..methods.jarray import Features, Search, conditions, determinant, hooke_jeeves, newton
from .entry import Correction, Entry
from .jarray_cells import (
    CELLS,
    COLUMN_OF_TABLE,
    CURRENTS,
    PARAMETERS,
    QUANTITIES,
    TABLE_1,
    TEXT,
    kelvin,
    last_unit,
    measured_curve,
    measured_voltage_at_imp,
    printed_cell,
    printed_features,
    tables_of,
    through_point_features,
)
from .jarray_currents import (
    CHANGES,
    changed_cell,
    deviations,
    implied_thermal_voltage,
    recomputed,
    suspects,
    thermal_voltage_spread,
)
from .printed import rounding_spread

__all__ = [
    "CELLS",
    "COLUMN_OF_TABLE",
    "changed_cell",
    "deviations",
    "entries",
    "implied_thermal_voltage",
    "implied_voc",
    "measured_curve",
    "printed_cell",
    "printed_features",
    "recomputed",
    "suspects",
    "through_point_features",
]

_entry = partial(Entry, "jarray")
_FEATURES = {
    "isc": "Isc [A]",
    "voc": "Voc [V]",
    "resistance_at_voc": "Rs0 [ohm]",
    "resistance_at_isc": "Rsh0 [ohm]",
    "imp": "Imax [A]",
}
_SEARCHES: dict[str, Callable[[Features], Search]] = {
    "Newton": newton,
    "Hooke-Jeeves": hooke_jeeves,
}
_IDENTITY = 1e-9  # an equation has no rounding; this allows for that of the arithmetic


def entries() -> list[Entry]:
    """Return every numerical result of the paper beside what we compute."""
    return [
        *_equations(),
        *(entry for name in CELLS for entry in _features(name)),
        *(entry for name in CELLS for method in _SEARCHES for entry in _parameters(name, method)),
        *(entry for number in CURRENTS for entry in _currents(number)),
        *(entry for name in CELLS for entry in _uniqueness(name)),
        *_accuracy(),
    ]


def _equations() -> Iterator[Entry]:
    cell = printed_cell("SAT", "Newton")
    own, slope = Features.of_cell(cell), cell.nNsVth
    series, shunt = cell.resistance_series, cell.resistance_shunt
    source, total = cell.photocurrent + cell.saturation_current, series + shunt
    note = "The equation on Table 2's Newton cell, at that cell's own key point. It must vanish."

    factor = series * shunt * cell.saturation_current / (slope * total)
    lambert = wrightomega(math.log(factor) + shunt * (series * source + own.voc) / (slope * total))
    rest = float(shunt * source / total - lambert * slope / series)
    correction = Correction("Give the first term a minus sign.", rest - own.voc / total)
    yield _entry("Eq. 2", "I at Voc [A]", 0.0, rest + own.voc / total, _IDENTITY, note, correction)

    factor = shunt * cell.saturation_current / slope
    lambert = float(wrightomega(math.log(factor) + shunt * (source - own.imp) / slope))
    rest = shunt * source - lambert * slope + own.imp * (shunt * lambert / (1 + lambert) - total)
    change = "Give the term Imax (Rs + Rsh) a minus sign."
    correction = Correction(change, float(conditions(cell, own)[4]))
    yield _entry("Eq. 9", "f5 [V]", 0.0, rest + own.imp * total, _IDENTITY, note, correction)


def _features(name: str) -> Iterator[Entry]:
    """Put the Newton column back into the five conditions."""

    def feature(key: str, through_point: bool, *values: float) -> float:
        photocurrent, saturation, ideality, series, shunt, thermal = values
        cell = Cell(photocurrent, saturation, ideality, series, shunt, kelvin(thermal))
        if through_point and key == "imp":
            return float(cell.current(measured_voltage_at_imp(name)))
        return float(getattr(Features.of_cell(cell), key))

    column, thermal = PARAMETERS.loc[name, "Newton"], TABLE_1.thermal_voltage[name]
    sibling, own_table = tables_of(name)
    note = "The feature of the cell in the Newton column, with the last digits of both."
    for key, quantity in _FEATURES.items():
        printed, plain = TABLE_1.loc[name, key], partial(feature, key, False)
        tolerance = printed.rounding + 2 * rounding_spread(plain, *column, thermal)
        correction = None
        if name == "Cu2S-CdS":
            changed = partial(feature, key, True, *column)
            borrowed = implied_thermal_voltage(sibling)
            spread = abs(changed(borrowed + thermal_voltage_spread(sibling)) - changed(borrowed))
            change = f"Take kT/q from Table {sibling}."
            if key == "imp":
                change += " Read Imax as the current at the measured point's voltage."
            correction = Correction(change, changed(borrowed), tolerance + spread)
        computed = plain(*column, thermal)
        yield _entry(
            "Table 1", f"{quantity}, {name}", printed, computed, tolerance, note, correction
        )
    yield _entry(
        "Table 1",
        f"kT/q [V], {name}",
        thermal,
        implied_thermal_voltage(own_table),
        last_unit(thermal) + thermal_voltage_spread(own_table),
        f"The value that Table {own_table} follows, with the last digits of its parameters.",
    )


@cache
def _search(method: str, features: Features) -> Search:
    return _SEARCHES[method](features)


def _root(method: str, features: Features, parameter: str) -> float:
    search = _search(method, features)
    return float(getattr(search.last, parameter)) if search.converged else math.nan


@cache
def implied_voc(name: str, parameter: str) -> float:
    """Return the Voc [V] that makes Table 1's root agree with one value of the Newton column."""
    features, printed = printed_features(name), PARAMETERS.loc[(name, "Newton"), parameter]

    def excess(voc: float) -> float:
        return float(getattr(newton(replace(features, voc=voc)).cell, parameter) / printed - 1)

    return float(brentq(excess, 0.98 * features.voc, 1.02 * features.voc, xtol=1e-9))


def _tolerance(name: str, method: str, features: Features, parameter: str) -> float:
    printed = PARAMETERS.loc[(name, method), parameter]
    if method != "Newton":
        return last_unit(printed) + float(printed * TEXT["accuracy"] / 100)

    def root(at_voc: float, at_isc: float) -> float:
        moved = replace(features, resistance_at_voc=at_voc, resistance_at_isc=at_isc)
        return _root(method, moved, parameter)

    spread = rounding_spread(root, *TABLE_1.loc[name, ["resistance_at_voc", "resistance_at_isc"]])
    return last_unit(printed) + (0.0 if math.isnan(spread) else spread)


def _correction(name: str, method: str, parameter: str) -> Correction | None:
    if name == "Cu2S-CdS":
        (sibling,) = (each for each in tables_of(name) if COLUMN_OF_TABLE[each][1] != method)
        thermal = implied_thermal_voltage(sibling)
        features = through_point_features(name, thermal)
        found = _root(method, features, parameter)
        tolerance = _tolerance(name, method, features, parameter)
        if parameter == "ideality_factor" and found > 0:  # no other depends on kT/q
            tolerance += found * thermal_voltage_spread(sibling) / thermal
        change = (
            "Pass through the measured point at Imax in place of dP/dI = 0, and take kT/q from "
            f"Table {sibling}, which rests on the other column."
        )
        return Correction(change, found, tolerance)
    if method == "Newton":
        witness = "ideality_factor" if parameter == "saturation_current" else "saturation_current"
        features = replace(printed_features(name), voc=implied_voc(name, witness))
        change = (
            f"Take Voc = {features.voc:.4f} V, at which the root has the printed "
            f"{QUANTITIES[witness]}. The value that is compared plays no part in it."
        )
        tolerance = _tolerance(name, method, features, parameter)
        return Correction(change, _root(method, features, parameter), tolerance)
    return None


def _parameters(name: str, method: str) -> Iterator[Entry]:
    item, features = f"Table {2 + CELLS.index(name)}", printed_features(name)
    note = "The root of the five conditions from Table 1, by our search of the same name. "
    if method == "Newton":
        note += "Its readings are taken as the exact inputs, and its two slopes as rounded."
    else:
        note += "The tolerance is the 3 % of the paper's conclusion, for a search that stops early."
    for parameter, quantity in QUANTITIES.items():
        yield _entry(
            item,
            f"{quantity}, {method}",
            PARAMETERS.loc[(name, method), parameter],
            _root(method, features, parameter),
            _tolerance(name, method, features, parameter),
            note,
            _correction(name, method, parameter),
        )


def _currents(number: int) -> Iterator[Entry]:
    item, ours, readings = f"Table {number}", recomputed(number), deviations(number)
    change = "Fit kT/q to the table's other rows."
    for parameter, value in CHANGES[number].items():
        change += f" Take {QUANTITIES[parameter]} = {value:.10g}, inferred from the whole table."
    for row, (voltage, measured, computed, deviation) in enumerate(CURRENTS[number].to_numpy()):
        at, found = f"at {voltage:.3f} V", ours.iloc[row]
        yield _entry(item, f"measured I {at} [A]", measured, note="A measurement.")
        yield _entry(
            item,
            f"computed I {at} [A]",
            computed,
            float(found.as_printed),
            float(found.tolerance),
            "Eq. 1 with Tables 1 to 3, and a unit in the last digit of each number.",
            Correction(change, float(found.corrected), float(found.corrected_tolerance)),
        )
        if measured == 0:
            yield _entry(item, f"D {at}", deviation, note="Zero over zero.")
            continue
        yield _entry(
            item,
            f"D {at}",
            deviation,
            float(readings.percentage[row]),
            last_unit(deviation),
            "The row's two printed currents, as a percentage of the measured one.",
            Correction(
                "Read D as a fraction of the smaller current.", float(readings.fraction[row])
            ),
        )


def _uniqueness(name: str) -> Iterator[Entry]:
    features, cell = printed_features(name), printed_cell(name, "Newton")
    limit, least = TEXT["greatest_series_resistance"], TEXT["least_determinant"]
    scaled = partial(determinant, features, ideality=cell.ideality_factor)
    zero = brentq(scaled, 1e-3 * limit, limit, xtol=1e-14)
    note = "The Rs at which the printed determinant changes sign."
    yield _entry("Fig. 3", f"end of the range of Rs [ohm], {name}", limit, zero, 0.5, note)
    size = cell.saturation_current * math.exp(features.voc / cell.nNsVth) * abs(float(scaled(zero)))
    note = "The size of the printed determinant at that Rs, with the Newton column's n and I0."
    yield _entry("Fig. 3", f"least determinant [A], {name}", least, size, least.rounding, note)


def _accuracy() -> Iterator[Entry]:
    worst = max(deviations(number).percentage.max() for number in CURRENTS)
    printed = TEXT["greatest_deviation"]
    note = "The worst row of Tables 4 to 7, from their printed currents."
    correction = Correction("Read the limit as a fraction.", float(worst / 100))
    yield _entry(
        "Text", "greatest D [%]", printed, float(worst), printed.rounding, note, correction
    )
    note = "The conclusion does not say which quantities it compares."
    yield _entry("Text", "accuracy of the two methods [%]", TEXT["accuracy"], note=note)
