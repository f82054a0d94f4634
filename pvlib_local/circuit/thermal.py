"""The thermal voltage."""

import math

from ..errors import InputError

BOLTZMANN_V_PER_K = 1.380649e-23 / 1.602176634e-19  # k and q, both exact in the SI


def thermal_voltage(temperature_kelvin: float) -> float:
    """Return kT/q [V] at a temperature [K]."""
    if not 0 < temperature_kelvin < math.inf:
        raise InputError(
            f"The temperature is {temperature_kelvin} K. Give it in kelvin: 25 °C is 298.15 K."
        )
    return BOLTZMANN_V_PER_K * temperature_kelvin
