"""Read the book's table of contents and its pages."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
import yaml
from jupytext.myst import MystMetadataParsingError, myst_to_notebook

from publishing.project import CHAPTERS, ROOT, BuildError

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
MARKED_CELL_TAG = "your-file"


@dataclass
class Chapter:
    """One page of the book, split into text and code cells."""

    name: str
    front_matter: dict[str, Any]
    notebook: nbformat.NotebookNode

    @property
    def has_code(self) -> bool:
        return any(cell.cell_type == "code" for cell in self.notebook.cells)


def read_chapter(path: Path) -> Chapter:
    """Read a MyST Markdown file."""
    if not path.is_file():
        raise BuildError(f"There is no page {path}.")
    try:
        notebook = myst_to_notebook(path.read_text(encoding="utf-8"))
    except MystMetadataParsingError as error:
        raise BuildError(f"{path.name}: {error}") from error
    front_matter = {
        key: value
        for key, value in notebook.metadata.items()
        if key not in ("jupyter", "jupytext", "kernelspec")
    }
    notebook.metadata = nbformat.from_dict({"kernelspec": KERNEL})
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
    return Chapter(path.stem, front_matter, notebook)


def read_chapters(names: Sequence[str] = ()) -> list[Chapter]:
    """Read the pages with these names, or every page."""
    paths = [CHAPTERS / f"{Path(name).stem}.md" for name in names]
    return [read_chapter(path) for path in paths or sorted(CHAPTERS.glob("*.md"))]


def read_book() -> list[Chapter]:
    """Read every page in reading order. Each must be listed in ``myst.yml``."""
    names = page_names()
    if unlisted := sorted(path.name for path in CHAPTERS.glob("*.md") if path.stem not in names):
        raise BuildError(f"Add {', '.join(unlisted)} to the table of contents in myst.yml.")
    return read_chapters(names)


def read_configuration() -> dict[str, Any]:
    """The contents of ``myst.yml``."""
    return yaml.safe_load((ROOT / "myst.yml").read_text(encoding="utf-8"))


def page_names(contents: list[dict[str, Any]] | None = None) -> list[str]:
    """The names of the pages in reading order, the front page first."""
    names = []
    for entry in read_configuration()["project"]["toc"] if contents is None else contents:
        if "file" in entry:
            names.append(Path(entry["file"]).stem)
        names += page_names(entry.get("children", []))
    return names
