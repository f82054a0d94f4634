"""Build the static web site from executed chapters."""

import shutil
from collections.abc import Sequence
from pathlib import Path

import nbformat

from publishing import myst, tree
from publishing.chapter import Chapter
from publishing.downloads import Names, download_notebook
from publishing.theme_bundle import compiled_theme, run_node


def build_site(chapters: Sequence[Chapter], work: Path, site: Path, *, strict: bool) -> None:
    """Write the site to ``site``, using ``work`` for intermediate files. Both are replaced."""
    theme = compiled_theme()
    myst.stage(chapters, work, for_print=False)
    if (work / "chapters" / "widgets").exists():
        run_node("bundle-widgets.mjs", work / "chapters" / "widgets")
    myst.run_jupyter_book(work, strict=strict)
    shutil.rmtree(site, ignore_errors=True)
    shutil.copytree(theme / "public", site / "theme")
    _write_downloads(chapters, work, site / "downloads")
    run_node(theme / "render.cjs", work / "_build" / "site", site)


def _write_downloads(chapters: Sequence[Chapter], work: Path, folder: Path) -> None:
    folder.mkdir()
    pages = {chapter.name: tree.read_page(work, chapter.name) for chapter in chapters}
    names = Names()
    for name, page in pages.items():
        names.learn(name, page)
    for chapter in chapters:
        if chapter.has_code:
            works = pages[chapter.name]["references"]["cite"]["data"].values()
            notebook = download_notebook(chapter, names, sorted(work["html"] for work in works))
            nbformat.write(notebook, folder / f"{chapter.name}.ipynb")
