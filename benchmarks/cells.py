"""Seeded synthetic cells of five kinds, for the trials."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pvlib_local import Cell, Curve, thermal_voltage
from pvlib_local.datasets import synthetic_curve

Range = tuple[float, float]


@dataclass(frozen=True)
class Family:
    """Ranges of a kind of cell. Resistances are in units of Voc/Isc."""

    voc: Range
    ideality: Range
    series: Range
    shunt: Range
    cells_in_series: int = 1


FAMILIES = {
    "silicon": Family((0.58, 0.73), (1.0, 1.4), (0.01, 0.08), (50, 5000)),
    "perovskite": Family((1.0, 1.25), (1.3, 2.2), (0.02, 0.15), (20, 500)),
    "thin film": Family((0.55, 0.9), (1.3, 2.0), (0.02, 0.15), (10, 200)),
    "heavily shunted": Family((0.5, 0.9), (1.2, 2.2), (0.02, 0.25), (0.6, 3)),
    "module": Family((0.58, 0.7), (1.0, 1.4), (0.03, 0.12), (30, 1000), cells_in_series=60),
}
KINDS = ("light", "light, relative noise", "dark", "two diodes, light", "two diodes, dark")


def trial_cell(seed: int, kind: str = "light") -> tuple[str, Cell, Curve]:
    """Return a family's name, a true cell and its noisy curve.

    The photocurrent is 1 µA to 10 A, the temperature 220 to 340 K, and there are 40 to 150
    points. The noise is 0.05 to 0.5 %: of Isc under light, and of each current in the dark.
    """
    rng = np.random.default_rng([2026, seed])
    name = list(FAMILIES)[seed % len(FAMILIES)]
    family = FAMILIES[name]

    def log_uniform(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    photocurrent, temperature = log_uniform(1e-6, 10), rng.uniform(220, 340)
    voc, ideality = rng.uniform(*family.voc), rng.uniform(*family.ideality)
    ohm = family.cells_in_series * voc / photocurrent
    series, shunt = ohm * log_uniform(*family.series), ohm * log_uniform(*family.shunt)
    points, noise = int(rng.integers(40, 151)), log_uniform(5e-4, 5e-3)

    def saturation(factor: float, share: float) -> float:
        return share * photocurrent / math.expm1(voc / (factor * thermal_voltage(temperature)))

    cell = Cell(
        photocurrent,
        saturation(ideality, 1),
        ideality,
        series,
        shunt,
        temperature,
        family.cells_in_series,
    )
    if kind.startswith("two diodes"):
        first, second, share = rng.uniform(1, 1.2), rng.uniform(1.8, 2.4), rng.uniform(0.1, 0.5)
        cell = replace(
            cell,
            ideality_factor=first,
            saturation_current=saturation(first, 1 - share),
            ideality_factor_2=second,
            saturation_current_2=saturation(second, share),
        )
    if kind.endswith("dark"):
        cell = replace(cell, photocurrent=0.0)
        voltage = np.linspace(-0.1, 1, points) * cell.voltage(-3 * photocurrent)
        floor = 1e-6 * photocurrent
        return (
            name,
            cell,
            synthetic_curve(cell, voltage, noise=floor, relative_noise=noise, seed=seed),
        )
    key = cell.key_points()
    voltage = np.linspace(0, 1.02 * key.voc, points)
    if kind.endswith("relative noise"):
        return name, cell, synthetic_curve(cell, voltage, relative_noise=noise, seed=seed)
    return name, cell, synthetic_curve(cell, voltage, noise=noise * key.isc, seed=seed)
