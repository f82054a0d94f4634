"""Cutting a sheet into runs of numeric rows, damaged points included, and the text between them."""

import math
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..._arrays import FloatArray
from ...curve.curve import FEWEST_VOLTAGES
from .. import limits
from ..step1_rows.dialect import NUMBER, WITH_UNIT, Dialect, Row
from ..step1_rows.sheets import Sheet
from ..vocabulary.labels import parse_label
from ..vocabulary.units import parse_unit

# Metadata and labels are looked for in this many rows of a block, or at each end of a text.
# Judgement.
ROWS_KEPT = 500
# A longer text loses its middle, which bounds the memory. Judgement.
MOST_TEXT_ROWS = 4 * ROWS_KEPT
# By convention, SCPI instruments write 9.9e37 for a reading out of range.
_OVERFLOW = 9e37
# The kinds of cell. The product of two is negative where text and a number change places.
_TEXT, _EMPTY, _NUMBER = -1, 0, 1
_STAMP = re.compile(r"\d+[-/.]\d+[-/.]\d|\d:\d\d")  # a date or a time
# An error message, and a number with stray characters. Their lengths are judgements.
_ERROR = re.compile(r"\W*(err(or)?|fail(ed|ure)?|invalid|bad|timeout)\b.{0,6}", re.IGNORECASE)
_GARBLED = re.compile(rf"([^\d:=]{{0,7}}?)(?=[-+]?\d*[.,]\d){NUMBER}([^\s:=]{{0,4}})")


@dataclass
class Block:
    """Rows of numbers, and the text above them. The last block of a sheet may have no rows."""

    above: list[Row] = field(default_factory=list)
    first_rows: list[Row] = field(default_factory=list)
    numbers: array = field(default_factory=lambda: array("d"))
    widths: array = field(default_factory=lambda: array("q"))
    lines: array = field(default_factory=lambda: array("q"))  # each row's number in its sheet
    texts: dict[int, dict[int, str]] = field(default_factory=dict)  # by column, then by row
    damaged: list[int] = field(default_factory=list)  # rows
    first_column: int = 0  # in a block that was turned, the number of what was its first row

    def __len__(self) -> int:
        return len(self.widths)

    @property
    def has_named_rows(self) -> bool:
        """Whether each row starts with a text, and the first is long enough for a sweep."""
        return len(self.texts.get(0, ())) == len(self) and self.widths[0] > FEWEST_VOLTAGES

    def add(self, row: Row, values: list[float | None], line: int) -> None:
        """Append a row whose text cells have the value None."""
        index = len(self.widths)
        if index < ROWS_KEPT:
            self.first_rows.append(row)
        self.widths.append(len(values))
        self.lines.append(line)
        if None not in values:
            self.numbers.extend(values)
            return
        for column, value in enumerate(values):
            if value is None:
                self.texts.setdefault(column, {})[index] = row[column].strip()
            self.numbers.append(math.nan if value is None else value)

    def add_damaged(self, row: Row, dialect: Dialect, line: int) -> None:
        """Append a point that lacks a value, so that it is counted as missing."""
        self.damaged.append(len(self))
        self.add(row, list(map(dialect.number, row)), line)

    def extend(self, other: "Block") -> None:
        """Append the rows of another block."""
        for column, cells in other.texts.items():
            shifted = {row + len(self): text for row, text in cells.items()}
            self.texts.setdefault(column, {}).update(shifted)
        self.damaged += [row + len(self) for row in other.damaged]
        self.first_rows += other.first_rows[: ROWS_KEPT - len(self.first_rows)]
        self.numbers.extend(other.numbers)
        self.widths.extend(other.widths)
        self.lines.extend(other.lines)

    def matrix(self) -> FloatArray:
        """Return the numbers by row and column, with NaN wherever there is none."""
        widths = np.array(self.widths)
        width = int(widths.max())
        limits.require_at_most(width * len(self), limits.MOST_CELLS, "A table spans {} cells")
        matrix = np.full((len(self), width), np.nan)
        matrix[np.arange(width) < widths[:, None]] = self.numbers
        matrix[np.abs(matrix) > _OVERFLOW] = np.nan
        return matrix


def find_blocks(sheet: Sheet, stated: range) -> Iterator[Block]:
    """Yield the blocks of a sheet in order. No block ends within the `stated` rows."""
    dialect, number = sheet.dialect, sheet.dialect.number
    block = Block()
    before: list[int] = []
    sound: Row = []
    for line, row in enumerate(sheet.rows, sheet.first_row):
        while row and not row[-1].strip():
            row.pop()
        if not row:
            continue
        values = list(map(number, row))
        if None in values:
            kinds = [_kind(value, cell) for value, cell in zip(values, row, strict=True)]
        else:
            kinds = [value == value for value in values]  # the same, but faster
        if block.widths and kinds != before and not _continues(before, kinds):
            if point := _as_damaged_point(row, sound, dialect):
                block.add_damaged(point, dialect, line)
                continue
            if (line in stated and block.lines[-1] in stated) or _is_empty_scan(row, block):
                block.add(row, values, line)
                continue
            if len(block) == 1 and _as_damaged_point(sound, row, dialect):
                block = Block([*block.above, sound])
            else:
                yield block
                block = Block()
        count = kinds.count(_NUMBER)
        if len(block) == 1 and 2 <= count < before.count(_NUMBER) and _heads_results(block.above):
            block = Block([*block.above, sound])
        if count >= 2:
            before, sound = kinds, row
            if not block.widths:
                _adopt_damaged_points(block, row, dialect, line)
        elif block.widths and _as_damaged_point(row, sound, dialect):
            block.damaged.append(len(block))
        if count >= 2 or block.widths:
            block.add(row, values, line)
        elif any(cell.strip() for cell in row):
            block.above.append(row)
            if len(block.above) > MOST_TEXT_ROWS:
                del block.above[ROWS_KEPT:-ROWS_KEPT]
    yield block


def _kind(value: float | None, cell: str) -> int:
    if value is None:
        return _NUMBER if WITH_UNIT.fullmatch(cell.strip()) else _TEXT
    return _EMPTY if math.isnan(value) else _NUMBER


def _adopt_damaged_points(block: Block, sound: Row, dialect: Dialect, line: int) -> None:
    """Damaged points before the first sound one were taken for text, and might pass for labels."""
    points = []
    while block.above and (point := _as_damaged_point(block.above[-1], sound, dialect)):
        block.above.pop()
        points.append(point)
    for point in reversed(points):
        block.add_damaged(point, dialect, line)


def _is_empty_scan(row: Row, block: Block) -> bool:
    """Tell whether a row is only a time stamp, in a block that has a named scan in each row."""
    return len(row) <= 2 and bool(_STAMP.search(row[0])) and block.has_named_rows


def _heads_results(above: list[Row]) -> bool:
    """Tell whether a text ends in labels that have a Voc and no voltage, as a summary's do."""
    named = {parse_label(cell).quantity for row in above[-1:] for cell in row}
    return named & {"voc", "voltage"} == {"voc"}


def _continues(before: list[int], kinds: list[int]) -> bool:
    """A table goes on until text takes the place of its numbers, or numbers that of its text."""
    changes = [old * new < 0 for old, new in zip(before, kinds, strict=False)]
    if changes[0] or (_NUMBER not in kinds and _TEXT in kinds):
        return False
    if kinds.count(_NUMBER) < 2 and kinds[0] == _TEXT:
        return False
    lasting = sum(old == new == _NUMBER for old, new in zip(before, kinds, strict=False))
    if sum(changes) == 1 and (kinds[0] == _NUMBER or lasting >= 2):
        return True
    return 2 * sum(changes) < before.count(_NUMBER)


def _as_damaged_point(row: Row, sound: Row, dialect: Dialect) -> Row | None:
    """Return a row with its unreadable cells emptied, if it is a point like the sound one."""
    if dialect.separator == " " and len(row) < len(sound):
        row = " ".join(row).split()
    if len(row) > len(sound):
        return None
    cells = [cell.strip() for cell in row]
    numeric = dialect.numeric_columns(sound)
    for column, cell in enumerate(cells):
        if column not in numeric and _outline(cell) != _outline(sound[column]):
            return None
    places = [column for column in numeric if column < len(cells) and cells[column]]
    numbers = [column for column in places if dialect.is_value(cells[column])]
    faulty = [column for column in places if _is_faulty(cells[column], bool(numbers), dialect)]
    words = [column for column in places if column not in numbers + faulty]
    if (not numbers and len(faulty) < len(numeric)) or places[0] > numeric[1]:
        return None
    # A word before the numbers is a key, and so is one that names a quantity.
    if words and (len(words) > 1 or words[0] == numeric[0] or _is_key(cells[words[0]])):
        return None
    if len(cells) == 1 and cells[0].isdigit() and int(cells[0]):  # the number of points
        return None
    return ["" if column in faulty + words else cell for column, cell in enumerate(cells)]


def _outline(cell: str) -> str:
    """Return a text without its digits, so that all time stamps look alike."""
    return re.sub(r"\d+", "0", cell.strip().casefold())


def _is_faulty(cell: str, beside_a_number: bool, dialect: Dialect) -> bool:
    if dialect.is_value(cell):
        return False
    if dialect.number(cell) is not None:  # marked as missing, though dashes may be a ruled line
        return beside_a_number or bool(cell.strip("-*"))
    if garbled := _GARBLED.fullmatch(cell):
        before, after = garbled.groups()
        return not parse_unit(after) and (not before or (beside_a_number and not _is_key(before)))
    return bool(_ERROR.fullmatch(cell))


def _is_key(text: str) -> bool:
    return bool(parse_label(text).quantity or parse_unit(text))
