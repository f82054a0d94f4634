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


def test_a_density_is_kept_when_the_area_is_overridden(sample, read, codes):
    (curve,) = read("Area: 0.25 cm2\nV (V),J (mA/cm2)\n" + sample.rows("{v},{j}"), area_cm2=1)
    np.testing.assert_allclose(curve.current_density, sample.current() / 0.25, rtol=1e-6)
    assert codes(curve) == {"area-conflict"}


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
