"""Estimates as text, rounded to the digits that their intervals warrant."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from .estimate import Estimate

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ["value", "95 % interval", "unit", "determined"]


def estimates_table(estimates: Mapping[str, Estimate]) -> "pd.DataFrame":
    """Return named estimates as a table of text."""
    import pandas as pd

    rows = {name: estimate_cells(estimate) for name, estimate in estimates.items()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=_COLUMNS)


def estimates_text(estimates: Mapping[str, Estimate]) -> str:
    """Return that table as pandas would print it, without the time that importing pandas takes."""
    rows = {"": _COLUMNS} | {n: [f" {c}" for c in estimate_cells(e)] for n, e in estimates.items()}
    first = max(map(len, rows))
    widths = [max(map(len, column)) for column in zip(*rows.values(), strict=True)]
    lines = ([name.ljust(first), *map(str.rjust, row, widths)] for name, row in rows.items())
    return "\n".join(map(" ".join, lines))


def estimate_cells(estimate: Estimate) -> list[str]:
    """Return the value, the interval, the unit, and whether the data determine it."""
    value, (low, high) = estimate.value, estimate.interval95
    if estimate.fixed:
        return [f"{value:g}", "", estimate.unit, "fixed"]
    digits = 2
    if low is not None and high is not None and 0 < value < math.inf:
        digits = min(max(math.ceil(math.log10(value / max(high - low, 1e-9 * value))) + 2, 2), 6)

    def text(number: float) -> str:
        if 10 <= number < 1e5 and number >= 10 ** (digits - 1):
            return f"{float(f'{number:.{digits}g}'):.0f}"
        return f"{number:#.{digits}g}".replace(".e", "e").rstrip(".") if number else "0"

    if low is None:
        interval = "unlimited" if high is None else f"below {text(high)}"
    else:
        interval = f"above {text(low)}" if high is None else f"{text(low)} to {text(high)}"
    return [text(value), interval, estimate.unit, "yes" if estimate.determined else "no"]
