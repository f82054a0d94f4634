"""Every paper's methods, and least squares, side by side on one curve."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

from ..curve import Curve
from ..errors import InputError, OutOfRangeError
from ..fitting import fit

if TYPE_CHECKING:
    import pandas as pd

_MODULES = {
    "Mialhe": "mialhe",
    "Hruska": "hruska",
    "Bayhan": "bayhan",
    "Jarray": "jarray",
    "El Tayyan": "el_tayyan",
}


@dataclass(frozen=True)
class Estimator:
    """A method that finds the ideality factor from one curve, with its default settings.

    Attributes
    ----------
    needs : {"light", "dark"}
        The kind of curve that it takes.
    explanation : str
        What it does, in one sentence.
    ideality_factor : callable
        Takes a `Curve` and returns n per cell, or raises `InputError` with the reason.
    """

    needs: Literal["light", "dark"]
    explanation: str
    ideality_factor: Callable[[Curve], float]


def all_estimators() -> dict[tuple[str, str], Estimator]:
    """Return the methods that need only one curve, by paper and name."""
    found = {
        (paper, name): estimator
        for paper, module in _MODULES.items()
        for name, estimator in import_module(f".{module}", __package__).estimators().items()
    }
    found["This book", "Least squares, light"] = Estimator(
        "light", "Fits one diode to the current at every point.", _least_squares
    )
    found["This book", "Least squares, dark"] = Estimator(
        "dark", "Fits one diode to every point, on a logarithmic scale.", _least_squares
    )
    return found


def compare_methods(curve: Curve) -> "pd.DataFrame":
    """Find the ideality factor of a curve by every method that takes its kind, light or dark.

    Returns
    -------
    pandas.DataFrame
        One row for each paper and method, with the columns ``ideality_factor``,
        ``explanation`` and ``refusal``. A method that refuses the curve gives NaN and its reason.
    """
    import pandas as pd

    kind = "light" if curve.illuminated else "dark"
    rows = []
    for (paper, method), estimator in all_estimators().items():
        if estimator.needs != kind:
            continue
        try:
            value, refusal = estimator.ideality_factor(curve), ""
        except InputError as error:
            value, refusal = math.nan, str(error)
        rows.append((paper, method, value, estimator.explanation, refusal))
    columns = ["paper", "method", "ideality_factor", "explanation", "refusal"]
    return pd.DataFrame(rows, columns=columns).set_index(["paper", "method"])


def those_that_apply(methods: Mapping[str, Callable[[Curve], Any]], curve: Curve) -> dict[str, Any]:
    """Return the results of the methods that accept a curve. If none does, raise their reasons."""
    results, reasons = {}, []
    for name, method in methods.items():
        try:
            results[name] = method(curve)
        except OutOfRangeError as error:
            reasons.append(str(error))
    if not results:
        raise OutOfRangeError(" ".join(dict.fromkeys(reasons)))
    return results


def _least_squares(curve: Curve) -> float:
    return fit(curve).cell.ideality_factor
