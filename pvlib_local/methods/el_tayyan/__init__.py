"""El Tayyan's method: n, I0, Rs and Rsh from a dark curve, and their laws in temperature.

References
----------
A. A. El Tayyan, "A new method to extract the electrical parameters from dark I-V:T experimental
data of CdS/Cu(In,Ga)Se2 interface", International Journal of Advanced Research in Physical Science.
"""

from ..comparison import Estimator
from .extraction import Extraction, extract, knee_family
from .knee import EmpiricalModel, Knee, KneeFamily, find_knee, fit_empirical_model
from .regions import RegionLine, extend_region, find_regions, regress
from .temperature import (
    ArrheniusPlot,
    IdealityLaw,
    corrected_arrhenius_plot,
    fit_ideality_law,
    richardson_plot,
    unit_free_arrhenius_plot,
)

__all__ = [
    "ArrheniusPlot",
    "EmpiricalModel",
    "Extraction",
    "IdealityLaw",
    "Knee",
    "KneeFamily",
    "RegionLine",
    "corrected_arrhenius_plot",
    "estimators",
    "extend_region",
    "extract",
    "find_knee",
    "find_regions",
    "fit_empirical_model",
    "fit_ideality_law",
    "knee_family",
    "regress",
    "richardson_plot",
    "unit_free_arrhenius_plot",
]


def estimators() -> dict[str, Estimator]:
    """Return the paper's single-curve methods, with their default settings."""
    return {
        "El Tayyan regression": Estimator(
            "dark",
            "Takes n from a straight line through the steepest stretch of ln I against V.",
            lambda curve: regress(curve).ideality_factor,
        ),
        "El Tayyan knee": Estimator(
            "dark",
            "Raises the line's n until a circuit with two resistances matches the curve's knee.",
            lambda curve: extract(curve).ideality_factor,
        ),
    }
