"""Metadata, missing units, and the options that override them."""

import numpy as np
import pytest

from pvlib_local import InputError
from pvlib_local.datasets import empa_jsc_voc, measured_path
from pvlib_local.io import read_measurements


@pytest.fixture
def table(sample):
    return "V (V),I (A)\n" + sample.rows("{v},{i}")


@pytest.mark.parametrize("below", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        "# area_cm2: 0.25\n# temperature_K: 303.15\n# irradiance_W_m2: 500",
        "Area = 0.25 cm2, T = 30 C, Intensity = 0.5 sun",
        "Active area,25,mm^2\nCell temperature,86,°F\nLight intensity,50,mW/cm2",
        "Area (m²),Temp (degC),Irradiance (W/m2)\n2.5e-5,30,500",
        "AREA[CM2]:0.25\nTEMP[C]:30\nSUNS:0.5",
        "Reference cell area (cm2): 4\nArea (cm2): 0.25\nAnnealing temperature: 150 C\n"
        "Ambient temperature: 21 C\nTemperature: 30 ± 1 °C\nPmax: 15 mW/cm2\nPin: 50 mW/cm2",
    ],
)
def test_conditions_above_or_below(text, below, table, read, sample):
    (curve,) = read(table + text if below else f"{text}\n{table}")
    sample.check(curve)
    found = curve.area_cm2, curve.temperature_kelvin, curve.irradiance_w_m2
    assert found == pytest.approx((0.25, 303.15, 500))
    assert curve.warnings == ()


@pytest.mark.parametrize(
    "form", ["{line},,{key},{value}", "{line},{value},{key}", "{key},{value},,{line}"]
)
def test_conditions_beside_the_data(form, table, read, sample):
    beside = {1: ("Area (cm2)", 0.25), 2: ("Operator", "x"), 3: ("Temperature (C)", 30)}
    lines = [
        form.format(line=line, key=beside.get(row, ("", ""))[0], value=beside.get(row, ("", ""))[1])
        for row, line in enumerate(table.splitlines())
    ]
    (curve,) = read("\n".join(lines))
    sample.check(curve)
    assert (curve.area_cm2, curve.temperature_kelvin) == (0.25, 303.15)


@pytest.mark.parametrize("form", ["T = {kelvin} K\n{table}", "{table}T = {kelvin} K\n"])
def test_each_table_keeps_its_own_temperature(form, table, read):
    curves = read(
        "Area: 2 cm2\n" + "".join(form.format(kelvin=k, table=table) for k in (200, 250, 300))
    )
    assert [(c.temperature_kelvin, c.area_cm2) for c in curves] == [(200, 2), (250, 2), (300, 2)]


def test_a_temperature_column_follows_the_sweeps(sample, read):
    curves = read("T (K),V (V),I (A)\n" + sample.rows("200,{v},{i}") + sample.rows("300,{v},{i}"))
    assert [curve.temperature_kelvin for curve in curves] == [200, 300]


def test_an_area_for_each_pixel(sample, read, codes):
    table = "V (V),a (A),b (A)\n" + sample.rows("{v},{i},{half}")
    assert [curve.area_cm2 for curve in read("Area (cm2):,0.1,0.2\n" + table)] == [0.1, 0.2]
    unclear, _ = read("Area (cm2):,0.1,0.2,0.3\n" + table)
    assert (unclear.area_cm2, codes(unclear)) == (None, {"condition-unclear"})


@pytest.mark.parametrize(("value", "kelvin"), [(25, 298.15), (-40, 233.15), (303, 303)])
def test_a_bare_temperature_with_one_plausible_reading(value, kelvin, table, read, codes):
    (curve,) = read(f"Temperature: {value}\n{table}")
    assert curve.temperature_kelvin == pytest.approx(kelvin)
    assert codes(curve) == {"temperature-unit-assumed"}


@pytest.mark.parametrize("value", [77, 120])
def test_a_bare_temperature_with_two_is_refused_until_settled(value, table, read):
    text = f"Temperature: {value}\n{table}"
    with pytest.raises(InputError, match=r"--temperature .*temperature_kelvin"):
        read(text)
    assert read(text, temperature_kelvin=90)[0].temperature_kelvin == 90
    assert read(text, name=f"cell_{value}K.txt")[0].temperature_kelvin == value


def test_unknown_conditions_stay_unknown(table, read):
    (curve,) = read(table)
    assert curve.temperature_kelvin is curve.area_cm2 is curve.irradiance_w_m2 is None


def test_options_override_the_file(table, read):
    text = f"Area: 1 cm2\nTemperature: 20 C\nIrradiance: 1000 W/m2\nCells in series: 36\n{table}"
    assert read(text)[0].cells_in_series == 36
    given = {"area_cm2": 2, "temperature_kelvin": 200, "irradiance_w_m2": 10, "cells_in_series": 3}
    (curve,) = read(text, **given)
    assert {name: getattr(curve, name) for name in given} == given
    assert not read(text, illuminated=False)[0].illuminated


@pytest.mark.parametrize(
    ("labels", "form"),
    [("I (A)", "{i}"), ("J (mA/cm2)", "{j}"), ("J (mA/cm2),I (A)", "{j},{i}")],
)
def test_a_new_area_keeps_the_measured_current(labels, form, sample, read, codes):
    (curve,) = read(f"Area: 0.25 cm2\nV (V),{labels}\n" + sample.rows("{v}," + form), area_cm2=1)
    np.testing.assert_allclose(curve.current_density, sample.current(), rtol=1e-6)
    assert codes(curve) == ({"area-conflict"} if "J" in labels else set())


def test_a_density_for_an_unknown_area_is_kept(sample, read):
    (curve,) = read("V (V),J (mA/cm2)\n" + sample.rows("{v},{j}"), area_cm2=1)
    np.testing.assert_allclose(curve.current_density, sample.current() / 0.25, rtol=1e-6)


NAMES = {
    "IV_T300K": 300,
    "dark80K_2": 80,
    "cell-25C": 298.15,
    "cell_-25C": 248.15,
    "cell_m40degC": 233.15,
    "iv 42,5 °C": 315.65,
    "run3_120p5K": 120.5,
    "T=250": 250,
    "Temp_45": 318.15,
    "S12C_T2": None,
    "pixel_3c": None,
    "annealed_150C": None,
    "100C_10min": None,
    "10kOhm_2024-01-02": None,
    "LED_6500K": None,
    "200K_to_300K": None,
}


@pytest.mark.parametrize("name", NAMES)
def test_a_temperature_in_a_file_s_name(name, table, read, codes):
    (curve,) = read(table, f"{name}.csv")
    assert curve.temperature_kelvin == pytest.approx(NAMES[name])
    assert ("temperature-inferred" in codes(curve)) == bool(NAMES[name])


@pytest.mark.parametrize(
    "name",
    ["cell_0.5sun", "50mWcm-2", "a_500W_m2", "0p5 Suns 300K", "a_5.00e-01_sun_b", "5E2Wm-2"],
)
def test_an_irradiance_in_a_file_s_name(name, table, read, codes):
    (curve,) = read(table, f"{name}.csv")
    assert (curve.irradiance_w_m2, name in curve.irradiance_source) == (500, True)
    assert "irradiance-inferred" in codes(curve)


def test_a_name_s_numbers_are_neither_grouped_nor_joined(table, read):
    (curve,) = read(table.replace(",", ";").replace(".", ","), "3e-25C_1.234sun.csv")
    assert (curve.temperature_kelvin, curve.irradiance_w_m2) == pytest.approx((298.15, 1234))


def test_the_metadata_outrank_the_name_with_a_warning(table, read, codes):
    (curve,) = read("Temperature: 25 C\n" + table, "cell_200K.csv")
    assert (curve.temperature_kelvin, codes(curve)) == (298.15, {"condition-conflict"})


@pytest.mark.parametrize(
    ("text", "kelvin", "warnings"),
    [
        ("Hőmérséklet: 21 °C", 294.15, {"temperature-inferred"}),
        ("Measured in the cryostat at 200 K", 200, {"temperature-inferred"}),
        ("Raumtemperatur 19 °C\nZelltemperatur 30 °C", 303.15, set()),
        ("Comment: 100 C", None, {"condition-unclear"}),
        ("Farbtemperatur: 300 K\nAnnealed at 150 °C", None, set()),
    ],
)
def test_no_temperature_stands_unread_in_silence(text, kelvin, warnings, table, read, codes):
    (curve,) = read(f"{text}\n{table}")
    assert (curve.temperature_kelvin, codes(curve)) == (kelvin, warnings)


@pytest.mark.parametrize(("values", "zero"), [((25, 75, 125), 273.15), ((40, 120, 300), 0)])
def test_bare_temperatures_share_one_unit(values, zero, table, read):
    curves = read("".join(f"Temperature: {value}\n{table}" for value in values))
    assert [curve.temperature_kelvin - zero for curve in curves] == pytest.approx(values)


def test_a_summary_gives_each_table_its_conditions(table, read):
    curves = read("No,T (K),Suns\n1,250,1\n2,270,0.5\n3,290,0.1\n\n" + 3 * f"{table}\n")
    found = [(curve.temperature_kelvin, curve.irradiance_w_m2) for curve in curves]
    assert found == [(250, 1000), (270, 500), (290, 100)]


@pytest.mark.parametrize(
    "labels",
    [
        "V (V),1 sun,0.5 suns",
        "V (V),1.0e+00 sun,5e-1 sun",
        "V (V),I_1000W/m2,I_500W/m2",
        "V,I (A) @ 1 sun,I (A) @ 50 mW/cm²",
    ],
)
def test_a_condition_in_a_label_is_not_its_unit(labels, sample, read):
    curves = read(f"{labels}\n" + sample.rows("{v},{i},{half}"))
    assert [curve.irradiance_w_m2 for curve in curves] == [1000, 500]


def test_a_column_that_switches_the_light(sample, read):
    rows = sample.rows("0,{v},{i}", 0.003) + sample.rows("1,{v},{i}")
    assert [curve.illuminated for curve in read("Light,V,I\n" + rows)] == [False, True]


def test_a_long_table_in_lower_case_or_with_a_gap(sample, read, codes):
    text = "T,V,I\n" + sample.rows("280,{v},{i}\n300,{v},{half}")
    assert [curve.temperature_kelvin for curve in read(text.lower())] == [280, 300]
    first, second = read(text.replace("280,0.100", "n/a,0.100"))
    assert (first.voltage.size, second.voltage.size) == (45, 46)
    assert "curve-skipped" in codes(first)


def test_a_column_t_that_runs_is_the_time(sample, read):
    assert read("T,V (V),I (A)\n" + sample.rows("{t},{v},{i}"))[0].temperature_kelvin is None


@pytest.mark.parametrize(
    ("name", "lit", "warnings"),
    [
        ("a", True, {"illumination-unclear"}),
        ("a_1sun", True, {"irradiance-inferred"}),
        ("a_dunkel", False, {"illumination-conflict"}),
    ],
)
def test_a_name_settles_a_faint_photocurrent(name, lit, warnings, sample, read, codes):
    (curve,) = read("V (V),I (A)\n" + sample.rows("{v},{i}", 0.01), f"{name}.csv")
    assert (curve.illuminated, codes(curve)) == (lit, warnings)


@pytest.mark.parametrize(
    ("name", "direction"),
    [("px1_rev", "reverse"), ("reverse_bias", "forward"), ("Rs_2", "forward")],
)
def test_a_direction_in_a_file_s_name(name, direction, table, read):
    assert read(table, f"{name}.csv")[0].direction == direction


@pytest.mark.parametrize("form", ["{v},{i}", "{i},{v}", "{n},{v},{i}"])
def test_no_labels(form, sample, read, codes):
    (curve,) = read(sample.rows(form))
    sample.check(curve)
    assert codes(curve) == {"columns-assumed", "units-assumed", "voltage-unit-assumed"}


@pytest.mark.parametrize("columns", [("out", "IN"), (3, 2), ("3", "2")])
def test_options_name_columns_and_units(columns, sample, read):
    text = "aux,in,out\n" + sample.rows("{t},{j},{mv}")
    with pytest.raises(InputError, match="--voltage-column and --current-column"):
        read(text)
    voltage, current = columns
    (curve,) = read(
        text,
        voltage_column=voltage,
        current_column=current,
        voltage_unit="mV",
        current_unit="mA/cm2",
    )
    sample.check(curve)
    assert curve.warnings == ()


def test_a_unit_is_inferred_only_from_a_jsc_that_agrees(sample, read, codes):
    table = "V,J\n" + sample.rows("{v},{j}")
    (curve,) = read("Jsc (mA/cm2): 32.0\n" + table)
    sample.check(curve)
    assert codes(curve) == {"units-inferred"}
    assert codes(*read("Jsc (mA/cm2): 20.0\n" + table)) == {"units-assumed"}


def test_the_file_decides_light_or_dark_unless_the_points_contradict_it(sample, table, read, codes):
    assert read("Mode: light\nV (V),I (A)\n" + sample.rows("{v},{i}", 0.002))[0].illuminated
    (curve,) = read("Mode: dark\n" + table)
    assert (curve.illuminated, codes(curve)) == (True, {"illumination-conflict"})


def test_the_bundled_jsc_voc_table():
    (table,) = read_measurements(measured_path("empa_jsc_voc.csv"))
    expected = empa_jsc_voc()
    np.testing.assert_allclose(table.isc, expected.jsc_mA_cm2 * 0.546e-3)
    np.testing.assert_allclose(table.voc, expected.voc_V)
    np.testing.assert_allclose(table.temperature_kelvin, expected.temperature_K)


@pytest.mark.parametrize(
    "header", ["Voc (mV),Isc (mA)", "Mode: Isc-Voc\nVoltage (mV),Current (mA)"]
)
def test_pairs_of_jsc_and_voc_are_not_a_sweep(header, read):
    text = f"T = 300 K\n{header}\n500,-1\n530,-2\n560,-4\n590,-8\n620,-16\n"
    (table,) = read(text, reader=read_measurements)
    found = table.voc[0], table.isc[0], table.temperature_kelvin[0]
    assert found == pytest.approx((0.5, 1e-3, 300))
    with pytest.raises(InputError, match="pvlib-local series"):
        read(text)
