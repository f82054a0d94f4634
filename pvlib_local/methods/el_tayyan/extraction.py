"""El Tayyan's whole method: the line, the knee, and the readjustment of n that joins them."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import FloatArray
from ...curve import Curve
from ...errors import InputError, OutOfRangeError
from ..conditions import Window, string_thermal_voltage
from .knee import KneeFamily, find_knee, fit_empirical_model
from .regions import RegionLine, extend_region, regress

_LARGEST_READJUSTMENT = 0.25  # of n; our judgement of when to give up


@dataclass(frozen=True)
class Extraction:
    """The four parameters of one region, with the steps that led to them.

    Attributes
    ----------
    line : RegionLine
        The regression, with n before its readjustment.
    region : Curve
        The region's points, extended over the span.
    family : KneeFamily
        The curves through the knee, after the readjustment.
    ideality_factor : float
        The readjusted n, per cell.
    resistance_series : float
        Rs [ohm].
    held_at_zero : bool
        True if the method asked for a negative Rs and was not allowed it.
    """

    line: RegionLine
    region: Curve
    family: KneeFamily
    ideality_factor: float
    resistance_series: float
    held_at_zero: bool

    @property
    def saturation_current(self) -> float:
        """I0, which the readjustment leaves as the regression found it [A]."""
        return self.line.saturation_current

    @property
    def resistance_shunt(self) -> float:
        """Rsh [ohm]."""
        return self.family.resistance_shunt(self.resistance_series)

    def forward_current(self, voltage: ArrayLike) -> FloatArray:
        """Return the current [A] of the paper's Eq. 12 at a voltage [V]."""
        return self.family.forward_current(voltage, self.resistance_series)


def knee_family(curve: Curve, saturation_current: float, ideality_factor: float) -> KneeFamily:
    """Return the curves through a dark curve's knee, for a given I0 [A] and n.

    With the true I0 and n, the one that touches has the true Rs and Rsh to within 15 %, if the
    shunt carries at least 3 % of the knee's current and Imax Rs is below two thirds of
    n Ns kT/q. That error is the empirical model's. An error in n matters far more.
    """
    if not (0 < saturation_current < np.inf and 0 < ideality_factor < np.inf):
        raise InputError("saturation_current and ideality_factor must be finite and above zero.")
    knee, slope_voltage = find_knee(curve), ideality_factor * string_thermal_voltage(curve)
    return KneeFamily(knee, fit_empirical_model(curve), saturation_current, slope_voltage)


def extract(
    curve: Curve,
    region: str | Window = "II",
    *,
    span: Window | None = None,
    allow_negative_series: bool = False,
    ideality_step: float = 0.005,
) -> Extraction:
    """Run the paper's whole method on one region of a dark curve.

    It regresses ln I on V, extends the region, and looks for the curve through the knee whose
    largest area equals the measured one. While there is none, it raises n by a step.

    n has the upward bias of `regress`, plus the readjustment. Rs and Rsh are not estimates of
    the cell's resistances: the line has absorbed most of those, and they mend what is left.

    Parameters
    ----------
    curve : Curve
        A dark curve with its temperature.
    region : {"I", "II"} or tuple of float
        A region of `find_regions`, or the lowest and highest voltage [V].
    span : tuple of float, optional
        The voltages [V] over which the region is extended. By default they run from a quarter
        of the region's highest voltage, or from its lowest if that is less, to its highest.
        The paper extends both regions over the span of the two together.
    allow_negative_series : bool
        Let Rs be negative, as the paper does. Otherwise it is held at zero.
    ideality_step : float
        The step of the readjustment, as a fraction of the regression's n.
    """
    if not 1e-5 <= ideality_step <= _LARGEST_READJUSTMENT:
        raise InputError(f"ideality_step must be from 1e-5 to {_LARGEST_READJUSTMENT}.")
    line = regress(curve, region)
    low, high = line.window
    extended = extend_region(curve, line, span or (min(low, high / 4), high))
    start = knee_family(extended, line.saturation_current, line.ideality_factor)
    for factor in 1 + np.arange(0, _LARGEST_READJUSTMENT + 1e-9, ideality_step):
        family = replace(start, nNsVth=float(factor * start.nNsVth))
        if (resistance := family.touching_resistance()) is not None:
            held = resistance < 0 and not allow_negative_series
            ideality = float(factor * line.ideality_factor)
            return Extraction(line, extended, family, ideality, 0.0 if held else resistance, held)
    raise OutOfRangeError(
        f"No curve matches the knee, even with n raised by {_LARGEST_READJUSTMENT:.0%}. "
        "Choose a region in which ln I is straighter."
    )
