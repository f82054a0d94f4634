"""What a fit returns."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from lmfit.model import ModelResult

from .._arrays import FloatArray
from ..circuit import Cell
from ..curve import Curve
from ..errors import Notice
from .estimate import Estimate
from .record import curve_record, finite


@dataclass(frozen=True, eq=False, repr=False)
class FitResult:
    """The fit of one curve. Print it for a summary.

    Attributes
    ----------
    curve : Curve
        The points that were fitted, with the temperature and cell count that were used.
    model : {"single", "double"}
        One diode or two.
    parameters : dict of Estimate
        By name. A dark curve's photocurrent is fixed at zero.
    cell : Cell
        The fitted circuit, for drawing it or computing with it.
    residuals : numpy.ndarray
        Measured minus fitted current at ``curve.voltage``.
    warnings : tuple of Notice
        Reasons for caution, the curve's own included.
    interval_method : {"linear", "profile", "bootstrap"}
        How the intervals were found.
    bic : dict
        The Bayesian information criterion of each model, if both were tried. Lower is better.
    lmfit : lmfit.model.ModelResult
        lmfit's own result.
    """

    curve: Curve
    model: str
    parameters: dict[str, Estimate]
    cell: Cell
    residuals: FloatArray
    warnings: tuple[Notice, ...]
    interval_method: str
    lmfit: ModelResult
    bic: dict[str, float] = field(default_factory=dict)

    @property
    def rmse(self) -> float:
        """The unweighted root-mean-square error of the solved current."""
        return float(np.sqrt(np.mean(self.residuals**2)))

    def to_dict(self) -> dict[str, Any]:
        """Return the record of ``pvlib-local fit --json``."""
        return curve_record(self.curve) | {
            "model": self.model,
            "rmse": self.rmse,
            "interval_method": self.interval_method,
            "bic": dict(self.bic),
            "parameters": {
                name: asdict(estimate)
                | {
                    "value": finite(estimate.value),
                    "interval95": [finite(end) for end in estimate.interval95],
                }
                for name, estimate in self.parameters.items()
            },
            "warnings": [asdict(notice) for notice in self.warnings],
        }

    def table(self) -> pd.DataFrame:
        """Return the parameters as text, rounded to the digits that their intervals warrant."""
        rows = {name: _row(estimate) for name, estimate in self.parameters.items()}
        if not self.curve.illuminated:
            del rows["photocurrent"]
        columns = ["value", "95 % interval", "unit", "determined"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns)

    def __repr__(self) -> str:
        diodes = "One diode" if self.model == "single" else "Two diodes"
        error = f"{self.rmse:.3g} {self.curve.current_unit}"
        heading = f"{diodes}, {self.residuals.size} points, RMSE {error}"
        notes = [f"{notice.code}: {notice.message}" for notice in self.warnings]
        return "\n".join([heading, self.table().to_string(), *notes])


def _row(estimate: Estimate) -> list[str]:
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
