"""Write ``notebooks/`` from the chapters, and tell when it is out of date."""

import base64
import copy
import difflib
import io
import re
from collections.abc import Sequence
from configparser import ConfigParser
from pathlib import Path

import nbformat
from PIL import Image

from publishing.chapter import Chapter
from publishing.project import CHAPTERS, NOTEBOOKS, ROOT

SANITISER = ROOT / "publishing" / "nbval.cfg"


def write_notebooks(chapters: Sequence[Chapter]) -> None:
    """Write the notebook of each executed chapter. A page without code has none."""
    NOTEBOOKS.mkdir(exist_ok=True)
    for chapter in chapters:
        path = NOTEBOOKS / f"{chapter.name}.ipynb"
        if chapter.has_code:
            text = nbformat.writes(portable_notebook(chapter))
            path.write_text(text + "\n", encoding="utf-8", newline="\n")
        else:
            path.unlink(missing_ok=True)


def orphans() -> list[Path]:
    """Notebooks whose chapter has gone."""
    notebooks = sorted(NOTEBOOKS.glob("*.ipynb"))
    return [path for path in notebooks if not (CHAPTERS / f"{path.stem}.md").exists()]


def portable_notebook(chapter: Chapter) -> nbformat.NotebookNode:
    """A copy of an executed chapter with screen-sized pictures and nothing random in it."""
    notebook = copy.deepcopy(chapter.notebook)
    for cell in notebook.cells:
        cell.metadata.pop("values", None)
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            for kind, content in data.items():
                if kind == "image/png":
                    data[kind] = _half_size(content)
                elif kind.startswith("text/"):
                    data[kind] = _sanitise(content)
    return notebook


def _half_size(encoded: str) -> str:
    picture = Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB").reduce(2)
    buffer = io.BytesIO()
    picture.save(buffer, "png")
    return base64.b64encode(buffer.getvalue()).decode()


def _sanitise(text: str) -> str:
    rules = ConfigParser(interpolation=None)
    rules.read(SANITISER, encoding="utf-8")
    for name in rules.sections():
        text = re.sub(rules[name]["regex"], rules[name]["replace"], text)
    return text


def staleness(chapter: Chapter, *, outputs: bool) -> str:
    """How the stored notebook differs from the chapter; empty if it does not."""
    path = NOTEBOOKS / f"{chapter.name}.ipynb"
    stored = _transcript(nbformat.read(path, 4), outputs) if path.exists() else []
    current = _transcript(chapter.notebook, outputs) if chapter.has_code else []
    if stored == current:
        return ""
    difference = list(difflib.unified_diff(stored, current, "notebook", "chapter", lineterm=""))
    return (
        f"notebooks/{path.name} is out of date. If the change is meant, run "
        f"`python -m publishing notebooks {chapter.name}`.\n" + "\n".join(difference[:40])
    )


def _transcript(notebook: nbformat.NotebookNode, with_outputs: bool) -> list[str]:
    lines = []
    for cell in notebook.cells:
        options = {key: value for key, value in sorted(cell.metadata.items()) if key != "values"}
        lines += [f"[{cell.cell_type}] {options}", *cell.source.splitlines()]
        for output in cell.get("outputs", []) if with_outputs else []:
            data = output.get("data", {"text/plain": output.get("text", "")})
            for kind in sorted(data):
                if kind.startswith("text/"):
                    lines += _sanitise(data[kind]).splitlines()
    return lines
