"""How the results of a batch are distributed, and which of them stand apart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from .._arrays import FloatArray
from ..methods.hruska_screening import FEWEST_CELLS, OUTLIER_SCORE, robust_scores
from ..plots import COLOURS
from .summary import SYMBOLS, Record

_LEAST_DEVIATION = 0.005
_MOST_LABELS = 4
_METRICS = {"voc_V": ("Voc", "V"), "jsc_mA_cm2": ("Jsc", "mA/cm²"), "fill_factor": ("FF", "")}
_PARAMETERS = ("ideality_factor", "saturation_current", "resistance_series", "resistance_shunt")


@dataclass(frozen=True)
class Spread:
    """One quantity over comparable curves, which `rows` numbers from 1."""

    symbol: str
    unit: str
    group: str
    rows: list[int]
    values: FloatArray

    @property
    def outlying(self) -> np.ndarray:
        """Whether each value is far from the median. Ratios count, as these span decades."""
        if self.values.size < FEWEST_CELLS:
            return np.zeros(self.values.size, dtype=bool)
        scores = robust_scores(pd.Series(np.log(self.values)), least_scale=_LEAST_DEVIATION)
        return np.abs(scores.to_numpy()) > OUTLIER_SCORE


def find_spreads(records: Sequence[Record]) -> list[Spread]:
    """Collect each quantity that two or more curves of one kind give in one unit."""
    found: dict[tuple[str, str, str], dict[int, float]] = {}
    for row, record in enumerate(records, start=1):
        for key, value in _quantities(record):
            if value:
                found.setdefault(key, {})[row] = value
    order = [symbol for symbol, _ in _METRICS.values()] + [SYMBOLS[name] for name in _PARAMETERS]
    return [
        Spread(*key, list(values), np.array(list(values.values())))
        for key, values in sorted(
            found.items(), key=lambda item: (item[0][2] == "dark", order.index(item[0][0]))
        )
        if len(values) > 1
    ]


def outlying_symbols(spreads: Sequence[Spread]) -> dict[int, list[str]]:
    """Return, by row, the quantities in which a curve stands apart."""
    found: dict[int, list[str]] = {}
    for spread in spreads:
        for row in np.array(spread.rows)[spread.outlying]:
            found.setdefault(int(row), []).append(spread.symbol)
    return found


def draw_spreads(figure: Figure, spreads: Sequence[Spread]) -> None:
    """Draw each quantity as dots over a box from the lower to the upper quartile."""
    lines = (len(spreads) + 3) // 4
    figure.set_size_inches(8.4, 2.5 * lines)
    for place, spread in enumerate(spreads, start=1):
        axes = figure.add_subplot(lines, 4, place)
        values, far = spread.values, spread.outlying
        across = np.linspace(-0.3, 0.3, values.size)
        low, median, high = np.percentile(values, [25, 50, 75])
        axes.bar(0, high - low, 0.8, bottom=low, color=COLOURS["sky"], alpha=0.25)
        axes.use_sticky_edges = False
        axes.plot(across[~far], values[~far], "o", color=COLOURS["blue"], ms=3)
        axes.plot(across[far], values[far], "x", color=COLOURS["red"], ms=6)
        axes.hlines(median, -0.4, 0.4, color=COLOURS["black"], linewidth=1, zorder=3)
        for index in np.flatnonzero(far) if far.sum() <= _MOST_LABELS else ():
            point = across[index], values[index]
            axes.annotate(
                str(spread.rows[index]), point, (4, 0), textcoords="offset points", va="center"
            )
        if values.max() > 30 * values.min():
            axes.set_yscale("log")
            axes.yaxis.set(major_locator=LogLocator(numticks=5), minor_formatter=NullFormatter())
        else:
            axes.yaxis.set_major_locator(MaxNLocator(4))
        label = f"{spread.symbol} [{spread.unit}]" if spread.unit else spread.symbol
        axes.set(xlim=(-0.5, 0.6), xticks=[], ylabel=label, xlabel=f"{values.size} {spread.group}")
        axes.margins(y=0.1)


def _quantities(record: Record) -> Iterator[tuple[tuple[str, str, str], float | None]]:
    group = "light" if record["illuminated"] else "dark"
    for name, (symbol, unit) in _METRICS.items():
        value = record["metrics"][name]
        yield (symbol, unit, group), value if value and value > 0 else None
    for name in _PARAMETERS:
        estimate = record["parameters"].get(name)
        if not (estimate and estimate["determined"]):
            continue
        value, unit, area = estimate["value"], estimate["unit"], record["area_cm2"]
        if area and unit:  # so that cells of different sizes compare
            value, unit = (value / area, "A/cm2") if unit == "A" else (value * area, "ohm cm2")
        yield (SYMBOLS[name], unit.replace("cm2", "cm²"), group), value
