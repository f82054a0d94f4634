"""Bounded lmfit models of the circuit, with start values, intervals and diagnostics."""

from typing import TYPE_CHECKING, Any

from .interface import fit, fit_curve, fit_jointly
from .results.estimate import Estimate
from .results.fit_result import FitResult

if TYPE_CHECKING:
    from .models.model import DoubleDiodeModel, SingleDiodeModel

__all__ = [
    "DoubleDiodeModel",
    "Estimate",
    "FitResult",
    "SingleDiodeModel",
    "fit",
    "fit_curve",
    "fit_jointly",
]


def __getattr__(name: str) -> Any:
    """Import the models on first use, because lmfit takes longer to load than a fit takes."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .models import model

    return getattr(model, name)
