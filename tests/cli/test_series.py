import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.constants import e, k

from pvlib_local import Cell, analyse_series
from pvlib_local.curve import JscVocTable
from pvlib_local.datasets import empa_series
from pvlib_local.io import read_measurements
from pvlib_local.plots.series import draw_series


def values(record):
    return {name: estimate["value"] for name, estimate in record["parameters"].items()}


def test_light_and_dark_series_beside_a_bad_file(run, write_cell, tmp_path):
    for kelvin in (240, 270, 300, 330):
        for suns in (0, 1):
            write_cell(f"in/{suns}-{kelvin}.csv", kelvin=kelvin, suns=suns)
    (tmp_path / "in/notes.txt").write_text("Nothing to see.")
    done = run("series", tmp_path / "in", "--json", "--out", tmp_path / "out", "--jobs", 2)
    light, dark, notes = done.records
    assert (done.status, notes["status"], dark["basis"]) == (1, "error", "dark")
    assert values(dark)["activation_energy"] == pytest.approx(1.2, abs=0.005)
    assert values(light)["activation_energy_voc"] == pytest.approx(1.2, abs=0.005)
    assert json.loads((tmp_path / "out/series.json").read_text())["records"] == done.records
    assert pd.read_csv(tmp_path / "out/series.csv")["series"].tolist() == [1] * 4 + [2] * 4 + [3]
    assert (tmp_path / "out/series.html").read_text(encoding="utf-8").count("<img") == 2


def test_temperatures_can_be_given_file_by_file(run, write_cell):
    kelvin = {"a": 320, "b": 260, "c": 290}
    paths = [write_cell(f"{name}.csv", kelvin=t, stated=False) for name, t in kelvin.items()]
    refused = run("series", *paths)
    assert refused.status == 1
    assert "--temperatures" in refused.out
    assert run("series", *paths, "--temperatures", "320K,260K").status == 2
    (record,) = run("series", *paths, "--temperatures", "320K,260K,290K", "--json").records
    assert values(record)["activation_energy_voc"] == pytest.approx(1.2, abs=0.005)
    lines = run("series", *paths, "--temperatures", "320K,260K,290K").out.splitlines()
    shown = [line.split()[:2] for line in lines if line.startswith(("a.csv", "b.csv", "c.csv"))]
    assert shown == [["b.csv", "260.0"], ["c.csv", "290.0"], ["a.csv", "320.0"]]


def drawn(result, title):
    figure = Figure()
    draw_series(figure, result)
    (axes,) = (axes for axes in figure.axes if axes.get_title().startswith(title))
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def test_the_suns_voc_plot_shows_the_fit_that_is_reported():
    voc, thermal = np.linspace(0.1, 1.4, 30), 2 * k * 300 / e

    def jsc(volts):
        return (
            5e-14 * np.expm1(volts / thermal) + 6e-9 * np.expm1(volts / thermal / 2) + volts / 1e3
        )

    result = analyse_series(JscVocTable(voc, jsc(voc), 300, "A/cm2", cells_in_series=2))
    lines = drawn(result, "Free of")
    n, saturation = (result.parameters[x].value for x in ("ideality_factor", "saturation_current"))
    assert list(lines) == ["Data", f"Line, n = {n:.2f}", "Two diodes and a shunt"]
    volts, logarithm = lines[f"Line, n = {n:.2f}"].T
    assert logarithm == pytest.approx(np.log(saturation) + volts / (n * thermal))
    volts, logarithm = lines["Two diodes and a shunt"].T
    assert logarithm == pytest.approx(np.log(jsc(volts)), abs=1e-3)


def test_the_arrhenius_plot_accounts_for_every_temperature():
    result = analyse_series(empa_series(illuminated=False))
    loose = replace(result.points[0].ideality_factor, determined=False, interval95_noise=None)
    extra = replace(result.points[0], temperature_kelvin=100, ideality_factor=loose)
    result.points.insert(0, extra)
    lines, used = drawn(result, "Corrected"), sum(result.lines["arrhenius"].used)
    marked = np.concatenate([xy[:, 0] for label, xy in lines.items() if label[0] != "_"])
    kelvin = [point.temperature_kelvin for point in result.points]
    assert sorted(e / k / marked) == pytest.approx(kelvin)
    assert len(lines[f"{used} used"]) == used


def test_the_measured_series(run, reference_data):
    light, _, table = run("series", reference_data / "field/series", "--json").records
    assert values(light)["activation_energy_voc"] == pytest.approx(1.164, abs=0.002)
    assert values(table)["activation_energy"] == pytest.approx(1.216, abs=0.001)
    found = {round(p["temperature_K"]): p["ideality_factor"]["value"] for p in table["points"]}
    assert (found[303], found[123]) == pytest.approx((1.511, 2.018), abs=0.001)


def test_a_shunted_jsc_voc_table_beside_the_testers_fit(run, reference_data):
    (record,) = run("series", reference_data / "field/loana_Si.jv", "--json").records
    low, high = record["parameters"]["ideality_factor"]["interval95"]
    assert 1 < low < 1.14 < high < 1.25
    text = run("series", reference_data / "field/loana_Si.jv").out
    assert text.splitlines()[2].startswith("At one sun: n = 1.1")
    assert values(record)["two_diode_resistance_shunt"] == pytest.approx(539.5, rel=0.01)
    # These two only guard against drift: we do not reproduce the tester's J01 and J02.
    assert values(record)["two_diode_saturation_current"] == pytest.approx(47.43e-15, rel=0.15)
    assert values(record)["two_diode_saturation_current_2"] == pytest.approx(6.28e-9, rel=0.15)


def test_our_two_diodes_follow_the_pairs_more_closely_than_the_testers(run, reference_data):
    path = reference_data / "field/loana_Si.jv"
    (table,), ours = read_measurements(path), values(run("series", path, "--json").records[0])

    def misfit(j01, j02, shunt):
        dark = Cell(0, j01, 1, 0, shunt, saturation_current_2=j02, ideality_factor_2=2)
        return np.median(np.abs(-dark.current(table.voc) * table.area_cm2 / table.isc - 1))

    names = ("saturation_current", "saturation_current_2", "resistance_shunt")
    assert misfit(*(ours[f"two_diode_{name}"] for name in names)) < misfit(
        47.43e-15, 6.28e-9, 539.5
    )


def test_each_point_says_how_its_curve_was_read(run, write_cell):
    paths = [write_cell(f"{suns}.csv", suns=suns) for suns in (1, 0.3, 0.1)]
    (record,) = run("series", *paths, "--json").records
    assert [point["read_as"]["current_column"] for point in record["points"]] == [2, 2, 2]
