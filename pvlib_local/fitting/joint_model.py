"""One lmfit model over several curves, with parameters in common."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._arrays import FloatArray
from .models import CircuitModel, DoubleDiodeModel, SingleDiodeModel
from .problem import Sweep


class JointModel(CircuitModel):
    """Several curves laid end to end. A separate parameter is named ``NAME_curve_3``."""

    def __init__(
        self,
        models: Sequence[SingleDiodeModel | DoubleDiodeModel],
        sizes: Sequence[int],
        separate: Collection[str],
    ) -> None:
        self._models, self._cuts = models, np.cumsum(sizes)[:-1]
        self._renamed = [
            {n: f"{n}_curve_{number}" if n in separate else n for n in model.param_names}
            for number, model in enumerate(models, start=1)
        ]

        def curves_end_to_end(voltage: FloatArray, **values: float) -> FloatArray:
            parts = zip(models, self._renamed, np.split(voltage, self._cuts), strict=True)
            return np.concatenate(
                [
                    model.func(volts, **model.opts, **{n: values[own] for n, own in names.items()})
                    for model, names, volts in parts
                ]
            )

        hints = {
            own: model.param_hints[name]
            for model, names in zip(models, self._renamed, strict=True)
            for name, own in names.items()
        }
        super().__init__(curves_end_to_end, independent_vars=["voltage"])
        self._param_names = list(hints)  # lmfit cannot read them from a ** signature
        for name, hint in hints.items():
            self.set_param_hint(name, **hint)

    def sweeps(self, data: FloatArray, weights: FloatArray | None, **kwargs: Any) -> list[Sweep]:
        nothing = [None] * len(self._models)
        parts = zip(
            self._models,
            self._renamed,
            np.split(data, self._cuts),
            nothing if weights is None else np.split(weights, self._cuts),
            np.split(kwargs["voltage"], self._cuts),
            kwargs.get("noise_floor") or nothing,
            strict=True,
        )
        sweeps = []
        for model, names, current, weight, voltage, floor in parts:
            [sweep] = model.sweeps(current, weight, voltage=voltage, noise_floor=floor)
            sweeps.append(replace(sweep, names=tuple(n and names[n] for n in sweep.names)))
        return sweeps
