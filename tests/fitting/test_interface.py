"""`fit`, `fit_curve` and `fit_jointly` on synthetic curves of known cells."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from pvlib_local import Cell, Curve, InputError, fit, fit_curve, fit_jointly
from pvlib_local.datasets import synthetic_curve
from pvlib_local.fitting.results.record import error_record

CELL = Cell(0.035, 2e-9, 1.5, 0.8, 900, 300)
DARK = replace(CELL, photocurrent=0)
VOLTS = np.linspace(-0.1, 0.68, 79)
CURVE = synthetic_curve(CELL, VOLTS, noise=3e-5)


def ideality(result):
    return result.parameters["ideality_factor"]


def width(result):
    return np.ptp(ideality(result).interval95)


@pytest.mark.parametrize("cell", [CELL, DARK])
@pytest.mark.parametrize(("polarity", "sign"), [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_any_convention_and_order(cell, polarity, sign):
    volts = np.random.default_rng(0).permutation(VOLTS)
    result = fit_curve(polarity * volts, sign * cell.current(volts), temperature_kelvin=300)
    assert vars(result.cell) == pytest.approx(vars(cell), rel=1e-7, abs=0)


def test_the_record_is_strict_json_with_metrics_and_units():
    record = json.loads(json.dumps(fit(replace(CURVE, area_cm2=0.5)).to_dict(), allow_nan=False))
    true = CELL.key_points()
    assert record["metrics"]["jsc_mA_cm2"] == pytest.approx(2000 * true.isc, rel=2e-3)
    assert record["metrics"]["fill_factor"] == pytest.approx(true.fill_factor, abs=2e-3)
    assert record["rmse"] == pytest.approx(3e-5, rel=0.2)
    assert (record["status"], record["points_used"], record["warnings"]) == ("ok", 79, [])
    density = fit(replace(CURVE, current_unit="A/cm2")).to_dict()
    assert density["parameters"]["resistance_series"]["unit"] == "ohm cm2"
    assert density["metrics"]["isc_A"] is None


def test_no_shunt_and_no_series_resistance_give_one_sided_intervals():
    ideal = replace(CELL, resistance_series=0, resistance_shunt=np.inf)
    results = [fit(synthetic_curve(ideal, VOLTS, noise=3e-5, seed=seed)) for seed in range(12)]
    at_both = next(
        r for r in results if (r.cell.resistance_series, r.cell.resistance_shunt) == (0, np.inf)
    )
    record = json.loads(json.dumps(at_both.to_dict(), allow_nan=False))
    series, shunt = (record["parameters"][f"resistance_{name}"] for name in ("series", "shunt"))
    assert series["interval95"][0] == 0 < series["interval95"][1] < 0.05
    assert shunt["value"] is shunt["interval95"][1] is None
    assert shunt["interval95"][0] > 1e4
    assert not series["determined"] and not shunt["determined"]
    assert "parameter-at-bound" in {notice.code for notice in at_both.warnings}


def test_a_module_needs_its_cell_count_and_keeps_its_metrics():
    module = replace(CELL, cells_in_series=36, resistance_shunt=3e4)
    curve = synthetic_curve(module, 36 * VOLTS)
    assert ideality(fit(curve)).value == pytest.approx(1.5)
    for wrong in (curve, synthetic_curve(replace(module, photocurrent=0), 36 * VOLTS)):
        with pytest.raises(InputError, match=r"cell count.*mV"):
            fit(replace(wrong, cells_in_series=None))
    record = error_record("module.csv", "why", curve)
    assert record["metrics"]["voc_V"] == pytest.approx(module.key_points().voc, rel=1e-3)


def test_a_missing_temperature_is_assumed_aloud():
    result = fit(replace(CURVE, temperature_kelvin=None))
    assert [notice.code for notice in result.warnings] == ["temperature-assumed"]
    assert ideality(result).value * 298.15 == pytest.approx(ideality(fit(CURVE)).value * 300)


def test_fixed_values_and_bounds():
    result = fit(CURVE, fixed={"resistance_shunt": np.inf}, bounds={"ideality_factor": (None, 1.2)})
    assert result.parameters["resistance_shunt"].fixed
    assert ideality(result).value == 1.2
    assert ideality(result).interval95[1] is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"model": "triple"}, "model must be one of"),
        ({"fixed": {"n": 1}}, "no parameter 'n'"),
        ({"fixed": {"ideality_factor": 0}}, "cannot be 0"),
        ({"bounds": {"resistance_series": (-1, 1)}}, "cannot be negative"),
        ({"weights": [1, 2]}, "each of the 79 points"),
        ({"weights": np.zeros(79)}, "above zero"),
        ({"voltage_noise": 1e-3}, "needs current_noise"),
        ({"weights": 1, "current_noise": 1}, "only one of"),
    ],
)
def test_wrong_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        fit(CURVE, **options)


def test_five_points_cannot_test_five_parameters():
    with pytest.raises(InputError, match="Measure more points"):
        fit(synthetic_curve(CELL, VOLTS[::19]))


def test_weights_follow_their_points_through_sorting():
    amps, weights = CELL.current(VOLTS), np.ones(VOLTS.size)
    amps[70], weights[70] = 0.8 * amps[70], 1e-8
    result = fit_curve(VOLTS[::-1], -amps[::-1], temperature_kelvin=300, weights=weights[::-1])
    assert ideality(result).value == pytest.approx(1.5, rel=1e-6)


@pytest.mark.parametrize("loss", ["soft_l1", "cauchy"])
def test_a_robust_loss_ignores_spikes(loss):
    amps = CURVE.current.copy()
    amps[[20, 62, 68]] += [4e-3, -5e-3, 4e-3]
    spiked = replace(CURVE, current=amps)
    assert abs(ideality(fit(spiked)).value - 1.5) > 0.05
    robust = fit(spiked, loss=loss)
    assert ideality(robust).value == pytest.approx(1.5, abs=0.01)
    assert width(robust) == pytest.approx(width(fit(CURVE)), rel=0.4)


def jittered(seed):
    rng = np.random.default_rng(seed)
    amps = CELL.current(VOLTS + rng.normal(0, 1e-3, 79)) + rng.normal(0, 5e-6, 79)
    return Curve.from_points(VOLTS, amps, temperature_kelvin=300)


def test_weights_for_noise_on_both_axes_reduce_the_scatter():
    curves = [jittered(seed) for seed in range(15)]
    plain = [ideality(fit(curve)).value - 1.5 for curve in curves]
    weighted = [
        ideality(fit(c, voltage_noise=1e-3, current_noise=5e-6)).value - 1.5 for c in curves
    ]
    assert np.linalg.norm(weighted) < 0.4 * np.linalg.norm(plain)


def test_noise_from_repeats_matches_the_true_levels():
    curves = [jittered(seed) for seed in range(8)]
    told = fit_jointly(curves, voltage_noise=1e-3, current_noise=5e-6)[0]
    found = fit_jointly(curves, noise_from_repeats=True)[0]
    assert found.lmfit.weights == pytest.approx(told.lmfit.weights, rel=0.3)
    assert ideality(found).value == pytest.approx(ideality(told).value, abs=0.3 * width(told))


def test_four_repeats_halve_the_interval():
    curves = [synthetic_curve(CELL, VOLTS, noise=3e-5, seed=seed) for seed in range(4)]
    assert width(fit_jointly(curves)[0]) == pytest.approx(width(fit(CURVE)) / 2, rel=0.15)


def test_light_and_dark_share_a_diode_and_intensities_keep_their_own_photocurrent():
    dim = synthetic_curve(replace(CELL, photocurrent=0.01), VOLTS, noise=3e-5, seed=1)
    dark = synthetic_curve(DARK, VOLTS, noise=1e-9, relative_noise=2e-3)
    results = fit_jointly([dark, CURVE, dim], separate=["photocurrent"])
    assert [r.cell.photocurrent for r in results] == pytest.approx([0, 0.035, 0.01], rel=2e-3)
    assert len({ideality(result) for result in results}) == 1
    assert ideality(results[0]).value == pytest.approx(1.5, abs=0.005)
    with pytest.raises(InputError, match="differ in intensity"):
        fit_jointly([CURVE, dim])
    with pytest.raises(InputError, match="differ in temperature"):
        fit_jointly([CURVE, replace(CURVE, temperature_kelvin=320)])


def test_a_second_diode_is_kept_only_when_needed():
    two = replace(DARK, saturation_current=1e-13, ideality_factor=1, saturation_current_2=5e-8)
    needed = fit(synthetic_curve(two, VOLTS, relative_noise=1e-4), model="auto")
    assert needed.model == "double"
    assert needed.cell.ideality_factor == pytest.approx(1, rel=0.02)
    assert needed.cell.ideality_factor_2 == pytest.approx(2, rel=0.02)
    assert fit(CURVE, model="auto").model == "single"
    forced = fit(CURVE, model="double")
    assert "second-diode-not-needed" in {notice.code for notice in forced.warnings}
    assert not forced.parameters["ideality_factor_2"].determined


def test_a_dark_curve_is_fitted_across_its_decades_despite_an_offset():
    curve = synthetic_curve(replace(DARK, resistance_shunt=1e6), VOLTS, relative_noise=3e-3)
    result = fit(replace(curve, current=curve.current + 3e-10))
    assert result.cell.resistance_shunt == pytest.approx(1e6, rel=0.02)
    assert ideality(result).value == pytest.approx(1.5, abs=0.005)


@pytest.mark.parametrize("cell", [CELL, DARK, replace(CELL, resistance_shunt=13)])
def test_a_printed_result_holds_its_table_as_pandas_prints_it(cell):
    result = fit(synthetic_curve(cell, VOLTS, noise=1e-6), fixed={"resistance_series": 0.8})
    assert f"\n{result.table().to_string()}" in repr(result)


SCRIPT = """
import sys
import numpy as np
from pvlib_local import Cell, fit_curve

def heavy():
    return [m for m in ("lmfit", "pandas", "matplotlib", "scipy.stats") if m in sys.modules]

volts, noise = np.linspace(0, 0.66, 60), np.random.default_rng(0).normal(1, 1e-3, 60)
for light in (0.035, 0):
    amps = Cell(light, 2e-9, 1.5, 0.8, 900, saturation_current_2=1e-7).current(volts) * noise
    for model in ("single", "extended"):
        result = fit_curve(volts, amps, temperature_kelvin=300, model=model)
        repr(result), result.to_dict()
print(heavy())
result.lmfit
print("lmfit" in heavy())
"""


def test_a_fit_imports_lmfit_only_when_its_result_is_asked_for():
    run = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["[]", "True"]
