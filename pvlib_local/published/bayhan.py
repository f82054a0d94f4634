"""The ledger of Bayhan and Bayhan (2011): the worked example, Table 1 and the quoted ranges."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from statistics import fmean

from ..methods.bayhan import Resistances, estimate_resistances, ideality_from_point
from .bayhan_cell import (
    EXAMPLE,
    RESISTANCES,
    SIDES,
    TEMPERATURE_KELVIN,
    TEXT,
    THERMAL_VOLTAGE,
    VOC_UNCERTAINTY,
    Row,
    Side,
    equation_6_root,
    intensity_series,
    table_1,
)
from .entry import Correction, Entry
from .printed import Printed, rounding_spread

__all__ = ["THERMAL_VOLTAGE", "entries", "equation_6_root", "intensity_series", "table_1"]

_entry = partial(Entry, "bayhan")
_MEASURED = "Measured; the curve is not public."


def entries() -> list[Entry]:
    """Return every numerical result of the paper beside what we compute."""
    rows = table_1()
    return [
        *_worked_example(),
        *_equation_6(),
        *_measured_columns(rows),
        *map(_fill_factor, rows),
        *(_efficiency(row, rows) for row in rows),
        *_stand_in_results(rows),
        *_resistances(rows[-1]),
        *_quoted_ranges(rows),
        *_other_statements(rows[-1]),
    ]


def _compared(
    item: str,
    quantity: str,
    published: Printed,
    function: Callable[..., float],
    *inputs: Printed,
    note: str,
    correction: Correction | None = None,
) -> Entry:
    """Compare with a function of printed inputs, allowing for their rounding and the result's."""
    tolerance = published.rounding + rounding_spread(function, *inputs)
    return _entry(item, quantity, published, function(*inputs), tolerance, note, correction)


def _at(row: Row) -> str:
    return f"at {row.intensity:g} mW/cm²"


def _example_point(side: Side) -> tuple[Printed, Printed, Printed]:
    example = EXAMPLE.loc[side]
    return example.shifted_voltage_V, example.shifted_current_A_cm2, example.j0_A_cm2


def _worked_example() -> Iterator[Entry]:
    def ideality(voltage: float, current: float, saturation: float, *resistances: float) -> float:
        parasitic = Resistances(*resistances)
        return ideality_from_point(voltage, current, saturation, parasitic, THERMAL_VOLTAGE)

    for side in SIDES:
        yield _compared(
            "Worked example",
            f"n, {side} region",
            EXAMPLE.loc[side].ideality_factor,
            ideality,
            *_example_point(side),
            TEXT["resistance_series"],
            TEXT["resistance_shunt"],
            note="Eqs. 3 and 4 for one diode, with kT/q from Eq. 6 and the inputs' rounding.",
        )


def _equation_6() -> Iterator[Entry]:
    scale = TEXT["current_scale"]
    note = f"It is kT/(q Rs), and implies {TEMPERATURE_KELVIN:.1f} K. No temperature is printed."
    yield _entry("Eq. 6", "scale [A/cm²]", scale, note=note)
    for side in SIDES:
        yield from _coefficients(side)


def _coefficients(side: Side) -> Iterator[Entry]:
    # The paper says which values it substitutes, so only kT/q brings any rounding.
    example, scale = EXAMPLE.loc[side], TEXT["current_scale"]
    voltage, _, saturation = _example_point(side)
    series, shunt = RESISTANCES.series, RESISTANCES.shunt
    divider = 1 + series / shunt
    compared = partial(_compared, "Eq. 6", note="Eqs. 3 and 4, with the stated inputs as exact.")

    def exponent(scale: float, drop: float = saturation * series) -> float:
        return (voltage + drop) / (scale * series * divider)

    constant = (voltage - saturation * shunt) / (series + shunt)
    unit = 2 * example.constant_A_cm2.rounding
    yield compared(
        f"prefactor, {side} region",
        example.prefactor,
        lambda scale: saturation / (scale * divider),
        scale,
    )
    yield compared(
        f"exponent, {side} region",
        example.exponent,
        exponent,
        scale,
        correction=Correction("Leave J0 Rs out of the exponent.", exponent(scale, 0)),
    )
    yield compared(
        f"constant, {side} region [A/cm²]",
        example.constant_A_cm2,
        lambda: constant,
        correction=Correction(
            "Cut the last digit off instead of rounding it.", math.trunc(constant / unit) * unit
        ),
    )


def _measured_columns(rows: list[Row]) -> Iterator[Entry]:
    *dimmer, brightest = rows
    for row in dimmer:
        yield _entry("Table 1, Voc", f"Voc [V] {_at(row)}", row.voc, note=_MEASURED)
    voltage, current, saturation = _example_point("high")
    ideality = ideality_from_point(voltage, current, saturation, RESISTANCES, THERMAL_VOLTAGE)
    diode = replace(brightest.diode("high"), ideality_factor=ideality)
    yield _entry(
        "Table 1, Voc",
        f"Voc [V] {_at(brightest)}",
        brightest.voc,
        diode.key_points().voc,
        VOC_UNCERTAINTY,
        "From Jsc and the worked example's diode for the high region; half a 0.02 V step.",
    )
    for row in rows:
        yield _entry("Table 1, Jsc", f"Jsc [mA/cm²] {_at(row)}", row.jsc_ma, note=_MEASURED)


def _fill_factor(row: Row) -> Entry:
    def percent(voc_error: float) -> float:
        return 100 * row.diode("low", voc_error).key_points().pmp / (row.voc * row.jsc)

    computed = percent(0)
    spread = max(abs(percent(sign * VOC_UNCERTAINTY) - computed) for sign in (-1, 1))
    note = (
        "The maximum power of the low region's diode alone, over the printed Voc Jsc. The "
        "tolerance lets the true Voc lie half a 0.02 V step from the printed one."
    )
    tolerance = spread + row.fill_factor.rounding
    return _entry("Table 1, FF", f"FF [%] {_at(row)}", row.fill_factor, computed, tolerance, note)


def _efficiency(row: Row, rows: list[Row]) -> Entry:
    def relative_rounding(row: Row) -> float:
        return sum(x.rounding / x for x in (row.jsc_ma, row.fill_factor, row.efficiency))

    # Each row is tested with an intensity that owes nothing to its own efficiency.
    others = [other for other in rows if other is not row]
    intensity = fmean(other.implied_intensity for other in others)
    relative = relative_rounding(row) + fmean(map(relative_rounding, others))
    return _compared(
        "Table 1, efficiency",
        f"efficiency [%] {_at(row)}",
        row.efficiency,
        lambda voc, jsc, fill_factor: voc * jsc * fill_factor / row.intensity,
        row.voc,
        row.jsc_ma,
        row.fill_factor,
        note="Voc Jsc FF over the row's intensity, which is taken as exact.",
        correction=Correction(
            f"Divide by {intensity:.1f} mW/cm², fitted to the other eight rows, with Voc as exact.",
            100 * row.power / intensity,
            relative * row.efficiency,
        ),
    )


def _stand_in_results(rows: list[Row]) -> Iterator[Entry]:
    series = intensity_series()
    for side in SIDES:
        for row in rows:
            yield _entry(
                "Table 1, J0",
                f"J0 [A/cm²], {side} region, {_at(row)}",
                row.saturation(side),
                series.loc[(side, row.intensity), "saturation_current"],
                row.saturation(side).rounding,
                "The graphical method on two straight lines that were drawn from these J0.",
                round_trip=True,
            )
    for (side, intensity), ideality in series["Jain-Kapoor"].items():
        yield _entry(
            "Fig. 3",
            f"Jain-Kapoor n, {side} region, at {intensity:g} mW/cm²",
            None,
            ideality,
            note="Eq. 5 with Table 1. The paper plots this value but does not print it.",
        )


def _resistances(row: Row) -> Iterator[Entry]:
    found = estimate_resistances(row.one_diode_curve())
    for symbol, name, computed, how in [
        ("Rs", "resistance_series", found.series, "A bounded fit."),
        ("Rsh", "resistance_shunt", found.shunt, "The slope near 0 V, to which the diode adds."),
    ]:
        note = (
            f"{how} The curve is the low region's diode {_at(row)}, with the printed resistances."
        )
        printed = TEXT[name]
        quantity = f"{symbol} [ohm cm²]"
        yield _entry("Text", quantity, printed, computed, printed.rounding, note, round_trip=True)


def _quoted_ranges(rows: list[Row]) -> Iterator[Entry]:
    note = (
        "Jain and Kapoor's method on Table 1, with half a 0.02 V step in Voc. The text describes "
        "Fig. 4 and does not say which method's values that shows."
    )
    for side in SIDES:
        values = sorted(
            (row.diode(side).ideality_factor, row.relative_voc_uncertainty) for row in rows
        )
        for end, (ideality, relative) in {"least": values[0], "greatest": values[-1]}.items():
            printed = TEXT[f"ideality_{side}_{end}"]
            tolerance = printed.rounding + ideality * relative
            yield _entry("Text", f"{end} n, {side} region", printed, ideality, tolerance, note)


def _other_statements(brightest: Row) -> Iterator[Entry]:
    def crossing(*points: float) -> float:
        (high, high_j0), (low, low_j0) = (
            (math.log(current / saturation) / voltage, saturation)
            for voltage, current, saturation in (points[:3], points[3:])
        )
        return math.log(high_j0 / low_j0) / (low - high)

    yield _compared(
        "Text",
        "V' between the regions [V]",
        TEXT["boundary_voltage"],
        crossing,
        *_example_point("high"),
        *_example_point("low"),
        note="Where the two lines through the worked example's points and their J0 cross.",
    )
    yield _compared(
        "Text",
        "efficiency [%]",
        TEXT["efficiency"],
        lambda voc, jsc, fill_factor: voc * jsc * fill_factor / brightest.intensity,
        brightest.voc,
        brightest.jsc_ma,
        brightest.fill_factor,
        note="Voc Jsc FF over the intensity, from the last row of Table 1.",
    )
    for name, quantity in {
        "dark_ideality_high": "dark n above 0.4 V",
        "dark_ideality_low": "dark n below 0.4 V",
        "dark_boundary_voltage": "V between the dark regions [V]",
    }.items():
        yield _entry("Text", quantity, TEXT[name], note=_MEASURED)
    for name, quantity in {"area": "area [cm²]", "gallium_fraction": "Ga/(In + Ga) [%]"}.items():
        yield _entry("Text", quantity, TEXT[name], note="A property of the sample.")
