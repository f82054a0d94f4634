"""Synthetic imitations of faults seen in real labs' files, each with its known answer."""

from pathlib import Path

import numpy as np
import pytest

from pvlib_local import Cell, InputError, analyse_series, fit, read_curves
from pvlib_local.circuit import ContactBarrier
from pvlib_local.datasets import synthetic_curve
from pvlib_local.io import find_files, read_measurements
from pvlib_local.series_files import analyse_files

FOLDER = Path(__file__).parent / "hard_inputs"


def ideality(curve):
    return fit(curve).parameters["ideality_factor"].value


def test_one_offset_reading_leaves_ten_curves_dark():
    curves = read_curves(FOLDER / "dark_offset_ten_temperatures.dat")
    assert not any(curve.illuminated for curve in curves)
    assert [c.temperature_kelvin - 273.15 for c in curves] == pytest.approx(range(5, 96, 10))
    assert [ideality(curve) for curve in curves] == pytest.approx([1.03] * 10, rel=0.05)


@pytest.mark.parametrize(
    ("name", "doubt"), [("light.csv", set()), ("x.csv", {"illumination-unclear"})]
)
def test_a_long_forward_sweep_stays_light(name, doubt, read, codes):
    (curve,) = read((FOLDER / "light_swept_to_3V.csv").read_bytes(), name)
    assert (curve.key_points.voc, curve.key_points.isc) == pytest.approx((0.41, 64e-6), rel=0.04)
    assert codes(curve) == doubt


@pytest.mark.parametrize("labels", [("_D", "_L"), ("_1", "_2")])
def test_stray_light_leaves_a_curve_dark(labels, read, codes):
    text = (FOLDER / "pandas_D_and_L.csv").read_text()
    dark, light = read(text.replace("_D", labels[0]).replace("_L", labels[1]))
    assert (dark.illuminated, light.illuminated) == (False, True)
    assert "illumination-conflict" in codes(dark)


def test_a_temperature_in_the_name():
    (curve,) = read_curves(FOLDER / "diode_120.5K.csv")
    assert (curve.temperature_kelvin, curve.illuminated) == (120.5, False)
    assert curve.temperature_source == "the file's name 'diode_120.5K'"
    assert ideality(curve) == pytest.approx(1.7, rel=0.03)


def test_an_exponent_in_the_name():
    curves = read_curves(FOLDER / "exponent_in_name")
    assert sorted(curve.irradiance_w_m2 for curve in curves) == pytest.approx([32, 250, 1000])


def test_a_temperature_in_german():
    assert read_curves(FOLDER / "messtemperatur.dat")[0].temperature_kelvin == 294.15


@pytest.mark.parametrize("name", ["long_table_T_column.csv", "long_table_shuffled.csv"])
def test_a_long_table_in_any_order(name):
    curves = read_curves(FOLDER / name)
    assert sorted(curve.temperature_kelvin for curve in curves) == [280, 280, 300, 300, 320, 320]
    assert [ideality(curve) for curve in curves] == pytest.approx([1.9] * 6, rel=0.01)


def test_a_shuffled_table_is_sorted_by_any_column_or_refused(read):
    lines = (FOLDER / "long_table_shuffled.csv").read_text().splitlines()
    assert len(read("\n".join(["x,y,V,J,z", *lines[1:]]))) == 6
    with pytest.raises(InputError, match="several curves are mixed"):
        read("\n".join(line.split(",", 2)[2] for line in lines))


def test_a_series_takes_its_temperatures_from_the_names():
    paths = find_files(FOLDER / "temperatures")
    assert [path.stem for path in paths] == [f"cell_{t}C" for t in range(5, 76, 10)]
    result = analyse_series(read_curves(FOLDER / "temperatures"))
    assert [p.ideality_factor.value for p in result.points] == pytest.approx([1.3] * 8, abs=0.005)
    assert result.parameters["activation_energy"].value == pytest.approx(1.15, abs=0.005)
    assert result.parameters["activation_energy"].determined
    assert not result.parameters["tunnelling_energy"].determined
    with pytest.raises(InputError, match=r"\(5 °C\) to cell_15C\.csv"):
        analyse_files(sorted(paths), temperatures=[278.15 + 10 * n for n in range(8)])


def test_a_suns_voc_sheet():
    path = FOLDER / "suns_voc_sheet.csv"
    (table,) = read_measurements(path)
    assert (table.voc_one_sun, table.pseudo_fill_factor) == pytest.approx((0.632, 0.835), abs=5e-4)
    record = analyse_series(table).to_dict()
    assert record["voc_one_sun_V"] == table.voc_one_sun
    assert record["pseudo_fill_factor"] == table.pseudo_fill_factor
    with pytest.raises(InputError, match="Suns-Voc"):
        read_curves(path)


@pytest.mark.parametrize(
    ("name", "cause"), [("gate_sweep.csv", "transistor"), ("crash_nan_rmse.csv", "no device")]
)
def test_what_is_no_diode_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        read_curves(FOLDER / name)


def test_a_lost_contact_is_no_open_circuit(codes):
    (curve,) = read_curves(FOLDER / "contact_lost.dat")
    assert np.isnan([curve.key_points.voc, curve.key_points.fill_factor]).all()
    assert "contact-lost" in codes(curve)


@pytest.mark.parametrize(
    "name",
    [
        "hash_unit_row.dat",
        "three_labels_four_columns.txt",
        "macro_module_sheet.xlsm",
        "curve.json",
        "corrected_equals_raw.csv",
    ],
)
def test_ordinary_files(name, codes):
    (curve,) = read_curves(FOLDER / name)
    points = curve.key_points
    found = points.voc, points.isc, points.fill_factor
    assert found == pytest.approx((0.660, 0.154, 0.789), abs=5e-4)
    assert "columns-corrected" not in codes(curve)


def test_a_list_in_each_cell():
    curves = read_curves(FOLDER / "arrays_in_cells.csv", cells_in_series=60)
    points = curves[0].key_points
    assert (len(curves), round(points.voc, 2), round(points.fill_factor, 3)) == (9, 37.28, 0.781)


def test_ripple_is_no_s_shape(codes):
    assert not codes(fit(*read_curves(FOLDER / "lamp_ripple.csv"))) & {"s-shape", "roll-over"}


def key_numbers(curve):
    return curve.key_points.voc, curve.key_points.isc, curve.key_points.fill_factor


@pytest.mark.parametrize(
    ("name", "count", "voc", "isc", "fill_factor"),
    [
        ("zero_current_past_voc.csv", 1, 32.85, None, 0.741),
        ("kink_at_zero_volts.txt", 1, None, 1.049e-3, 0.770),
        ("summary_row_over_bare_points.dat", 1, 1.042, None, 0.771),
        ("xy_pairs_same_title.txt", 4, 1.042, None, 0.771),
        ("current_first_no_labels.dat", 1, 1.966, 3.6, 0.817),
        ("voltage_keyed_map.json", 1, 1.042, 2.097e-3, None),
        ("scan_per_row_voltages_in_header.csv", 4, 35.78, None, 0.770),
        ("simulator_internal_and_external.dat", 1, 1.042, None, None),
    ],
)
def test_the_first_curve_is_the_known_one(name, count, voc, isc, fill_factor):
    curves = read_curves(FOLDER / name)
    assert len(curves) == count
    for found, true in zip(key_numbers(curves[0]), (voc, isc, fill_factor), strict=True):
        assert true is None or found == pytest.approx(true, rel=5e-3)  # as for the random files


def test_named_columns_are_a_sweep_under_a_summary_s_labels():
    path = FOLDER / "summary_row_over_bare_points.dat"
    (curve,) = read_curves(path, voltage_column=1, current_column=2)
    assert curve.key_points.voc == pytest.approx(1.042, abs=5e-4)


def test_a_sweep_far_past_voc_is_fitted_in_part(codes):
    (curve,) = read_curves(FOLDER / "sweep_far_past_voc.csv")
    result = fit(curve)
    assert result.parameters["ideality_factor"].value == pytest.approx(1.03, abs=0.005)
    assert curve.key_points.voc < result.curve.voltage[-1] < 1.05 * curve.key_points.voc
    assert "diode-part-fitted" in codes(result)
    for whole in (fit(curve, current_noise=1e-5), fit(curve, elements=["contact-barrier"])):
        assert whole.curve.voltage.size == curve.voltage.size


def test_an_s_shape_at_open_circuit_is_fitted_whole(codes):
    cell = Cell(0.035, 1e-9, 1.4, 0.5, 2000, elements=[ContactBarrier(0.003, 30)])
    result = fit(synthetic_curve(cell, np.linspace(-0.2, 0.74, 95), noise=1e-5))
    assert (result.residuals.size, "s-shape" in codes(result)) == (95, True)


def test_a_load_that_cannot_sink_current(codes):
    result = fit(*read_curves(FOLDER / "zero_current_past_voc.csv"))
    assert result.parameters["ideality_factor"].value == pytest.approx(1.3, abs=0.005)
    assert codes(result) == {"points-clipped", "temperature-assumed"}


@pytest.mark.parametrize("name", ["dead_pixel_noise.txt", "open_contact_picoamps.txt"])
def test_a_dead_device_has_no_fill_factor_and_is_not_turned(name, codes):
    (curve,) = read_curves(FOLDER / name)
    assert np.isnan(curve.key_points.fill_factor)
    assert codes(curve) == {"no-diode"}


def test_a_word_like_a_prefix_draws_a_warning_of_the_unit(codes):
    path = FOLDER / "per_cm2_word_like_a_prefix.dat"
    assert "current-implausible" in codes(*read_curves(path))
    (curve,) = read_curves(path, current_unit="mA/cm2")
    assert curve.key_points.isc == pytest.approx(20.97e-3, abs=5e-6)
    assert "current-implausible" not in codes(curve)


def test_a_blocked_cell_stays_light(codes):
    curves = read_curves(FOLDER / "blocked_cell_two_terminals.csv")
    assert [curve.illuminated for curve in curves] == [True, True]
    for curve in curves:
        assert curve.key_points.isc == pytest.approx(3.0e-6, abs=5e-8)
        assert curve.key_points.voc == pytest.approx(0.56, abs=0.075 / 2)  # half a step
        assert "polarity-reversed" not in codes(curve)


@pytest.mark.parametrize("label", ["Lamp", "x"])
def test_a_coarse_sweep_with_a_small_voc_is_light(label, read):
    dark, light = read((FOLDER / "coarse_sweep_small_voc.csv").read_text().replace("Lamp", label))
    assert (dark.illuminated, light.illuminated) == (False, True)
    assert light.key_points.isc == pytest.approx(8.23e-3, abs=5e-6)
    assert light.key_points.voc == pytest.approx(0.11, abs=0.005)


def test_conditions_in_a_title():
    curves = read_curves(FOLDER / "scan_rate_title.csv")
    assert [curve.temperature_kelvin for curve in curves] == [298.15, 298.15]
    (curve,) = read_curves(FOLDER / "condition_in_brackets.csv")
    assert (curve.temperature_kelvin, curve.area_cm2) == (318.15, 0.25)


@pytest.mark.parametrize("title", ["Cell 3 [300 K; 25 mm2]", "Sample 7 (0.25 cm², 300 K)"])
def test_conditions_in_brackets_after_a_number(title, sample, read):
    (curve,) = read(f"{title}\nV (V)\tI (A)\n" + sample.rows("{v}\t{i}"))
    assert (curve.temperature_kelvin, curve.area_cm2) == (300, 0.25)


@pytest.mark.parametrize("gap", ",\t ")
def test_a_summary_of_numbers_alone_is_no_point(gap, sample, read):
    text = "Voc,Jsc,FF,PCE\n0.65,32.0,0.75,15.6\n" + sample.rows("{v},{i}")
    sample.check(*read(text.replace(",", gap)))


def test_a_wide_table_with_time_stamps_is_not_turned(sample, read):
    extras = ",".join(str(1 + n / 2) for n in range(12))
    labels = ",".join(["Time", "V (V)", "I (A)", *(f"aux{n}" for n in range(12))])
    sample.check(*read(f"{labels}\n" + sample.rows("10:00:{n},{v},{i}," + extras)))


def test_curves_keep_the_file_s_own_names():
    curves = read_curves(FOLDER / "side_by_side_named_devices.txt")
    assert [curve.name for curve in curves] == ["ctrl_s1_p1", "ctrl_s1_p2", "salt_s2_p1"]
    curves = read_curves(FOLDER / "blocks_with_information.csv")
    assert [(curve.device, curve.direction) for curve in curves] == [
        (device, way) for device in ("1 (Base)", "2 (Salt)") for way in ("forward", "reverse")
    ]


def test_a_sinton_workbook_is_read_from_its_raw_data():
    (table,) = read_measurements(FOLDER / "sinton_layout.xlsx")
    assert table.read_as["sheet"] == "RawData"
    assert (table.voc_one_sun, table.pseudo_fill_factor) == pytest.approx((0.660, 0.817), abs=5e-4)
    ideality = analyse_series(table).parameters["ideality_factor"]
    # The n at one sun rests on a few noisy pairs.
    assert abs(ideality.value - 1.20) < 2 * ideality.stderr < 0.02


def test_a_loop_with_its_columns_in_reverse_order(sample, read):
    rows = ["Hysteresis,1,,", "V (V),I [1] (A),I [2] (A),Average I (A)"]
    rows += sample.rows("{v},{i},{half},{i}").splitlines()
    for step in (1, -1):
        curves = read("\n".join(",".join(row.split(",")[::step]) for row in rows))
        assert {c.name: c.direction for c in curves} == {"1": "forward", "2": "reverse"}


@pytest.mark.parametrize(
    "form",
    [
        "{keys}\n0.66;41.5;870\n\nSTC\n{keys}\n0.7;25;1000",
        ";{keys}\nMeasured;0.66;41.5;870\nSTC;0.7;25;1000",
    ],
)
def test_a_second_summary_for_standard_conditions(form, sample, read, codes):
    summary = form.format(keys="Uoc in V;T in °C;E in W/m²")
    (curve,) = read(f"{summary}\nU in V;I in A\n" + sample.rows("{v};{i}"))
    assert (curve.temperature_kelvin, curve.irradiance_w_m2) == (314.65, 870)
    assert "temperature-inferred" in codes(curve)
