import os

import nbformat
import pytest

from publishing import build
from publishing.chapter import Chapter, executed_path
from publishing.notebooks import make_notebook
from publishing.project import CHAPTERS, SITE
from publishing.tree import read_pages
from publishing.website import browser

FRONT_MATTER = "---\nkernelspec: {name: python3, display_name: Python 3}\n---\n\n"


def need(present, reason):
    if not present:
        (pytest.fail if os.environ.get("PVLIB_LOCAL_REQUIRE_BOOK") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def site():
    need((SITE / "index.html").exists(), "the site is not built: run `make book`")
    return SITE


@pytest.fixture(scope="module")
def chromium():
    need(browser.find_chromium(), "Chromium is not installed")
    with browser.chromium() as instance:
        yield instance


@pytest.fixture
def resolve(tmp_path):
    """Has Jupyter Book and the plugin build a page from text. Returns it with the warnings."""

    def run(text, options=("--execute",)):
        project = tmp_path / "project"
        build.write_project([CHAPTERS / "index.md"], project)
        page = project / "chapters" / "index.md"
        page.write_text(f"{FRONT_MATTER}# Sample\n\n{text}\n", encoding="utf-8")
        warnings = build.run_jupyter_book(project, "--site", *options)
        return read_pages(project / "_build" / "site")["index"], warnings

    return run


@pytest.fixture
def executed(tmp_path):
    """Reads the cells and outputs of the page that `resolve` has built."""
    return lambda: nbformat.read(executed_path(tmp_path / "project/_build/site", "index"), 4)


@pytest.fixture
def notebook_of(resolve, executed):
    def make(text):
        page, _ = resolve(text)
        return make_notebook(Chapter("index", executed()), page)

    return make
