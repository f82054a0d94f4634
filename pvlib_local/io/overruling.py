"""Letting the lines of a sample sheet choose among a file's sweeps, or point to others."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ..errors import InputError
from .options import PLACE
from .samples import Line
from .step3_sweeps.sweeps import without_direction
from .step5_curves.curves import Located
from .vocabulary.units import plain

# A message names at most this many curves. Judgement.
_MOST_NAMED = 12


def as_stated(
    find: Callable[[Line], list[Located]], lines: list[Line], given: Line
) -> list[tuple[Located, Line]]:
    """Return the sweeps of a file, each with all that the sheet and the `given` options say of it.

    1. The lines without a `curve` speak of the whole file. `find` locates its sweeps by them.
    2. A line with a `curve` speaks of the sweep that has this label, this number or the same place.
       If it gives another place, the points are sought there.
    3. A line whose `curve` is none of those names a sweep of its own, and must give its place.
       The user then lists the sweeps, so those with no line are left out.
    """
    wholes = _readings({}, [line for line in lines if "curve" not in line])
    named = [line for line in lines if "curve" in line]
    if all(x.get("skip") for x in wholes) and all(x.get("skip", True) for x in named):
        return []  # without opening the file, which may hold no curve
    found = [(sweep, stated) for stated in wholes for sweep in find(stated | given)]
    sweeps = list(_with_unique_names([sweep for sweep, _ in found], apart=len(wholes) > 1))
    labels = {str(n + 1): n for n in range(len(sweeps))}
    labels |= {plain(sweep.name): n for n, sweep in enumerate(sweeps)}
    places = {_place(sweep.place): n for n, sweep in enumerate(sweeps)}
    own: dict[int, list[Line]] = {}
    for line in named:
        name = line["curve"]
        if plain(name) not in labels:
            if not any(_place(line)):
                listed = ", ".join(repr(sweep.name) for sweep in sweeps[:_MOST_NAMED])
                raise InputError(f"Check {line['line']}. No curve is called {name!r}: {listed}.")
            number = labels[plain(name)] = places.pop(_place(line), len(sweeps))
            old = sweeps[number] if number < len(sweeps) else Located(name, "", {})
            sweeps[number : number + 1] = [replace(old, name=name)]
        own.setdefault(labels[plain(name)], []).append(line)
    chosen = []
    for number in sorted(own) if len(sweeps) > len(found) else range(len(found)):
        shared = found[number][1] if number < len(found) else wholes[0]
        for stated in _readings(shared, own.get(number, [])):
            moved = _moved(sweeps[number], shared | given, stated | given, find)
            chosen += [(sweep, stated) for sweep in moved if not stated.get("skip")]
    unique = _with_unique_names([sweep for sweep, _ in chosen], apart=False)
    return [(sweep, stated) for sweep, (_, stated) in zip(unique, chosen, strict=True)]


def _place(line: Line) -> tuple[object, ...]:
    return tuple(map(line.get, PLACE))


def _readings(shared: Line, lines: list[Line]) -> list[Line]:
    """Merge lines, the later over the earlier. Those that differ in the place stay apart."""
    disputed = {key for key in PLACE if len({x[key] for x in lines if key in x}) > 1}
    for line in lines:
        shared = shared if disputed & line.keys() else shared | line
    return [shared | line for line in lines if disputed & line.keys()] or [shared]


def _moved(
    sweep: Located, before: Line, stated: Line, find: Callable[[Line], list[Located]]
) -> list[Located]:
    """Return a sweep, or those at the place to which its own line points."""
    new = {key: stated[key] for key in PLACE if stated.get(key) != before.get(key)}
    if stated.get("skip") or (sweep.place and sweep.place | new == sweep.place):
        return [sweep]
    found = find(stated | sweep.place | new)
    found = [other for other in found if other.name == sweep.name] or found
    device = sweep.device or without_direction(sweep.name)
    return [replace(other, name=sweep.name, device=device) for other in found]


def _with_unique_names(sweeps: list[Located], apart: bool) -> Iterator[Located]:
    """Number the repeats of a name. Sweeps that the user set `apart` are different devices."""
    seen: dict[str, int] = {}
    for sweep in sweeps:
        count = seen[sweep.name] = seen.get(sweep.name, 0) + 1
        mark = f" ({count})" * (count > 1)
        yield replace(sweep, name=sweep.name + mark, device=sweep.device + mark * apart)
