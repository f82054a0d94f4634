"""lmfit's parameters with very narrow bounds, and their translation for a search."""

import math
import warnings
from collections.abc import Iterable
from typing import Any

from lmfit import Model, Parameters

from ...circuit.element import Quantity
from ..search.problem import ParameterSpec

_NARROW = 1e-12  # lmfit takes bounds that are closer than a tenth of this for equal


class FineParameters(Parameters):
    """Parameters that can be copied, pickled and saved with bounds such as 1e-20 and 1e-14.

    lmfit refuses such bounds whenever it rebuilds a parameter, so they are lifted meanwhile.
    """

    def __deepcopy__(self, memo: dict[int, Any] | None) -> Parameters:
        return _narrowed(*_widened(self))

    def __reduce__(self) -> Any:
        wide, lifted = _widened(self)
        return (_narrowed, (wide, lifted)) if lifted else super().__reduce__()

    def dumps(self, **kws: Any) -> str:
        """Return lmfit's JSON, without any upper bound that lmfit would refuse to load."""
        wide, lifted = _widened(self)
        for name, highest in lifted.items():
            message = f"lmfit cannot load such close bounds, so {name} is saved without its max."
            warnings.warn(f"{message} Set it to {highest:g} again before a refit.", stacklevel=2)
        return Parameters.dumps(wide, **kws)


def fine_copy(params: Parameters) -> Parameters:
    """Return a copy of any parameters as `FineParameters`."""
    fine = FineParameters()
    fine.update(_narrowed(*_widened(params)))
    return fine


def _widened(params: Parameters) -> tuple[Parameters, dict[str, float]]:
    """Return a copy without the upper ends of narrow bounds, and those ends."""
    lifted = {name: each.max for name, each in params.items() if 0 < each.max - each.min < _NARROW}
    for name in lifted:
        params[name].max = math.inf
    try:
        return Parameters.__deepcopy__(params, None), lifted
    finally:
        _narrowed(params, lifted)


def _narrowed(params: Parameters, lifted: dict[str, float]) -> Parameters:
    for name, highest in lifted.items():
        params[name].max = highest
        if params[name].value > highest:
            params[name].value = highest
    return params


def assign(params: Parameters, values: dict[str, float]) -> Parameters:
    """Set the values of the parameters that are not tied, and return the same parameters."""
    for name, value in values.items():
        if not params[name].expr:
            params[name].value = value
    params.update_constraints()
    return params


def specs_of(params: Parameters, models: Iterable[Model]) -> dict[str, ParameterSpec]:
    """Pair each parameter with its description. One that no circuit has is searched as it is."""
    known = {m.prefix + n: q for m in models for n, q in getattr(m, "quantities", {}).items()}
    specs = {}
    for name, each in params.items():
        quantity = known.get(name) or Quantity(name, bounds=(-math.inf, math.inf))
        vary = each.vary and not each.expr
        specs[name] = ParameterSpec(quantity, float(each.value), each.min, each.max, vary)
    return specs
