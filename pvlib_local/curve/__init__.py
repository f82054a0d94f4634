"""A measured curve, its conditions, and what can be read off it without a model."""

# A threshold marked "Judgement" comes from no publication and no recorded trial. The cases in
# tests/curve and tests/io show what the thresholds have to get right.

from .curve import Curve
from .ideality import local_ideality
from .jsc_voc import JscVocTable

__all__ = ["Curve", "JscVocTable", "local_ideality"]
