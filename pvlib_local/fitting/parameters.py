"""lmfit's parameters with a quick copy."""

from copy import deepcopy
from typing import Any

from lmfit import Parameter, Parameters


class QuickParameters(Parameters):
    """lmfit copies its parameters several times a fit, and checks every bound again each time.

    That costs as much as the whole search, so plain parameters are copied as they are.
    """

    def __deepcopy__(self, memo: dict[int, Any] | None) -> Parameters:
        if any(parameter.expr for parameter in self.values()):
            return super().__deepcopy__(memo)
        twin = type(self)()
        symbols = twin._asteval.symtable
        symbols.update(
            {
                key: self._asteval.symtable[key]
                for key in self._asteval.symtable.keys() - symbols.keys()
            }
        )
        for name, parameter in self.items():
            clone = object.__new__(Parameter)
            vars(clone).update(vars(parameter), _expr_eval=twin._asteval)
            clone.correl, clone.user_data = (
                deepcopy(parameter.correl),
                deepcopy(parameter.user_data),
            )
            dict.__setitem__(twin, name, clone)
            symbols[name] = clone.value
        return twin
