"""The sample sheet, as a user writes it by hand or edits it."""

import openpyxl
import pandas as pd
import pytest

from pvlib_local import InputError, read_curves


@pytest.fixture
def stated(tmp_path, sample):
    """Read a folder by a sheet. It has a.txt with two pixels, and b.txt with one."""
    (tmp_path / "a.txt").write_text("V (V),I p1 (A),I p2 (A)\n" + sample.rows("{v},{i},{half}"))
    (tmp_path / "b.txt").write_text("T = 300 K\n\nV (V),I (A)\n" + sample.rows("{v},{i}"))

    def stated(text, **options):
        (tmp_path / "sheet.csv").write_text(text, encoding="utf-8")
        curves = read_curves(tmp_path, samples=tmp_path / "sheet.csv", **options)
        return {curve.name: curve for curve in curves}

    return stated


def test_an_option_overrides_the_sheet_and_the_sheet_the_file(stated):
    text = "file,temperature,area\nb.txt,35C,\n*.txt,20C,16mm2\n"
    curves = stated(text)
    assert [c.temperature_kelvin for c in curves.values()] == [293.15, 293.15, 308.15]
    assert (curves["b"].area_cm2, curves["b"].area_source) == (0.16, "the sample sheet")
    curve = stated(text, area_cm2=2)["b"]
    assert (curve.area_cm2, curve.area_source) == (2, "")
    assert stated("file,temperature\nb.txt,\n")["b"].temperature_kelvin == 300


@pytest.mark.parametrize("curve", ["p2", "P2", "2"])
def test_a_line_for_one_curve_leaves_the_others_alone(curve, stated):
    curves = stated(f"file,curve,area,device,group\na.txt,{curve},0.5,007,'=A\n")
    assert [c.area_cm2 for c in curves.values()] == [None, 0.5, None]
    assert (curves["p2"].stated_device, curves["p2"].group) == ("007", "=A")
    assert list(stated(f"file,curve,skip\na.txt,{curve},yes\nb.txt,,yes\n")) == ["p1"]


def test_a_line_moves_or_renames_a_curve(stated, sample):
    head = "file,curve,rows,voltage_column,current_column\n"
    curves = stated(head + "a.txt,p1,2-47,1,3\nb.txt,b,10 to 30,,\n")
    sample.check(curves["p1"], 0.5)
    assert curves["b"].voltage == pytest.approx(sample.voltage[6:27])
    assert (curves["b"].temperature_kelvin, curves["b"].read_as["rows"]) == (300, (10, 30))
    assert list(stated(head + "a.txt,best,2-47,1,2\n")) == ["best", "p2", "b"]
    assert list(stated(head + "a.txt,mine,5-40,1,2\n")) == ["mine", "b"]


def test_several_lines_for_one_file_give_several_devices(stated, sample):
    curves = stated("file,voltage_column,current_column\n*.txt,1,\na.txt,,3\na.txt,,2\n")
    sample.check(curves["a"], 0.5)
    sample.check(curves["a (2)"])
    assert len({curve.device for curve in curves.values()}) == 3


@pytest.mark.parametrize(
    "text",
    [
        "\ufeffOur cells\n\n File ;Area (mm²);Cells in series\r\nb.txt; 12,5 ;2\r\n;;\r\n",
        'file\tarea\tcells_in_series\t\n"b.txt"\t0.125 cm2\t2.0\t\n',
    ],
)
def test_a_sheet_as_a_spreadsheet_saves_it(text, stated):
    curve = stated(text)["b"]
    assert (curve.area_cm2, curve.cells_in_series) == (0.125, 2)


def test_a_stray_byte_garbles_no_name(stated, tmp_path):
    (sheet := tmp_path / "s.csv").write_bytes("file,device,group\nb.txt,Größe,".encode() + b"\xff")
    with pytest.raises(InputError, match="Save it as UTF-8"):
        read_curves(tmp_path / "b.txt", samples=sheet)


def test_a_workbook_or_a_data_frame_as_the_sheet(stated, sample, tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    for row, (v, i) in enumerate(zip(sample.voltage, sample.current(), strict=True), 5):
        book.active.cell(row, 3, v), book.active.cell(row, 4, i)
    book.create_sheet("Other").append(["V (V)", "I (A)"])
    for point in zip(sample.voltage, sample.current(0.5), strict=True):
        book["Other"].append(point)
    book.save(tmp_path / "c.xlsx")
    frame = pd.DataFrame(
        {"file": ["c.xlsx", "a.txt"], "sheet": ["Sheet", None], "curve": [None, 2]}
    )
    frame.to_excel(tmp_path / "sheet.xlsx", index=False)
    monkeypatch.chdir(tmp_path)
    for samples in (frame, "sheet.xlsx"):
        (curve,) = read_curves("c.xlsx", samples=samples)
        sample.check(curve)
        assert list(curve.read_as.values()) == ["Sheet", (5, 50), 3, 4, "V", "A"]
        assert len(read_curves("a.txt", samples=samples)) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,area\nb.txt,1", "no column 'file'"),
        ("file,aera\nb.txt,1", "'aera' .* is unknown"),
        ("file,area,Area\nb.txt,1,2", "is repeated"),
        ("file\nb.txt\nday2/*.txt", r"line 3 .*'day2/\*.txt'"),
        ("file,area\n,1", "line 2 .* names no file"),
        ("file,area\nb.txt,0,16", "line 2"),
        ("file,temperature\nb.txt,25", "line 2 .* no unit of temperature"),
        ("file;irradiance\nb.txt;1,000", "may group thousands"),
        ("file;irradiance\nb.txt;1.000", "may group thousands"),
        ("file,rows\nb.txt,Mar-80", "write 3 to 80"),
        ("file,skip\nb.txt,perhaps", "yes or no"),
        ("file,current_unit\nb.txt,V", "line 2 .* takes a unit"),
        ("file,area\nb.txt,1\nb.txt,2", "line 3 .* contradicts"),
        ("file,curve\nb.txt,p9", "line 2 .* No curve is called 'p9'"),
        ("file,rows\nb.txt,100-200", "no points in rows 100-200. The tables are in rows 4-49"),
        ("file,sheet\nb.txt,Raw", "no points in sheet 'Raw'"),
    ],
)
def test_a_fault_in_the_sheet_is_named(text, cause, stated, tmp_path):
    (tmp_path / "sheet.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_curves(tmp_path / "b.txt", samples=tmp_path / "sheet.csv")


def test_names_in_a_doubtful_encoding_are_refused(stated, tmp_path):
    text = "file,device\nb.txt,窘泊馈老\n"
    assert stated(text)["b"].stated_device == "窘泊馈老"
    (tmp_path / "sheet.csv").write_text(text, encoding="gbk")
    with pytest.raises(InputError, match="Save it as UTF-8"):
        read_curves(tmp_path, samples=tmp_path / "sheet.csv")
