"""What to show and to suggest when a file is refused."""

from contextlib import suppress
from itertools import permutations
from pathlib import Path

from ..curve import Curve
from ..curve.physics import checked, turns_on
from ..errors import InputError
from .options import PLACE
from .step1_rows.sheets import open_sheets
from .step2_tables.shapes import is_swept
from .step2_tables.tables import Table, find_tables
from .step3_sweeps.splitting import split_sweeps

# Only so many columns are tried, of a file of at most so many bytes, to bound the time. Judgement.
_MOST_TRIED, _LARGEST_FILE = 8, 2_000_000
_OFFER = " Two columns look like a curve. To read them, give --samples a file with the lines {}."


def tables_in(path: Path) -> list[Table]:
    """Return all the tables of a small file, whatever they hold."""
    with suppress(InputError, OSError):
        if path.stat().st_size <= _LARGEST_FILE:
            return [table for sheet in open_sheets(path) for table in find_tables(sheet)[0]]
    return []


def advice(path: Path) -> str:
    """Offer a sample sheet, if two columns of the longest table give a diode's curve."""
    for table in sorted(tables_in(path), key=lambda table: len(table.values))[-1:]:
        # A time looks like a voltage, but is never negative, and seldom stands beside the current.
        pairs = permutations(table.numeric[:_MOST_TRIED], 2)
        for pair in sorted(pairs, key=lambda x: (min(table.finite(x[0])) >= 0, abs(x[0] - x[1]))):
            volts, amps = table.values[split_sweeps(table.values[:, pair[0]])[0]][:, pair].T
            with suppress(InputError):
                curve = checked(Curve.from_points(volts, amps))
                alive = all(notice.code != "no-diode" for notice in curve.warnings)
                if alive and turns_on(curve) and is_swept(volts):
                    names = (f'"{x}"' if "," in x else x for x in (path.name, table.sheet))
                    columns = (str(table.first_column + column) for column in pair)
                    line = ",".join([*names, "{}-{}".format(*table.place()["rows"]), *columns])
                    return _OFFER.format(f"`file,{','.join(PLACE)}` and `{line}`")
    return ""
