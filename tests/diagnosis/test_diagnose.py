"""Synthetic cells are solved by pvlib, but for those with elements that it lacks."""

from dataclasses import replace

import numpy as np
import pytest
from pvlib import pvsystem

from pvlib_local import Cell, Curve, InputError, diagnose, thermal_voltage
from pvlib_local.circuit import Collection, ContactBarrier, DistributedResistance, PowerLawShunt
from pvlib_local.curve import JscVocTable
from pvlib_local.datasets import measured_path
from pvlib_local.diagnosis import resistance
from pvlib_local.diagnosis.losses import ideal_fill_factor
from pvlib_local.diagnosis.measurements import by_device, comparable
from pvlib_local.diagnosis.slopes import slopes_of
from pvlib_local.plots import plot_diagnosis

VT = thermal_voltage(298.15)
SUNS = np.geomspace(0.003, 1.2, 60)


def cell_of(voc=0.68, n=1.3, rs=1.0, rsh=2000.0, iph=0.035, cells=1):
    return Cell(iph, iph / np.expm1(voc / (n * VT)), n, rs, rsh, 298.15, cells)


def for_pvlib(cell, suns=1.0):
    resistances = cell.resistance_series, cell.resistance_shunt
    return suns * cell.photocurrent, cell.saturation_current, *resistances, cell.nNsVth


def sweep(cell, suns=1.0, noise=0.0, points=120, reach=1.3, **conditions):
    top = float(replace(cell, photocurrent=0).voltage(-reach * cell.photocurrent))
    voltage = np.linspace(-0.2 * top, top, points)
    if cell.elements:
        current = replace(cell, photocurrent=suns * cell.photocurrent).current(voltage)
    else:
        current = pvsystem.i_from_v(voltage, *for_pvlib(cell, suns))
    size = noise * (suns * cell.photocurrent or np.abs(current))
    current = current + size * np.random.default_rng(round(100 * suns)).normal(size=points)
    usual = {"temperature_kelvin": 298.15, "area_cm2": 1.0, "cells_in_series": cell.cells_in_series}
    return Curve(voltage, current, suns > 0, **usual | conditions)


def pairs(cell, **conditions):
    if cell.elements:
        lit = [replace(cell, photocurrent=suns * cell.photocurrent) for suns in SUNS]
        voc, isc = np.array([(each.voltage(0), each.current(0)) for each in lit]).T
    else:
        voc, isc = (f(0, *for_pvlib(cell, SUNS)) for f in (pvsystem.v_from_i, pvsystem.i_from_v))
    return JscVocTable(voc, isc, **conditions)


def everything(cell, noise=2e-4):
    return [*(sweep(cell, suns, noise) for suns in (1, 0, 0.5, 0.2)), pairs(cell)]


def true_fill_factor(cell):
    found = pvsystem.singlediode(*for_pvlib(cell))
    return found["p_mp"] / found["v_oc"] / found["i_sc"]


def codes(found):
    return {notice.code for notice in found.warnings}


@pytest.mark.parametrize("seed", range(25))
def test_each_route_is_low_by_the_bias_that_the_shunt_predicts(seed):
    draw = np.random.default_rng(seed).uniform
    cell = cell_of(draw(0.6, 1.2), draw(1, 2), draw(0.3, 5), 10 ** draw(2.5, 5), draw(0.02, 0.04))
    light, *others = (sweep(cell, suns, points=300) for suns in (1, 0.5, 0.2))
    rs, points = cell.resistance_series, pvsystem.singlediode(*for_pvlib(cell))
    bias = (points["v_mp"] / points["i_mp"] - rs) / cell.resistance_shunt
    for route, expected in (
        (resistance.from_suns_voc(light, pairs(cell)), bias),
        (resistance.from_intensities(light, others), bias),
        (resistance.from_dark(light, sweep(cell, 0, points=300)), bias),
    ):
        # The second order is a tenth or two of the first, and interpolation is good to 0.1 mV.
        assert route.value == pytest.approx(
            rs * (1 - expected), abs=0.25 * rs * expected + 1e-4 / points["i_mp"]
        )


@pytest.mark.parametrize(
    ("cell", "unit"),
    [
        (cell_of(), "ohm cm2"),
        (cell_of(voc=1.15, n=1.7, rs=4, rsh=3000, iph=0.022), "ohm cm2"),
        (cell_of(voc=0.6, n=1.1, rs=0.3, rsh=200, iph=8, cells=36), "ohm"),
    ],
)
def test_on_noisy_curves_every_route_recovers_the_resistance(cell, unit):
    (found,) = diagnose(everything(cell))
    rs, points = cell.resistance_series, cell.key_points()
    assert found.resistance_unit == unit
    for route, value in found.series_resistance.items():
        bias = (
            0
            if route in ("fit", "external")
            else rs * points.vmp / points.imp / cell.resistance_shunt
        )
        assert abs(value - rs + bias) <= found.series_resistance_margin[route] < 0.15 * rs
    without = true_fill_factor(replace(cell, resistance_series=0))
    assert found.pseudo_fill_factor == pytest.approx(without, abs=0.002)
    assert not codes(found) & {"routes-disagree", "superposition-fails", "voc-mismatch"}
    losses = found.fill_factor_losses
    assert losses["series"] == pytest.approx(without - true_fill_factor(cell), rel=0.03)
    unshunted = true_fill_factor(replace(cell, resistance_series=0, resistance_shunt=np.inf))
    assert losses["shunt"] == pytest.approx(unshunted - without, rel=0.15)


@pytest.mark.parametrize(
    ("change", "words", "then"),
    [
        ({"rs": 4}, "most by series resistance", "Suns-Voc"),
        ({"rs": 15}, "most by series resistance", "Suns-Voc"),
        ({"rsh": 25}, "most by the shunt", "dark curve"),
        ({"rsh": 80}, "most by the shunt", "dark curve"),
        ({"n": 2, "rs": 0.3}, "most by recombination", "a tenth of the light"),
        ({"n": 1, "rs": 0.1, "rsh": 1e5}, "Little is lost", "Suns-Voc"),
    ],
)
def test_one_light_curve_names_the_flaw_and_the_next_measurement(change, words, then):
    (found,) = diagnose(sweep(cell_of(**change), noise=2e-4))
    assert words in found.conclusion
    assert then in found.next_measurement
    assert found.pseudo_fill_factor is None
    assert [name for name, x in found.series_resistance.items() if x is not None] == ["fit"]


def test_the_ideal_fill_factor_is_that_of_greens_formula():
    for voc in (0.4, 0.7, 1.2):
        v = voc / VT
        green = (v - np.log(v + 0.72)) / (v + 1)
        assert ideal_fill_factor(voc, VT) == pytest.approx(green, abs=2e-4)


def test_poor_collection_is_not_blamed_on_resistance_or_shunt():
    cell = replace(cell_of(rs=0.5, rsh=1e4), elements=[Collection(0.85, 0.05)])
    (found,) = diagnose(everything(cell))
    assert found.series_resistance["suns_voc"] > 2 * 0.5
    assert {"routes-disagree", "photocurrent-falls"} <= codes(found)
    assert found.losses_from == {"series": "external", "shunt": "dark"}
    assert found.series_resistance["external"] == pytest.approx(0.5, rel=0.05)
    assert "most by transport (slow carriers or poor collection)" in found.conclusion


def leaky_cell(seed):
    """A cell whose light curve sags from poor collection, or from a power-law shunt."""
    draw = np.random.default_rng(seed).uniform
    voc = draw(0.6, 1.15)
    cell = cell_of(voc, draw(1.2, 1.8), draw(0.4, 2), 10 ** draw(3, 4))
    if seed % 2:
        return replace(cell, elements=[Collection(voc + draw(0.2, 0.4), draw(0.005, 0.03))])
    return replace(cell, elements=[PowerLawShunt(draw(0.7e-3, 2e-3) / (0.8 * voc) ** 2.5, 2.5)])


def test_the_dark_curve_decides_what_a_noisy_light_curve_cannot():
    decided, undecided = [], 0
    for cell in map(leaky_cell, range(100, 112)):
        (found,) = diagnose([sweep(cell, 1, 1e-3, 70), sweep(cell, 0, 2e-3, 70)])
        undecided += bool(found.fit.rival_circuits)
        if any("dark curve favours" in notice.message for notice in found.warnings):
            decided.append(cell)
            assert found.fit.elements == (cell.elements[0].name,)
    assert len(decided) > undecided
    cell = decided[0]
    shifted = replace(cell, saturation_current=cell.saturation_current / 20)
    (crossed,) = diagnose([sweep(cell, 1, 1e-3, 70), sweep(shifted, 0, 2e-3, 70)])
    assert "superposition-fails" in codes(crossed)
    assert not any("dark curve favours" in notice.message for notice in crossed.warnings)


def test_only_an_ohmic_leak_is_plainly_called_a_shunt():
    curved = replace(cell_of(rs=0.3, rsh=1e5), elements=[PowerLawShunt(0.02, 3.5)])
    for cell, ohmic in ((cell_of(rs=0.3, rsh=150), True), (curved, False)):
        (found,) = diagnose(everything(cell))
        assert "most by the shunt" in found.conclusion
        assert ("not an ohmic one" not in found.conclusion) == ohmic
        assert "where the current leaks" in found.next_measurement


def test_a_resistance_without_an_upper_limit_is_shown_as_not_determined():
    (found,) = diagnose(sweep(cell_of(), noise=2e-4))
    unlimited = replace(found, series_resistance_margin={"fit": np.inf})
    assert "(not determined)" in unlimited.resistances()["the fit"]


def test_a_pixel_without_contact_shows_no_diode():
    noise = np.random.default_rng(0).normal(0, 1e-6, 60)
    (found,) = diagnose(Curve(np.linspace(-0.1, 1.2, 60), noise, True))
    assert "no diode" in found.conclusion


@pytest.mark.parametrize("element", [DistributedResistance(4.0), ContactBarrier(0.04, 10)])
def test_the_fits_route_counts_every_series_element(element):
    (found,) = diagnose(everything(replace(cell_of(rs=0.3), elements=[element])))
    routes = found.series_resistance
    assert routes["fit"] == pytest.approx(routes["suns_voc"], rel=0.1)
    assert routes["fit"] > 2 * 0.3


def test_a_warmer_or_foreign_measurement_does_not_decide_the_losses():
    cell = cell_of()
    light, shifted = sweep(cell, noise=2e-4), cell_of(voc=0.72)
    (found,) = diagnose([light, sweep(shifted, 0, noise=2e-4), pairs(shifted)])
    assert {"superposition-fails", "voc-mismatch", "routes-disagree"} <= codes(found)
    assert found.losses_from["series"] == "fit"
    (found,) = diagnose([light, sweep(cell, 0, temperature_kelvin=310)])
    assert found.series_resistance["light_dark"] is None
    assert "temperature" in found.warnings[0].message
    (found,) = diagnose([light, sweep(cell_of(voc=0.6), 0, noise=2e-4)])
    assert found.series_resistance["light_dark"] is None
    assert "route-failed" in codes(found)


def test_a_short_dark_sweep_and_other_units_give_the_same_resistance():
    cell = cell_of(rsh=1e5)
    light = sweep(cell, area_cm2=4.0, irradiance_w_m2=500)
    dark, table = sweep(cell, 0, reach=0.5, area_cm2=None), pairs(cell)
    dark = replace(dark, current=dark.current / 4, current_unit="A/cm2")
    table = replace(table, isc=SUNS / 2, current_unit="suns", isc_one_sun=1)
    used = comparable([light, dark, table])
    assert resistance.from_dark(light, used.dark).value == pytest.approx(1, rel=0.01)
    assert resistance.from_suns_voc(light, used.table).value == pytest.approx(1, rel=0.01)
    used = comparable([replace(light, area_cm2=None), dark])
    assert used.dark is None
    assert "--area" in used.warnings[0].message


def test_light_curves_alone_give_the_pseudo_fill_factor():
    cell = cell_of()
    (found,) = diagnose([sweep(cell, suns, 2e-4) for suns in (0.02, 1, 0.05, 0.1, 0.4)])
    without = true_fill_factor(replace(cell, resistance_series=0))
    assert found.pseudo_fill_factor == pytest.approx(without, abs=0.002)


def test_without_a_light_curve_it_gives_what_there_is():
    cell = cell_of()
    (dark,) = diagnose(sweep(cell, 0, noise=1e-3))
    assert dark.series_resistance["fit"] == pytest.approx(1, rel=0.05)
    (table,) = diagnose(pairs(cell, isc_one_sun=0.035))
    assert table.fit is None
    assert 0.75 < table.pseudo_fill_factor < 0.85
    for found in (dark, table):
        assert found.message is None
        assert "a light curve" in found.next_measurement
    assert len(plot_diagnosis(dark).axes) == 4
    with pytest.raises(InputError, match="curves"):
        diagnose([np.zeros(3)])


@pytest.mark.parametrize(
    ("files", "devices", "assumed"),
    [
        ("light dark sunsvoc", ["device"], False),
        ("a_light a_0.5sun a_dark a_Suns-Voc b_JV b_dark b_sunsvoc", ["a", "b"], False),
        ("light/a dark/a sunsvoc/a light/b", ["a", "b"], False),
        ("scan1 scan2_dark", ["scan1"], True),
        ("a b", ["a", "b"], False),
        ("a a_dark b_dark", ["a", "b"], False),
        ("anneal_100C anneal_150C", ["anneal_100C", "anneal_150C"], False),
    ],
)
def test_measurements_are_sorted_into_devices(files, devices, assumed):
    cell, items = cell_of(), []
    for name in files.split():
        item = pairs(cell) if "voc" in name.lower() else sweep(cell, "dark" not in name)
        items.append(replace(item, source=f"lab/{name}.csv"))
    found = by_device(items, None)
    assert [name for name, _, _ in found] == devices
    assert any(notices for _, _, notices in found) == assumed


@pytest.mark.parametrize("suns", [1, 0])
def test_the_four_plots_give_the_parameters(suns):
    cell = cell_of(rs=1.5, rsh=5000)
    found = slopes_of(sweep(cell, suns, points=60, reach=2))
    assert 1 / found.conductance == pytest.approx(5000, rel=0.02)
    assert (found.resistance_series, found.ideality_factor) == pytest.approx((1.5, 1.3), rel=0.01)
    assert found.saturation_current == pytest.approx(cell.saturation_current, rel=0.2)


def test_the_empa_cell_does_not_superpose():
    (found,) = diagnose(measured_path("empa_jvt").glob("*/*303K.csv"))
    assert {"superposition-fails", "routes-disagree"} <= codes(found)
    assert found.losses_from["series"] == "fit"
    assert "most by recombination" in found.conclusion


def test_a_silicon_cell_agrees_with_its_tester(reference_data):
    (found,) = diagnose(sorted((reference_data / "field").glob("loana_Si.*")))
    assert (found.device, len(found.sources)) == ("loana_Si", 3)
    assert found.pseudo_fill_factor == pytest.approx(0.8012, abs=0.003)
    assert (found.ideality_factor.basis, found.ideality_factor.confirmed) == ("suns-voc", True)
    assert 1.05 < found.ideality_factor.value < 1.25
    assert found.series_resistance["suns_voc"] == pytest.approx(0.279, rel=0.1)
    assert found.resistance_unit == "ohm cm2"
    assert not any("--model" in notice.message for notice in found.warnings)  # no such option here
