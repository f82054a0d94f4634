"""Laying out as rows the curves that are stored as arrays: in JSON, or a list in each cell."""

import csv
import json
import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from ...curve.curve import FEWEST_VOLTAGES
from ...errors import InputError
from .dialect import NUMBER, Row

Named = tuple[str, list[Row]]

# A list of five numbers or more, which is the fewest that make a curve.
_READINGS = r"[-+.\d][-+.\deEnaN]*+(?:[,;|{0}]++[-+.\dnN][-+.\deEnaN]*+){{4,}}+"
_BRACKETED, _QUOTED = _READINGS.format(r"\s"), _READINGS.format(" ")
_LIST = re.compile(rf'[\[({{]\s*+({_BRACKETED})[,\s]*+[\])}}]|(?<=")({_QUOTED})[,;]?(?=")')
_PLACEHOLDER = re.compile(r"\0(\d+)\0")
_VALUE_KEYS = ("value", "values", "data", "magnitude")
_NAME_KEY = re.compile(r"name|label|pixel|sample|device|direction|date|time|^id$", re.IGNORECASE)

# Lists in cells are looked for in this many characters. Judgement.
_SAMPLE = 1 << 20
# A shorter array is a setting, such as a pair of limits, and not a column. Judgement.
_SHORTEST_COLUMN = 3


def tables_in_arrays(text: str) -> list[Named]:
    """Return a named table for each set of arrays in a text, or none if it has no arrays."""
    if re.match(r'\s*(\{\s*"|\[\s*[\[{])', text):
        return list(_tables(_parsed_json(text), "", {}))
    if len(_LIST.findall(text[:_SAMPLE])) < 2:
        return []
    lists: list[Row] = []

    def set_aside(match: re.Match[str]) -> str:
        lists.append(_readings(match))
        return f"\0{len(lists) - 1}\0"

    lines = list(filter(str.strip, _LIST.sub(set_aside, text.replace("\0", "")).split("\n")))
    first = next((n for n, line in enumerate(lines) if len(_PLACEHOLDER.findall(line)) > 1), 0)
    if not first:
        return []
    separator = max("\t;|,", key=lines[first - 1].count)
    try:
        keys, *rows = csv.reader(lines[first - 1 :], delimiter=separator, skipinitialspace=True)
    except csv.Error:
        return []
    full = ([lists[int(x[1])] if (x := _PLACEHOLDER.search(y)) else y for y in row] for row in rows)
    records = [dict(zip(keys, row, strict=False)) for row in full]
    above = [line.split(separator) for line in lines[: first - 1]]
    return [(name, above + table) for name, table in _tables(records, "", {})]


def _readings(match: re.Match[str]) -> Row:
    body = match[1] or match[2]
    return re.split(r"\s*;\s*" if ";" in body else r"[,|\s]+", body)


def _parsed_json(text: str) -> Any:
    try:
        try:
            return json.loads(text, object_hook=_simplified)
        except json.JSONDecodeError as error:
            if not error.msg.startswith("Extra data"):
                raise
            lines = filter(str.strip, text.split("\n"))  # a record in each line
            return [json.loads(line, object_hook=_simplified) for line in lines]
    except ValueError as error:
        raise InputError(f"The file starts as JSON but is damaged ({error}).") from error


def _simplified(node: dict[str, Any]) -> Any:
    """Move each unit into its value's key, and turn pandas' numbered entries into lists."""
    numbered = all(map(str.isdecimal, node))
    if numbered and len(node) >= _SHORTEST_COLUMN and not _holds_points(node):
        return list(node.values())
    measured = all(re.fullmatch(NUMBER, key) and _is_scalar(x) for key, x in node.items())
    if measured and len(node) >= FEWEST_VOLTAGES:  # a map from each voltage to its current
        return [list(point) for point in node.items()]
    if _is_array(node.get("columns")) and isinstance(node.get("data"), list):
        node["data"] = [node.pop("columns"), *node["data"]]
    simple = {}
    for key, value in node.items():
        if isinstance(value, str) and (listed := _LIST.fullmatch(value)):
            value = _readings(listed)
        inner = value if isinstance(value, dict) else {}
        unit = inner.get("unit") or inner.get("units")
        held = [inner[name] for name in _VALUE_KEYS if name in inner]
        if held and isinstance(unit, str):
            simple[f"{key} [{unit}]"] = held[0]
        elif _is_scalar(unit := node.get(f"{key}_unit") or node.get(f"{key}_units") or {}):
            simple[f"{key} [{unit}]"] = value
        else:
            simple[key] = value
    return simple


def _tables(node: Any, name: str, inherited: dict[str, Any]) -> Iterator[Named]:
    """Yield the tables in and below a node, each under the metadata of all that enclose it."""
    children: list[tuple[str, Any]] = []
    rows: list[Any] = []
    if isinstance(node, dict):
        own = _metadata(node)
        inherited = own | {key: value for key, value in inherited.items() if key not in own}
        arrays = {key: x for key, x in node.items() if _is_array(x) and len(x) >= _SHORTEST_COLUMN}
        for key, child in node.items():
            if columns := _columns_beside(child, arrays):
                arrays |= {f"{key} {inner}": x for inner, x in columns.items()}
            elif key not in arrays:
                children.append((key, child))
        if len(arrays) > 1:
            rows = [list(arrays), *zip_longest(*arrays.values())]
    elif isinstance(node, list) and node:
        if all(map(_is_array, node)):
            rows = list(zip_longest(*node)) if len(node) == 2 else node
        elif all(isinstance(x, dict) and all(map(_is_scalar, x.values())) for x in node):
            rows = [list(node[0]), *([x.get(key) for key in node[0]] for x in node)]
        else:
            children = [(_record_name(x) or str(n), x) for n, x in enumerate(node, 1)]
    if rows:
        above = [[f"{key}:", _cell(value)] for key, value in inherited.items()]
        yield name, above + [list(map(_cell, row)) for row in rows]
    for key, child in children:
        yield from _tables(child, f"{name} {key}".strip(), inherited)


def _columns_beside(node: Any, arrays: dict[str, Any]) -> dict[Any, Any]:
    """Return a node's arrays if they are several currents for the one voltage beside it."""
    if len(arrays) != 1 or _is_scalar(node):
        return {}
    columns = node if isinstance(node, dict) else dict(enumerate(node, 1))
    (length,) = map(len, arrays.values())
    return columns if all(_is_array(x) and len(x) == length for x in columns.values()) else {}


def _metadata(node: dict[str, Any]) -> dict[str, Any]:
    """Return a node's single values, with those of its children that hold no curve."""
    found = {key: value for key, value in node.items() if _is_scalar(value)}
    for key, child in node.items():
        if isinstance(child, dict) and not _holds_points(child):
            prefix = "" if re.search("meta|info|condition|param|setting", key.lower()) else key
            found |= {f"{prefix} {inner}".strip(): x for inner, x in _metadata(child).items()}
    return {key: value for key, value in found.items() if value not in (None, "")}


def _holds_points(node: Any) -> bool:
    if isinstance(node, dict):
        return any(map(_holds_points, node.values()))
    items = node if isinstance(node, list) else []
    return len(items) >= FEWEST_VOLTAGES or any(map(_holds_points, items))


def _record_name(record: Any) -> str:
    items = record.items() if isinstance(record, dict) else ()
    return " ".join(str(x) for key, x in items if _NAME_KEY.search(key) and _is_scalar(x) and x)


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _is_array(value: Any) -> bool:
    return isinstance(value, list) and all(map(_is_scalar, value))


def _cell(value: Any) -> str:
    return "" if value is None else str(value)
