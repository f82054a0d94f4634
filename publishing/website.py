"""Build the static web site from executed chapters."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from publishing import myst
from publishing.chapter import Chapter
from publishing.theme_bundle import compiled_theme, run_node


def build_site(chapters: Sequence[Chapter], work: Path, site: Path, *, strict: bool) -> None:
    """Write the site to ``site``, using ``work`` for intermediate files. Both are replaced."""
    theme = compiled_theme()
    myst.stage(chapters, work, for_print=False)
    if (work / "chapters" / "widgets").exists():
        run_node("bundle-widgets.mjs", work / "chapters" / "widgets")
    myst.run_jupyter_book(work, "--site", strict=strict)
    shutil.rmtree(site, ignore_errors=True)
    shutil.copytree(theme / "public", site / "theme")
    run_node(theme / "render.cjs", work / "_build" / "site", site)
