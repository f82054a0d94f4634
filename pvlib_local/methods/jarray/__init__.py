"""Five parameters from five features of a light curve, after Jarray and others (2014).

References
----------
A. Jarray, M. Abdelkrim, M. Bouchiba and A. Boukricha, SpringerPlus 3, 152 (2014),
doi:10.1186/2193-1801-3-152.
"""

from ..comparison import Estimator
from .equations import conditions, determinant, fifth_condition_scan, four_condition_cell
from .extraction import Search, five_conditions, hooke_jeeves, neutral_start, newton
from .features import Features

__all__ = [
    "Features",
    "Search",
    "conditions",
    "determinant",
    "estimators",
    "fifth_condition_scan",
    "five_conditions",
    "four_condition_cell",
    "hooke_jeeves",
    "neutral_start",
    "newton",
]


def estimators() -> dict[str, Estimator]:
    """Return the paper's two searches, and the variant that its Table 3 suggests."""
    return {
        "Newton": Estimator(
            "light",
            "Matches Isc, Voc, the slopes at both and Imp, by Newton's method.",
            lambda curve: five_conditions(curve).ideality_factor,
        ),
        "Hooke-Jeeves": Estimator(
            "light",
            "Matches the same five features, by a search without derivatives.",
            lambda curve: five_conditions(curve, hooke_jeeves).ideality_factor,
        ),
        "Newton, through the point": Estimator(
            "light",
            "Matches Isc, Voc and the slopes at both, and passes through the maximum power point.",
            lambda curve: five_conditions(curve, through_point=True).ideality_factor,
        ),
    }
