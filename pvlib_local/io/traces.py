"""From a table's columns to its single sweeps, each with a name and a pixel."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._arrays import FloatArray
from ..errors import Notice
from .columns import Pair
from .labels import FORWARD, MEAN, REVERSE, Direction, stated_direction, stated_light, vocabulary
from .sweeps import Rows, mirrored_columns, split_sweeps, without_padding
from .tables import Table
from .units import plain

_DEVICE_WORDS = vocabulary(
    "pixel px pix device dut cell sample substrate channel name id zelle probe"
)
_SWEEP_WORDS = vocabulary(
    "sweep scan curve run cycle repeat direction illumination light condition"
)
_KEY_WORDS = _DEVICE_WORDS | _SWEEP_WORDS | vocabulary("no nr number index type")


@dataclass
class Trace:
    """One sweep as the file has it, before units and conditions."""

    pair: Pair
    rows: Rows
    voltage: FloatArray
    current: FloatArray
    name: str
    device: str
    direction: Direction | None
    notices: list[Notice]


def find_traces(table: Table, pairs: list[Pair]) -> list[Trace]:
    """Return every sweep of a table, column by column."""
    groups = row_groups(table, pairs)
    mirrored = _mirrored(table, pairs)
    tags = [table.labels[pair.current].tag for pair in pairs]
    tags = [tag or table.labels[pair.voltage].tag for tag, pair in zip(tags, pairs, strict=True)]
    shared = len({pair.voltage for pair in pairs}) < len(pairs)
    traces: list[Trace] = []
    for place, (pair, tag) in enumerate(zip(pairs, tags, strict=True), 1):
        if len(pairs) == 1:
            tag = tag if stated_direction(tag) or stated_light(tag) is not None else ""
        elif tags.count(tag) > 1 or not tag:
            tag = f"{tag if len(set(tags)) > 1 else ''} curve {place}".strip()
        for (device, sweep), rows in groups.items():
            name = " ".join(filter(None, (device, sweep, tag)))
            pixel = without_direction(f"{device} {tag}")
            traces += _sweeps(table, pair, rows, name, pixel, pair.current in mirrored, shared)
    if len(traces) == len(pairs) == 2 and _is_one_loop(table, pairs):
        _join_as_loop(*traces)
    return traces


def without_direction(name: str) -> str:
    """Return what a name says besides the direction of the sweep."""
    words = re.findall(r"[^\W\d_]+|\d+", name)
    dropped = FORWARD | REVERSE | {"scan", "sweep"}
    return " ".join(word for word in words if word.casefold() not in dropped)


def _sweeps(
    table: Table, pair: Pair, rows: Rows, name: str, device: str, mirrored: bool, shared: bool
) -> Iterator[Trace]:
    voltage, current = table.values[rows, pair.voltage], table.values[rows, pair.current]
    notices = list(pair.notices)
    if mirrored:
        voltage = voltage[::-1]
        message = (
            "This column runs against the voltage column that it shares with others, as a sweep "
            "in the other direction does. It was paired with the voltages in reverse order."
        )
        notices.append(Notice("sweep-mirrored", message))
    inside = without_padding(voltage, current)
    # Beside a longer column, a shared voltage with no current is only padding.
    unread = (np.isfinite(voltage) != np.isfinite(current)) & (np.isfinite(current) | (not shared))
    if table.damaged and not shared:
        unread |= np.isin(rows, table.damaged) & ~np.isfinite(voltage)
    lost = int(unread.sum() - unread[inside].sum())
    rows, voltage, current = rows[inside], voltage[inside], current[inside]
    sweeps = split_sweeps(voltage)
    if stray := lost + rows.size - np.unique(np.concatenate(sweeps)).size:
        message = f"Points that lack a value or belong to no sweep were left out: {stray}."
        notices.append(Notice("points-missing", message))
    direction = stated_direction(name) if len(sweeps) == 1 else None
    for number, part in enumerate(sweeps, 1):
        own = f"{name} sweep {number}".strip() if len(sweeps) > 1 else name
        yield Trace(
            pair, rows[part], voltage[part], current[part], own, device, direction, [*notices]
        )


def _mirrored(table: Table, pairs: list[Pair]) -> set[int]:
    shared: dict[int, list[int]] = {}
    for pair in pairs:
        shared.setdefault(pair.voltage, []).append(pair.current)
    found: set[int] = set()
    for voltage, currents in shared.items():
        marks = mirrored_columns(table.values[:, voltage], [table.values[:, c] for c in currents])
        found.update(column for column, mark in zip(currents, marks, strict=True) if mark)
    return found


def _is_one_loop(table: Table, pairs: list[Pair]) -> bool:
    """Two currents on one voltage, with their mean, are two sweeps of one cell."""
    averaged = any(label.is_current and label.words & MEAN for label in table.labels)
    hysteresis = any("hysteresis" in row[0].lower() for row in table.above)
    return pairs[0].voltage == pairs[1].voltage and averaged and hysteresis


def _join_as_loop(first: Trace, second: Trace) -> None:
    first.device = second.device = ""
    if not first.direction and not second.direction and first.voltage.size:
        rising = abs(first.voltage[-1]) > abs(first.voltage[0])
        first.direction, second.direction = (
            ("forward", "reverse") if rising else ("reverse", "forward")
        )


def row_groups(table: Table, pairs: list[Pair]) -> dict[tuple[str, str], Rows]:
    """Group the rows of a long table by the columns that name a pixel or a sweep."""
    used = {column for pair in pairs for column in (pair.voltage, pair.current, pair.twin)}
    count = len(table.values)
    interleaved = np.mean(np.diff(table.values[:, pairs[0].voltage]) == 0) > 0.4 if count > 1 else 0
    devices: list[list[str]] = []
    sweeps: list[list[str]] = []
    for column, label in enumerate(table.labels):
        texts = table.texts.get(column, {})
        keyed = label.words & (_DEVICE_WORDS | _SWEEP_WORDS) and label.words <= _KEY_WORDS
        stepped = interleaved and (texts or label.quantity in ("temperature", "irradiance"))
        first = next(iter(texts.values()), "")
        telling = len(texts) == count and (
            stated_direction(first) or stated_light(first) is not None
        )
        if column in used or not (keyed or stepped or telling):
            continue
        names = _names(table, column)
        if _is_metadata(names, table.values[:, pairs[0].voltage]):
            continue
        if len(set(names)) * 3 <= count and (texts or len(set(names)) > 1):
            (devices if label.words & _DEVICE_WORDS or not (keyed or telling) else sweeps).append(
                names
            )
    if not devices and not sweeps:
        return {("", ""): np.arange(count)}
    groups: dict[tuple[str, str], list[int]] = {}
    for row in range(count):
        key = " ".join(names[row] for names in devices), " ".join(names[row] for names in sweeps)
        groups.setdefault(key, []).append(row)
    return {key: np.array(rows) for key, rows in groups.items()}


def _is_metadata(names: list[str], voltage: FloatArray) -> bool:
    """Keys that stand beside the first points of a sweep, one in each row, name no pixels."""
    count = len(set(names))
    if count < 2 or len(set(names[:count])) < count or len(set(names[count - 1 :])) > 1:
        return False
    steps = np.diff(voltage[: count + 1])
    return bool(np.all(steps > 0) or np.all(steps < 0))


def _names(table: Table, column: int) -> list[str]:
    """Return each row's name in a column. A blank cell continues the name above it."""
    texts, title = table.texts.get(column, {}), table.labels[column].text
    names = [""]
    for row, value in enumerate(table.values[:, column].tolist()):
        names.append(texts.get(row) or (f"{title} {value:.12g}" if value == value else names[-1]))
    spellings: dict[str, str] = {}
    first = {name: spellings.setdefault(plain(name), name) for name in dict.fromkeys(names)}
    return [first[name] for name in names[1:]]
