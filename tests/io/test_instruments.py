"""Synthetic files with the extra columns and the metadata of analysers and simulators."""

import numpy as np
import openpyxl
import pytest

from pvlib_local import InputError, read_curves
from pvlib_local.io import limits
from pvlib_local.io.step2_tables.blocks import Block

PLAIN = "V (V),I (A)\n"
EXTRA_COLUMNS = {
    "returning current": ("Va (V),Ia (A),Vc (V),Ic (A)", "{v},{i},0,{ni}"),
    "named by terminal": ("AI (A),AV (V),Voc (V),Isc (A)", "{i},{v},0.65,0.008"),
    "held channel": ("V1 (V),I1 (A),V2 (V),I2 (A)", "{v},{i},{n}e-8,0.05{n:04}"),
    "lamp": ("V (V),I (A),LED current (A)", "{v},{i},0.1{n:04}"),
    "photodiode": ("V (V),I (A),Photodiode current (A)", "{v},{i},{half}"),
    "forced and sensed": ("Vforce (V),Vsense (V),I (A)", "{t},{v},{i}"),
    "two units": ("V (V),I (A),I (mA)", "{v},{i},{ma}"),
    "parts": ("v(V),jtot(mA/cm2),j_total_rec(mA/cm2),jbulk(mA/cm2)", "{v},{j},{jm},{ma}"),
    "superscript in a units row": ("Voltage,Current density\nV,mA/cm\\+(2)", "{v},{j}"),
    "a label in each line": (
        "# Voltage (V)\n# Total current (A)\n# Hole current (A)",
        "{v} {i} {half}",
    ),
}


@pytest.mark.parametrize("layout", EXTRA_COLUMNS)
def test_only_the_cell_s_own_current_is_read(layout, sample, read):
    header, form = EXTRA_COLUMNS[layout]
    (curve,) = read(f"{header}\n{sample.rows(form)}")
    sample.check(curve)
    assert curve.warnings == ()


def test_a_source_meter_s_unlabelled_readings(sample, read, codes):
    (curve,) = read(sample.rows("{v},{i},+9.910000E+37,{t},+2.150800E+04"))
    sample.check(curve)
    assert "columns-assumed" in codes(curve)


def test_a_density_s_symbol_with_a_current_s_unit(sample, read, codes):
    assert codes(*read("V (V),J (mA)\n" + sample.rows("{v},{j}"))) == {"units-assumed"}


def test_a_tracked_power_point_is_not_cut_into_sweeps(read):
    rows = (f"{0.54 + 0.003 * np.sin(0.7 * n)},{7 - 0.03 * np.sin(0.7 * n)}\n" for n in range(60))
    with pytest.raises(InputError, match="wanders about one value"):
        read(PLAIN + "".join(rows))


@pytest.mark.parametrize(
    "text",
    [
        "Area: 0.5 x 0.5 cm2",
        "Area: 10 mm x 2.5 mm",
        "Active area (mm2): 5x5",
        "Area = 2.5 x 10^-5 m2",
        "Area: 2.5×10⁻⁵ m²",
        "AREA,QUANT,2.5E-001,Sample &Area (cm^2)",
        "Cell area: 0.05 cm2\nModule area: 0.25 cm2",
    ],
)
def test_spellings_of_an_area(text, sample, read):
    (curve,) = read(f"{text}\n{PLAIN}" + sample.rows("{v},{i}"))
    assert (curve.area_cm2, curve.warnings) == (pytest.approx(0.25), ())


@pytest.mark.parametrize(
    ("text", "warnings"),
    [
        ("Area: 6 x 0.25 cm2", {"condition-unclear"}),
        ("Substrate size: 25 x 25 mm", set()),
        ("Surface roughness: 5", set()),
        ("Temperature controller: Lakeshore 335", set()),
        ("Temperature channel: 2", set()),
    ],
)
def test_numbers_that_are_not_the_cell_s_conditions(text, warnings, sample, read, codes):
    (curve,) = read(f"{text}\n{PLAIN}" + sample.rows("{v},{i}"))
    assert (curve.area_cm2, curve.temperature_kelvin, codes(curve)) == (None, None, warnings)


def test_keys_under_the_word_sample_are_not_pixels(sample, read):
    keys = ["Sample,c1", "Area (cm2),0.25", "T_module (C),30", "FF,75"] + [","] * 43
    lines = (PLAIN + sample.rows("{v},{i}")).splitlines()
    (curve,) = read("\n".join(map(",,".join, zip(keys, lines, strict=True))))
    sample.check(curve)
    assert (curve.area_cm2, curve.temperature_kelvin, curve.warnings) == (0.25, 303.15, ())


def test_each_sheet_takes_its_own_row_of_a_summary(sample, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Sample", "Area (cm2)"], ["right", 0.5], ["left", 0.25]):
        book.active.append(row)
    for title in ("left", "right"):
        sheet = book.create_sheet(title)
        for row in [("V (V)", "I (A)"), *zip(sample.voltage, sample.current(), strict=True)]:
            sheet.append(row)
    book.save(tmp_path / "cells.xlsx")
    assert [curve.area_cm2 for curve in read_curves(tmp_path / "cells.xlsx")] == [0.25, 0.5]


def test_a_long_sweep_is_refused_from_a_sample_of_its_lines(sample, read, monkeypatch):
    voltage = np.linspace(-0.2, 0.7, 10_000)
    lines = [f"{v},{i}\n" for v, i in zip(voltage, sample.current(1, voltage), strict=True)]
    monkeypatch.setattr(limits, "MOST_POINTS", 10_000)
    assert len(read(PLAIN + "".join(lines))) == 1
    assert len(read(PLAIN + "".join(lines * 2))) == 2
    assert len(read("Pixel," + PLAIN + "".join(f"1,{x}2,{x}" for x in lines))) == 2

    parsed = []
    add = Block.add
    monkeypatch.setattr(Block, "add", lambda *row: parsed.append(add(*row)))
    monkeypatch.setattr(limits, "MOST_POINTS", 9_999)
    with pytest.raises(InputError, match="has 10,000 points"):
        read(PLAIN + "".join(lines))
    assert len(parsed) < 5_000
