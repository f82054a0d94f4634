"""What follows about Bayhan and Bayhan's cell from the numbers that they print.

Currents are densities [A/cm²] and resistances are in ohm cm².
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import lambertw

from ...circuit import Cell, thermal_voltage
from ...curve import Curve
from ...datasets import synthetic_curve
from ...methods.bayhan import Resistances, ideality_from_open_circuit, lambert_method
from ..printed import Printed, printed_table, printed_values

Side = Literal["high", "low"]

SIDES: tuple[Side, Side] = ("high", "low")
TEXT = printed_values("bayhan", "text")
EXAMPLE = printed_table("bayhan", "worked_example").set_index("region")
RESISTANCES = Resistances(TEXT["resistance_series"], TEXT["resistance_shunt"])

# The paper prints no temperature, but the scale of its Eq. 6 is kT / (q Rs).
THERMAL_VOLTAGE = TEXT["current_scale"] * RESISTANCES.series
TEMPERATURE_KELVIN = THERMAL_VOLTAGE / thermal_voltage(1.0)

# Our inference, and in no tolerance: every Voc in Table 1 is a multiple of 0.02 V, as if that
# were the step of the sweep.
VOC_UNCERTAINTY = 0.01


@dataclass(frozen=True)
class Row:
    """One row of Table 1, in its units: mW/cm², V, mA/cm², %, % and A/cm²."""

    intensity: Printed
    voc: Printed
    jsc_ma: Printed
    fill_factor: Printed
    efficiency: Printed
    saturation_high: Printed
    saturation_low: Printed

    @property
    def jsc(self) -> float:
        """Jsc [A/cm²]."""
        return self.jsc_ma / 1000

    @property
    def power(self) -> float:
        """Voc Jsc FF [mW/cm²]."""
        return self.voc * self.jsc_ma * self.fill_factor / 100

    @property
    def implied_intensity(self) -> float:
        """The intensity [mW/cm²] at which the row's power gives its efficiency."""
        return 100 * self.power / self.efficiency

    @property
    def shifted_voc(self) -> float:
        """V' at open circuit [V]."""
        return self.voc + self.jsc * RESISTANCES.series

    @property
    def relative_voc_uncertainty(self) -> float:
        """The fraction by which the sweep's step would leave Voc, and so n, uncertain."""
        return VOC_UNCERTAINTY / self.voc

    def saturation(self, side: Side) -> Printed:
        """Return J0 of a region [A/cm²]."""
        return self.saturation_high if side == "high" else self.saturation_low

    def diode(self, side: Side, voc_error: float = 0.0) -> Cell:
        """Return the cell that has one region's diode alone, with Jain and Kapoor's n."""
        saturation = self.saturation(side)
        ideality = ideality_from_open_circuit(
            self.voc + voc_error, self.jsc, saturation, RESISTANCES, THERMAL_VOLTAGE
        )
        resistances = RESISTANCES.series, RESISTANCES.shunt
        return Cell(self.jsc, saturation, ideality, *resistances, TEMPERATURE_KELVIN)

    def power_share(self, ideality: float, series: float = RESISTANCES.series) -> float:
        """Return the maximum power of the low region's diode with this n, in % of Voc Jsc."""
        diode = replace(self.diode("low"), ideality_factor=ideality, resistance_series=series)
        return 100 * diode.key_points().pmp / (self.voc * self.jsc)

    def ideality_from_fill_factor(self) -> float:
        """Return the n with which the low region's diode gives the printed power."""
        return float(brentq(lambda n: self.power_share(n) - self.fill_factor, 1, 3))

    def short_circuit_resistance(self) -> float:
        """Return -dV/dJ at 0 V of the low region's diode with both resistances [ohm cm²]."""
        step = 1e-3  # [V]
        below, above = self.diode("low").current(np.array([-step, step]))
        return float(2 * step / (below - above))

    def both_diodes(self) -> Cell:
        """Return the cell that has the two regions' diodes in parallel."""
        high = self.diode("high")
        return replace(
            self.diode("low"),
            saturation_current_2=high.saturation_current,
            ideality_factor_2=high.ideality_factor,
        )

    def stand_in(self) -> Curve:
        """Return a synthetic curve whose ln i against V' is two straight lines, as in Fig. 2.

        Each line runs from a printed J0 at V' = 0 through the open-circuit point. The curve has
        points in the paper's two regions, and around short circuit, where Rsh sets the slope.
        """
        shift = self.jsc * RESISTANCES.series
        shifted = np.linspace(TEXT["lowest_voltage"], TEXT["highest_voltage"], 201)
        saturation = np.where(shifted > self.shifted_voc, self.saturation_high, self.saturation_low)
        forward = saturation * (self.jsc / saturation) ** (shifted / self.shifted_voc)
        flat = np.linspace(-0.1, 0.1, 21)
        return Curve(
            np.concatenate([flat, shifted - shift]),
            self.jsc - np.concatenate([flat / (RESISTANCES.shunt + RESISTANCES.series), forward]),
            illuminated=True,
            current_unit="A/cm2",
            temperature_kelvin=TEMPERATURE_KELVIN,
            name=f"{self.intensity:g} mW/cm²",
        )

    def window(self, side: Side) -> tuple[float, float]:
        """Return the range of V' [V] over which `stand_in` follows one line."""
        margin = 0.001  # so that rounding cannot decide whether an end point is inside
        if side == "high":
            return self.shifted_voc, TEXT["highest_voltage"] + margin
        return TEXT["lowest_voltage"] - margin, self.shifted_voc

    def one_diode_curve(self) -> Curve:
        """Return the synthetic curve of the low region's diode alone, up to the paper's last V'."""
        voltage = np.linspace(-0.1, TEXT["highest_voltage"], 181) - self.jsc * RESISTANCES.series
        return replace(synthetic_curve(self.diode("low"), voltage), current_unit="A/cm2")


def table_1() -> list[Row]:
    """Return the rows of Table 1, dimmest first."""
    return [Row(*cells) for cells in printed_table("bayhan", "table_1").to_numpy()]


def intensity_series() -> pd.DataFrame:
    """Return the quantities that Figs. 3 and 4 plot, indexed by region and intensity [mW/cm²].

    ``"Jain-Kapoor"`` follows from Table 1 alone. ``"Modified graphical"``, ``"Lambert W"`` and
    ``"saturation_current"`` [A/cm²] come from `Row.stand_in`, so they are round trips.
    """
    records = {}
    for side in SIDES:
        for row in table_1():
            solution = lambert_method(row.stand_in(), row.window(side), resistances=RESISTANCES)
            records[side, float(row.intensity)] = {
                "Modified graphical": solution.line.ideality_factor,
                "Lambert W": solution.ideality_factor,
                "Jain-Kapoor": row.diode(side).ideality_factor,
                "saturation_current": solution.line.saturation_current,
            }
    return pd.DataFrame.from_dict(records, orient="index").rename_axis(["region", "intensity"])


def equation_6_root(side: Side, *, exponential_inside: bool) -> float:
    """Solve Eq. 6 for n with its printed coefficients, the exponential inside or outside W."""
    example = EXAMPLE.loc[side]

    def excess(ideality: float) -> float:
        argument, growth = example.prefactor / ideality, math.exp(example.exponent / ideality)
        diode = lambertw(argument * growth) if exponential_inside else lambertw(argument) * growth
        current = ideality * TEXT["current_scale"] * diode.real + example.constant_A_cm2
        return float(current - example.shifted_current_A_cm2)

    return float(brentq(excess, 1, 10))
