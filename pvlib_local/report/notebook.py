"""A notebook that runs every paper's methods on the user's own files."""

import hashlib
import os
import pprint
import re
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from ..batch import cause_of, split_options
from ..errors import InputError
from ..io import read_measurements
from .output.files import check_destination, require_not_an_input, write_together

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def write_notebook(
    paths: Sequence[Path], target: Path, options: dict[str, Any], *, force: bool = False
) -> dict[Path, str]:
    """Write the notebook if any file can be read. Return the cause for each file that cannot."""
    reading, _ = split_options(options)
    _check_target(target, paths, force)
    failures = {}
    for path in paths:
        try:
            read_measurements(path, **reading)
        except Exception as error:
            failures[path] = cause_of(error)
    if readable := [_seen_from(target.parent, path) for path in paths if path not in failures]:
        if "samples" in options:
            options = options | {"samples": _seen_from(target.parent, Path(options["samples"]))}
        choices = f"files = {pprint.pformat(readable)}\noptions = {pprint.pformat(options)}"
        notebook = new_notebook(cells=_cells(choices), metadata={"kernelspec": _KERNEL})
        notebook.metadata["pvlib_local"] = {"written": _fingerprint(notebook)}
        write_together({target: nbformat.writes(notebook) + "\n"})
    return failures


def _check_target(target: Path, inputs: Sequence[Path], force: bool) -> None:
    require_not_an_input(target, inputs)
    if target.suffix != ".ipynb" or target.is_dir():
        raise InputError(f"--out must name a file that ends in .ipynb, and {target} is not one.")
    check_destination(target.parent, (), inputs)
    if target.exists() and not force and not _is_untouched(target):
        raise InputError(
            f"{target} exists and may hold your work. Give another --out, or add --force."
        )


def _is_untouched(path: Path) -> bool:
    try:
        notebook = nbformat.read(path, as_version=4)
        return bool(notebook.metadata["pvlib_local"]["written"] == _fingerprint(notebook))
    except Exception:  # whatever else it is, it is not ours to replace
        return False


def _fingerprint(notebook: nbformat.NotebookNode) -> str:
    content = [(cell.source, bool(cell.get("outputs"))) for cell in notebook.cells]
    return hashlib.sha256(ascii(content).encode()).hexdigest()


def _seen_from(folder: Path, path: Path) -> str:
    """Name a file so that a folder holding both it and the notebook can be moved."""
    file, folder = Path(os.path.realpath(path.parent), path.name), folder.resolve()
    return (file.relative_to(folder) if file.is_relative_to(folder) else file).as_posix()


def _cells(choices: str) -> list[nbformat.NotebookNode]:
    template = (resources.files(__package__) / "templates/notebook.md").read_text(encoding="utf-8")
    cells = []
    for place, part in enumerate(re.split(r"^```(?:python)?\n", template, flags=re.MULTILINE)):
        source, name = part.strip(), f"cell-{place}"
        if source == "CHOICES":
            cells.append(new_code_cell(choices, id=name, metadata={"tags": ["your-file"]}))
        elif source:
            cells.append((new_code_cell if place % 2 else new_markdown_cell)(source, id=name))
    return cells
