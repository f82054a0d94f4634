"""El Tayyan's Table 1 and his energies, beside what follows from his other numbers."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import lambertw

from ..circuit import thermal_voltage
from ..curve import Curve
from ..errors import InputError
from ..methods.el_tayyan import corrected_arrhenius_plot, extract, fit_ideality_law, knee_family
from ..methods.el_tayyan_regions import Window, ideality_from_slope
from .entry import Correction, Entry
from .printed import Printed, printed_table, printed_values, rounding_spread

__all__ = ["entries", "printed_windows", "stand_in_curve", "table_1"]

PAPER = "el-tayyan"
_STAND_IN_POINTS = 67  # steps of 10 mV; the paper does not give its own


def table_1() -> pd.DataFrame:
    """Return the printed Table 1 as floats, indexed by region and temperature [K].

    The last column, ``ideality_from_slope``, is computed from the printed slope.
    """
    table = _rows().astype(float)
    table["ideality_from_slope"] = [
        ideality_from_slope(slope, thermal_voltage(temperature))
        for (_, temperature), slope in zip(table.index, table["slope"], strict=True)
    ]
    return table


def printed_windows() -> dict[str, Window]:
    """Return the paper's regions ``"I"`` and ``"II"``, and the ``"span"`` of both [V]."""
    low, boundary, high = (
        float(_text()[f"{name}_voltage_V"]) for name in ("lowest", "boundary", "highest")
    )
    return {"I": (low, boundary), "II": (boundary, high), "span": (low, high)}


def stand_in_curve(region: str, temperature_kelvin: int) -> Curve:
    """Return the synthetic curve of one row of Table 1, over the span of both regions.

    It solves the paper's Eq. 9 exactly. `circuit.i_from_v` refuses a negative Rs, for which
    the argument of Lambert's W is negative; the principal branch is the one through the origin.
    """
    if (region, temperature_kelvin) not in _rows().index:
        raise InputError(f"Table 1 has no row for region {region!r} at {temperature_kelvin} K.")
    row = _rows().loc[region, temperature_kelvin]
    saturation, series = row["saturation_current_A"], row["resistance_series_ohm"]
    shunt = row["resistance_shunt_ohm"]
    divider = 1 + series / shunt
    slope_voltage = row["ideality_factor"] * thermal_voltage(temperature_kelvin)
    voltage = np.linspace(*printed_windows()["span"], _STAND_IN_POINTS)
    growth = np.exp((voltage + series * saturation) / (slope_voltage * divider))
    diode = lambertw(series * saturation / (slope_voltage * divider) * growth).real
    forward = (voltage / shunt - saturation) / divider + slope_voltage / series * diode
    name = f"stand-in for {temperature_kelvin} K, region {region}"
    return Curve(voltage, -forward, False, temperature_kelvin=temperature_kelvin, name=name)


def entries() -> list[Entry]:
    """Compute the ledger's entries for this paper."""
    found = [entry for key in _rows().index for entry in _row_entries(*key)]
    for compute in (_tunnelling_entries, _activation_entries):
        found += [entry for region in ("I", "II") for entry in compute(region)]
    return found


@cache
def _rows() -> pd.DataFrame:
    table = printed_table(PAPER, "table_1").astype({"temperature_K": int})
    return table.set_index(["region", "temperature_K"]).sort_index()


@cache
def _text() -> dict[str, Printed]:
    return printed_values(PAPER, "text")


def _row_entries(region: str, temperature: int) -> Iterator[Entry]:
    row, where = _rows().loc[region, temperature], f"{temperature} K, region {region}"
    for name, label in [("slope", "slope [1/V]"), ("intercept", "intercept")]:
        note = "A regression on a measured curve that is not public."
        yield Entry(PAPER, "Table 1", f"{label}, {where}", row[name], note=note)

    intercept, saturation = row["intercept"], row["saturation_current_A"]
    yield Entry(
        PAPER,
        "Table 1",
        f"I0 [A], {where}",
        saturation,
        math.exp(intercept),
        saturation.rounding + rounding_spread(math.exp, intercept),
        "The exponential of the printed intercept, within the rounding of both.",
    )

    curve, windows, ideality = (
        stand_in_curve(region, temperature),
        printed_windows(),
        row["ideality_factor"],
    )
    whole = extract(curve, windows[region], span=windows["span"], allow_negative_series=True)
    from_slope = ideality_from_slope(row["slope"], thermal_voltage(temperature))
    yield Entry(
        PAPER,
        "Table 1",
        f"n, {where}",
        ideality,
        whole.ideality_factor,
        ideality.rounding,
        "The whole method on a curve made from this row, within the rounding of n. The printed "
        f"slope gives {from_slope:.3f} ({from_slope / ideality - 1:+.1%}), which the paper "
        "readjusts by an amount that it does not print.",
        round_trip=True,
    )

    centre, *shifted = (
        _swept_resistances(curve, saturation, ideality + shift)
        for shift in (0, -ideality.rounding, ideality.rounding)
    )
    spreads = np.nanmax(np.abs(np.subtract(shifted, centre)), axis=0)
    columns = {"Rs": "resistance_series_ohm", "Rsh": "resistance_shunt_ohm"}
    for (label, name), computed, spread in zip(columns.items(), centre, spreads, strict=True):
        yield Entry(
            PAPER,
            "Table 1",
            f"{label} [ohm], {where}",
            row[name],
            computed,
            row[name].rounding + float(spread),
            "The knee sweep on a curve made from this row, given its printed n and I0. The "
            "tolerance is the value's rounding plus the effect of the rounding of n.",
            round_trip=True,
        )


def _swept_resistances(curve: Curve, saturation: float, ideality: float) -> tuple[float, float]:
    family = knee_family(curve, saturation, ideality)
    series = family.touching_resistance()
    return (math.nan, math.nan) if series is None else (series, family.resistance_shunt(series))


def _tunnelling_entries(region: str) -> Iterator[Entry]:
    ideality = _rows().loc[region, "ideality_factor"]

    def energy_mev(*values: float) -> float:
        return 1000 * fit_ideality_law(ideality.index, values).e00_ev

    computed, spread = energy_mev(*ideality), rounding_spread(energy_mev, *ideality)
    note = "Eq. 6 fitted to the printed n with exact constants, within the rounding of E00 and n."
    for item, suffix in [("Fig. 11", ""), ("Abstract", "_abstract")]:
        printed = _text()[f"e00_{region}_meV{suffix}"]
        quantity = f"E00 [meV], region {region}"
        yield Entry(PAPER, item, quantity, printed, computed, printed.rounding + spread, note)


def _activation_entries(region: str) -> Iterator[Entry]:
    rows, area = _rows().loc[region], _text()["borrowed_area_cm2"]
    inputs = [*rows["saturation_current_A"], *rows["ideality_factor"]]

    def per_area(area_cm2: float, *values: float) -> float:
        saturation, ideality = np.reshape(values, (2, -1))
        return corrected_arrhenius_plot(rows.index, saturation / area_cm2, ideality).energy_ev

    def as_printed(*values: float) -> float:
        return per_area(1.0, *values)

    printed = _text()[f"activation_{region}_eV"]
    yield Entry(
        PAPER,
        "Fig. 12",
        f"Ea [eV], region {region}",
        printed,
        as_printed(*inputs),
        printed.rounding + rounding_spread(as_printed, *inputs),
        "Eq. 16 on the printed n and I0 in amperes, within the rounding of Ea, n and I0.",
        Correction(
            f"Divide I0 by {area.text} cm². The paper prints no area; this is that of the cell "
            "in Bayhan and Bayhan (2011).",
            per_area(area, *inputs),
            printed.rounding + rounding_spread(per_area, area, *inputs),
        ),
    )
