"""What a fit returns."""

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
from .estimate_text import estimates_table
from .record import curve_record, estimate_record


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
            "parameters": {name: estimate_record(each) for name, each in self.parameters.items()},
            "warnings": [asdict(notice) for notice in self.warnings],
        }

    def table(self) -> pd.DataFrame:
        """Return the parameters as text, rounded to the digits that their intervals warrant."""
        table = estimates_table(self.parameters)
        return table if self.curve.illuminated else table.drop(index="photocurrent")

    def __repr__(self) -> str:
        diodes = "One diode" if self.model == "single" else "Two diodes"
        error = f"{self.rmse:.3g} {self.curve.current_unit}"
        heading = f"{diodes}, {self.residuals.size} points, RMSE {error}"
        notes = [f"{notice.code}: {notice.message}" for notice in self.warnings]
        return "\n".join([heading, self.table().to_string(), *notes])
