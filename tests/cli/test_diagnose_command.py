import json
import os
import sys

import pandas as pd
import pytest

from publishing.website import browser


def test_a_folder_gives_a_record_for_each_device_and_bad_file(run, write_cell, tmp_path):
    write_cell("in/a.csv")
    write_cell("in/a_dark.csv", suns=0)
    write_cell("in/a_0.3sun.csv", suns=0.3)
    write_cell("in/b.csv", series=20)
    (tmp_path / "in/notes.txt").write_text("Nothing was measured.")
    done = run("diagnose", tmp_path / "in", "--json")
    a, b, bad = done.records
    assert done.status == 1
    assert [(r["device"], len(r["sources"]), r["status"]) for r in (a, b, bad)] == [
        ("a", 3, "ok"),
        ("b", 1, "ok"),
        ("notes.txt", 1, "error"),
    ]
    true = pytest.approx(2 * 0.25, rel=0.05)
    assert a["series_resistance"] == {
        "unit": "ohm cm2",
        "fit": true,
        "suns_voc": None,
        "light_dark": true,
        "intensities": true,
        "external": true,
    }
    assert a["fit"]["metrics"]["fill_factor"] + sum(
        filter(None, a["fill_factor_losses"].values())
    ) == pytest.approx(a["ideal_fill_factor"])
    assert "most by series resistance" in b["conclusion"]
    assert bad.keys() == a.keys()


def test_the_text_opens_with_the_conclusion_and_edits_are_kept(run, write_cell, tmp_path):
    path, out = write_cell(series=20, stated=False), tmp_path / "out"
    done = run("diagnose", path, "--out", out)
    (record,) = json.loads((out / "diagnosis.json").read_text())["records"]
    assert " ".join(done.out.split()).startswith(f"cell {record['conclusion']} n = ")
    assert max(map(len, done.out.splitlines())) <= 100
    assert record["series_resistance"]["unit"] == "ohm"
    assert record["series_resistance"]["fit"] == pytest.approx(20, rel=0.02)
    (out / "diagnosis.csv").write_text("my notes")
    assert run("diagnose", path, "--out", out).status == 2
    assert (out / "diagnosis.csv").read_text() == "my notes"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems forbid such file names")
@pytest.mark.slow
def test_in_chromium_names_stay_text(run, write_cell, tmp_path):
    if not browser.find_chromium():
        needed = os.environ.get("PVLIB_LOCAL_REQUIRE_BOOK")
        (pytest.fail if needed else pytest.skip)("Chromium is not installed")
    tag = "<img src=x onerror=alert(1)>"
    names = ["=1+1", tag, "$x_$\x1b" + os.fsdecode(b"\xe9"), "太陽 ohm cm2"]
    for name in names:
        write_cell(f"in/{name}.csv")
    write_cell(f"in/{tag}_dark.csv", suns=0, kelvin=320)  # a warning names this file
    done = run("diagnose", tmp_path / "in", "--out", tmp_path / "out")
    assert (done.status, "\x1b" in done.out) == (0, False)
    assert max(map(len, done.out.splitlines())) <= 100
    assert "'=1+1" in set(pd.read_csv(tmp_path / "out/diagnosis.csv").device)

    with browser.chromium() as chromium:
        page, events = chromium.new_page(viewport={"width": 390, "height": 800}), []
        for event in ("dialog", "console", "pageerror", "requestfailed"):
            page.on(event, lambda found: events.append(found))
        page.goto((tmp_path / "out/diagnosis.html").as_uri())
        assert not events
        for place in ("h2", "td"):
            assert {tag, names[-1]} <= set(page.locator(place).all_inner_texts())
        assert f"{tag}_dark.csv" in page.locator("li", has_text="left-out").inner_text()
        widths = page.evaluate("[...document.images].map(image => image.naturalWidth > 100)")
        assert widths == [True] * len(names)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
