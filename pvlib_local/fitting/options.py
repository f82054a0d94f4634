"""The choices that a fit offers, checked once."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from lmfit import Parameters
from numpy.typing import ArrayLike

from ..errors import InputError
from .coordinates import ONE_DIODE, TWO_DIODES
from .intervals import IntervalMethod
from .noise import Loss

ModelName = Literal["single", "double", "auto"]


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `fit` and `fit_jointly`, which describe them."""

    model: ModelName = "single"
    fixed: Mapping[str, float] | None = None
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None
    intervals: IntervalMethod = "quick"
    loss: Loss = "linear"
    weights: ArrayLike | None = None
    voltage_noise: ArrayLike | None = None
    current_noise: ArrayLike | None = None
    seed: int = 0
    separate: Collection[str] = field(default_factory=tuple)
    noise_from_repeats: bool = False

    def __post_init__(self) -> None:
        for name, kind in (("model", ModelName), ("intervals", IntervalMethod), ("loss", Loss)):
            if getattr(self, name) not in get_args(kind):
                raise InputError(
                    f"{name} must be one of {get_args(kind)}, not {getattr(self, name)!r}."
                )
        known = ONE_DIODE if self.model == "single" else TWO_DIODES
        for name in [*(self.fixed or {}), *(self.bounds or {}), *self.separate]:
            if name not in known:
                raise InputError(f"The model has no parameter {name!r}. It has {', '.join(known)}.")
        if sum([self.weights is not None, self.has_noise_levels, self.noise_from_repeats]) > 1:
            raise InputError("Give only one of weights, noise levels and noise_from_repeats.")
        if self.voltage_noise is not None and self.current_noise is None:
            raise InputError(
                "voltage_noise needs current_noise as well, because voltage noise alone would "
                "give the flat part of the curve an endless weight."
            )

    @property
    def has_noise_levels(self) -> bool:
        """Whether the noise on voltage or current is given."""
        return self.voltage_noise is not None or self.current_noise is not None

    @property
    def has_own_weights(self) -> bool:
        """Whether the caller's weights replace the default scale of the misfit."""
        return self.weights is not None or self.has_noise_levels or self.noise_from_repeats

    def constrain(self, params: Parameters) -> Parameters:
        """Apply the fixed values and the bounds to a model's parameters."""
        for full_name, parameter in params.items():
            name = full_name.partition("_curve_")[0]
            if name in (self.fixed or {}):
                value = (self.fixed or {})[name]
                _require_possible(name, value)
                parameter.min, parameter.max = 0.0, math.inf
                parameter.set(value=value, vary=False)
            elif name in (self.bounds or {}):
                low, high = (self.bounds or {})[name]
                low = parameter.min if low is None else low
                high = parameter.max if high is None else high
                # lmfit takes bounds that are closer than 1e-13 for equal.
                if not (low >= 0 and high - low > 2e-13):
                    raise InputError(
                        f"The bounds of {name} are {low:g} and {high:g}. The lower one cannot be "
                        "negative, and the upper one must exceed it by more than 2e-13. To hold "
                        "the parameter at one value, fix it."
                    )
                if name.startswith("ideality"):
                    low, high = max(low, 0.01), min(high, 1e4)
                parameter.min, parameter.max = low, high
                parameter.value = min(max(parameter.value, low), high)
        return params


def _require_possible(name: str, value: float) -> None:
    zero_allowed = not name.startswith(("ideality", "resistance_shunt"))
    finite = value < math.inf or (name == "resistance_shunt" and value == math.inf)
    if not (finite and (value > 0 or (value == 0 and zero_allowed))):
        raise InputError(f"{name} cannot be {value}. Fix it at a finite value above zero.")
