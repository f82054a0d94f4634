"""Figures."""

from .style import COLOURS, ordered_colours, use_book_style

__all__ = ["COLOURS", "ordered_colours", "use_book_style"]
