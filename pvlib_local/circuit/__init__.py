"""The equations of the equivalent circuit. Generated current is positive."""

from .cell import Cell, KeyPoints
from .single_diode import i_from_v, v_from_i
from .thermal import thermal_voltage
from .two_diodes import i_from_v_two_diodes, v_from_i_two_diodes

__all__ = [
    "Cell",
    "KeyPoints",
    "i_from_v",
    "i_from_v_two_diodes",
    "thermal_voltage",
    "v_from_i",
    "v_from_i_two_diodes",
]
