"""Which curves belong to one device, which devices to one group, and what is amiss with a scan."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

from ..curve import Curve
from ..errors import InputError
from ..fitting.diagnostics.hysteresis import hysteresis
from ..fitting.results.record import Record
from ..io.vocabulary.labels import stated_direction, stated_light

Scan = tuple[Record, Curve | None]

_WORD = re.compile(r"[\s_.,(-]*([A-Z]?[^\W\d_A-Z]+|[A-Z]+(?![a-z]))\)?")

# These limits are judgements, which no source or trial has set.
_SAME_IRRADIANCE = 0.05  # as a fraction, between the two scans of a pair
_SAME_TEMPERATURE = 5.0  # K; a lamp warms the cell between two scans


def sort_into_devices(scans: Sequence[Scan], group_by: str | None, device_by: str | None) -> None:
    """Fill in each record's device, group and hysteresis index, and warn of hysteresis."""
    unpaired: dict[tuple[str, bool, bool], list[Scan]] = defaultdict(list)
    for record, curve, folder, name in _named(scans):
        stated = curve.group if curve and not group_by else ""
        record["group"] = stated or _part(folder, name, group_by or "folder")
        own = (_part(folder, name, device_by) if device_by else "") or name
        # Pixel 1 of one folder is not pixel 1 of the next.
        record["device"] = (own if own == folder else f"{folder}/{own}".strip("/")) or None
        if curve and curve.stated_device and not device_by:
            record["device"] = curve.stated_device
        if record["device"] and record["direction"]:
            device = record["device"], record["illuminated"]
            rising = record["direction"] == "forward"
            earlier = unpaired[*device, not rising]
            places = (place for place, other in enumerate(earlier) if _alike(record, other[0]))
            if (place := next(places, None)) is None:
                unpaired[*device, rising].append((record, curve))
            else:
                _compare((record, curve), earlier.pop(place))


def regroup(scans: Sequence[Scan], group_by: str) -> None:
    """Sort devices that are already known into other groups."""
    check_name_part(group_by)
    for record, _, folder, name in _named(scans):
        record["group"] = _part(folder, name, group_by)


def check_name_part(*choices: str | None) -> None:
    """Refuse, before any work, a choice that names no part of a name."""
    for choice in filter(None, choices):
        try:
            re.compile(choice)
        except re.error as error:
            message = f"{choice!r} is not folder, none, a number or a regular expression ({error})."
            raise InputError(message) from error


def peak_power(record: Record) -> tuple[float, str] | None:
    """Return the efficiency [%], or else the peak power, per area if that is known."""
    found = record["metrics"]
    if found["efficiency"]:
        return 100 * found["efficiency"], "%"
    if found["jsc_mA_cm2"] and found["fill_factor"]:
        return found["voc_V"] * found["jsc_mA_cm2"] * found["fill_factor"], "mW/cm²"
    return (1000 * found["pmp_W"], "mW") if found["pmp_W"] else None


def hysteresis_index(forward_power: float, reverse_power: float) -> float:
    """Return the fraction of the reverse scan's peak power that the forward scan lacks."""
    return 1 - forward_power / reverse_power


def _named(scans: Sequence[Scan]) -> Iterator[tuple[Record, Curve | None, str, str]]:
    """Yield each scan that could be read, with its folder below the common one and its name."""
    scans = [scan for scan in scans if scan[0]["illuminated"] is not None]
    homes = {r["source"]: Path(os.path.abspath(r["source"])).parent.parts for r, _ in scans}  # noqa: PTH100
    homes.pop("", None)
    shared = len(os.path.commonprefix(list(homes.values())))  # noqa: RUF071
    rows = []
    for record, curve in scans:
        path, label = Path(record["source"]), curve.device if curve else record["curve"]
        stem = path.name if re.search(r"\d", path.suffix) else path.stem  # cell.001, cell.002
        below = homes.get(record["source"], ())[shared:]
        rows.append([*below, stem, "" if label == path.stem else label or ""])
    users: dict[str, list[Record]] = {}
    for (record, _), parts in zip(scans, rows, strict=True):
        for part in parts:
            users.setdefault(part, []).append(record)
    plain = {part: _without_scan_words(part, records) for part, records in users.items()}
    for (record, curve), parts in zip(scans, rows, strict=True):
        *folders, stem, label = (plain[part] for part in parts)
        folder, name = "/".join(filter(None, folders)), ": ".join(filter(None, (stem, label)))
        yield record, curve, folder, name or folder or "device" * bool(record["source"])


def _without_scan_words(text: str, records: Sequence[Record]) -> str:
    """Drop "rev" or "dark" from a name, if that is true of every curve that bears the name."""
    for key, stated in (("direction", stated_direction), ("illuminated", stated_light)):
        kinds = {record[key] for record in records}
        words = [w for w in _WORD.finditer(text) if None not in kinds and {stated(w[1])} == kinds]
        if words:
            text = (text[: words[-1].start()] + text[words[-1].end() :]).strip(" _.,-")
    return text


def _part(folder: str, name: str, choice: str) -> str | None:
    if choice in ("folder", "none"):
        return (choice == "folder" and folder) or None
    if choice.isdecimal():
        return dict(enumerate(re.split(r"[\s_:-]+", name), start=1)).get(int(choice))
    found = re.search(choice, f"{folder}/{name}".lstrip("/"))
    return (found and ("_".join(filter(None, found.groups())) or found[0])) or None


def _alike(one: Record, other: Record) -> bool:
    light = one["irradiance_W_m2"], other["irradiance_W_m2"]
    kelvin = one["temperature_K"], other["temperature_K"]
    same_light = None in light or max(light) <= (1 + _SAME_IRRADIANCE) * min(light)
    return same_light and (None in kelvin or max(kelvin) - min(kelvin) <= _SAME_TEMPERATURE)


def _compare(*scans: Scan) -> None:
    (forward, up), (reverse, down) = sorted(scans, key=lambda scan: scan[0]["direction"])
    rising, falling = peak_power(forward), peak_power(reverse)
    notices = hysteresis(up, down) if up and down and up.current_unit == down.current_unit else []
    for record in (forward, reverse):
        record["warnings"] += [asdict(notice) for notice in notices]
        if rising and falling and rising[1] == falling[1]:
            record["metrics"]["hysteresis_index"] = hysteresis_index(rising[0], falling[0])
