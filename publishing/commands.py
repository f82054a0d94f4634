"""What each command of ``python -m publishing`` does."""

import subprocess
import sys
import time
from pathlib import Path

from publishing import browser
from publishing.chapter import Chapter, read_book, read_chapters
from publishing.execution import execute_chapters
from publishing.notebooks import orphans, staleness, write_notebooks
from publishing.pdf import build_pdf
from publishing.project import BUILD, PDF, ROOT, SITE, BuildError, tool_environment
from publishing.theme_bundle import install_theme
from publishing.website import build_site


def setup() -> None:
    install_theme()
    print(f"Ready, with {sys.executable}")


def book() -> None:
    start = time.perf_counter()
    build_site(_executed_book(), BUILD / "site-source", SITE, strict=True)
    print(f"Wrote {SITE} in {time.perf_counter() - start:.0f} s. `make serve` shows it.")


def pdf() -> None:
    build_pdf(_executed_book(), BUILD / "pdf-source", PDF, strict=True)
    print(f"Wrote {PDF}")


def notebooks(names: list[str]) -> None:
    chapters = read_chapters(names)
    execute_chapters(chapters)
    write_notebooks(chapters)
    if not names:
        for path in orphans():
            path.unlink()


def preview(names: list[str], out: Path, pdf: bool, screenshots: bool, **view: bool) -> None:
    out = out.resolve()
    chapters = read_chapters(names)
    execute_chapters(chapters)
    build_site(chapters, out / "preview-source", out / "preview-html", strict=False)
    print(f"Wrote {out / 'preview-html'}")
    if pdf:
        build_pdf(chapters, out / "preview-source", out / "preview.pdf", strict=False)
        print(f"Wrote {out / 'preview.pdf'}")
    if screenshots:
        names = [chapter.name for chapter in chapters]
        browser.take_screenshots(out / "preview-html", names, out / "screenshots", **view)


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


def _executed_book() -> list[Chapter]:
    chapters = read_book()
    execute_chapters(chapters)
    if stale := "\n\n".join(filter(None, (staleness(each, outputs=True) for each in chapters))):
        raise BuildError(stale)
    return chapters
