"""Every verdict on El Tayyan's numbers, and what else his table shows."""

import numpy as np
import pytest

from pvlib_local.circuit import thermal_voltage
from pvlib_local.curve import Curve
from pvlib_local.errors import InputError
from pvlib_local.fitting import fit
from pvlib_local.methods.el_tayyan import (
    corrected_arrhenius_plot,
    extract,
    knee_family,
    richardson_plot,
    unit_free_arrhenius_plot,
)
from pvlib_local.published import ledger
from pvlib_local.published.el_tayyan import compared_table_1, stand_in_curve, table_1

TEMPERATURES = (100, 140, 160, 180, 200, 240, 260, 300)
ROWS = [(region, temperature) for region in ("I", "II") for temperature in TEMPERATURES]
SERIES_MISSES = {("I", 140), ("I", 180), ("II", 100)}
SHUNT_MISSES = {("I", t) for t in (140, 160, 180, 240, 300)} | {("II", 100), ("II", 140)}


def entry(item, quantity):
    (found,) = [e for e in ledger("el-tayyan") if (e.item, e.quantity) == (item, quantity)]
    return found


def test_ledger_has_six_entries_a_row_and_four_energies():
    assert len(ledger("el-tayyan")) == 6 * len(ROWS) + 4


@pytest.mark.parametrize("row", ROWS)
def test_verdicts_of_table_1(row):
    expected = {
        "slope [1/V]": ("not-checkable", None),
        "intercept": ("not-checkable", None),
        "I0 [A]": ("differs", False) if row == ("II", 180) else ("reproduced", True),
        **dict.fromkeys(("n", "Rs [ohm]", "Rsh [ohm]"), ("not-checkable", None)),
    }
    found = {name: entry("Table 1", f"{name}, {row[1]} K, region {row[0]}") for name in expected}
    assert {name: (e.verdict, e.agrees) for name, e in found.items()} == expected
    assert found["n"].computed == pytest.approx(found["n"].published, rel=0.11)
    series, shunt = found["Rs [ohm]"], found["Rsh [ohm]"]
    assert series.agrees_corrected == (row not in SERIES_MISSES)
    assert shunt.agrees_corrected == (row not in SHUNT_MISSES)
    close = shunt.correction.computed == pytest.approx(shunt.published, rel=0.1)
    assert close == (row not in [("I", 180), ("I", 300)])
    assert series.correction.computed == pytest.approx(series.published, rel=0.05)
    assert 1.3 < shunt.computed / shunt.published < 15


def test_the_whole_method_reverses_twelve_series_resistances():
    series = [e for e in ledger("el-tayyan") if e.quantity.startswith("Rs [")]
    assert sum(e.computed * e.published < 0 for e in series) == 12


@pytest.mark.parametrize("temperature", TEMPERATURES)
def test_in_region_2_the_regression_and_not_the_extrapolation_is_to_blame(temperature):
    curve, row = stand_in_curve("II", temperature), table_1().loc["II", temperature]
    whole = extract(curve, (0.6, 0.86), span=(0.2, 0.86), allow_negative_series=True)
    given = knee_family(whole.region, row["saturation_current_A"], row["ideality_factor"])
    assert given.touching_resistance() == pytest.approx(row["resistance_series_ohm"], rel=0.05)
    regressed = knee_family(curve, whole.saturation_current, whole.ideality_factor)
    assert regressed.touching_resistance() == pytest.approx(whole.resistance_series, abs=0.4)


@pytest.mark.parametrize("series", [-20, -10, -5, 5, 10, 20])
def test_the_whole_method_returns_the_opposite_sign_of_rs(series):
    junction = np.linspace(0.2, 0.86, 133)
    forward = 3.66e-7 * np.expm1(junction / (4.88 * thermal_voltage(240)))
    curve = Curve(junction + forward * series, -forward, False, temperature_kelvin=240)
    found = extract(curve, (0.6, 0.86), span=(0.2, 0.86), allow_negative_series=True)
    assert found.resistance_series / series < -0.4


def test_the_table_shows_both_runs_in_the_papers_order_and_units():
    table = compared_table_1()
    assert list(table.index.unique(0)[:3]) == ["100 K, I", "100 K, II", "140 K, I"]
    row = table.loc["240 K, II"]
    assert list(row.index) == ["printed", "stepwise", "whole"]
    assert list(row["Rs [ohm]"]) == ["-12.4", "-12.3", "≠ 11.9"]
    assert [text[:6] for text in row["Rsh [ohm] × 10⁴"]] == ["4.6686", "4.4021", "≠ 7.95"]


@pytest.mark.parametrize(
    ("region", "tunnelling", "in_amperes", "per_area"),
    [("I", 155.101, 2.344, 2.212), ("II", 119.995, 2.029, 1.921)],
)
def test_verdicts_of_the_energies(region, tunnelling, in_amperes, per_area):
    found = entry("Fig. 11", f"E00 [meV], region {region}")
    assert (found.verdict, round(found.computed, 3)) == ("reproduced", tunnelling)
    found = entry("Fig. 12", f"Ea [eV], region {region}")
    assert found.verdict == "explained"
    energies = (found.computed, found.correction.computed)
    assert energies == pytest.approx((in_amperes, per_area), abs=5e-4)


@pytest.mark.parametrize("row", ROWS)
def test_stand_in_satisfies_the_implicit_equation(row):
    curve, printed = stand_in_curve(*row), table_1().loc[row]
    junction = curve.voltage + curve.current * printed["resistance_series_ohm"]
    exponent = junction / (printed["ideality_factor"] * thermal_voltage(row[1]))
    diode = printed["saturation_current_A"] * np.expm1(exponent)
    assert diode + junction / printed["resistance_shunt_ohm"] == pytest.approx(-curve.current)


def test_unknown_row_is_refused():
    with pytest.raises(InputError, match="no row"):
        stand_in_curve("I", 220)


def test_slopes_give_n_within_the_readjustment_except_on_one_row():
    table = table_1()
    gap = (table["ideality_from_slope"] / table["ideality_factor"] - 1).abs()
    assert gap.drop(("II", 180)).max() == pytest.approx(0.030, abs=0.003)
    assert table.loc[("II", 180), "ideality_from_slope"] == pytest.approx(7.566, abs=1e-3)


def test_twelve_series_resistances_are_negative_and_one_shunt_is_repeated():
    table = table_1()
    assert (table["resistance_series_ohm"] < 0).sum() == 12
    repeated = table[table["resistance_shunt_ohm"].duplicated(keep=False)]
    assert list(repeated.index) == [("II", 200), ("II", 240)]


def test_bounded_fit_follows_a_negative_resistance_within_a_few_per_cent():
    curve = stand_in_curve("I", 240)
    result = fit(curve)
    assert result.cell.resistance_series == pytest.approx(0, abs=1e-6)
    assert np.sqrt(np.mean((result.residuals / curve.current) ** 2)) < 0.03


def test_touching_fixes_the_series_resistance_only_weakly():
    row = table_1().loc["I", 240]
    family = knee_family(
        stand_in_curve("I", 240), *row[["saturation_current_A", "ideality_factor"]]
    )
    assert family.excess_area(0.0) < 1e-3


@pytest.mark.parametrize(("region", "milliamperes"), [("I", 1.13), ("II", 1.04)])
def test_table_determines_no_barrier(region, milliamperes):
    rows = table_1().loc[region]
    current, ideality = rows["saturation_current_A"], rows["ideality_factor"]
    in_milli, in_micro = (
        corrected_arrhenius_plot(rows.index, scale * current, ideality).energy_ev
        for scale in (1e3, 1e6)
    )
    assert in_milli == pytest.approx(milliamperes, abs=0.005)
    assert abs(in_micro) < 0.1
    assert richardson_plot(rows.index, current).energy_ev < 0
    free = unit_free_arrhenius_plot(rows.index, current, ideality)
    assert free.energy_ev < 2 * free.stderr_ev
