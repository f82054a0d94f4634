"""Reading a sample sheet, in which the user states what each file or curve is."""

import csv
import glob
import os
import re
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Any

from ..errors import InputError
from .files import find_files
from .options import COLUMNS, HEADINGS, PLACE, READ_AS, ReadOptions, measure
from .step1_rows.dialect import NUMBER, Row
from .step1_rows.sheets import open_sheets
from .step4_conditions.conditions import KEYWORDS
from .vocabulary.labels import SWITCH, stated_light
from .vocabulary.units import plain

# A line's values, under the names of `ReadOptions` where it has them. "line" says where it stood.
Line = dict[str, Any]

_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3}|\.\d\d0)(?!\d)")
# East Asian code pages cannot be told apart from a few names. The range ends with a damaged sign.
_DOUBTFUL, _UNICODE = re.compile("[\u2e80-\ud7ff\ufffd]"), ("utf-8", "utf-16-le", "utf-16-be")
_FORMULA_GUARD = re.compile(r"^'(?=\s*[-=+@])")  # keeps a spreadsheet from running a name


class SampleSheet(dict[str, list[Line]]):
    """The lines of a sample sheet by the real path of each file, patterns before exact names."""

    def require_any_of(self, paths: Iterable[Path]) -> None:
        """Refuse a sheet that says nothing of some files, or leaves none of them to read."""
        lines = [self.get(os.path.realpath(path), []) for path in paths]
        if not any("file" in line for own in lines for line in own):
            raise InputError("The sample sheet names none of the files. Paths start at its folder.")
        if all(own and own[-1].get("skip") and "curve" not in own[-1] for own in lines):
            raise InputError("The sample sheet skips every file, so there is nothing to read.")


def load_samples(samples: Any) -> SampleSheet:
    """Read and check a sample sheet, given as a path or a DataFrame. None gives an empty one."""
    if samples is None or isinstance(samples, SampleSheet):
        return samples or SampleSheet()
    found, title, folder = SampleSheet(), "the sample sheet", Path()
    try:
        if hasattr(samples, "to_csv"):
            text = samples.to_csv(index=False, float_format="%.15g")
            rows = list(csv.reader(text.splitlines()))
        else:
            path = Path(samples).expanduser()
            title, folder = f"{title} {path.name}", path.parent
            found[os.path.realpath(path)] = [{"skip": True}]  # it may lie among the data
            rows = max(_ways_to_split(path), key=lambda rows: max(map(_known, rows), default=0))
    except (ValueError, TypeError, csv.Error) as error:
        raise InputError(f"Give {title} as a table. {error}") from error
    for line in sorted(_lines(rows, title), key=lambda x: os.path.lexists(folder / x["file"])):
        name = line["file"].replace("\\", "/")
        # A name with brackets in it is no pattern if there is such a file.
        pattern = glob.escape(name) if os.path.lexists(folder / name) else name
        if not (matches := glob.glob(pattern, root_dir=folder, recursive=True)):  # noqa: PTH207
            raise InputError(f"Check {line['line']}. No file in {folder.absolute()} is {name!r}.")
        for file in find_files(folder / match for match in matches):
            found.setdefault(os.path.realpath(file), []).append(line)
    return found


def _ways_to_split(path: Path) -> Iterator[list[Row]]:
    """The reader finds a separator by the numbers that it parts, and here there may be none."""
    for sheet in open_sheets(path):
        sign = _DOUBTFUL.search("".join(sheet.lines or ()))
        if sign and not any(sign[0].encode(x) in path.read_bytes() for x in _UNICODE):
            raise InputError("Its encoding is in doubt, and so are its names. Save it as UTF-8.")
        tried = [csv.reader(sheet.lines, delimiter=x, skipinitialspace=True) for x in ",;\t|"]
        for rows in tried if sheet.lines else [sheet.rows]:
            yield [[]] * (sheet.first_row - 1) + list(rows)


def _heading(cell: str) -> tuple[str, str]:
    """Take a heading such as "Area (cm²)" apart into its name and its unit."""
    name, *unit = re.split(r"[][()]", plain(cell))
    return "_".join(re.findall(r"[^\W_]+", name)), "".join(unit)


def _known(row: Row) -> int:
    """Count the headings that are known, in a row that has "file"."""
    names = {_heading(cell)[0] for cell in row}
    return len(names.intersection(HEADINGS)) * ("file" in names)


def _lines(rows: list[Row], title: str) -> Iterator[Line]:
    choice = f"The columns can be {', '.join(HEADINGS)}."
    if (top := next((n for n, row in enumerate(rows) if _known(row)), None)) is None:
        raise InputError(f"There is no column 'file' in {title}. {choice}")
    names, units = zip(*map(_heading, rows[top]), strict=True)
    for cell, name in zip(rows[top], names, strict=True):
        if name and (name not in HEADINGS or names.count(name) > 1):
            fault = "repeated" if name in HEADINGS else "unknown"
            raise InputError(f"The column {cell.strip()!r} of {title} is {fault}. {choice}")
    seen: dict[tuple[Any, ...], Line] = {}
    for number, row in enumerate(rows[top + 1 :], top + 2):
        cells = [x for x in zip_longest(names, map(str.strip, row), units) if x[1]]
        if not cells or row == rows[top]:
            continue
        try:
            line = dict(_value(*cell) for cell in cells)
            if "file" not in line:
                raise InputError("It names no file.")
            ReadOptions(**{key: line.get(key) for key in (*READ_AS, "cells_in_series")})
            same = seen.setdefault(tuple(map(line.get, ("file", "curve", *PLACE))), line)
            if same | line != line | same:
                raise InputError("It contradicts an earlier line for this file. Keep one of them.")
        except InputError as error:
            raise InputError(f"Check line {number} of {title}. {error}") from error
        yield line | {"line": f"line {number} of {title}"}


def _value(name: str, text: str, unit: str) -> tuple[str, Any]:
    """Return a cell's key and value. `unit` is that of its heading."""
    if not name:
        raise InputError(f"{text!r} stands in a column that has no heading.")
    if name in ("area", "temperature", "irradiance"):
        if _GROUPED.match(text) and ("," in text or name == "irradiance") and "sun" not in text:
            raise InputError(f"The mark in {text!r} may group thousands. Write it as 1000 or 1.0.")
        bare = bool(re.fullmatch(NUMBER, text))
        return KEYWORDS[name], measure(text.replace(",", ".") + unit * bare, name)
    if name in ("skip", "light"):
        lit = stated_light(text) if name == "light" else None
        if (answer := SWITCH.get(plain(text), lit)) is None:
            raise InputError(f"{name} must be yes or no, not {text!r}.")
        return "illuminated" if name == "light" else name, answer
    if name == "rows":
        ends = re.fullmatch(r"'?(\d{1,9})\s*(?:[-–:]|to)\s*(\d{1,9})", text)
        if not ends or not 0 < int(ends[1]) <= int(ends[2]):
            raise InputError(
                f"rows must be the first and the last, as in 3-80, not {text!r}. If a spreadsheet "
                "makes a date of that, write 3 to 80."
            )
        return name, (int(ends[1]), int(ends[2]))
    if name in (*COLUMNS, "cells_in_series") and re.fullmatch(r"\d{1,9}([.,]0+)?", text):
        return name, int(re.split("[.,]", text)[0])
    return name, _FORMULA_GUARD.sub("", text if name == "file" else text.replace("\xa0", " "))
