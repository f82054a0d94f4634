"""The equations of the equivalent circuit. Generated current is positive."""

from .cell import Cell, KeyPoints
from .element import Branch, Scale, SeriesElement, parameter
from .elements import Collection, ContactBarrier, DistributedResistance, PowerLawShunt, Transport
from .single_diode import i_from_v, v_from_i
from .thermal import thermal_voltage
from .two_diodes import i_from_v_two_diodes, v_from_i_two_diodes

__all__ = [
    "Branch",
    "Cell",
    "Collection",
    "ContactBarrier",
    "DistributedResistance",
    "KeyPoints",
    "PowerLawShunt",
    "Scale",
    "SeriesElement",
    "Transport",
    "i_from_v",
    "i_from_v_two_diodes",
    "parameter",
    "thermal_voltage",
    "v_from_i",
    "v_from_i_two_diodes",
]
