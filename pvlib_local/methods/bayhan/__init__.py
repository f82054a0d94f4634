"""Bayhan and Bayhan (2011): the ideality factor from a shifted light curve.

Plotting i = Isc - I against V' = V + Isc Rs turns a light curve into a dark one. A straight line
through ln i gives n and I0, and the other two methods find the n with which a diode of that I0
passes through one point. Resistances are in ohm, or ohm cm² for a curve of current densities.

References
----------
H. Bayhan and M. Bayhan, "A simple approach to determine the solar cell diode ideality factor under
illumination" (2011).
"""

from ..comparison import Estimator
from .equations import Resistances, ideality_from_open_circuit, ideality_from_point
from .extraction import (
    PointSolution,
    StraightLine,
    chan_phang_resistance,
    estimate_resistances,
    jain_kapoor,
    lambert_method,
    modified_graphical,
    shifted_curve,
)

__all__ = [
    "PointSolution",
    "Resistances",
    "StraightLine",
    "chan_phang_resistance",
    "estimate_resistances",
    "estimators",
    "ideality_from_open_circuit",
    "ideality_from_point",
    "jain_kapoor",
    "lambert_method",
    "modified_graphical",
    "shifted_curve",
]


def estimators() -> dict[str, Estimator]:
    """Return the three methods, each in the region below open circuit, which every sweep has."""
    return {
        "Modified graphical": Estimator(
            "light",
            "Takes the slope of ln(Isc - I) against V + Isc Rs, below open circuit.",
            lambda curve: modified_graphical(curve).ideality_factor,
        ),
        "Lambert W": Estimator(
            "light",
            "Solves the diode equation for n at one point, with I0 from the graphical line.",
            lambda curve: lambert_method(curve).ideality_factor,
        ),
        "Jain-Kapoor": Estimator(
            "light",
            "Solves the diode equation for n at open circuit, with I0 from the graphical line.",
            lambda curve: jain_kapoor(curve).ideality_factor,
        ),
    }
