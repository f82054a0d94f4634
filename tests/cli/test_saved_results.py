import hashlib
import json
import os
import sys

import pandas as pd
import pytest
from bs4 import BeautifulSoup

from pvlib_local import __version__
from pvlib_local.report import page


def saved(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def report(folder):
    return BeautifulSoup((folder / "report.html").read_text(encoding="utf-8"), "html.parser")


def test_the_three_files_agree(run, write_cell, tmp_path):
    light, dark, out = write_cell(), write_cell("dark.csv", suns=0), tmp_path / "new/out"
    records = run("fit", light, dark, "--json", "--out", out).records
    document = json.loads((out / "results.json").read_text())
    assert document["records"] == records
    assert (document["format_version"], document["package_version"]) == (1, __version__)
    assert document["inputs"][1]["sha256"] == hashlib.sha256(dark.read_bytes()).hexdigest()
    table = pd.read_csv(out / "results.csv")
    ideality = records[1]["parameters"]["ideality_factor"]
    assert table.loc[1, "ideality_factor"] == pytest.approx(ideality["value"], rel=1e-12)
    assert table.loc[1, "ideality_factor_high95"] == pytest.approx(ideality["interval95"][1])
    pictures = [picture["src"] for picture in report(out).select("section img")]
    assert [address[:14] for address in pictures] == ["data:image/png"] * 2


def test_an_outlier_is_marked_and_drawn_first(run, write_cell, tmp_path):
    for number in range(7):
        write_cell(f"in/{number}.csv", series=6 if number == 4 else 2 + 0.05 * number)
    run("fit", tmp_path / "in", "--out", tmp_path / "out", "--figures", 1)
    html = report(tmp_path / "out")
    marked = [row.a.text for row in html.select("tr") if "Rs" in row.text and "outlier" in row.text]
    assert marked == ["4.csv"]
    assert [picture.find_parent("section")["id"] for picture in html.select("section img")] == [
        "curve-5"
    ]
    assert "6 curves are not drawn" in html.text


@pytest.mark.skipif(sys.platform != "linux", reason="other systems forbid such file names")
def test_names_stay_text(run, write_cell, tmp_path, monkeypatch):
    names = [
        "=1+1.csv",
        "<img src=x onerror=alert(1)>.csv",
        "$x_$\x1b.csv",
        os.fsdecode(b"\xe9.csv"),
    ]
    for name in names:
        write_cell(name)
    monkeypatch.chdir(tmp_path)
    done = run("fit", *names, "--out", "out")
    assert done.status == 0
    assert "\x1b" not in done.out
    assert pd.read_csv("out/results.csv")["source"][0] == "'=1+1.csv"
    html = report(tmp_path / "out")
    assert names[1] in html.text
    assert not html.select("[onerror]")


def test_a_second_run_into_the_input_folder_gives_the_same(run, write_cell, tmp_path):
    write_cell()
    assert run("fit", tmp_path, "--out", tmp_path).status == 0
    first = saved(tmp_path)
    assert run("fit", tmp_path, "--out", tmp_path).status == 0
    assert saved(tmp_path) == first


def test_a_folder_of_results_alone_is_not_replaced_by_errors(run, write_cell, tmp_path):
    out = tmp_path / "out"
    run("fit", write_cell(), "--out", out)
    before = saved(out)
    assert (run("fit", out, "--out", out).status, saved(out)) == (2, before)


@pytest.mark.parametrize(
    ("source", "out", "cause"),
    [
        ("results.csv", ".", "is an input"),
        (".", ".", "is an input"),
        ("cell.csv", ".", "not a result"),
        ("cell.csv", "cell.csv", "not a folder"),
    ],
)
def test_nothing_of_the_users_is_overwritten(run, write_cell, tmp_path, source, out, cause):
    write_cell("results.csv"), write_cell()
    before = saved(tmp_path)
    done = run("fit", tmp_path / source, "--out", tmp_path / out)
    assert (done.status, saved(tmp_path)) == (2, before)
    assert cause in done.err


@pytest.mark.parametrize(("fault", "status"), [(KeyboardInterrupt, 130), (OSError, 1)])
def test_an_interruption_leaves_the_earlier_results(
    run, write_cell, tmp_path, monkeypatch, fault, status
):
    out = tmp_path / "out"
    run("fit", write_cell(), "--out", out)
    before, written = saved(out), []

    def fail_on_the_last_file(descriptor):
        written.append(descriptor)
        if len(written) == 3:
            raise fault

    monkeypatch.setattr(os, "fsync", fail_on_the_last_file)
    assert run("fit", write_cell(ideality=1.9), "--out", out).status == status
    assert saved(out) == before


def test_a_figure_that_fails_loses_no_number(run, write_cell, tmp_path, monkeypatch):
    monkeypatch.setattr(page, "draw_fit", lambda *_: 1 / 0)
    assert run("fit", write_cell(), "--out", tmp_path / "out").status == 0
    assert "could not be drawn" in report(tmp_path / "out").text
    assert "ideality factor" in report(tmp_path / "out").select_one("section table").text
