"""Synthetic imitations of faults seen in real labs' files, each with its known answer."""

from pathlib import Path

import numpy as np
import pytest

from pvlib_local import InputError, analyse_series, fit, read_curves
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
