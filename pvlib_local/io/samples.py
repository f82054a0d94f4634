"""Reading a sample sheet, in which the user states what each file or curve is."""

import csv
import glob
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError
from .files import find_files
from .options import COLUMNS, HEADINGS, PLACE, READ_AS, ReadOptions, measure
from .step1_rows.dialect import Row
from .step1_rows.sheets import cell_text, open_sheets
from .step4_conditions.conditions import KEYWORDS
from .vocabulary.labels import SWITCH, stated_light
from .vocabulary.units import plain

# A line's values, under the names of `ReadOptions` where it has them. "line" says where it stood.
Line = dict[str, Any]

_HEADING_AND_UNIT = re.compile(r"\W*(.*?)\s*(?:[(\[](.*)[)\]])?")


@dataclass(frozen=True)
class SampleSheet:
    """The lines of a sample sheet by the real path of each file, patterns before exact names."""

    lines: dict[str, list[Line]]

    def lines_for(self, path: Path) -> list[Line]:
        """Return the lines that name a file."""
        return self.lines.get(os.path.realpath(path), []) if self.lines else []


def load_samples(samples: Any) -> SampleSheet:
    """Read and check a sample sheet, given as a path or a DataFrame. None gives an empty one."""
    if samples is None or isinstance(samples, SampleSheet):
        return samples or SampleSheet({})
    found: dict[str, list[Line]] = {}
    title, folder = "the sample sheet", Path()
    if isinstance(samples, str | os.PathLike):
        path = Path(samples).expanduser()
        title, folder, rows = f"{title} {path.name}", path.parent, _rows(path)
        found[os.path.realpath(path)] = [{"skip": True, "line": title}]  # it may lie among the data
    elif hasattr(samples, "to_csv"):
        cells = samples.astype(object).where(samples.notna(), "").to_numpy()
        rows = enumerate((list(map(cell_text, row)) for row in [samples.columns, *cells]), 1)
    else:
        raise InputError("samples must be the path of a sample sheet, or a DataFrame.")
    lines = list(_lines(rows, title))
    for line in sorted(lines, key=lambda line: os.path.lexists(folder / line["file"])):
        for file in _files(line, folder):
            found.setdefault(os.path.realpath(file), []).append(line)
    return SampleSheet(found)


def _rows(path: Path) -> Iterator[tuple[int, Row]]:
    """Yield the numbered rows of the first sheet that has a column "file"."""
    try:
        for sheet in open_sheets(path):
            # The reader finds a separator by the numbers that it parts, and here there may be none.
            tried = [csv.reader(sheet.lines, delimiter=x, skipinitialspace=True) for x in ",;\t|"]
            tables = [list(rows) for rows in (tried if sheet.lines else [sheet.rows])]
            rows = max(tables, key=lambda rows: max(map(_known_headings, rows), default=0))
            if any(map(_known_headings, rows)):
                yield from enumerate(rows, sheet.first_row)
                return
    except (InputError, csv.Error) as error:
        raise InputError(f"The sample sheet {path.name} cannot be read. {error}") from error


def _heading(cell: str) -> tuple[str, str]:
    """Take a heading such as "Area (cm²)" apart into its name and its unit."""
    parts = _HEADING_AND_UNIT.fullmatch(" ".join(plain(cell).split()))
    assert parts is not None
    return re.sub("[ -]", "_", parts[1]), parts[2] or ""


def _known_headings(row: Row) -> int:
    """Count the headings that are known, in a row that has "file"."""
    names = {_heading(cell)[0] for cell in row}
    return len(names.intersection(HEADINGS)) * ("file" in names)


def _lines(rows: Iterator[tuple[int, Row]], title: str) -> Iterator[Line]:
    header = next((row for _, row in rows if _known_headings(row)), [])
    headings = [_heading(cell) for cell in header]
    names = [name for name, _ in headings]
    choice = f"The columns can be {', '.join(HEADINGS)}."
    if not header:
        raise InputError(f"There is no column 'file' in {title}. {choice}")
    for cell, name in zip(header, names, strict=True):
        if name and (name not in HEADINGS or names.count(name) > 1):
            fault = "repeated" if name in HEADINGS else "unknown"
            raise InputError(f"The column {cell.strip()!r} of {title} is {fault}. {choice}")
    seen: dict[tuple[Any, ...], Line] = {}
    for number, row in rows:
        if not any(map(str.strip, row)) or row == header:
            continue
        line: Line = {"line": f"line {number} of {title}"}
        try:
            for place, text in enumerate(map(str.strip, row)):
                name, unit = headings[place] if place < len(headings) else ("", "")
                line |= _value(name, text, unit) if text else {}
            if "file" not in line:
                raise InputError("It names no file.")
            ReadOptions(**{key: line.get(key) for key in (*READ_AS, "cells_in_series")})
            same = seen.setdefault(tuple(map(line.get, ("file", "curve", *PLACE))), line)
            if any(same.get(key, value) != value for key, value in line.items() if key != "line"):
                raise InputError(f"It contradicts {same['line']}. Keep one of the two.")
        except InputError as error:
            raise InputError(f"Check {line['line']}. {error}") from error
        yield line


def _value(name: str, text: str, unit: str) -> Line:
    """Return a cell's value under its key. `unit` is that of its heading."""
    if not name:
        raise InputError(f"{text!r} stands in a column that has no heading.")
    if name in KEYWORDS:
        if re.match(r"[1-9]\d{0,2},\d{3}(?!\d)", text):
            raise InputError(f"The comma in {text!r} may group thousands. Use a point, or none.")
        bare = text[-1].isdigit() and not re.search(r"[^\W\deE]", text)
        return {KEYWORDS[name]: measure(text.replace(",", ".") + unit * bare, name)}
    if name in ("skip", "light"):
        lit = stated_light(text) if name == "light" else None
        if (answer := SWITCH.get(plain(text), lit)) is None:
            raise InputError(f"{name} must be yes or no, not {text!r}.")
        return {"illuminated" if name == "light" else name: answer}
    if name == "rows":
        ends = re.fullmatch(r"'?(\d{1,9})\s*(?:[-–:]|to)\s*(\d{1,9})", text)
        if not ends or not 0 < int(ends[1]) <= int(ends[2]):
            raise InputError(
                f"rows must be the first and the last, as in 3-80, not {text!r}. If a spreadsheet "
                "makes a date of that, write 3 to 80."
            )
        return {name: (int(ends[1]), int(ends[2]))}
    if name in (*COLUMNS, "cells_in_series") and re.fullmatch(r"\d{1,9}([.,]0+)?", text):
        return {name: int(re.split("[.,]", text)[0])}
    return {name: re.sub(r"^'(?=\s*[-=+@])", "", text)}  # the mark that kept it from a formula


def _files(line: Line, folder: Path) -> list[Path]:
    """Return the files that a line names. A name with brackets is tried as it stands first."""
    name = line["file"].replace("\\", "/")
    matches = [name] if os.path.lexists(folder / name) else []
    matches = matches or glob.glob(name, root_dir=folder, recursive=True)  # noqa: PTH207
    if not matches:
        raise InputError(
            f"Check {line['line']}. No file matches {line['file']!r} in {folder.absolute()}."
        )
    return find_files(folder / match for match in matches)
