import hashlib
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from pvlib_local import __version__, fit_files
from pvlib_local.batch import fits, load_results
from pvlib_local.report.fits import figures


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

    def fail_on_the_second_file(descriptor):
        written.append(descriptor)
        if len(written) == 2:
            raise fault

    monkeypatch.setattr(os, "fsync", fail_on_the_second_file)
    assert run("fit", write_cell(ideality=1.9), "--out", out).status == status
    assert saved(out) == before


def test_a_figure_that_fails_loses_no_number(run, write_cell, tmp_path, monkeypatch):
    monkeypatch.setattr(figures, "draw_fit", lambda *_: 1 / 0)
    assert run("fit", write_cell(), "--out", tmp_path / "out").status == 0
    assert "could not be drawn" in report(tmp_path / "out").text
    assert "ideality factor" in report(tmp_path / "out").select_one("section table").text


@pytest.mark.parametrize("name", ["results.csv", "results.json", "report.html", "report-jv.svg"])
def test_an_edited_file_is_replaced_only_by_force(run, write_cell, tmp_path, name):
    command = ("fit", write_cell(), "--out", tmp_path / "out", "--figures", 0)
    run(*command)
    first = saved(tmp_path / "out")
    (tmp_path / "out" / name).write_bytes(edited := first[name] + b"my note\n")
    done = run(*command)
    assert (done.status, saved(tmp_path / "out")) == (2, first | {name: edited})
    assert "--force" in done.err
    assert (run(*command, "--force").status, saved(tmp_path / "out")) == (0, first)


def test_without_checksums_the_json_vouches_for_the_csv(run, write_cell, tmp_path):
    command = ("fit", write_cell(), "--out", out := tmp_path / "out", "--figures", 0)
    run(*command)
    for path in [*out.glob(".*"), *out.glob("report-*")]:  # as version 0.1.0 left it
        path.unlink()
    table = (out / "results.csv").read_bytes()
    (out / "results.csv").write_bytes(table.replace(b",ok,", b",good,"))
    assert run(*command).status == 2
    (out / "results.csv").write_bytes(table)
    assert run(*command).status == 0


def interrupt(*_, **__):
    raise KeyboardInterrupt


def test_the_numbers_are_saved_before_drawing(run, write_cell, tmp_path, monkeypatch):
    run("fit", write_cell(), "--out", out := tmp_path / "out", "--figures", 0)
    monkeypatch.setattr(figures, "draw_fit", interrupt)
    assert run("fit", write_cell(ideality=1.9), "--out", out).status == 130
    assert load_results(out)[0].cell.ideality_factor == pytest.approx(1.9, rel=0.01)
    assert sorted(path.name for path in out.glob("re*")) == ["results.csv", "results.json"]


def test_ctrl_c_keeps_the_finished_fits_and_the_earlier_run(run, write_cell, tmp_path, monkeypatch):
    paths, out, real = [write_cell(f"{name}.csv") for name in "abc"], tmp_path / "out", fits.fit
    for stop, folder, count in (("c", out, 2), ("b", out / "interrupted", 1)):
        monkeypatch.setattr(fits, "fit", lambda c, s=stop: interrupt() if c.name == s else real(c))
        assert run("fit", *paths, "--out", out).status == 130
        assert len(pd.read_csv(folder / "results.csv")) == count
        assert not json.loads((folder / "results.json").read_text())["complete"]
    assert len(load_results(out)) == 2


@pytest.mark.parametrize("model", ["single", "double"])
def test_saved_results_load_and_redraw_without_their_inputs(run, write_cell, tmp_path, model):
    paths, out = [write_cell(), write_cell("dark.csv", suns=0)], tmp_path / "out"
    run("fit", *paths, "--out", out, "--model", model, "--figures", 0)
    before, fresh = saved(out), fit_files(paths, model=model, keep_curves=True)
    for path in (*paths, out / "report.html"):
        path.unlink()
    for found, expected in zip(load_results(out), fresh, strict=True):
        assert (found.record, found.cell) == (expected.record, expected.cell)
        np.testing.assert_array_equal(found.curve.current, expected.curve.current)
    assert (run("report", out, "--figures", 0).status, saved(out)) == (0, before)


def test_a_result_of_version_0_1_opens(run, tmp_path):
    released = Path(__file__).parents[1] / "released"
    light, _, failed = load_results(shutil.copy(released / "results.json", tmp_path))
    assert light.cell.key_points().voc == pytest.approx(light.record["metrics"]["voc_V"], rel=0.01)
    assert failed.cell is None
    assert run("report", tmp_path).status == 0
    assert "2.11" in report(tmp_path).select_one("#curve-1 table").text
    for other in (released / "series.json", released / "names.txt", tmp_path / "missing"):
        done = run("report", other)
        assert (done.status, "cannot be loaded" in done.err) == (2, True)
