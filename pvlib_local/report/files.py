"""Saving results so that no input is overwritten and no file is left half written."""

import os
import re
import secrets
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from ..errors import InputError
from ..io import find_files

FIT_FILES = ("results.csv", "results.json", "report.html")
SERIES_FILES = ("series.csv", "series.json", "series.html")

_OWN_BEGINNING = re.compile(
    rb'source,curve,status,message,|series,status,message,|\{\s*"format": "pvlib-local-'
    rb'|<!doctype html>\s*<html lang="en" data-generator="pvlib-local">'
)


def find_inputs(paths: Sequence[str]) -> list[Path]:
    """Return the files to read. In a folder, earlier results and notebooks are passed over."""
    found = find_files(paths)
    named = {os.path.realpath(Path(path).expanduser()) for path in paths}
    kept = [file for file in found if not _is_output(file) or os.path.realpath(file) in named]
    return kept or found  # if there is nothing else, reading these says why they give no curve


def check_destination(folder: Path, names: Iterable[str], inputs: Sequence[Path]) -> None:
    """Refuse, before any work, a folder in which saving would fail or destroy something."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is not a folder. Give another with --out.")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"There is no permission to write in {nearest}. Give another with --out.")
    for target in (folder / name for name in names):
        require_not_an_input(target, inputs)
        if os.path.lexists(target) and not _is_result(target):
            raise InputError(
                f"{target} exists and is not a result of pvlib-local. Move it, or give another "
                "folder with --out."
            )


def require_not_an_input(target: Path, inputs: Sequence[Path]) -> None:
    """Refuse to write over a file that is being read, under whatever name."""
    if target.exists() and any(os.path.isfile(path) and target.samefile(path) for path in inputs):  # noqa: PTH113
        raise InputError(f"{target} is an input and would be overwritten. Give another --out.")


def write_together(contents: Mapping[Path, str]) -> list[Path]:
    """Write every file under a hidden name first, and rename them only when all are whole."""
    staged: dict[Path, Path] = {}
    try:
        for target, content in contents.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
            with staged[target].open("xb") as stream:
                stream.write(content.encode("utf-8", "backslashreplace"))
                stream.flush()
                os.fsync(stream.fileno())
        for target, temporary in staged.items():
            temporary.replace(target)
    finally:
        for temporary in staged.values():
            temporary.unlink(missing_ok=True)
    return list(contents)


def _is_output(path: Path) -> bool:
    return path.suffix == ".ipynb" or (path.name in FIT_FILES + SERIES_FILES and _is_result(path))


def _is_result(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            return bool(_OWN_BEGINNING.match(stream.read(200)))
    except OSError:
        return False
