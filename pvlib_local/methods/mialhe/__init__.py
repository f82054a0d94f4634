"""The six methods that Mialhe, Charles, Khoury and Bordure (1986) compare.

The paper's bias-dependent ideality factor is `pvlib_local.curve.local_ideality`.

References
----------
P. Mialhe, J. P. Charles, A. Khoury and G. Bordure, Journal of Physics D 19, 483 (1986).
"""

from ...curve import Curve
from ..comparison import Estimator
from ..conditions import require_dark, require_light
from .graphical import (
    Line,
    direct_measurement,
    graphical_slope,
    heating_error,
    isc_voc_method,
    variable_resistor,
    variable_resistor_from_curve,
)
from .numerical import (
    NormalisedSolution,
    Tabulation,
    ThreePartFit,
    maximum_power_tabulation,
    normalised_parameters,
    practical_analysis,
)

__all__ = [
    "Line",
    "NormalisedSolution",
    "Tabulation",
    "ThreePartFit",
    "direct_measurement",
    "estimators",
    "graphical_slope",
    "heating_error",
    "isc_voc_method",
    "maximum_power_tabulation",
    "normalised_parameters",
    "practical_analysis",
    "variable_resistor",
    "variable_resistor_from_curve",
]


def estimators() -> dict[str, Estimator]:
    """Return the paper's methods that need only one curve, with their default settings."""
    return {
        "DMM, light": Estimator(
            "light",
            "Takes the steepest slope of ln(Isc - I) against V, neglecting both resistances.",
            _direct_in_light,
        ),
        "DMM, dark": Estimator(
            "dark",
            "Takes the steepest slope of ln I against V, neglecting both resistances.",
            _direct_in_dark,
        ),
        "GMS": Estimator(
            "light",
            "Takes the slope of -dV/dI against 1/(Isc - I), neglecting the shunt.",
            lambda curve: graphical_slope(curve).ideality_factor,
        ),
        "VRSM": Estimator(
            "light",
            "Shears the one curve as added resistors would, which amounts to DMM with GMS's Rs.",
            lambda curve: variable_resistor_from_curve(curve).ideality_factor,
        ),
        "MPTM": Estimator(
            "light",
            "Finds the n at which Vmp and the maximum power give one Rs, which is NPCM's n.",
            lambda curve: maximum_power_tabulation(curve).ideality_factor,
        ),
        "NPCM": Estimator(
            "light",
            "Solves for n and Rs from Voc, Isc and the maximum power point, neglecting the shunt.",
            lambda curve: normalised_parameters(curve).ideality_factor,
        ),
        "PMA": Estimator(
            "light",
            "Fits five parameters near short circuit, maximum power and open circuit.",
            lambda curve: practical_analysis(curve).ideality_factor,
        ),
    }


def _direct_in_light(curve: Curve) -> float:
    require_light(curve, "DMM under light")
    return direct_measurement(curve).ideality_factor


def _direct_in_dark(curve: Curve) -> float:
    require_dark(curve, "DMM in the dark")
    return direct_measurement(curve).ideality_factor
