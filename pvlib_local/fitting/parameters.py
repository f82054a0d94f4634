"""lmfit's parameters, without the work that a plain fit never uses.

lmfit copies its parameters several times a fit, each time with a new expression interpreter, and
builds correlated uncertainties that it then throws away. That costs more than the whole search.
"""

from collections import UserDict
from collections.abc import Callable
from copy import deepcopy
from functools import cached_property, partial
from typing import Any

from lmfit import Parameter, Parameters


class QuickParameters(Parameters):
    """Parameters that behave like lmfit's own, and are quick until an expression ties them."""

    def __init__(self, usersyms: dict[str, Any] | None = None) -> None:
        self._asteval = _LateInterpreter(dict(usersyms or {}))

    def __deepcopy__(self, memo: dict[int, Any] | None) -> Parameters:
        if self._asteval.started:
            return super().__deepcopy__(memo)
        twin = type(self)(self._asteval.symtable)
        for name, parameter in self.items():
            clone = object.__new__(Parameter)
            vars(clone).update(vars(parameter), _expr_eval=twin._asteval)
            clone.correl = parameter.correl and dict(parameter.correl)
            if parameter.user_data is not None:
                clone.user_data = deepcopy(parameter.user_data)
            dict.__setitem__(twin, name, clone)
        return twin

    def create_uvars(self, covar: Any = None) -> Any:
        """Return the values with their uncertainties, worked out when they are first read."""
        if self._asteval.started or any(p.vary and p.stderr is None for p in self.values()):
            return super().create_uvars(covar)  # which then also fills in standard errors
        return _LateDict(partial(Parameters.create_uvars, self.copy(), covar))


class _LateInterpreter:
    """Only a table of symbols, until anything else is asked of it."""

    symtable: dict[str, Any]

    def __init__(self, symbols: dict[str, Any]) -> None:
        vars(self).update(symtable=symbols, started=False)

    @cached_property
    def _real(self) -> Any:
        real = Parameters(self.symtable)._asteval
        vars(self).update(symtable=real.symtable, started=True)
        return real

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._real, name, value)

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self._real(*arguments, **options)


class _LateDict(UserDict[str, Any]):
    def __init__(self, make: Callable[[], dict[str, Any]]) -> None:
        self._make = make

    @cached_property
    def data(self) -> dict[str, Any]:  # type: ignore[override]
        return self._make()
