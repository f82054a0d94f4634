"""The common face of the papers' methods, for running them side by side."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from ..curve import Curve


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
