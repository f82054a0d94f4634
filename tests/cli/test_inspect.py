"""`inspect`, and the sample sheet in every command."""

import json
import shutil

import pytest

from pvlib_local import load_results
from pvlib_local.datasets import measured_path

READ_AS = {"sheet": None, "rows": [4, 73], "voltage_column": 1, "current_column": 2}
READ_AS |= {"voltage_unit": "V", "current_unit": "A"}
SENTENCE = "Read from rows 4-73: voltage in column 1 (V), current in column 2 (A)"


def test_inspect_shows_the_reading_and_marks_guesses(run, write_cell):
    stated, named = write_cell(), write_cell("b_310K.csv", kelvin=310, stated=False)
    first, second = run("inspect", stated, named, "--json").records
    assert (first["read_as"], first["guessed"], first["parameters"]) == (READ_AS, [], {})
    assert (second["temperature_K"], second["guessed"]) == (310, ["temperature"])
    text = run("inspect", stated, named).out
    for part in (SENTENCE, "0.25 cm² (from the entry 'Area')", "Device: cell", "FF 0."):
        assert part in text
    assert text.count("Guessed: temperature") == 1


def test_a_refused_file_shows_its_tables(run, tmp_path):
    (path := tmp_path / "eqe.csv").write_text(
        "nm,EQE,x\n" + "".join(f"{n}00,1,2\n" for n in "3456")
    )
    done = run("inspect", path)
    assert done.status == 1
    assert "The table in rows 2-5 begins:\n  nm | EQE | x\n  300 | 1 | 2" in done.out


def test_every_result_of_a_fit_says_how_it_was_read(run, write_cell, tmp_path):
    assert SENTENCE in run("fit", write_cell(), "--out", tmp_path / "out", "--figures", 0).out
    assert load_results(tmp_path / "out")[0].curve.read_as == READ_AS
    for name in ("results.csv", "report.html"):
        assert SENTENCE in (tmp_path / "out" / name).read_text(encoding="utf-8")


def test_an_edited_sheet_is_replaced_only_with_force(run, write_cell, tmp_path):
    write_cell("=cmd.csv")
    arguments = "inspect", tmp_path, "--out", (sheet := tmp_path / "samples.csv")
    assert [run(*arguments).status for _ in range(2)] == [0, 0]
    text = sheet.read_text(encoding="utf-8")
    assert "\n'=cmd.csv,'=cmd," in text
    sheet.write_text(edited := text.replace("0.25cm2", "0.5cm2"), encoding="utf-8")
    assert "has been edited" in run(*arguments).err
    assert sheet.read_text(encoding="utf-8") == edited
    (record,) = run("fit", tmp_path, "--samples", sheet, "--json").records
    assert (record["area_cm2"], record["device"]) == (0.5, "=cmd")
    assert run(*arguments, "--force").status == 0
    assert sheet.read_text(encoding="utf-8") == text


def test_the_written_sheet_keeps_the_warning_of_a_guessed_unit(run, tmp_path, write_cell):
    path = write_cell()
    path.write_text(path.read_text().replace("Current (A)", "Current"))
    run("inspect", path, "--out", sheet := tmp_path / "s.csv")
    (record,) = run("inspect", path, "--samples", sheet, "--json").records
    assert (record["guessed"], record["metrics"]["jsc_mA_cm2"]) == (["units"], None)


def test_the_true_areas_change_the_best_cell(run, tmp_path):
    folder = shutil.copytree(measured_path("empa_raw"), tmp_path / "raw")
    areas = map(str.split, (folder / "area.txt").read_text().splitlines())
    lines = ["file,area,device", *(f"raw/*_{name}_*,{area},{name}" for name, area in areas)]
    (sheet := tmp_path / "areas.csv").write_text("\n".join(lines))
    before, after = run("fit", folder), run("fit", folder, "--samples", sheet)
    assert (before.status, after.status) == (0, 0)
    assert "Best device: I-V_SAMPLE_B_5LayerMo_c3" in before.out
    assert "Best device: b1" in after.out


def test_the_sheet_names_devices_and_groups_in_every_command(run, write_cell, tmp_path):
    for n, kelvin in enumerate((280, 300, 320) * 2):
        write_cell(f"in/run{n}.csv", kelvin=kelvin, ideality=1.2 if n < 3 else 1.6)
    sheet = tmp_path / "s.csv"
    sheet.write_text("file,device,group\nin/run[012].csv,old,A\nin/run[345].csv,new,B\n")
    given = tmp_path / "in", "--samples", sheet
    fits = run("fit", *given, "--json").records
    assert {(x["device"], x["group"]) for x in fits} == {("old", "A"), ("new", "B")}
    assert {x["group"] for x in run("fit", *given, "--group", "none", "--json").records} == {None}
    assert [x["device"] for x in run("diagnose", *given, "--json").records] == ["old", "new"]
    series = run("series", *given, "--json").records
    found = [x["points"][0]["ideality_factor"]["value"] for x in series]
    assert found == pytest.approx([1.2, 1.6], rel=0.01)
    assert run("notebook", *given, "--out", tmp_path / "n.ipynb").status == 0
    assert "'samples': 's.csv'" in json.dumps(json.loads((tmp_path / "n.ipynb").read_bytes()))


def test_the_written_sheet_keeps_a_series_together(run, write_cell, tmp_path):
    paths = [write_cell(f"cell_{kelvin}K.csv", kelvin=kelvin) for kelvin in (280, 300, 320)]
    run("inspect", *paths, "--out", sheet := tmp_path / "s.csv")
    (record,) = run("series", *paths, "--samples", sheet, "--json").records
    assert len(record["points"]) == 3


@pytest.mark.parametrize("command", ["inspect", "fit", "series", "diagnose"])
def test_a_sheet_that_leaves_nothing_or_fits_no_input(command, run, write_cell, tmp_path):
    path, sheet = write_cell(), tmp_path / "s.csv"
    write_cell("other.csv")
    for text, cause in (("cell.csv,yes", "skips every"), ("other.csv,no", "none of the files")):
        sheet.write_text(f"file,skip\n{text}\n")
        done = run(command, path, "--samples", sheet)
        assert (done.status, cause in done.err) == (2, True)
