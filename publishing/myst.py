"""Hand executed pages to Jupyter Book, in a folder of their own."""

import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from publishing import tree
from publishing.chapter import Chapter, page_names, read_configuration
from publishing.pages import PageWriter
from publishing.project import CHAPTERS, ROOT, BuildError, tool_environment

PROBLEM = re.compile("⚠|⛔|❌")


def stage(chapters: Sequence[Chapter], folder: Path, *, for_print: bool) -> None:
    """Make ``folder`` a MyST project of these pages. Whatever it held is removed."""
    shutil.rmtree(folder, ignore_errors=True)
    pages = folder / "chapters"
    shutil.copytree(CHAPTERS, pages, ignore=shutil.ignore_patterns("*.md"))
    order = page_names()
    for chapter in chapters:
        front_matter = dict(chapter.front_matter)
        if chapter.name in order[1:]:
            # Figure 3.2 is the second figure of the third chapter, on the site as in print.
            front_matter["numbering"] = {"enumerator": f"{order.index(chapter.name)}.%s"}
        header = f"---\n{yaml.safe_dump(front_matter)}---\n\n" if front_matter else ""
        text = header + PageWriter(chapter, pages, for_print).text()
        (pages / f"{chapter.name}.md").write_text(text + "\n", encoding="utf-8")

    configuration = read_configuration()
    project = configuration["project"]
    names = [chapter.name for chapter in chapters]
    if order[0] not in names:
        (pages / f"{order[0]}.md").write_text("# Preview\n", encoding="utf-8")
    unlisted = [{"file": f"chapters/{name}.md"} for name in names if name not in order]
    project["toc"] = _only(project["toc"], {order[0], *names}) + unlisted
    for name in project["bibliography"]:
        shutil.copy(ROOT / name, folder / name)
    configuration["site"]["template"] = str(ROOT / configuration["site"]["template"])
    (folder / "myst.yml").write_text(yaml.safe_dump(configuration), encoding="utf-8")


def _only(contents: list[dict[str, Any]], names: set[str]) -> list[dict[str, Any]]:
    kept = []
    for entry in contents:
        if children := _only(entry.get("children", []), names):
            kept.append({**entry, "children": children})
        elif Path(entry.get("file", "")).stem in names:
            kept.append(entry)
    return kept


def run_jupyter_book(folder: Path, *, strict: bool) -> None:
    """Resolve a staged project's pages. If ``strict``, any warning fails; otherwise it is printed.

    The pages are already executed, so no Jupyter server is started.
    """
    result = subprocess.run(
        [sys.executable, "-m", "jupyter_book", "build", "--site"],
        cwd=folder,
        # These two stop the look-ups of templates and of newer versions.
        env=tool_environment(API_URL="none", npm_config_registry="none", FORCE_COLOR="0"),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    (folder / "build.log").write_text(result.stdout, encoding="utf-8")
    if result.returncode:
        raise BuildError(f"Jupyter Book failed:\n{result.stdout}")
    problems = "\n".join(dict.fromkeys(filter(PROBLEM.search, result.stdout.splitlines())))
    if problems and strict:
        raise BuildError(f"Jupyter Book found faults (lines count in {folder}):\n{problems}")
    if problems:
        print(f"{problems}\nA whole-book build fails on any of these that remain.")
    tree.bind_units(folder)
