"""A measured curve, its conditions, and what can be read off it without a model."""

from .curve import Curve
from .ideality import local_ideality
from .jsc_voc import JscVocTable

__all__ = ["Curve", "JscVocTable", "local_ideality"]
