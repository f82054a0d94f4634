"""The notebooks that nbval checks are the chapters, and nbval does notice a change."""

import shutil
import subprocess
import sys

import pytest

from publishing.chapter import read_book, read_chapters
from publishing.execution import execute_chapters
from publishing.notebooks import orphans, staleness, write_notebooks
from publishing.project import CHAPTERS, ROOT, tool_environment

CELL = "```{{code-cell}} ipython3\n{}\n```"


@pytest.mark.parametrize("name", sorted(path.stem for path in CHAPTERS.glob("*.md")))
def test_notebook_matches_its_chapter(name):
    difference = staleness(read_chapters([name])[0], outputs=False)
    assert not difference, difference


def test_every_page_is_listed_and_every_notebook_has_a_page():
    assert len(read_book()) == len(list(CHAPTERS.glob("*.md")))
    assert orphans() == []


def test_edits_and_changed_outputs_make_a_notebook_stale(make_chapter):
    chapter = make_chapter("Words.\n\n" + CELL.format("print(1 + 1)"))
    assert "out of date" in staleness(chapter, outputs=False)
    execute_chapters([chapter])
    write_notebooks([chapter])
    assert staleness(chapter, outputs=True) == ""

    for edited in ("Other words.\n\n" + CELL.format("print(1 + 1)"), "Words.\n\n" + CELL.format(2)):
        assert "out of date" in staleness(make_chapter(edited), outputs=False)
    chapter.notebook.cells[-1].outputs[0].text = "3\n"
    assert "-2\n+3" in staleness(chapter, outputs=True)


def test_a_page_without_code_has_no_notebook(make_chapter, tmp_path):
    write_notebooks([make_chapter("Words alone.")])
    assert list((tmp_path / "notebooks").iterdir()) == []


def test_notebooks_are_the_same_byte_for_byte_each_time(make_chapter, tmp_path):
    code = (
        "import matplotlib.pyplot as plt, pandas as pd\n"
        "plt.plot([1, 2]); plt.show()\n"
        "pd.DataFrame({'a': [1.5]}).style"
    )
    versions = []
    for _ in range(2):
        chapter = make_chapter(CELL.format(code))
        execute_chapters([chapter])
        write_notebooks([chapter])
        versions.append((tmp_path / "notebooks" / "sample.ipynb").read_bytes())
        shutil.rmtree(tmp_path / "_build")
    assert versions[0] == versions[1]
    assert b"image/png" in versions[0]


def test_nbval_fails_when_a_constant_of_the_package_changes(make_chapter, tmp_path):
    code = "from pvlib_local.circuit import thermal_voltage\nprint(f'{thermal_voltage(300):.5f}')"
    chapter = make_chapter(CELL.format(code))
    execute_chapters([chapter])
    write_notebooks([chapter])
    # nbval runs a notebook in its own folder, so a copy of the package there is found first.
    package = shutil.copytree(ROOT / "pvlib_local", tmp_path / "notebooks" / "pvlib_local")

    def nbval():
        notebook = tmp_path / "notebooks" / "sample.ipynb"
        command = [sys.executable, "-m", "pytest", "-c", "pyproject.toml", "-pno:cacheprovider"]
        return subprocess.run(
            [*command, notebook], cwd=ROOT, env=tool_environment(), capture_output=True, text=True
        )

    assert nbval().returncode == 0
    with (package / "circuit" / "thermal.py").open("a") as source:
        source.write("\nBOLTZMANN_V_PER_K *= 1.01\n")
    changed = nbval()
    assert changed.returncode == 1
    assert "0.02585" in changed.stdout
    assert "0.02611" in changed.stdout
