"""What each command of ``python -m publishing`` does."""

from pathlib import Path

from publishing.browser import take_screenshots
from publishing.chapter import read_chapters
from publishing.execution import execute_chapters
from publishing.notebooks import write_notebooks
from publishing.website import build_site


def notebooks(names: list[str]) -> None:
    chapters = read_chapters(names)
    execute_chapters(chapters)
    write_notebooks(chapters)


def preview(names: list[str], out: Path, screenshots: bool, **view: bool) -> None:
    out = out.resolve()
    chapters = read_chapters(names)
    execute_chapters(chapters)
    build_site(chapters, out / "preview-source", out / "preview-html", strict=False)
    print(f"Wrote {out / 'preview-html'}")
    if screenshots:
        names = [chapter.name for chapter in chapters]
        take_screenshots(out / "preview-html", names, out / "screenshots", **view)
