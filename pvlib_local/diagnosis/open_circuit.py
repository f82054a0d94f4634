"""What Voc at several intensities says of the junction, free of everything in series with it."""

from dataclasses import replace

import numpy as np

from ..circuit import KeyPoints
from ..curve import Curve, JscVocTable
from ..curve.jsc_voc import pseudo_key_points
from ..curve.key_points import UNKNOWN
from ..fitting.procedure import ROOM_TEMPERATURE
from ..fitting.series.jsc_voc import Pairs, shunted_diode
from .measurements import Comparable, kelvin
from .slopes import slopes_of

_FLAT_REACH = 0.4  # of the highest Voc; below it the diode is off at any intensity. A judgement.


def pairs_of(used: Comparable, table: JscVocTable | None = None) -> Pairs:
    """Return the Voc and Isc of a table, or else of the light curves."""
    items = [each for each in (used.light, table, *used.others) if each]
    usual = next((kelvin(each) for each in items if kelvin(each) > 0), ROOM_TEMPERATURE)
    if table:
        stated = np.nan if table.temperature_kelvin is None else table.temperature_kelvin
        rows = np.broadcast_arrays(table.voc, table.isc, stated)
    else:
        found = [(c.key_points.voc, c.key_points.isc, kelvin(c)) for c in used.lights]
        rows = tuple(np.reshape(found, (-1, 3)).T)
    cells = max((each.cells_in_series or 1 for each in items), default=1)
    return Pairs(rows[0], rows[1], np.nan_to_num(rows[2], nan=usual), cells, "A", ()).lit()


def shunt_conductance(used: Comparable, dark: Curve | None) -> tuple[float, str]:
    """Return the conductance of the ohmic shunt, and the measurement that it comes from.

    A light curve's slope at 0 V also holds poor collection, which grows with the light. So the
    slopes of the dimmest and the brightest curve are extended to darkness.
    """
    if dark and (slope := slopes_of(dark).conductance) >= 0:
        return slope, "dark"
    if used.table and (shunted := shunted_diode(pairs_of(used, used.table))):
        return 1 / shunted.cell.resistance_shunt, "suns_voc"
    if not used.others:
        return 0.0, "light"
    dim, *_, bright = sorted(used.lights, key=lambda curve: curve.key_points.isc)
    reach = _FLAT_REACH * pairs_of(used).voc.max(initial=0)
    low, high = (_slope_near_zero(curve, reach) for curve in (dim, bright))
    unlit = low - max(high - low, 0) / (bright.key_points.isc / dim.key_points.isc - 1)
    return max(unlit, 0.0), "intensities"


def _slope_near_zero(curve: Curve, reach: float) -> float:
    distance = np.abs(curve.voltage)
    flat = distance <= max(reach, np.unique(distance)[1])
    return -float(np.polyfit(curve.voltage[flat], curve.current[flat], 1)[0])


def pseudo_curve(used: Comparable, conductance: float) -> KeyPoints:
    """Return the key points without series resistance or transport; NaN if Voc does not reach them.

    Light curves lie far apart, and the shunt bends Voc against ln Isc between them. So Voc is
    interpolated against the diode's own current, and the shunt's is then taken off again.
    """
    if used.table and (used.table.pseudo_fill_factor > 0 or not used.others):
        return used.table.key_points
    if not (used.light and used.others):
        return UNKNOWN
    pairs, points = pairs_of(used), used.light.key_points
    table = JscVocTable(pairs.voc, pairs.isc - conductance * pairs.voc)
    return replace(pseudo_key_points(table, points.isc, conductance), voc=points.voc)
