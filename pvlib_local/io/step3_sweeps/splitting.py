"""Cutting the rows of a table into sweeps: by the columns that name them, and by the voltage."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..._arrays import FloatArray
from ...curve.curve import FEWEST_VOLTAGES
from ..step2_tables.tables import Table
from ..vocabulary import WORDS
from ..vocabulary.labels import SWITCH, stated_direction, stated_light
from ..vocabulary.units import plain
from .columns import Pair

Rows = NDArray[np.intp]

_LEAST_TURN = 0.1  # of the whole range; a smaller step back is noise


def without_padding(voltage: FloatArray, current: FloatArray) -> slice:
    """Return the rows between the blanks or zeros that fill a table up to its length."""
    real = np.isfinite(voltage) & np.isfinite(current)
    if not real.any():
        return slice(0, 0)
    last = np.flatnonzero(real & ((voltage != 0) | (current != 0)))
    end = last[-1] + 1 if last.size else voltage.size
    if end < voltage.size and real[end] and end > 1:  # a dark sweep may truly end at the origin
        end += abs(voltage[end - 1]) <= 1.5 * abs(voltage[end - 1] - voltage[end - 2])
    return slice(int(real.argmax()), int(end))


def split_sweeps(voltage: FloatArray) -> list[Rows]:
    """Return the rows of each sweep. Points in no particular order count as one sweep."""
    everything = np.arange(voltage.size)
    known = np.isfinite(voltage)
    if known.sum() < 2 * FEWEST_VOLTAGES or is_held(voltage):
        return [everything]
    filled = np.interp(everything, everything[known], voltage[known])
    turns = _turning_points(filled)
    if len(turns) <= 2 or len(turns) > 2 + voltage.size / 3:
        return [everything]
    legs = [rows for rows in _legs(filled, turns) if rows.size >= FEWEST_VOLTAGES]
    if sum(rows.size for rows in legs) < 0.7 * voltage.size:
        return [everything]
    sweeps: list[Rows] = []
    for rows in legs:
        if sweeps and _are_halves(filled[sweeps[-1]], filled[rows]):
            rows = np.union1d(sweeps.pop(), rows)
        sweeps.append(rows)
    if len(sweeps) > 2 and _are_halves(filled[sweeps[0]], filled[sweeps[-1]]):
        sweeps[0] = np.concatenate([sweeps.pop(), sweeps[0]])  # a loop that starts in its middle
    return sweeps


def is_held(voltage: FloatArray) -> bool:
    """Tell whether a voltage goes to and fro about one value."""
    voltage = voltage[np.isfinite(voltage)]
    span = np.ptp(voltage) if voltage.size else 0.0
    return bool(np.abs(np.diff(voltage)).sum() > 5 * span and span <= 0.1 * np.abs(voltage).max())


def is_mixture(voltage: FloatArray, current: FloatArray) -> bool:
    """Tell whether points that form no sweeps jump between several curves."""
    known = np.isfinite(voltage + current)
    voltage, current = voltage[known], current[known]
    steps = np.diff(voltage)
    if steps.size < 2 * FEWEST_VOLTAGES or np.mean(steps[1:] * steps[:-1] > 0) > 0.6:
        return False
    if any(1 < rows.size < voltage.size for rows in split_sweeps(voltage)):
        return False
    rises = np.diff(current[np.argsort(voltage, kind="stable")])
    zigzag = np.minimum(abs(rises[1:]), abs(rises[:-1])) * (rises[1:] * rises[:-1] < 0)
    scale = max(np.quantile(np.abs(current), 0.8), 0.1 * np.abs(current).max())
    return bool(np.mean(zigzag > 0.15 * scale) > 0.1)


def _turning_points(voltage: FloatArray) -> list[int]:
    rising = np.diff(voltage) > 0
    candidates = [*(np.flatnonzero(rising[1:] != rising[:-1]) + 1).tolist(), voltage.size - 1]
    least = _LEAST_TURN * np.ptp(voltage)
    turns, heading, extreme = [0], 0.0, 0
    for index in candidates:
        change = voltage[index] - voltage[extreme]
        if change * heading > 0:
            extreme = index
        elif abs(change) > least:
            if heading:
                turns.append(extreme)
            heading, extreme = np.sign(change), index
    return [*turns, voltage.size - 1]


def _legs(voltage: FloatArray, turns: list[int]) -> list[Rows]:
    """Cut where the voltage jumps back, and where it turns. Both sweeps keep a turning point."""
    steps = np.abs(np.diff(voltage))
    jumps = {}
    for start, end in pairwise(turns):
        largest = start + int(steps[start:end].argmax())
        if steps[largest] > 0.8 * abs(voltage[end] - voltage[start]):
            jumps[start] = jumps[end] = largest
    cuts = {(jump + 1, jump + 1) for jump in jumps.values()}
    for turn in set(turns[1:-1]) - jumps.keys():
        before, after = steps[turn - 1], steps[turn]
        if after < 0.2 * before:  # measured twice, once in each sweep
            cuts.add((turn + 1, turn + 1))
        else:
            cuts.add((turn, turn) if before < 0.2 * after else (turn + 1, turn))
    bounds = [(0, 0), *sorted(cuts), (voltage.size, 0)]
    return [np.arange(start, end) for (_, start), (end, _) in pairwise(bounds)]


def _are_halves(one: FloatArray, other: FloatArray) -> bool:
    overlap = min(one.max(), other.max()) - max(one.min(), other.min())
    return bool(overlap < 0.05 * min(np.ptp(one), np.ptp(other)))


def restore_sign(voltage: FloatArray, current: FloatArray) -> FloatArray | None:
    """Return the signed current if only its magnitude was saved, and otherwise None."""
    if not np.all(current >= 0) or current.size < FEWEST_VOLTAGES:
        return None
    order = np.argsort(voltage, kind="stable")
    volts, amps = voltage[order], current[order]
    low = int(amps.argmin())
    if not 1 < low < amps.size - 1 or min(amps[0], amps[-1]) <= 3 * amps[low]:
        return None
    noise = np.median(np.abs(np.diff(amps[: low + 1], 2)))
    if min(amps[0], amps[-1]) < 2 * noise or min(amps[low - 1], amps[low + 1]) == amps[low] > 0:
        return None
    expected = np.interp(volts[low], volts[[low - 1, low + 1]], [-amps[low - 1], amps[low + 1]])
    crossing = volts[low] < 0 if volts[low - 1] < 0 < volts[low + 1] else expected < 0
    signed = current.copy()
    signed[order[: low + int(crossing)]] *= -1
    return signed


def mirrored_columns(voltage: FloatArray, currents: list[FloatArray]) -> list[bool]:
    """Mark the currents that run against the voltage column that they share.

    Such a column is steep at the wrong end, and upside down it resembles a neighbour.
    """
    marks = [False] * len(currents)
    if len(currents) < 2 or voltage.size < 10 or not np.isfinite([voltage, *currents]).all():
        return marks
    steps = np.diff(voltage)
    if not (np.all(steps > 0) or np.all(steps < 0)):
        return marks
    forward_end = 1 if abs(voltage[-1]) >= abs(voltage[0]) else -1
    third = voltage.size // 3
    ends = [(np.ptp(x[:third]), np.ptp(x[-third:]))[::forward_end] for x in currents]
    sound = [x for x, (near, far) in zip(currents, ends, strict=True) if far > 3 * near][:20]
    for index, (near, far) in enumerate(ends):
        if near > 3 * far:
            marks[index] = any(np.corrcoef(currents[index][::-1], x)[0, 1] > 0.9 for x in sound)
    return marks


def row_groups(table: Table, pairs: list[Pair]) -> dict[tuple[str, str], Rows]:
    """Return the rows of each device and sweep, by their names."""
    used = {column for pair in pairs for column in (pair.voltage, pair.current, pair.twin)}
    count = len(table.values)
    voltage, current = table.values[:, [pairs[0].voltage, pairs[0].current]].T
    interleaved = count > 1 and np.mean(np.diff(voltage) == 0) > 0.4
    devices: list[list[str]] = []
    sweeps: list[list[str]] = []
    others: list[int] = []
    for column, label in enumerate(table.labels):
        if column in used:
            continue
        texts = table.texts.get(column, {})
        keyed = (
            label.words & (WORDS["device_column"] | WORDS["sweep_column"])
            and label.words <= WORDS["grouping_column"]
        )
        first = next(iter(texts.values()), "")
        telling = len(texts) == count and (
            stated_direction(first) or stated_light(first) is not None
        )
        if 2 * len(texts) < count and label.quantity in ("temperature", "irradiance"):
            levels = _levels(table.values[:, column], label.quantity)
            if _steps_between_sweeps(levels, voltage):
                sweeps.append([f"{label.text} {level:.4g}" for level in levels.tolist()])
        elif keyed or telling or (interleaved and texts):
            names = _names(table, column)
            repeated = len(set(names)) * 3 <= count and (texts or len(set(names)) > 1)
            if repeated and not _is_metadata(names, voltage):
                of_a_device = label.words & WORDS["device_column"] or not (keyed or telling)
                (devices if of_a_device else sweeps).append(names)
        else:
            others.append(column)
    groups = _grouped(devices, sweeps, count)
    for column in others:  # whatever it is called, a column may be what tells the curves apart
        if not any(is_mixture(voltage[rows], current[rows]) for rows in groups.values()):
            break
        if _steps_between_sweeps(np.array(names := _names(table, column)), voltage):
            devices.append(names)
            groups = _grouped(devices, sweeps, count)
    return groups


def _grouped(
    devices: list[list[str]], sweeps: list[list[str]], count: int
) -> dict[tuple[str, str], Rows]:
    if not devices and not sweeps:
        return {("", ""): np.arange(count)}
    groups: dict[tuple[str, str], list[int]] = {}
    for row in range(count):
        key = " ".join(names[row] for names in devices), " ".join(names[row] for names in sweeps)
        groups.setdefault(key, []).append(row)
    return {key: np.array(rows) for key, rows in groups.items()}


def _levels(values: FloatArray, quantity: str) -> FloatArray:
    """Replace each reading by the middle of its step, so that jitter makes no steps."""
    order = np.argsort(values)[: np.isfinite(values).sum()]
    ordered, levels = values[order], values.copy()
    floor = 1e-4 * ordered.max(initial=0)
    least = 1.5 if quantity == "temperature" else 0.05 * np.abs(ordered[1:]) + floor
    for rows in np.split(order, np.flatnonzero(np.diff(ordered) > least) + 1):
        levels[rows] = values[rows[rows.size // 2 :][:1]]
    return levels


def _steps_between_sweeps(keys: np.ndarray, voltage: FloatArray) -> bool:
    """Tell whether each key has a sweep of its own, unlike a range that changes within one."""
    _, group, counts = np.unique(keys, return_inverse=True, return_counts=True)
    full = counts >= FEWEST_VOLTAGES
    if full.sum() < 2 or counts[full].sum() < 0.9 * keys.size:
        return False
    lows, highs = np.full(counts.size, np.inf), np.full(counts.size, -np.inf)
    np.fmin.at(lows, group, voltage)
    np.fmax.at(highs, group, voltage)
    lows, highs = lows[full], highs[full]
    return bool(highs.min() - lows.max() > 0.2 * (highs.max() - lows.min()))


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
    lit = stated_light(title) if len(title) < 20 else None
    switch = {name: SWITCH.get(plain(name).split(" ")[-1]) for name in set(names[1:])}
    if lit is not None and None not in switch.values():
        return ["light" if switch[name] == lit else "dark" for name in names[1:]]
    spellings: dict[str, str] = {}
    first = {name: spellings.setdefault(plain(name), name) for name in dict.fromkeys(names)}
    return [first[name] for name in names[1:]]
