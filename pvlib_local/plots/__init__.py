"""Figures."""

from typing import TYPE_CHECKING

from .._lazy import on_first_use
from .style import COLOURS, ordered_colours, use_book_style

if TYPE_CHECKING:
    from .diagnosis import plot_diagnosis
    from .fit import plot_fit
    from .series import plot_series

__all__ = [
    "COLOURS",
    "ordered_colours",
    "plot_diagnosis",
    "plot_fit",
    "plot_series",
    "use_book_style",
]

_HOMES = {"diagnosis": ["plot_diagnosis"], "fit": ["plot_fit"], "series": ["plot_series"]}
__getattr__ = on_first_use(__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
