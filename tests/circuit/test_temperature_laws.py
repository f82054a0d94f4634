"""The temperature laws against mpmath and against their limits."""

import mpmath
import numpy as np
import pytest

from pvlib_local.circuit.temperature_laws import (
    barrier_height,
    bulk_ideality,
    thermionic_saturation_current,
    tunnelling_ideality,
)
from pvlib_local.errors import InputError

BOLTZMANN_EV = mpmath.mpf("1.380649e-23") / mpmath.mpf("1.602176634e-19")


@pytest.mark.parametrize("temperature", [4, 100, 300])
@pytest.mark.parametrize("energy", [1e-9, 0.01, 0.155, 5])
def test_tunnelling_law_matches_mpmath(temperature, energy):
    ratio = energy / (BOLTZMANN_EV * temperature)
    expected = float(ratio * mpmath.coth(ratio))
    assert tunnelling_ideality(temperature, energy) == pytest.approx(expected, rel=1e-13)


def test_no_tunnelling_is_an_ideal_diode():
    assert tunnelling_ideality([100, 300], 0).tolist() == [1, 1]


def test_bulk_law_runs_from_two_to_one_without_tunnelling():
    assert bulk_ideality(300, [np.inf, 900, 300]) == pytest.approx([2, 1.5, 1])


def test_bulk_law_with_tunnelling_has_a_pole():
    thermal = float(BOLTZMANN_EV * 300)
    assert bulk_ideality(300, 900, thermal) == pytest.approx(2)
    assert np.isnan(bulk_ideality(300, 900, 2.01 * thermal))


def test_thermionic_emission_and_its_inverse():
    expected = float(60 * 250**2 * mpmath.exp(-0.8 / (BOLTZMANN_EV * 250)))
    assert thermionic_saturation_current(250, 0.8, 60) == pytest.approx(expected, rel=1e-12, abs=0)
    assert barrier_height(250, expected, 60) == pytest.approx(0.8, rel=1e-13)


@pytest.mark.parametrize(
    ("law", "arguments", "name"),
    [
        (tunnelling_ideality, (-20, 0.1), "temperature_kelvin"),
        (tunnelling_ideality, (300, -0.1), "e00_ev"),
        (bulk_ideality, (300, 0), "trap_temperature_kelvin"),
        (thermionic_saturation_current, (300, 0.8, 0), "richardson_product"),
        (barrier_height, (300, -1e-9, 60), "saturation_current"),
    ],
)
def test_impossible_inputs_are_named(law, arguments, name):
    with pytest.raises(InputError, match=name):
        law(*arguments)
