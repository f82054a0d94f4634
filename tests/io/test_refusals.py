"""Bad input, limits and folders."""

import io
import random
import re
from pathlib import Path

import openpyxl
import pytest

from pvlib_local import InputError, read_curves
from pvlib_local.io import find_files, limits


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("We measured 3 cells at 25 degrees.\nAll of them worked.", "no table"),
        (b"\x89PNG\r\n\x1a\n" + bytes(50), "picture"),
        (bytes(range(256)) * 4, "binary"),
        (b"PK\x03\x04" + bytes(50), "damaged"),
        ("V,I\n0,1\n0.3,0.9\n0.6,0", "only 3 voltages"),
        ("0,1\n0.3,0.9\n0.6,0", "only 3 voltages"),
        ("V,I\n" + "".join(f"0.5,{n}\n" for n in range(20)), "voltage is constant"),
        ("V,I\n" + "".join(f"0,{n},1,{n}5\n" for n in range(20)), "decimals and the columns"),
        ("Wavelength (nm),EQE\n" + "".join(f"{n}00,0.{n}\n" for n in range(1, 9)), "which columns"),
        ("V (V),I (a.u.)\n" + "".join(f"0.{n},{n}\n" for n in range(9)), "--current-unit"),
        ("V (V),I (10^-3 A)\n" + "".join(f"0.{n},{n}\n" for n in range(9)), "--current-unit"),
        ("Vds,Id Vgs=1V\n" + "".join(f"0.{n},{n}\n" for n in range(9)), "transistor"),
        ("V,I\n" + "".join(f"0.{n},1\n0.{n},2.{n}\n" for n in range(9)), "curves are mixed"),
        ("Voc (V),Jsc (mA/cm2),FF\n1.1,20,0.7\n1.0,21,0.7\n0.5,2,0.3", "summary"),
    ],
)
def test_a_refusal_names_its_cause(content, cause, read):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ({"area_cm2": 0}, "--area"),
        ({"temperature_kelvin": float("nan")}, "--temperature"),
        ({"cells_in_series": 1.5}, "--cells-in-series"),
        ({"current_unit": "V"}, "--current-unit"),
        ({"voltage_column": "bias"}, "--voltage-column"),
        ({"voltage_column": 1, "current_column": 1}, "--current-column"),
    ],
)
def test_a_bad_option_is_named(options, flag, sample, read):
    with pytest.raises(InputError, match=flag):
        read("V,I\n" + sample.rows("{v},{i}"), **options)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="no file or folder"):
        read_curves(tmp_path / "absent.txt")


@pytest.mark.parametrize("limit", ["LARGEST_FILE_BYTES", "MOST_LINES", "MOST_CELLS", "MOST_POINTS"])
def test_limits(limit, sample, read, monkeypatch):
    monkeypatch.setattr(limits, limit, 45)
    with pytest.raises(InputError, match="the limit is 45"):
        read("V,I\n" + sample.rows("{v},{i}"))


def test_a_far_off_cell_does_not_fill_the_memory(read):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["ZZ1000000"] = 1
    book.save(content)
    with pytest.raises(InputError, match="702,000,000 cells"):
        read(content.getvalue())


@pytest.mark.slow
def test_a_damaged_file_gives_curves_or_a_refusal(sample, read):
    text = "Area: 0.25 cm2\nT = 25 C\nPixel,Voltage,I\n,V,A\n" + sample.rows("a,{v},{i}", step=3)
    parts = re.split(r"([,\n])", text)
    junk = [
        "",
        "\n",
        ",",
        ";",
        "\t",
        " ",
        '"',
        "nan",
        "inf",
        "1e999",
        "V",
        "Voc",
        "0",
        "[",
        "#",
        "5 mA",
    ]
    generator = random.Random(0)
    readable = 0
    for _ in range(300):
        damaged = list(parts)
        for _ in range(generator.randint(1, 12)):
            damaged[int(generator.random() ** 2 * len(parts))] = generator.choice(junk)
        try:
            readable += bool(read("".join(damaged)))
        except InputError as error:
            assert str(error).endswith(".")
    assert readable > 100


def test_a_folder_is_read_in_order_and_a_bad_file_is_named(sample, tmp_path):
    (tmp_path / "a").mkdir()
    for name in ("b.txt", "a/c.txt", ".hidden.txt", "~$b.xlsx"):
        (tmp_path / name).write_text("V (V),I (A)\n" + sample.rows("{v},{i}"))
    (tmp_path / "empty.txt").touch()
    assert [path.name for path in find_files([tmp_path, tmp_path / "b.txt"])] == [
        "c.txt",
        "b.txt",
        "empty.txt",
    ]
    with pytest.warns(UserWarning, match=r"empty\.txt was skipped\. The file is empty"):
        assert [curve.name for curve in read_curves(tmp_path)] == ["c", "b"]


def test_a_sparse_workbook_is_refused_before_it_is_opened(read, monkeypatch):
    monkeypatch.setattr("python_calamine.CalamineWorkbook", None)
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["AW1000000"] = 1
    book.save(content)
    with pytest.raises(InputError, match="stray cells in column AW or row 1000000"):
        read(content.getvalue())


def test_too_many_cells_are_refused_before_they_are_parsed(sample, read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 45)
    with pytest.raises(InputError, match="The file has 95 cells"):
        read("V,I\n" + sample.rows("{v},{i}"))


@pytest.mark.parametrize("depth", [900, 100_000])
def test_deep_json_is_refused(depth, read):
    with pytest.raises(InputError, match="nested too deeply"):
        read('{"a":' * depth + "1" + "}" * depth)


def test_a_workbook_cut_short_costs_no_other_file_its_curve(sample, tmp_path):
    whole = Path(__file__).with_name("synthetic_cell.xls").read_bytes()
    for size in range(512, len(whole) - 1024, 512):
        (tmp_path / f"cut_{size}.xls").write_bytes(whole[:size])
    (tmp_path / "sound.txt").write_text("V (V),I (A)\n" + sample.rows("{v},{i}"))
    with pytest.warns(UserWarning, match="damaged"):
        sample.check(read_curves(tmp_path)[-1])


def test_notes_and_lists_in_a_folder_are_passed_over(sample, tmp_path):
    notes = {
        "README.md": "We measured 3 cells.",
        "LICENSE": "MIT",
        "sizes.txt": "pixel\tarea\r\na1\t0,54\r\nb1\t0,55\r\nc1\t0,57",
        "samples.csv": "file,area\nlong.csv,0.25\n",
    }
    data = {"long.csv": "file,area,V,I\n" + sample.rows("a,1,{v},{i}"), "notes.txt": "No points."}
    data["named.csv"] = sample.rows("a,{n},{n}")
    for name, text in (notes | data).items():
        (tmp_path / name).write_bytes(text.encode())
    assert {path.name for path in find_files(tmp_path)} == data.keys()
    assert find_files(tmp_path / "LICENSE") == [tmp_path / "LICENSE"]


@pytest.mark.parametrize("form", ["{n},{n},{v},{i},{half}", "7,{half},{i},{v}", "{t},{v},{i}"])
def test_the_sample_sheet_that_a_refusal_offers_reads_the_file(form, sample, read, tmp_path):
    text = "A remark\n" + sample.rows(form)
    with pytest.raises(InputError, match="--samples") as refusal:
        read(text)
    (sheet := tmp_path / "s.csv").write_text("\n".join(re.findall("`(.*?)`", str(refusal.value))))
    sample.check(*read(text, samples=sheet))
