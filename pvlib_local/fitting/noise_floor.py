"""The current below which a dark curve is fitted on a linear scale.

A logarithm would let the noise around zero current rule the fit. asinh(I / floor) is a
logarithm far above the floor and a straight line below it. If each point has a constant noise
and a relative one, their ratio is the floor that makes the scaled noise the same everywhere.
"""

import numpy as np

from .._arrays import FloatArray
from .problem import Sweep


def first_noise_floor(voltage: FloatArray, current: FloatArray, thermal_voltage: float) -> float:
    """Estimate the floor before any fit, from the points nearest to zero bias."""
    order = np.argsort(voltage, kind="stable")
    voltage, current = voltage[order], current[order]
    # The diode's current is linear in the voltage below kT/q, so nothing is lost there.
    floor = abs(np.interp(thermal_voltage, voltage, current))
    if voltage[0] > thermal_voltage:
        floor *= thermal_voltage / voltage[0]
    else:
        zero_bias = np.abs(voltage) < 0.1 * thermal_voltage
        if zero_bias.any():
            floor = max(floor, 30 * abs(np.interp(0.0, voltage, current)) * (voltage[0] <= 0))
    nearest = np.sort(np.argsort(np.abs(voltage))[: max(voltage.size // 5, 5)])
    if nearest.size >= 8:
        floor = max(floor, 5 * np.median(np.abs(np.diff(current[nearest], 3))))
    # An instrument that rounds small currents to zero has its resolution as a floor.
    if (current[np.abs(voltage) > thermal_voltage] == 0).any() and current.any():
        floor = max(floor, 10 * np.abs(current[current != 0]).min())
    return float(floor or 1e-12 * np.abs(current).max())


def refined_noise_floor(sweep: Sweep, fitted: FloatArray) -> float | None:
    """Raise a sweep's floor if the scatter about the fitted curve clearly calls for it.

    The scatter is taken from second differences, which a smooth misfit hardly touches.
    """
    if sweep.noise_floor is None or fitted.size < 12:
        return sweep.noise_floor
    roughness = np.diff(sweep.current - fitted, 2) ** 2
    if not roughness.max() > 0:
        return sweep.noise_floor
    floors = np.geomspace(sweep.noise_floor, max(np.abs(fitted).max(), sweep.noise_floor), 40)

    def deviance(floor: float) -> float:
        expected = np.convolve(fitted**2 + floor**2, [1, 4, 1], mode="valid")
        return roughness.size * np.log(np.mean(roughness / expected)) + np.log(expected).sum()

    deviances = np.array([deviance(floor) for floor in floors])
    best = int(deviances.argmin())
    return float(floors[best]) if deviances[0] - deviances[best] > 4 else sweep.noise_floor
