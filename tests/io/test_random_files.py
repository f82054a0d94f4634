"""Known curves, solved by pvlib, in random layouts, units, signs, orders and languages."""

import json
import random
from dataclasses import dataclass

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pvlib.pvsystem import i_from_v, singlediode

from pvlib_local import InputError, read_curves
from pvlib_local.report.inspection import inspect_files, sample_sheet

# Voltage, current, current density, temperature and area.
LANGUAGES = [
    ("Voltage", "Current", "Current density", "Temperature", "Area"),
    ("V", "I", "J", "T", "Active area"),
    ("bias", "current", "j", "cell temp", "cell area"),
    ("Spannung", "Strom", "Stromdichte", "Probentemperatur", "Zellfläche"),
    ("Tension", "Courant", "Densité de courant", "Température", "Surface"),
    ("Voltaje", "Corriente", "Densidad de corriente", "Temperatura", "Área"),
    ("Spanning", "Stroom", "J", "Temperatuur", "Oppervlakte"),
    ("Напряжение", "Ток", "J", "Температура", "Площадь"),
    ("电压", "电流", "电流密度", "测试温度", "有效面积"),
]
FORMS = ["{} ({})", "{} [{}]", "{} / {}", "{}({})"]
VOLTS = {"V": 1, "mV": 1e3}
AMPS = {"A": 1, "mA": 1e3, "µA": 1e6, "mA/cm²": 1e3, "A/cm2": 1, "A/m^2": 1e4}
LAYOUTS = ["one", "name", "pairs", "stacked", "long", "shuffled", "json", "lists"]


@dataclass
class Known:
    kelvin: float
    voltage: np.ndarray
    current: np.ndarray
    metrics: tuple | None


def known_curves(rng, count, area):
    voc, ideality, suns = rng.uniform(0.5, 1.2), rng.uniform(1, 2), rng.choice([0, 0.1, 1, 1])
    isc, points = 0.03 * area, rng.randint(40, 120)
    voltage = np.linspace(rng.choice([-0.5, -0.1, 0]), voc + rng.uniform(0.12, 0.4), points)
    series, shunt = rng.uniform(0.2, 3) / area, 10 ** rng.uniform(3, 5) / area
    for kelvin in sorted(rng.sample(range(280, 345, 5), count)):
        slope = ideality * 8.617e-5 * kelvin
        saturation = isc * np.exp(-(voc - 0.002 * (kelvin - 300)) / slope)
        cell = suns * isc, saturation, series, shunt, slope
        noise = np.random.default_rng(rng.getrandbits(32)).normal(0, 2e-5 * isc, points)
        true = singlediode(*cell) if suns else None
        metrics = true and (true["v_oc"], true["i_sc"], true["p_mp"])
        yield Known(kelvin, voltage, i_from_v(voltage, *cell) + noise, metrics)


def write_random_file(rng, folder):
    layout, area = rng.choice(LAYOUTS), rng.choice([0.09, 0.25, 1.0, 243.0])
    curves = list(known_curves(rng, 1 if layout in ("one", "name") else rng.randint(2, 4), area))
    words, form = rng.choice(LANGUAGES), rng.choice(FORMS)
    volt, amp = rng.choice(list(VOLTS)), rng.choice(list(AMPS))
    degree, zero = rng.choice([("K", 0), ("°C", 273.15)])
    labels = [form.format(words[0], volt), form.format(words[1 + ("/" in amp)], amp)]
    t_label, a_label = form.format(words[3], degree), form.format(words[4], "cm²")
    scales = np.array([VOLTS[volt], AMPS[amp] / (area if "/" in amp else 1)])
    scales *= [rng.choice([1, 1, -1]), rng.choice([1, -1])]
    down, swap = rng.choice([1, -1]), rng.choice([1, -1])
    labels = labels[::swap]
    blocks = [(np.c_[c.voltage, c.current] * scales)[::down, ::swap].tolist() for c in curves]
    degrees = [round(curve.kelvin - zero, 2) for curve in curves]
    name, rows = "sample", [[a_label, area]]
    if layout == "json":
        scans = [
            {t_label: t} | dict(zip(labels, zip(*block, strict=True), strict=True))
            for t, block in zip(degrees, blocks, strict=True)
        ]
        (path := folder / "sample.json").write_text(json.dumps({a_label: area, "scans": scans}))
        return path, curves, area
    if layout == "name":
        name = f"sample_{degrees[0]:g}{degree.strip('°')}"
        rows += [labels, *blocks[0]]
    elif layout in ("one", "stacked"):
        for t, block in zip(degrees, blocks, strict=True):
            rows += [[t_label, t], labels, *block, []]
    elif layout == "pairs":
        rows += [[x for t in degrees for x in (f"{t:g} {degree}", "")], labels * len(curves)]
        rows += np.hstack(blocks).tolist()
    elif layout == "lists":
        rows += [[t_label, *labels]]
        rows += [
            [t, *map(str, np.transpose(x).tolist())] for t, x in zip(degrees, blocks, strict=True)
        ]
    else:
        points = [[t, *point] for t, block in zip(degrees, blocks, strict=True) for point in block]
        rows += [
            [t_label, *labels],
            *(points if layout == "long" else rng.sample(points, len(points))),
        ]
    if rng.random() < 0.15:
        book, margin = openpyxl.Workbook(), [None] * (layout != "lists") * rng.randint(0, 2)
        for row in rows:
            book.active.append(margin + row)
        book.save(path := folder / f"{name}.xlsx")
        return path, curves, area
    separator, mark = rng.choice([(",", "."), ("\t", "."), (";", ","), ("\t", ",")])
    lines = (
        separator.join(x if isinstance(x, str) else f"{x:.7g}".replace(".", mark) for x in row)
        for row in rows
    )
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16"])
    (path := folder / f"{name}.txt").write_text("\n".join(lines), encoding=encoding)
    return path, curves, area


def check(seed, folder):
    path, known, area = write_random_file(random.Random(seed), folder)
    curves = sorted(read_curves(path), key=lambda curve: curve.temperature_kelvin or 0)
    assert [c.temperature_kelvin for c in curves] == pytest.approx([k.kelvin for k in known]), seed
    for curve, true in zip(curves, known, strict=True):
        assert (curve.area_cm2, curve.illuminated) == (area, bool(true.metrics)), seed
        assert curve.current == pytest.approx(true.current, rel=1e-5), seed
        if true.metrics:
            points = curve.key_points
            assert (points.voc, points.isc, points.pmp) == pytest.approx(true.metrics, 5e-3), seed


@pytest.mark.slow
def test_a_random_file_gives_the_right_curves_or_a_refusal(tmp_path):
    refused = []
    for seed in range(200):
        try:
            check(seed, tmp_path)
        except InputError:
            refused.append(seed)
    assert len(refused) <= 4


def results(records):
    same = ("curve", "device", "illuminated", "direction", "points_used", "read_as")
    numbers = ("temperature_K", "area_cm2", "irradiance_W_m2")
    return (
        [[record[key] for key in same] for record in records],
        [x or 0 for r in records for x in (*map(r.get, numbers), *r["metrics"].values())],
    )


@pytest.mark.parametrize("seed", range(40))
def test_the_sheet_that_inspect_writes_gives_the_same_results(seed, tmp_path):
    path, known, _ = write_random_file(random.Random(seed), tmp_path)
    records = inspect_files([path])
    assert len(records) == len(known)
    (sheet := tmp_path / "s.csv").write_text(sample_sheet(records, tmp_path), encoding="utf-8")
    again = inspect_files([path], samples=sheet)
    assert {record["area_source"] for record in again} == {"the sample sheet"}
    (names, numbers), expected = results(again), results(records)
    assert (names, numbers) == (expected[0], pytest.approx(expected[1], rel=1e-9))


MISLEADING = ["Voc (V)", "Jsc (mA/cm2)", "T (K)", "Time (s)", "Gate", "Suns", "FF", "Pixel", ""]
MISLEADING += ["Voltage (mV)", "Current (nA)", "I (a.u.)", "J set", "dark", "Area (m2)", "P (W)"]


@pytest.mark.parametrize("seed", range(120))
def test_a_right_sheet_gives_the_right_curves_whatever_the_labels_say(seed, tmp_path):
    rng, area = random.Random(seed), 0.25
    known = list(known_curves(rng, rng.randint(1, 3), area))
    volt, amp, width = rng.choice(list(VOLTS)), rng.choice(list(AMPS)), rng.randint(2, 5)
    scales = VOLTS[volt], rng.choice([1, -1]) * AMPS[amp] / (area if "/" in amp else 1)
    columns, rows, lines = rng.sample(range(width), 2), [["Measured on Monday"]], []
    for curve in known:
        table = np.linspace([0.0] * width, [rng.choice([0, 5, 300])] * width, curve.voltage.size)
        table[:, columns] = np.c_[curve.voltage, curve.current] * scales
        rows += [rng.choices(MISLEADING, k=width) for _ in range(rng.randint(0, 2))]
        place = f"{len(rows) + 1}-{len(rows) + len(table)}", columns[0] + 1, columns[1] + 1
        conditions = area, f"{curve.kelvin}K", "yes" if curve.metrics else "no"
        lines.append(("cell", *conditions, *place, volt, amp))
        rows += table[:: rng.choice([1, -1])].tolist()
    path, separator = tmp_path / "cell", rng.choice(",;\t")
    path.write_text("\n".join(separator.join(map(str, row)) for row in rows), encoding="utf-8")
    headings = "file area temperature light rows voltage_column current_column voltage_unit"
    sheet = pd.DataFrame(lines, columns=[*headings.split(), "current_unit"]).assign(file=path)
    for curve, true in zip(read_curves(path, samples=sheet), known, strict=True):
        assert (curve.temperature_kelvin, curve.area_cm2) == (true.kelvin, area)
        assert curve.voltage == pytest.approx(true.voltage)
        assert curve.current == pytest.approx(true.current)
