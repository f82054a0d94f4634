"""The ledger of Bayhan and Bayhan (2011): the worked example, Table 1 and the quoted ranges."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from statistics import fmean, median
from typing import Any

from scipy.constants import elementary_charge

from ...circuit import thermal_voltage
from ...methods.bayhan import Resistances, estimate_resistances, ideality_from_point
from ..entry import Correction, Entry
from ..printed import Printed, rounding_spread
from .cell import (
    EXAMPLE,
    RESISTANCES,
    SIDES,
    TEXT,
    THERMAL_VOLTAGE,
    Row,
    Side,
    equation_6_root,
    intensity_series,
    table_1,
)

__all__ = ["THERMAL_VOLTAGE", "entries", "equation_6_root", "intensity_series", "table_1"]

_entry = partial(Entry, "bayhan")
_MEASURED = "Measured. The paper plots the curve, but we lack its numbers."
_ROOM_TEMPERATURE = 300.0  # [K]; the paper gives no number


def entries() -> list[Entry]:
    """Return every numerical result of the paper beside what we compute."""
    rows = table_1()
    return [
        *_worked_example(),
        *_equation_6(),
        *_measured_columns(rows),
        *_fill_factors(rows),
        *(_efficiency(row, rows) for row in rows),
        *_stand_in_results(rows),
        *_resistances(rows),
        *_quoted_ranges(rows),
        *_other_statements(rows[-1]),
    ]


def _compared(
    item: str,
    quantity: str,
    published: Printed,
    function: Callable[..., float],
    *inputs: Printed,
    **details: Any,
) -> Entry:
    """Compare with a function of printed inputs, allowing for their rounding and the result's."""
    tolerance = published.rounding + rounding_spread(function, *inputs)
    return _entry(item, quantity, published, function(*inputs), tolerance, **details)


def _at(row: Row) -> str:
    return f"at {row.intensity:g} mW/cm²"


def _with_voc(row: Row, voc: float) -> Row:
    return replace(row, voc=Printed(str(voc)))


def _jain_kapoor(side: Side, row: Row, voc: float) -> float:
    return row.diode(side, voc - row.voc).ideality_factor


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
            finding="The worked example's two ideality factors",
            weight="method",
        )


def _equation_6() -> Iterator[Entry]:
    scale, voltage = TEXT["current_scale"], thermal_voltage(_ROOM_TEMPERATURE)
    boltzmann, charge = (
        float(f"{constant:.3g}")
        for constant in (thermal_voltage(1.0) * elementary_charge, elementary_charge)
    )
    rounded = boltzmann * _ROOM_TEMPERATURE / charge
    yield _entry(
        "Eq. 6",
        "scale [A/cm²]",
        scale,
        voltage / RESISTANCES.series,
        scale.rounding,
        "kT/(q Rs), with 300 K for room temperature and the stated Rs as exact.",
        Correction("Round k and q to three digits.", rounded / RESISTANCES.series),
        finding="The thermal voltage in Eq. 6",
        weight="derived",
    )
    for side in SIDES:
        yield from _coefficients(side)


def _coefficients(side: Side) -> Iterator[Entry]:
    # The paper says which values it substitutes, so only kT/q brings any rounding.
    example, scale = EXAMPLE.loc[side], TEXT["current_scale"]
    voltage, _, saturation = _example_point(side)
    series, shunt = RESISTANCES.series, RESISTANCES.shunt
    divider = 1 + series / shunt
    compared = partial(
        _compared,
        "Eq. 6",
        note="Eqs. 3 and 4, with the stated inputs as exact.",
        finding="The other coefficients of Eq. 6",
        weight="derived",
    )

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
    def voc(voltage: float, current: float, saturation: float) -> float:
        ideality = ideality_from_point(voltage, current, saturation, RESISTANCES, THERMAL_VOLTAGE)
        diode = replace(brightest.diode("high"), ideality_factor=ideality)
        return replace(diode, saturation_current=saturation).key_points().voc

    *dimmer, brightest = rows
    for row in dimmer:
        yield _entry("Table 1, Voc", f"Voc [V] {_at(row)}", row.voc, note=_MEASURED)
    yield _compared(
        "Table 1, Voc",
        f"Voc [V] {_at(brightest)}",
        brightest.voc,
        voc,
        *_example_point("high"),
        note="From Jsc and the worked example's point in the high region, with its rounding.",
        finding="Voc at full light, from the worked example",
        weight="derived",
    )
    for row in rows:
        yield _entry("Table 1, Jsc", f"Jsc [mA/cm²] {_at(row)}", row.jsc_ma, note=_MEASURED)


def _fill_factors(rows: list[Row]) -> Iterator[Entry]:
    *dimmer, brightest = rows
    for row in dimmer:
        yield _entry(
            "Table 1, FF",
            f"FF [%] {_at(row)}",
            row.fill_factor,
            row.power_share(row.diode("low").ideality_factor),
            note="The low region's n is not printed for this row. Ours assumes that this diode "
            "alone reaches Voc, which fails on the one row where it can be tested.",
            checkable=False,
        )
    yield _compared(
        "Table 1, FF",
        f"FF [%] {_at(brightest)}",
        brightest.fill_factor,
        lambda voc, *diode: _with_voc(brightest, voc).power_share(*diode),
        brightest.voc,
        EXAMPLE.loc["low"].ideality_factor,
        TEXT["resistance_series"],
        note="The low region's diode with the worked example's n; the rounding of Voc, n and Rs.",
        finding="The fill factor at full light, from the worked example",
        weight="derived",
    )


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
        finding="The efficiencies ignore each row's intensity",
        weight="derived",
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
                finding="The saturation currents of Table 1",
                weight="method",
            )


def _resistances(rows: list[Row]) -> Iterator[Entry]:
    printed, brightest = TEXT["resistance_series"], rows[-1]
    yield _entry(
        "Text",
        "Rs [ohm cm²]",
        printed,
        estimate_resistances(brightest.one_diode_curve(), model="double").series,
        printed.rounding,
        f"A two-diode fit of a curve made from this Rs and the low-region diode {_at(brightest)}.",
        round_trip=True,
        finding="The series resistance",
        weight="method",
    )
    shunts = [row.short_circuit_resistance() for row in rows]
    note = (
        "The slope at 0 V of curves made from this Rsh and each row's low-region diode: the median "
        f"of {min(shunts):.2g} to {max(shunts):.2g}. We assume that this diode holds at 0 V."
    )
    printed = TEXT["resistance_shunt"]
    yield _entry("Text", "Rsh [ohm cm²]", printed, median(shunts), note=note, checkable=False)


def _quoted_ranges(rows: list[Row]) -> Iterator[Entry]:
    from_fill_factors = [row.ideality_from_fill_factor() for row in rows]
    for side in SIDES:
        series = [row.diode(side).ideality_factor for row in rows]
        for end, choose in {"least": min, "greatest": max}.items():
            row = rows[series.index(choose(series))]
            entry = _compared(
                "Text",
                f"{end} n, {side} region",
                TEXT[f"ideality_{side}_{end}"],
                partial(_jain_kapoor, side, row),
                row.voc,
                note="Jain and Kapoor's method on Table 1, with the rounding of Voc.",
                finding=f"The range of n in the {side} region",
                weight="method",
            )
            if side == "low":  # Only this range has enough digits for the method to matter.
                entry = replace(
                    entry,
                    tolerance=None,
                    note="Jain and Kapoor's method on Table 1. The text does not say which "
                    "method it quotes, and the other two need the curves.",
                    correction=Correction(
                        "Take n from the fill factor.", choose(from_fill_factors)
                    ),
                    checkable=False,
                )
            yield entry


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
        finding="The boundary between the regions",
        weight="derived",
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
