import os
import re
import sys
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from publishing.website import browser
from pvlib_local import Cell, Curve, fit_curves
from pvlib_local.batch import BatchFit
from pvlib_local.datasets import measured_path, simulated_path
from pvlib_local.fitting.results.record import curve_record
from pvlib_local.report.fits.overview import Overview

VOLTAGE = np.linspace(-0.1, 1.25, 68)
CONTROL = Cell(2.2e-3, 3e-13, 1.88, 40, 3e4)
HEADER = "Area: 0.1 cm2\nTemperature: 25 C\nIrradiance: 100 mW/cm2\nVoltage (V),Current (A)"


@pytest.fixture
def pixel(tmp_path):
    """Save a synthetic perovskite pixel that scatters a little about `CONTROL`."""
    random = np.random.default_rng(1)

    def write(name, falling=False, **changes):
        cell = replace(CONTROL, **changes)
        cell = replace(cell, photocurrent=cell.photocurrent * random.lognormal(0, 0.005))
        points = np.c_[VOLTAGE, cell.current(VOLTAGE) + random.normal(0, 1e-6, VOLTAGE.size)]
        (path := tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        np.savetxt(path, points[:: -1 if falling else 1], delimiter=",", header=HEADER, comments="")
        return cell

    return write


@pytest.mark.parametrize(
    ("forward", "reverse"),
    [
        ("px1_fwd.csv", "px1_rev.csv"),
        ("forward/px1.csv", "reverse/px1.csv"),
        ("FS/cellForward.csv", "FS/cellReverse.csv"),
        ("px1 (for) b.txt", "px1 (rev) b.txt"),
        ("forward.csv", "reverse.csv"),
    ],
)
def test_scans_pair_across_files(run, pixel, tmp_path, forward, reverse):
    slow, fast = pixel(forward, resistance_series=80), pixel(reverse, falling=True)
    pixel("px2_rev.csv", falling=True)
    records = run("fit", tmp_path / "in", "--json").records
    (lone,) = [record for record in records if record["device"] == "px2"]
    pair = [record for record in records if record is not lone]
    expected = 1 - slow.key_points().pmp / fast.key_points().pmp
    assert lone["metrics"]["hysteresis_index"] is None
    assert pair[0]["device"] == pair[1]["device"]
    for record in pair:
        assert record["metrics"]["hysteresis_index"] == pytest.approx(expected, abs=0.002)
        assert "hysteresis" in [warning["code"] for warning in record["warnings"]]


def test_only_like_scans_of_one_device_pair():
    def scan(source, direction, **conditions):
        current = CONTROL.current(VOLTAGE)
        return Curve(VOLTAGE, current, True, source=source, direction=direction, **conditions)

    fits = fit_curves(
        [
            scan("a/px1_fwd.csv", "forward"),
            scan("b/px1_rev.csv", "reverse"),
            scan("a/cell.001", "forward"),
            scan("a/cell.002", "reverse"),
            scan("a/flash.txt", "forward", irradiance_w_m2=1000),
            scan("a/flash.txt", "reverse", irradiance_w_m2=500),
            scan("", "forward"),
            scan("", "reverse"),
        ]
    )
    assert {found.record["metrics"]["hysteresis_index"] for found in fits} == {None}


def test_a_part_of_the_name_gives_the_group_and_the_device(run, pixel, tmp_path):
    pixel("old_px1_0915.csv"), pixel("old_px1_0916.csv", falling=True), pixel("new_px1_0920.csv")
    for part in ("1", "old|new"):
        options = ("--group", part, "--device", r".*px\d", "--json")
        records = run("fit", tmp_path / "in", *options).records
        assert [record["group"] for record in records] == ["new", "old", "old"]
        assert [r["metrics"]["hysteresis_index"] is None for r in records] == [True, False, False]


def test_a_days_batch(run, pixel, tmp_path):
    better = {"saturation_current": 7e-16, "ideality_factor": 1.59, "resistance_series": 30}
    for number in range(8):
        pixel(f"control/px{number}.csv", resistance_series=90 if number == 5 else 40 + number / 2)
    truth = [100 * pixel(f"PEAI/px{n}.csv", **better).key_points().pmp / 0.01 for n in range(4)]
    pixel("control/shorted.csv", resistance_shunt=20)
    done = run("fit", tmp_path / "in", "--out", out := tmp_path / "out", "--figures", 1)
    assert max(map(len, done.out.splitlines())) <= 100
    assert f"Best device: PEAI/px{np.argmax(truth)}," in done.out
    assert re.findall(r"Outlier in its group: (.*),", done.out)[0].startswith("control/px5")
    assert done.out.count("Outlier") == 1
    assert re.search(r"Set aside .*: control/shorted", done.out)

    table = pd.read_csv(out / "report-table.csv").set_index(["Group", "Device"])
    assert table.loc[("PEAI", "median of 4"), "Efficiency [%]"] == pytest.approx(
        np.median(truth), abs=0.03
    )
    median = table.loc[("control", "median of 8")]
    assert (median.n[0], median["n from"]) == ("(", "one-curve")
    assert float(median.n.strip("()")) == pytest.approx(1.88, abs=0.02)
    rows = pd.read_csv(out / "results.csv").set_index("device")
    assert rows.loc["control/px5", "resistance_series_ohm_cm2"] == pytest.approx(9, rel=0.02)
    html = BeautifulSoup((out / "report.html").read_text(encoding="utf-8"), "html.parser")
    (drawn,) = html.select("section img")
    assert "px5" in drawn.find_parent("section").h3.text
    assert len(html.select("section svg")) == 2 * 12
    methods = html.select_one("#methods").text
    assert "12 devices of 0.1 cm² were measured at 298.15 K under 100 mW/cm²" in methods
    assert "A further 1 did not work and was left out" in methods
    assert "mA/cm²" in (out / "report-jv.svg").read_text(encoding="utf-8")
    assert (out / "report-jv.pdf").read_bytes().startswith(b"%PDF")
    assert "12 " in run("report", out, "--group", "none", "--figures", 0).out.split("\nall")[1][:9]


def test_the_table_for_a_paper_takes_n_from_all_of_a_devices_curves(run, tmp_path):
    run("fit", simulated_path("organic-low-mobility-b"), "--out", tmp_path, "--figures", 0)
    best = pd.read_csv(tmp_path / "report-table.csv").iloc[0]
    assert best["n from"] == "intensities"
    assert float(best.n) == pytest.approx(1.033, rel=0.03)  # the simulator's


def test_pixels_without_contact_are_dead_even_if_most_are(run, pixel, tmp_path):
    pixel("px1.csv"), pixel("px2.csv")
    for number in range(6):
        pixel(f"open{number}.csv", photocurrent=0, saturation_current=1e-40, resistance_shunt=1e12)
    for name in ("notes", "plan"):
        (tmp_path / f"in/{name}.txt").write_text("Nothing to see.")
    done = run("fit", tmp_path / "in")
    assert "8 devices, 6 set aside as dead" in done.out
    assert re.findall(r"Warning \(([\w-]+)", done.out) == ["no-diode"]
    assert re.findall(r"Error in (.*?):", done.out) == ["notes.txt, plan.txt"]
    assert "mean little" not in done.out


def test_a_temperature_series_is_not_passed_off_as_a_batch(run, write_cell, tmp_path):
    for kelvin in (240, 270, 300, 330):
        write_cell(f"{kelvin}K.csv", kelvin=kelvin)
    assert "range from 240 to 330 K" in run("fit", tmp_path).out


@pytest.mark.slow
def test_like_devices_seldom_have_an_outlier():
    random, alarms = np.random.default_rng(0), []
    for size in [5, 8, 20] * 100:
        records = [curve_record(None) | {"illuminated": True} for _ in range(size)]
        for number, record in enumerate(records):
            record["device"] = f"px{number}"
            record["metrics"]["efficiency"] = 0.2 * random.lognormal(0, 0.1)
        alarms.append(bool(Overview([BatchFit(record) for record in records]).outlying))
    assert np.mean(alarms) < 0.03  # a fixed limit of 3.5 gives about 0.15


def test_the_bad_one_of_the_measured_cells_stands_out(run):
    out = run("fit", measured_path("empa_raw"), "--highest-voltage", "740mV").out
    assert any("e2" in line for line in out.splitlines() if line.startswith("Outlier"))


def test_the_two_processes(run, reference_data):
    out = run("fit", reference_data / "hard-inputs/two-processes").out
    assert "12 devices in 2 groups" in out
    assert "Outlier" not in out


def test_a_batch_with_long_names_and_mixed_units(run, write_cell, tmp_path):
    for number in range(5):
        write_cell(f"in/{'long_' * 25}{number}.csv", stated=number > 2)
    out = run("fit", tmp_path / "in").out
    assert max(map(len, out.splitlines()[3:])) <= 100
    assert out.count("25 °C is assumed") == 1
    assert "3 curves, No. 1–3" in out
    assert "--irradiance 100mW/cm2" in out
    assert re.search(
        r"ohm cm² +ohm cm²\n4 .* 0\.[45]\d+ +1\d{4}\n", out
    )  # 2 ohm and 50 kohm, 0.25 cm²


@pytest.mark.skipif(sys.platform != "linux", reason="other systems forbid such file names")
@pytest.mark.slow
def test_in_chromium_names_stay_text(run, write_cell, tmp_path, monkeypatch):
    if not browser.find_chromium():
        needed = os.environ.get("PVLIB_LOCAL_REQUIRE_BOOK")
        (pytest.fail if needed else pytest.skip)("Chromium is not installed")
    tag = "<img src=x onerror=alert(1)>"
    names = ["=1+1", tag, "_$x_$\x1b", os.fsdecode(b"\xe9"), "太陽 ohm cm2"]
    for place, name in enumerate(names):
        for copy in "ab":
            write_cell(f"in/{name}/{name}{copy}.csv", kelvin=260 + 20 * place)
    monkeypatch.chdir(tmp_path / "in")
    for command in ("fit", "series"):
        done = run(command, ".", "--out", "../out")
        assert (done.status, "\x1b" in done.out) == (0, False)
    for table, column in (("results", "device"), ("report-table", "Group"), ("series", "source")):
        assert "'=1+1" in {cell[:5] for cell in pd.read_csv(f"../out/{table}.csv")[column]}
    legend = set(ElementTree.parse("../out/report-jv.svg").getroot().itertext())
    assert {tag, "_$x_$\\x1b", names[-1]} <= legend

    with browser.chromium() as chromium:
        for name in ("report", "series"):
            page, events = chromium.new_page(viewport={"width": 390, "height": 800}), []
            for event in ("dialog", "console", "pageerror", "requestfailed"):
                page.on(event, lambda found, events=events: events.append(found))
            page.goto((tmp_path / f"out/{name}.html").as_uri())
            assert not events
            assert tag in page.inner_text("body")
            assert any(names[-1] in cell for cell in page.locator("td").all_inner_texts())
            assert "could not be drawn" not in page.inner_text("body")
            assert page.evaluate("[...document.images].every(image => image.naturalWidth > 100)")
            assert page.evaluate("document.documentElement.scrollWidth") <= 390
            targets = "[...document.querySelectorAll('a[href^=\"#\"]')].map(link => link.hash)"
            assert all(page.locator(target).count() == 1 for target in set(page.evaluate(targets)))
