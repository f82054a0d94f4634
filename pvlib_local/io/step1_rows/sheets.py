"""Opening a text file or a workbook as rows of cells."""

import io
import re
import stat
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from .. import limits
from .arrays import tables_in_arrays
from .decoding import decode, narrow
from .dialect import Dialect, Row, detect_dialect

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELLS = Dialect("\0")  # for cells that are already apart

# How far to look for the mark of saved results, and for lists in cells. Judgement.
_FIRST_CHARACTERS, _FIRST_ROWS = 10_000, 20


@dataclass(frozen=True)
class Sheet:
    """The rows of a text file or of one sheet of a workbook. They can be read once.

    `first_column` and `first_row` are the numbers by which the user knows the first cell.
    """

    name: str
    rows: Iterable[Row]
    dialect: Dialect
    lines: Sequence[str] = ()
    first_column: int = 1
    first_row: int = 1


def open_sheets(path: Path) -> Iterator[Sheet]:
    """Yield the sheets of a file, judging its kind by its content and not by its name."""
    content = _content(path)
    if content.startswith((_ZIP, _OLD_EXCEL)):
        yield from _workbook_sheets(content)
        return
    text = decode(content)
    del content
    if not text or text.isspace():
        raise InputError("The file is empty.")
    if re.match(r'\s*\{[^\[]*?"format"\s*:\s*"pvlib-local-', text[:_FIRST_CHARACTERS]):
        remedy = "Redraw them with `pvlib-local report` (in Python, load_results)."
        raise InputError(f"This file holds saved results. {remedy}")
    limits.require_at_most(text.count("\n"), limits.MOST_LINES, "The file has {} lines")
    sheets = _array_sheets("", text) or [_text_sheet("", text.split("\n"))]
    del text
    yield from sheets


def _text_sheet(name: str, lines: list[str], first_row: int = 1) -> Sheet:
    dialect = detect_dialect(lines)
    if sum(map(len, lines)) > limits.MOST_CELLS:  # counting is far quicker than parsing
        count = sum(len(line.split(dialect.separator.strip(" ") or None)) for line in lines)
        limits.require_at_most(count, limits.MOST_CELLS, "The file has {} cells")
    return Sheet(name, map(dialect.split, lines), dialect, lines, first_row=first_row)


def _array_sheets(name: str, text: str) -> list[Sheet]:
    try:
        return [Sheet(f"{name} {x}".strip(), rows, _CELLS) for x, rows in tables_in_arrays(text)]
    except RecursionError as error:
        raise InputError("The JSON is nested too deeply. Save the points as a table.") from error


def _content(path: Path) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("This is a folder with nothing to read. Name a file of points.")
        if not stat.S_ISREG(status.st_mode):
            raise InputError("This is not an ordinary file. Save the data to a file first.")
        limits.require_at_most(status.st_size, limits.LARGEST_FILE_BYTES, "The file has {} bytes")
        return path.read_bytes()
    except FileNotFoundError as error:
        raise InputError(f"There is no file or folder {str(path)!r}.") from error
    except OSError as error:
        raise InputError(f"The file cannot be opened: {error.strerror}.") from error


def _workbook_sheets(content: bytes) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum  # only for workbooks

    try:
        if content.startswith(_ZIP):
            _check_unpacked_size(content)
            content = _without_macro_sheets(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in (x.name for x in workbook.sheets_metadata if x.typ == SheetTypeEnum.WorkSheet):
            sheet = workbook.get_sheet_by_name(name)
            cells = sheet.to_python()
            rows = ([_typed(x) for x in row] for row in cells)
            top, left = sheet.start or (0, 0)
            first = (str(cell) for row in cells[:_FIRST_ROWS] for cell in row)
            if any(cell.startswith("[") and "," in cell for cell in first):
                text = "\n".join("\t".join(map(str, row)) for row in cells)
                if sheets := _array_sheets(name, text):
                    yield from sheets
                    continue
            if cells and len(cells[0]) == 1:  # a text file that was opened without splitting it
                yield _text_sheet(name, [row[0] for row in rows], 1 + top)
            else:
                yield Sheet(name, rows, _CELLS, (), 1 + left, 1 + top)
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        cause = f"The file is an archive, or a damaged or protected workbook ({error})."
        raise InputError(f"{cause} Unpack it, or save it again as a workbook or text.") from error


def _typed(cell: object) -> str:
    """Return a workbook's cell as it would be typed."""
    return narrow(cell) if isinstance(cell, str) else str(cell).removesuffix(".0")


def _without_macro_sheets(content: bytes) -> bytes:
    """Calamine refuses a whole workbook that lists a sheet of macros, so unlist any such sheet."""
    index, links = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if not {index, links} <= set(archive.namelist()):
            return content
        worksheets = re.findall(rb"<[^<>]*/worksheet[\"'][^<>]*>", archive.read(links))
        ids = re.findall(rb"\bId=([\"'][^\"']+[\"'])", b"".join(worksheets))
        listed = archive.read(index)
        entry = re.compile(rb"<(?:\w+:)?sheet\s[^<>]*/>")
        kept = entry.sub(lambda found: found[0] * any(x in found[0] for x in ids), listed)
        if kept == listed:
            return content
        with zipfile.ZipFile(mended := io.BytesIO(), "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, kept if name == index else archive.read(name))
    return mended.getvalue()


def _check_unpacked_size(content: bytes) -> None:
    """A small workbook can unpack to a huge one, and one far-off cell makes a sheet huge."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.require_at_most(size, limits.LARGEST_UNPACKED_BYTES, "The file unpacks to {} bytes")
        for name in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                continue
            width = height = count = 0
            for cell in re.finditer(rb'<c r="([A-Z]{1,3})(\d{1,8})"[^>/]*>', archive.read(name)):
                count += 1
                width, height = max(width, int.from_bytes(cell[1])), max(height, int(cell[2]))
            letters = width.to_bytes(3).lstrip(b"\0")
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
            if columns * height > max(limits.MOST_SPARSE_CELLS, limits.MOST_SPAN_PER_CELL * count):
                raise InputError(
                    f"A sheet spans {columns * height:,} cells, of which {count:,} are filled. "
                    f"Delete the stray cells in column {letters.decode()} or row {height}."
                )
            limits.require_at_most(columns * height, limits.MOST_CELLS, "A sheet spans {} cells")
