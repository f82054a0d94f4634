from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import e, k

from pvlib_local import Cell, Curve, InputError, analyse_series, read_curves
from pvlib_local.curve import JscVocTable
from pvlib_local.datasets import synthetic_curve


def codes(result):
    return {notice.code for notice in result.warnings}


def table(kelvin, ideality, noise=0.0, seed=0):
    """Six intensities at each temperature, of a diode whose Ea is 1.2 eV."""
    jsc = np.geomspace(1e-3, 4e-2, 6)[:, None] * np.ones_like(kelvin)
    voc = 1.2 + ideality * k * kelvin / e * np.log(jsc / 1e5)
    voc += np.random.default_rng(seed).normal(0, noise, voc.shape)
    return JscVocTable(voc.ravel(), jsc.ravel(), np.tile(kelvin, 6), "A/cm2")


@pytest.mark.slow
def test_the_intervals_of_ea_hold():
    kelvin = np.linspace(220, 330, 7)
    results = [analyse_series(table(kelvin, 1.5, 5e-4, seed)) for seed in range(200)]
    for name in ("activation_energy", "activation_energy_voc"):
        assert 0.9 <= np.mean([result.parameters[name].covers(1.2) for result in results]) <= 0.99
    assert np.mean([result.parameters["tunnelling_energy"].determined for result in results]) == 0


def test_tunnelling_gives_e00_and_leaves_ea_open():
    kelvin = np.linspace(200, 320, 7)
    ratio = 0.06 * e / (k * kelvin)
    result = analyse_series(table(kelvin, ratio / np.tanh(ratio)))
    energy = result.parameters["tunnelling_energy"]
    assert energy.determined
    assert energy.value == pytest.approx(0.06, rel=1e-6)
    assert not result.parameters["activation_energy"].determined
    assert not result.parameters["activation_energy_voc"].determined
    assert "ea-not-determined" in codes(result)


def test_cold_points_are_left_out_unless_asked_for():
    series = table(np.array([120.0, 220, 260, 300]), 1.5)
    assert "cold-points-left-out" in codes(analyse_series(series))
    assert all(analyse_series(series, temperature_range=(100, 400)).lines["voc"].used)


def test_an_intensity_series(write_cell):
    paths = [write_cell(f"{suns}.csv", suns=suns) for suns in (1, 0.1, 0.5, 0.25)]
    result = analyse_series(read_curves(path)[0] for path in paths)
    assert result.kind == "intensity"
    assert [point.isc for point in result.points] == pytest.approx(
        [0.0032, 0.008, 0.016, 0.032], 1e-3
    )
    assert [p.ideality_factor.value for p in result.points] == pytest.approx([1.5] * 4, rel=0.01)
    assert result.parameters["ideality_factor"].value == pytest.approx(1.5, rel=0.01)


def test_a_mild_shunt_does_not_tilt_the_line():
    voc = np.linspace(0.58, 0.73, 12)
    jsc = 1e-11 * np.expm1(voc / (1.3 * k * 300 / e)) + voc / 1e4
    line = analyse_series(JscVocTable(voc, jsc, np.full(12, 300.0), "A/cm2")).parameters
    assert line["ideality_factor"].value == pytest.approx(1.3, abs=1e-4)
    assert line["saturation_current"].value == pytest.approx(1e-11, rel=1e-3)


def test_a_stand_in_that_equals_the_second_diode_opens_no_interval():
    voc, thermal = np.linspace(0.1, 0.7, 40), k * 300 / e
    jsc = 5e-14 * np.expm1(voc / thermal) + 6e-9 * np.expm1(voc / thermal / 2)
    jsc += voc / 500 + voc**2 / 1e4
    found = analyse_series(JscVocTable(voc, jsc, np.full(40, 300.0), "A/cm2")).parameters
    assert found["two_diode_resistance_shunt"].determined
    assert found["two_diode_resistance_shunt"].covers(500)


def test_a_shunted_pair_of_diodes_gives_the_n_of_the_brightest_pairs():
    voc, thermal = np.linspace(0.1, 0.7, 25), k * 300 / e
    jsc = 5e-14 * np.expm1(voc / thermal) + 6e-9 * np.expm1(voc / thermal / 2) + voc / 500
    found = analyse_series(JscVocTable(voc, jsc, np.full(25, 300.0), "A/cm2")).parameters
    first, second = 5e-14 * np.exp(0.7 / thermal), 6e-9 * np.exp(0.7 / thermal / 2)
    assert found["ideality_factor"].determined
    assert found["ideality_factor"].covers((first + second) / (first + second / 2))
    assert found["two_diode_saturation_current"].value == pytest.approx(5e-14, rel=1e-4)
    assert found["two_diode_resistance_shunt"].value == pytest.approx(500, rel=1e-4)


@pytest.mark.parametrize(
    ("photocurrents", "cause"),
    [((1, 1), "3 or more"), ((1, 1, 1), "not a series"), ((1, 0, 1), "all light or all dark")],
)
def test_what_is_no_series(photocurrents, cause):
    cells = [Cell(0.03 * share, 1e-9, 1.4, 0.5, 1000, 300) for share in photocurrents]
    with pytest.raises(InputError, match=cause):
        analyse_series([synthetic_curve(cell, np.linspace(0, 0.7, 40)) for cell in cells])


def test_a_constant_ideality_establishes_no_tunnelling():
    energy = analyse_series(table(np.linspace(278, 348, 8), 1.3, 1e-5)).parameters[
        "tunnelling_energy"
    ]
    assert not energy.determined


def test_one_diode_between_the_classic_two_does_not_establish_them():
    voc = np.linspace(0.5, 0.62, 15)
    jsc = 3e-9 * np.exp(voc * e / (1.5 * k * 300)) * np.random.default_rng(0).normal(1, 1e-3, 15)
    found = analyse_series(JscVocTable(voc, jsc, np.full(15, 300.0), "A/cm2")).parameters
    assert found["ideality_factor"].determined
    assert not found["two_diode_saturation_current"].determined


def behind_a_barrier(kelvin, height, seed=0, lit=True):
    """A cell with n = 1.4 and Ea = 1.15 eV, in series with a leaky diode that faces it."""
    thermal = k * kelvin / e
    barrier = 0.08 * (kelvin / 280) ** 2 * np.exp(height * (e / (k * 280) - 1 / thermal))
    drop = np.linspace(-0.3, 1.5, 40_000)
    forward = -barrier * np.expm1(-drop / thermal) + drop / 40
    junction = np.linspace(-0.1, 1.0, 4000)
    current = 3e4 * np.exp(-1.15 / 1.4 / thermal) * np.expm1(junction / 1.4 / thermal)
    current += junction / 2000 - 0.03 * lit
    voltage = junction + 0.5 * current + np.interp(current, forward, drop)
    volts = np.linspace(-0.1, 1.0, 111)
    amps = np.interp(volts, voltage, current) + np.random.default_rng(seed).normal(0, 5e-6, 111)
    return Curve.from_points(volts, amps, current_unit="A/cm2", temperature_kelvin=kelvin)


@pytest.mark.parametrize(
    ("height", "lit", "options"),
    [
        (0.3, True, {"elements": ["contact-barrier"]}),
        (0.2, False, {"elements": ["contact-barrier"]}),
        (0.25, True, {"model": "extended"}),
    ],
)
def test_the_height_of_a_contact_barrier(height, lit, options):
    curves = [behind_a_barrier(kelvin, height, kelvin, lit) for kelvin in range(230, 291, 15)]
    result = analyse_series(curves, **options)
    found = result.parameters["barrier_height"]
    assert found.value == pytest.approx(height, rel=0.02)
    assert found.determined
    assert found.covers(height)
    assert result.to_dict()["points"][0]["barrier_current"]["unit"] == "A/cm2"


def test_a_barrier_that_ignores_the_temperature_has_no_height():
    curves = [behind_a_barrier(kelvin, 0, kelvin) for kelvin in range(230, 291, 15)]
    result = analyse_series(curves, elements=["contact-barrier"])
    assert not result.parameters["barrier_height"].determined
    assert "barrier-not-determined" in codes(result)


def test_the_interval_of_ea_allows_for_the_misfit_of_the_points():
    curves = [
        behind_a_barrier(t, 0.1, t).between(-1, 0.9 - 0.0016 * (t - 180))
        for t in range(260, 331, 14)
    ]
    energy = analyse_series(curves).parameters["activation_energy"]
    assert energy.covers(1.15)
    assert not replace(energy, interval95=energy.interval95_noise).covers(1.15)
