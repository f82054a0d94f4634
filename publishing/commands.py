"""What each command of ``python -m publishing`` does."""

import subprocess
import sys
import time
from pathlib import Path

from publishing import build, website
from publishing.chapter import page_paths
from publishing.downloads import write_downloads
from publishing.notebooks import write_notebooks
from publishing.pdf import build_pdf
from publishing.project import BUILD, DOWNLOADS, NOTEBOOKS, ROOT, SITE, BuildError, tool_environment
from publishing.website import browser
from publishing.website.theme_bundle import compiled_theme


def setup() -> None:
    compiled_theme()
    print(f"Ready, with {sys.executable}")


def book() -> None:
    """Build twice, since the site offers a PDF that is made from its own pages."""
    compiled_theme()
    start = time.perf_counter()
    _build("--site")
    write_downloads(BUILD / "site", DOWNLOADS)
    _build("--html", BOOK_DOWNLOADS_WRITTEN="1")
    print(f"Wrote {SITE} in {time.perf_counter() - start:.0f} s. `make serve` shows it.")


def notebooks() -> None:
    compiled_theme()
    _build("--site")
    write_notebooks(BUILD / "site", NOTEBOOKS)


def _build(kind: str, **variables: str) -> None:
    build.fill_cache_on_two_cores()
    if problems := build.run_jupyter_book(ROOT, kind, "--execute", **variables):
        raise BuildError(f"Jupyter Book found faults:\n{problems}")


def preview(names: list[str], out: Path, pdf: bool, screenshots: bool, **view: bool) -> None:
    compiled_theme()
    paths, out = page_paths(names), out.resolve()
    project, site = out / "preview-source", out / "preview-html"
    build.write_project(paths, project)
    if problems := build.run_jupyter_book(project, "--site", "--execute"):
        print(f"{problems}\nA whole-book build fails on any of these that remain.")
    content = project / "_build" / "site"
    website.write_pages(content, site)
    write_notebooks(content, site / "downloads")
    print(f"Wrote {site}")
    if pdf:
        build_pdf(content, out / "preview.pdf")
        print(f"Wrote {out / 'preview.pdf'}")
    if screenshots:
        browser.take_screenshots(site, [path.stem for path in paths], out / "screenshots", **view)


def serve(port: int) -> None:
    if not (SITE / "index.html").exists():
        book()
    try:
        with browser.serve(SITE, port=port) as address:
            print(f"The book is at {address} until you press Ctrl+C.", flush=True)
            while True:
                time.sleep(3600)
    except OSError as error:
        raise BuildError(
            f"Port {port} cannot be used ({error}). Choose one with --port."
        ) from error


def test(arguments: list[str]) -> None:
    _pytest("-m", "not slow", *arguments)


def test_all(arguments: list[str]) -> None:
    book()
    _pytest(*arguments)


def _pytest(*arguments: str) -> None:
    # A notebook's cells depend on each other, so each file stays with one worker.
    _run_module("pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", *arguments)


def lint() -> None:
    _run_module("ruff", "check", ".")
    _run_module("ruff", "format", "--check", ".")
    _run_module("mypy")


def bench(arguments: list[str]) -> None:
    _run_module("benchmarks", *arguments)


def _run_module(*command: str) -> None:
    result = subprocess.run([sys.executable, "-m", *command], cwd=ROOT, env=tool_environment())
    if result.returncode:
        sys.exit(result.returncode)
