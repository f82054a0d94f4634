"""Hruska's two-step fit of a dark curve: R from a line at low bias, then β1, i1 and r3.

References
----------
P. Hruska, Z. Chobola and L. Grmela, "CF toolbox in solar cell diagnostics".
"""

from ..comparison import Estimator
from .equations import DarkCircuit
from .extraction import Coefficient, DarkFit, fit_conductance, joint_fit, two_step_fit
from .model import TerminalShuntModel

__all__ = [
    "Coefficient",
    "DarkCircuit",
    "DarkFit",
    "TerminalShuntModel",
    "estimators",
    "fit_conductance",
    "joint_fit",
    "two_step_fit",
]


def estimators() -> dict[str, Estimator]:
    """Return the paper's method, with its default settings."""
    return {
        "Hruska two-step": Estimator(
            "dark",
            "Takes the shunt from a line below 50 mV, then fits the rest with equal weights.",
            lambda curve: two_step_fit(curve).ideality_factor,
        )
    }
