"""One circuit for all of a device's intensities, to tell the external Rs from the absorber's."""

import math
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..circuit import Cell, DistributedResistance, Transport
from ..circuit.elements import element_kinds
from ..fitting import FitResult
from ..fitting.intervals.envelope import interval95
from ..fitting.options import FitOptions
from ..fitting.search.circuit_fit import CircuitFit, grown, searched, with_main_diode_first
from ..fitting.search.weighting import blocks_of
from .measurements import Comparable
from .resistance import Resistance

# These limits are judgements. With a larger m, transport is nearly ohmic and takes Rs's place.
_OPTIONS = FitOptions("extended", separate=["photocurrent"], bounds={"transport_ideality": (1, 4)})
_CLEARLY_CLOSER = 2  # by this factor, added elements must lower the RMS error
_MOST_CURVES = 16  # more are thinned evenly, to save time
# The margin of Rs beside transport, as fractions of Rs and of the absorber's resistance at maximum
# power. `interval95` would be several times too wide there, as its series terms imitate Rs. These
# were set on the twelve simulated cells of the benchmarks.
_OF_EXTERNAL, _OF_ABSORBER = 0.15, 0.1


class Joint(NamedTuple):
    """The circuit at the main light curve's intensity, and the Rs that light does not change."""

    cell: Cell
    external: Resistance
    has_transport: bool


def joint_circuit(used: Comparable, result: FitResult) -> Joint:
    """Fit the light curves with one circuit, in which only the photocurrent differs.

    1. Weight each curve by one over the root of its Isc. With equal relative weights the dim
       curves, which hardly feel a resistance, would rule the fit.
    2. Fit one diode alone, with `Transport`, and with the elements of the light curve's `result`.
    3. Keep added elements only if they halve the error. The BIC would keep any, as no circuit
       follows a real cell through decades of intensity to within its noise.
    """
    light, others = result.curve, sorted(used.others, key=lambda curve: curve.key_points.isc)
    # The curves share I0, which holds at one temperature only.
    like: dict[str, Any] = {"temperature_kelvin": light.temperature_kelvin}
    step = math.ceil(len(used.lights) / _MOST_CURVES)
    curves = [light, *(replace(curve, **like) for curve in others[::step])]
    pairs = zip(blocks_of(curves), curves, strict=True)
    plain = searched([replace(b, weights=c.key_points.isc**-0.5) for b, c in pairs], (), _OPTIONS)

    def with_element(parent: CircuitFit, kind: type) -> CircuitFit:
        return with_main_diode_first(grown(parent, kind, _OPTIONS))

    tried = ((Transport,), element_kinds(result.elements))
    best = min((reduce(with_element, each, plain) for each in tried), key=lambda f: f.solution.rss)
    if not _CLEARLY_CLOSER**2 * best.solution.rss < plain.solution.rss:
        best = plain
    block, values = best.problem.blocks[0], best.values
    own = {a: values[b] for a, b in zip(block.circuit.names, block.names, strict=True)}
    cell = Cell.of_circuit(block.circuit, own, cells_in_series=light.cells_in_series, **like)
    place, value = best.problem.names.index("resistance_series"), cell.resistance_series
    if Transport in best.added:
        points, solution = light.key_points, best.solution
        absorber = -cell.series_voltages(points.vmp)[Transport.name][0] / points.imp
        noise = 2 * math.sqrt(solution.variance * solution.unit_covariance[place, place])
        margin = noise + max(_OF_EXTERNAL * value, _OF_ABSORBER * absorber)
    else:
        margin = np.abs(interval95(best, _OPTIONS).ends[place] - value).max()
    value += values.get("resistance_distributed", 0) * DistributedResistance.lumped_share()
    return Joint(cell, Resistance(value, float(margin)), Transport in best.added)
