"""The verdicts on Bayhan and Bayhan (2011), and what follows from its printed numbers."""

import numpy as np
import pytest
from pvlib.pvsystem import i_from_v

from pvlib_local.methods.bayhan import jain_kapoor, modified_graphical
from pvlib_local.published import ledger
from pvlib_local.published.bayhan import (
    THERMAL_VOLTAGE,
    equation_6_root,
    intensity_series,
    table_1,
)
from pvlib_local.published.bayhan.cell import EXAMPLE, RESISTANCES, SIDES

ROWS = table_1()
R, E, T, N = "reproduced", "explained", "round-trip", "not-checkable"
VERDICTS = {
    "Worked example": [R, R],
    "Eq. 6": [E, R, E, E, R, R, R],
    "Table 1, Voc": [N] * 8 + [R],
    "Table 1, Jsc": [N] * 9,
    "Table 1, FF": [N] * 8 + [R],
    "Table 1, efficiency": [E] * 9,
    "Table 1, J0": [T] * 18,
    "Text": [T, N, R, R, N, N, R, R, N, N, N, N, N],
}


def test_every_verdict():
    found = {}
    for entry in ledger("bayhan"):
        found.setdefault(entry.item, []).append(entry.verdict)
    assert found == VERDICTS


def test_every_round_trip_closes():
    assert all(e.agrees for e in ledger("bayhan") if e.round_trip)


def test_the_slope_at_short_circuit_is_the_shunt_beside_the_diode():
    for row in ROWS:
        diode = row.diode("low")
        growth = np.exp(row.jsc * 0.47 / diode.nNsVth)
        conductance = 1 / 4.7e4 + diode.saturation_current * growth / diode.nNsVth
        assert row.short_circuit_resistance() == pytest.approx(0.47 + 1 / conductance, rel=1e-4)
    assert sum(row.short_circuit_resistance() > 4.5e4 for row in ROWS) == 6


def test_entries_are_unique_and_have_notes():
    entries = ledger("bayhan")
    assert len({(entry.item, entry.quantity) for entry in entries}) == len(entries)
    assert all(entry.note for entry in entries)


def test_thermal_voltage_is_that_of_300_kelvin_with_rounded_constants():
    assert pytest.approx(1.38e-23 * 300 / 1.6e-19, rel=1e-5) == THERMAL_VOLTAGE


@pytest.mark.parametrize("side", SIDES)
def test_equation_6_needs_its_exponential_inside_w(side):
    printed = EXAMPLE.loc[side].ideality_factor
    assert abs(equation_6_root(side, exponential_inside=True) - printed) < 0.001
    assert abs(equation_6_root(side, exponential_inside=False) - printed) > 0.005


def test_equation_2_needs_the_drop_of_the_shifted_current():
    cell = ROWS[-1].diode("low")
    generated = cell.current(0.55)
    shifted_voltage, shifted = 0.55 + cell.photocurrent * 0.47, cell.photocurrent - generated

    def right_side(current):
        junction = shifted_voltage - current * 0.47
        return cell.saturation_current * np.expm1(junction / cell.nNsVth) + junction / 4.7e4

    assert right_side(shifted) == pytest.approx(shifted)
    assert right_side(-generated) > 1.2 * shifted


def test_sum_in_equation_3_does_not_solve_two_diodes():
    row = ROWS[-1]
    summed = sum(row.jsc - row.diode(side).current(0.7) for side in SIDES)
    assert summed > 1.1 * (row.jsc - row.both_diodes().current(0.7))


def test_each_diode_alone_gives_voc_and_both_together_less():
    for row in ROWS:
        for side in SIDES:
            assert row.diode(side).key_points().voc == pytest.approx(row.voc)
        assert row.both_diodes().key_points().voc < row.voc - 0.03


def test_jain_kapoor_series():
    series = intensity_series()["Jain-Kapoor"].round(2)
    assert series["high"].tolist() == [2.03, 2.47, 3.15, 3.26, 3.49, 3.42, 4.03, 3.98, 4.06]
    assert series["low"].tolist() == [1.49, 1.55, 1.53, 1.66, 1.64, 1.73, 1.92, 1.90, 2.01]


def test_voc_comes_in_steps_worth_two_percent_of_n():
    for row in ROWS:
        assert round(100 * row.voc) % 2 == 0
        change = row.diode("low", 0.01).ideality_factor / row.diode("low").ideality_factor - 1
        assert change == pytest.approx(row.relative_voc_uncertainty, rel=0.01)
        assert round(100 * change) == 2


@pytest.mark.parametrize("side", SIDES)
def test_stand_in_curves_hold_table_1(side):
    for row in ROWS:
        found = jain_kapoor(row.stand_in(), row.window(side), resistances=RESISTANCES)
        assert found.ideality_factor == pytest.approx(row.diode(side).ideality_factor, rel=2e-3)


def test_three_methods_agree_on_the_stand_ins():
    series = intensity_series().drop(columns="saturation_current")
    assert (series.max(axis=1) / series.min(axis=1)).max() < 1.05


def test_low_diode_alone_gives_the_fill_factor_within_2_4_points():
    gaps = [100 * row.diode("low").key_points().fill_factor - row.fill_factor for row in ROWS]
    assert max(np.abs(gaps)) == pytest.approx(2.4, abs=0.05)


def test_the_printed_n_gives_the_fill_factor_at_full_light():
    voltage = np.linspace(0.4, 0.6, 2001)
    current = i_from_v(voltage, 0.030042, 2.013e-7, 0.47, 4.7e4, 1.943 * 0.025875)
    share = 100 * (voltage * current).max() / (0.62 * 0.030042)
    assert ledger("bayhan", "Table 1, FF")[-1].computed == pytest.approx(share, abs=1e-3)
    assert share == pytest.approx(68.27, abs=0.005)


def test_the_fill_factors_give_n_from_1_53_to_1_95():
    found = [row.ideality_from_fill_factor() for row in ROWS]
    assert (min(found), max(found)) == pytest.approx((1.53, 1.95), abs=0.005)


def test_efficiency_ignores_the_intensity_of_its_row():
    assert [row.implied_intensity for row in ROWS] == pytest.approx([97.86] * 9, abs=0.04)
    assert [row.intensity for row in ROWS if row.power > row.intensity] == [0.01, 0.1, 1]


def test_voc_and_jsc_rise_with_intensity():
    assert min(np.diff([row.voc for row in ROWS])) >= 0
    assert min(np.diff([row.jsc for row in ROWS])) > 0
    assert ROWS[-1].voc > ROWS[0].voc


def test_series_resistance_alone_makes_a_high_region():
    row = ROWS[-1]
    line = modified_graphical(row.one_diode_curve(), (0.6, 0.8))
    assert line.ideality_factor > 3
    true = row.diode("low").ideality_factor
    assert line.ideality_factor - line.series_bias == pytest.approx(true, rel=2e-3)
