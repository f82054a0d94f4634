"""Typeset the book with Typst, from the same resolved trees as the site.

Jupyter Book's own Typst export drops the glossary and the front page, numbers the chapters'
equations differently from its references to them, and downloads packages.
"""

import shutil
from collections.abc import Sequence
from pathlib import Path

import typst

from publishing import myst, tree
from publishing.chapter import Chapter, page_names, read_configuration
from publishing.pdf.writer import TypstWriter, quoted
from publishing.project import BuildError


def build_pdf(chapters: Sequence[Chapter], work: Path, output: Path, *, strict: bool) -> None:
    """Write these pages to ``output``, using ``work`` for intermediate files."""
    output.unlink(missing_ok=True)
    myst.stage(chapters, work, for_print=True)
    myst.run_jupyter_book(work, strict=strict)
    shutil.copy(Path(__file__).with_name("template.typ"), work)
    (work / "book.typ").write_text(_source(chapters, work), encoding="utf-8")
    output.parent.mkdir(parents=True, exist_ok=True)
    try:
        # Typst's built-in fonts alone, so that the book looks the same from every computer.
        typst.compile(str(work / "book.typ"), output=str(output), ignore_system_fonts=True)
    except typst.TypstError as error:
        raise BuildError(f"Typst failed on {work / 'book.typ'}:\n{error.diagnostic}") from error


def _source(chapters: Sequence[Chapter], work: Path) -> str:
    project = read_configuration()["project"]
    order = page_names()
    part_starts = {page_names([part])[0]: part.get("title") for part in project["toc"]}
    lines = [
        '#import "template.typ": *',
        f"#show: book.with(title: {quoted(project['title'])}, "
        f"subtitle: {quoted(project['description'])}, "
        f"author: {quoted(project['authors'][0]['name']['literal'])})",
    ]
    for chapter in chapters:
        if title := part_starts.get(chapter.name):
            lines.append(f"#part({quoted(title)})")
        number = order.index(chapter.name) if chapter.name in order else 0
        lines.append(TypstWriter(chapter.name, tree.read_page(work, chapter.name)).chapter(number))
    return "\n".join(lines)
