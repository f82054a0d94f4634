"""The n to quote, on cells from a drift-diffusion simulator and on measured ones."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks.devices import simulated_trial
from pvlib_local import Cell, diagnose, fit, fit_jointly, read_curves
from pvlib_local.circuit import Transport
from pvlib_local.datasets import measured_path, simulated_path, synthetic_curve
from pvlib_local.report.diagnosis import describe

TRUTH = pd.read_csv(simulated_path("truth.csv"), index_col=0)
ORGANIC, PEROVSKITE = "organic-low-mobility-b", "perovskite-bulk-traps-a"
SLOW_LAYER = "perovskite-slow-hole-layer-a"
FIVE = ("1sun", "dark", "0.5sun", "0.1sun", "0.01sun")


def curves_of(device, names):
    return [read_curves(simulated_path(f"{device}/cell_{name}.csv"))[0] for name in names]


@cache
def diagnosed(device, names=FIVE):
    (found,) = diagnose(curves_of(device, names))
    return found


@pytest.mark.parametrize("device", TRUTH.index)
def test_five_curves_give_the_simulators_n_and_two_halves_that_add_up(device):
    record, truth = diagnosed(device).to_dict(), TRUTH.loc[device]
    n, lost = record["ideality_factor"], record["fill_factor_losses"]
    assert (n["basis"], n["confirmed"]) == ("intensities", True)
    assert n["value"] == pytest.approx(truth["n_0.1_to_1_sun"], rel=0.03)
    assert n["interval95"][0] < truth["n_0.5_to_1_sun"] < n["interval95"][1]
    inner = record["ideal_fill_factor"] - truth.pseudo_fill_factor
    assert lost["shunt"] + lost["recombination"] == pytest.approx(inner, abs=0.005)
    outer = truth.pseudo_fill_factor - truth.fill_factor
    assert lost["series"] + lost["transport"] == pytest.approx(outer, abs=0.005)
    assert min(lost.values()) >= 0


@pytest.mark.parametrize(
    "device",
    [
        ORGANIC,
        PEROVSKITE,
        pytest.param(
            SLOW_LAYER, marks=pytest.mark.xfail(strict=True, reason="a slow layer looks like Rs")
        ),
    ],
)
def test_the_external_resistance_is_the_one_that_the_simulator_was_given(device):
    external = diagnosed(device).series_resistance["external"]
    assert external == pytest.approx(TRUTH.rs_external_ohm_cm2[device], rel=0.3)


@pytest.mark.parametrize("device", TRUTH.index)
def test_the_margin_of_the_external_resistance_holds_the_truth(device):
    found = diagnosed(device)
    error = found.series_resistance["external"] - TRUTH.rs_external_ohm_cm2[device]
    assert abs(error) < found.series_resistance_margin["external"]


def test_the_text_opens_with_the_answer_and_marks_what_is_ruled_out():
    text = describe([diagnosed(ORGANIC)])
    lines = text.replace("\n  ", " ").splitlines()
    assert lines[1].startswith("This device is limited most by transport")
    assert lines[2].startswith("n = 1.03")
    assert "ohm cm²" in lines[3]
    assert "external" in lines[3]
    assert "ruled out" in next(line for line in lines if line.startswith("light and dark"))


def test_the_readme_shows_what_the_command_prints():
    readme = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")
    assert "\n".join(describe([diagnosed(ORGANIC)]).splitlines()[1:5]) in readme


def test_many_devices_get_one_row_each():
    found = [*map(diagnosed, TRUTH.index), diagnosed(ORGANIC, ("1sun",))]
    table = describe(found).split("\n\n")[0]
    assert table.count("intensities") == 3
    assert "(2.6)" in table


@pytest.mark.parametrize("device", TRUTH.index)
def test_one_curve_confirms_nothing(device):
    found = diagnosed(device, ("1sun",))
    assert (found.ideality_factor.basis, found.ideality_factor.confirmed) == ("one-curve", False)
    assert "apparent" in str(found.ideality_factor)
    assert "a tenth of the light" in found.next_measurement
    assert found.to_dict()["fill_factor_losses"]["transport"] is None
    assert found.to_dict()["series_resistance"]["external"] is None


def test_the_dark_curve_confirms_the_perovskite_and_not_the_organic_cell():
    good, slow = (diagnosed(each, FIVE[:2]).ideality_factor for each in (PEROVSKITE, ORGANIC))
    assert (good.basis, good.confirmed, slow.confirmed) == ("light-and-dark", True, False)
    assert good.estimate.covers(TRUTH["n_0.5_to_1_sun"][PEROVSKITE])
    assert slow.estimate.covers(TRUTH["n_0.5_to_1_sun"][ORGANIC])


@pytest.mark.parametrize("other", ["0.5sun", "0.01sun"])
def test_an_intensity_too_near_or_too_far_does_not_confirm(other):
    found = diagnosed(ORGANIC, ("1sun", other))
    assert (found.ideality_factor.basis, found.ideality_factor.confirmed) == ("intensities", False)
    assert found.ideality_factor.estimate.covers(TRUTH["n_0.5_to_1_sun"][ORGANIC])
    assert "a tenth of the light" in found.next_measurement


def test_a_kelvin_of_hidden_drift_stays_inside_the_interval():
    light, dim = curves_of(PEROVSKITE, ("1sun", "0.1sun"))
    (found,) = diagnose([replace(light, voltage=light.voltage - 0.0019), dim])
    assert found.ideality_factor.estimate.covers(TRUTH["n_0.1_to_1_sun"][PEROVSKITE])


@pytest.mark.parametrize("names", [FIVE, FIVE[:2], ("1sun", "0.1sun"), FIVE[:4]])
@pytest.mark.parametrize("device", TRUTH.index)
def test_no_advice_names_a_measurement_that_was_supplied(device, names):
    found = diagnosed(device, names)
    advice = " ".join([found.next_measurement, *(each.message for each in found.warnings)]).lower()
    words = {"dark": "measure a dark", "0.1sun": "a tenth of", "0.01sun": "a hundredth of"}
    assert not [name for name in names if name in words and words[name] in advice]


def test_a_circuit_that_misses_the_n_of_voc_is_said_to_and_not_used():
    light, *dim = curves_of(PEROVSKITE, ("1sun", "0.5sun", "0.1sun"))
    # Dim curves that are shifted to higher voltages keep their shape, but not the law of Voc.
    dim = [
        replace(c, voltage=c.voltage + shift) for c, shift in zip(dim, (0.02, 0.06), strict=True)
    ]
    (found,) = diagnose([light, *dim])
    assert "circuit-disagrees" in {notice.code for notice in found.warnings}
    assert "external" in found.ruled_out
    assert found.losses_from["series"] != "external"


@pytest.mark.parametrize("seed", range(16))
def test_a_shunt_never_passes_for_a_confirmed_n_without_a_dark_curve(seed):
    draw = np.random.default_rng(seed).uniform
    n, voc, shunt = draw(1, 2), draw(0.5, 1.2), 10 ** draw(1.5, 3.3)
    cell = Cell(0.03, 0.03 / np.exp(voc / n / 0.0257), n, draw(0.1, 5), shunt)
    volts = np.linspace(0, 1.1 * voc, 40)
    curves = [
        synthetic_curve(replace(cell, photocurrent=0.03 * suns), volts, noise=3e-5, seed=number)
        for number, suns in enumerate((1, 0.5, 0.1, 0.01))
    ]
    found = diagnose(curves)[0].ideality_factor
    assert found.value == pytest.approx(n, rel=0.1)
    assert found.estimate.covers(n) or not found.confirmed


@pytest.mark.parametrize("points", range(12, 30, 2))
def test_a_coarse_sweep_widens_the_interval_to_hold_its_error_of_voc(points):
    cell, volts = Cell(0.03, 1e-17, 1.12, 0.6, 2e4), np.linspace(0, 1.15, points)
    curves = [synthetic_curve(replace(cell, photocurrent=x), volts) for x in (0.03, 0.003)]
    assert diagnose(curves)[0].ideality_factor.estimate.covers(1.12)


def test_a_silicon_module_is_not_said_to_be_limited_by_transport():
    (found,) = diagnose(measured_path("silicon_module/module_43C.csv"))
    assert found.ideality_factor.confirmed
    assert "most by series resistance" in found.conclusion


def test_transport_is_offered_to_several_intensities_only():
    """A round trip through our own circuit."""
    cell = Cell(0.023, 2e-16, 1.0, 1.0, 1e4, elements=[Transport(2e7, 2.0)])
    volts = np.linspace(-0.1, 0.9, 60)
    curves = [
        synthetic_curve(replace(cell, photocurrent=x * 0.023), volts, noise=x * 5e-6, seed=seed)
        for seed, x in enumerate((1, 0.1))
    ]
    assert not any("transport" in name for name in fit(curves[0], model="extended").bic)
    result, _ = fit_jointly(curves, model="extended", separate=["photocurrent"])
    assert result.elements == ("transport",)
    assert result.parameters["transport_ideality"].covers(2.0)
    assert result.parameters["resistance_series"].covers(1.0)


@pytest.mark.parametrize(("ideality", "leaks"), [(2.2, False), (7.0, True)])
def test_a_second_diode_with_a_large_n_is_leakage(ideality, leaks):
    second = 2e-3 / np.exp(0.58 / (ideality * 0.0257))
    cell = Cell(
        0.035, 1e-13, 1.0, 0.3, 1e5, saturation_current_2=second, ideality_factor_2=ideality
    )
    volts = np.linspace(-0.3, 0.72, 120)
    light = synthetic_curve(cell, volts, noise=2e-6)
    dark = synthetic_curve(replace(cell, photocurrent=0), volts, relative_noise=1e-3, noise=1e-9)
    assert ("second-diode-is-leakage" in str(fit(dark, model="double"))) == leaks
    lost = diagnose([light, dark])[0].fill_factor_losses
    assert (lost["shunt"] > lost["recombination"]) == leaks


def test_an_n_is_determined_only_within_a_tenth_of_itself():
    cell, volts = Cell(0.035, 1e-9, 1.4, 1.0, 1000), np.linspace(0, 0.65, 40)
    reaches = []
    for noise in np.geomspace(5e-5, 8e-4, 12):
        n = fit(synthetic_curve(cell, volts, noise=noise)).parameters["ideality_factor"]
        reaches.append(max(abs(end / n.value - 1) for end in n.interval95))
        assert n.determined == (reaches[-1] <= 0.1)
    assert min(reaches) < 0.1
    assert any(0.1 < reach < 0.18 for reach in reaches)


@pytest.mark.slow
def test_all_twelve_simulated_cells(reference_data):
    cells = dict(list(simulated_trial(reference_data / "simulated").groupby("evidence")))
    assert cells["all five"]["n error"].max() < 0.03
    assert (cells["all five"]["Rs error"] < 0.3).mean() >= 2 / 3
    confirmed = cells["light and dark"].query("confirmed")
    assert confirmed["n error"].max() < 0.1
    assert (confirmed.kind == "perovskite").sum() >= 3
    assert not cells["one curve"].confirmed.any()


def test_the_measured_organic_cell(reference_data):
    (found,) = diagnose(reference_data / "field/organic_15_intensities")
    assert 0.95 < found.ideality_factor.value < 1.15
    assert found.fill_factor_losses["shunt"] < 0.02
    assert found.pseudo_fill_factor == pytest.approx(0.861, abs=0.005)
    assert "transport" in found.conclusion
