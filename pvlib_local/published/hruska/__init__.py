"""Hruska's tables, listings and Fig. 4, beside what follows from the paper's other numbers."""

import math
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from ...methods.hruska import two_step_fit
from ..entry import Correction, Entry
from ..printed import Printed, rounding_spread
from .samples import EXAMPLE, PAPER, cells, printed_circuit, printed_rows, stand_in_curve, text

__all__ = ["cells", "entries", "printed_circuit", "stand_in_curve"]

Statistic = Callable[[Sequence[float]], float]

_LABELS = {
    "beta": "beta1 [1/V]",
    "saturation_current": "i1 [A]",
    "resistance_series": "r3 [ohm]",
    "resistance_parallel": "R [ohm]",
    "conductance": "a [S]",
}
_FITTED = ("beta", "saturation_current", "resistance_series")
_STATISTICS: dict[str, Statistic] = {"mean": statistics.fmean, "std": statistics.stdev}
_MEASURED = "It comes from a measured curve whose numbers we lack."
# The paper's accuracy for R is "units of ohms", which we read as less than ten.
_PARALLEL_ACCURACY = 10.0


def entries() -> list[Entry]:
    """Compute the ledger's entries for this paper."""
    return [
        *_text_entries(),
        *sorted(_cell_entries(), key=lambda entry: entry.item),
        *_statistic_entries(),
        *_bound_entries("Table T3", "conductance"),
        *_listing_entries(),
        *(entry for name in _FITTED for entry in _bound_entries("Fig. 4", name)),
        *_resistance_entries(),
    ]


def _text_entries() -> Iterator[Entry]:
    reach = (text()["resistance_series_high"] - text()["resistance_series_low"]) / 2
    note = f"No true value is known. The bounds of c308 are ±{reach:.3f} ohm, well inside it."
    yield Entry(PAPER, "Text", "accuracy of r3 [ohm]", text()["series_accuracy_ohm"], note=note)
    note = "Read from Fig. 1, of which we have no image."
    yield Entry(PAPER, "Text", "start of the bend [V]", text()["bend_voltage_V"], note=note)
    note = "It is proportional to the temperature, which the paper does not state."
    quantity = "voltage above which the -1 is under 1 % [mV]"
    yield Entry(PAPER, "Text", quantity, text()["minus_one_voltage_mV"], note=note)


def _cell_entries() -> Iterator[Entry]:
    rows = printed_rows().droplevel("set")
    accuracy = {
        "resistance_series": text()["series_accuracy_ohm"],
        "resistance_parallel": _PARALLEL_ACCURACY,
    }
    for sample, row in rows[~rows.index.duplicated()].iterrows():
        found = two_step_fit(stand_in_curve(sample)).circuit if row.notna().all() else None
        for name, printed in row.dropna().items():
            item = "Table T4" if name == "resistance_parallel" else "Table T1"
            entry = Entry(PAPER, item, f"{_LABELS[name]}, {sample}", printed)
            if found is None:
                gap = "R is not printed" if row["saturation_current"] else "i1 is illegible"
                yield replace(entry, note=f"This cell's {gap}, so no curve can be made for it.")
            else:
                beta = "its printed beta1" if sample == EXAMPLE else "an assumed beta1 = q/2kT"
                computed, allowance = getattr(found, name), None
                if name in accuracy:
                    change = "Allow the accuracy that the paper states."
                    allowance = Correction(change, computed, accuracy[name])
                yield replace(
                    entry,
                    computed=computed,
                    correction=allowance,
                    tolerance=printed.rounding,
                    note=f"Both steps on a curve made from this cell's row and {beta}, within "
                    "the value's rounding.",
                    round_trip=True,
                    finding="R of each cell" if item == "Table T4" else "i1 and r3 of each cell",
                    weight="method",
                )


def _statistic_entries() -> Iterator[Entry]:
    for batch, rows in printed_rows().droplevel("sample").groupby("set"):
        samples = printed_rows().xs(batch).index
        for name in ("saturation_current", "resistance_series"):
            column = [_IllegibleCurrent() if value is None else value for value in rows[name]]
            for kind, statistic in _STATISTICS.items():
                printed = text()[f"{batch}_{kind}_{name}"]
                computed, spread = _with_spread(statistic, column)
                note = f"The {len(column)} printed rows, within their rounding and the result's."
                if samples.has_duplicates:
                    once = [
                        x
                        for x, again in zip(column, samples.duplicated(), strict=True)
                        if not again
                    ]
                    note += f" With each cell counted once it is {statistic(once):.3g}."
                rest, rest_spread = _with_spread(statistic, column[1:])
                change = f"Leave out the first row, {samples[0]}."
                entry = Entry(
                    PAPER,
                    "Table T1, statistics",
                    f"{kind} of {_LABELS[name]}, {batch}",
                    printed,
                    computed,
                    printed.rounding + spread,
                    note,
                    Correction(change, rest, printed.rounding + rest_spread),
                    finding=f"The means and standard deviations of set {batch}",
                    weight="derived",
                )
                yield replace(entry, correction=entry.tried_correction)


class _IllegibleCurrent(Printed):
    """c211's i1 of ?.6e-8 A: the middle of what its lost digit allows, and the reach of that."""

    def __new__(cls) -> "_IllegibleCurrent":
        return super().__new__(cls, "5.6e-8")

    @property
    def rounding(self) -> float:
        return 4e-8 + super().rounding


def _with_spread(statistic: Statistic, values: Sequence[Printed]) -> tuple[float, float]:
    return statistic(values), rounding_spread(lambda *moved: statistic(moved), *values)


def _bound_entries(item: str, name: str) -> Iterator[Entry]:
    value, low, high = (text()[name + end] for end in ("", "_low", "_high"))
    yield Entry(
        PAPER,
        item,
        _LABELS[name],
        value,
        (low + high) / 2,
        value.rounding + (low.rounding + high.rounding) / 2,
        "The middle of its printed bounds, which are symmetric if they are linearised. This "
        "checks the printing, and not the fit.",
    )
    for end, bound in [("lower", low), ("upper", high)]:
        yield Entry(PAPER, item, f"{end} bound of {_LABELS[name]}", bound, note=_MEASURED)


def _listing_entries() -> Iterator[Entry]:
    beta, saturation, series = (text()[f"start_{name}"] for name in _FITTED)
    found = two_step_fit(
        stand_in_curve(), ohmic_limit=text()["ohmic_limit_V"], start=(beta, saturation, series)
    )
    for name in _FITTED:
        yield Entry(
            PAPER,
            "Table T4, listing",
            f"{_LABELS[name]}, {EXAMPLE}",
            text()[name],
            getattr(found.circuit, name),
            (text()[f"{name}_high"] - text()[f"{name}_low"]) / 2,
            "Both steps from the listing's start values, on a curve made from Fig. 4, within "
            "the 95 % bounds printed there.",
            round_trip=True,
            finding="The fit of c308 from the listing's start values",
            weight="method",
        )


def _resistance_entries() -> Iterator[Entry]:
    printed, integer = text()["resistance_parallel"], text()["symbolic_integer"]
    tabled = printed_rows()["resistance_parallel"].droplevel("set")[EXAMPLE]
    note = "The value in Table T4, within its rounding."
    yield Entry(PAPER, "Fig. 4", "R [ohm]", printed, float(tabled), printed.rounding, note)

    # A double is an integer of 53 bits over a power of two, which its magnitude alone fixes.
    power = 53 - math.frexp(tabled)[1]
    yield Entry(
        PAPER,
        "Fig. 4",
        "factor of W in the formula [ohm]",
        printed,
        integer * tabled,
        printed.rounding,
        "By Eq. 3 this factor is R. Fig. 4b has a 16-digit integer times 234.6 in its place.",
        Correction(
            f"Read the integer as the numerator of R over 2^{power}, as a double stores it.",
            math.ldexp(integer, -power),
        ),
        finding="The 16-digit integer in Fig. 4b is R",
    )
