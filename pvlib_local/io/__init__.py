"""From an instrument's files to curves."""

from .files import find_files
from .reader import read_curves, read_measurements

__all__ = ["find_files", "read_curves", "read_measurements"]
