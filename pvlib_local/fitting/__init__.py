"""Bounded lmfit models of the circuit, with start values, intervals and diagnostics."""

from .estimate import Estimate
from .interface import fit, fit_curve, fit_jointly
from .models import DoubleDiodeModel, SingleDiodeModel
from .result import FitResult

__all__ = [
    "DoubleDiodeModel",
    "Estimate",
    "FitResult",
    "SingleDiodeModel",
    "fit",
    "fit_curve",
    "fit_jointly",
]
