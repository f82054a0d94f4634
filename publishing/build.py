"""Run Jupyter Book, on the whole book or on a project of a few of its pages."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import yaml

from publishing.chapter import page_paths, read_chapters, read_configuration
from publishing.prepare import drop_stale_outputs
from publishing.project import BUILD, ROOT, BuildError, tool_environment

PROBLEM = re.compile("⚠|⛔|❌")
PROGRESS = re.compile("📖|💾")
EXECUTING = re.compile(r"Executing notebook \((.+)\)")


def write_project(pages: Sequence[Path], folder: Path) -> None:
    """Make ``folder`` a project with the book's settings and these pages alone. It is emptied."""
    shutil.rmtree(folder, ignore_errors=True)
    for name in ("chapters", "notebooks", "tests"):  # Contributing includes a test's example.
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    if (cache := BUILD / "execute").exists():
        shutil.copytree(cache, folder / "_build" / "execute")
    if "index" not in (page.stem for page in pages):
        (folder / "chapters" / "index.md").write_text("# Preview\n", encoding="utf-8")
    files = ["chapters/index.md", *(page.relative_to(ROOT).as_posix() for page in pages)]
    configuration = read_configuration()
    project, site = configuration["project"], configuration["site"]
    project["toc"] = [{"file": file} for file in dict.fromkeys(files)]
    for key in ("bibliography", "plugins"):
        project[key] = [str(ROOT / path) for path in project[key]]
    site["template"] = str(ROOT / site["template"])
    (folder / "myst.yml").write_text(yaml.safe_dump(configuration), encoding="utf-8")


def fill_cache_on_two_cores() -> None:
    """Have two Jupyter Books execute half of the chapters each, if none is cached.

    Jupyter Book leaves one core idle, which on a computer with two doubles the time.
    """
    drop_stale_outputs(ROOT)
    cache = BUILD / "execute"
    if os.cpu_count() != 2 or any(cache.glob("*.ipynb")):
        return
    pages = page_paths([chapter.name for chapter in read_chapters() if chapter.code_cells])

    def execute(half: list[Path]) -> None:
        with tempfile.TemporaryDirectory() as folder:
            write_project(half, Path(folder))
            run_jupyter_book(Path(folder), "--site", "--execute")
            for outputs in Path(folder).glob("_build/execute/*.ipynb"):
                shutil.copy(outputs, cache)

    with ThreadPoolExecutor() as pool:
        list(pool.map(execute, [pages[::2], pages[1::2]]))


def run_jupyter_book(project: Path, *options: str, **variables: str) -> str:
    """Run ``jupyter book build`` and return its warnings, for which it does not fail itself."""
    shutil.rmtree(project / "_build" / "site", ignore_errors=True)
    if (ROOT / read_configuration()["site"]["template"]).is_dir():
        # A theme in a folder needs no look-up of templates or of newer versions.
        variables |= {"API_URL": "none", "npm_config_registry": "none"}
    log = []
    with subprocess.Popen(
        [sys.executable, "-m", "jupyter_book", "build", *options],
        cwd=project,
        env=tool_environment(FORCE_COLOR="0", **variables),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    ) as process:
        for line in process.stdout or []:
            if chapter := EXECUTING.search(line):
                print(f"Executing {Path(chapter[1]).stem}", flush=True)
            elif not PROGRESS.match(line):
                log.append(line)
    if process.returncode:
        raise BuildError(f"Jupyter Book failed:\n{''.join(log)}")
    return "".join(dict.fromkeys(filter(PROBLEM.search, log)))
