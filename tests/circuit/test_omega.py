import mpmath
import numpy as np
from scipy.special import wrightomega

from pvlib_local.circuit.omega import omega


def test_a_long_array_agrees_with_mpmath_to_rounding():
    argument = np.random.default_rng(0).uniform(-70, 70, (50, 50))
    with mpmath.workdps(30):
        exact = [float(mpmath.lambertw(mpmath.exp(z))) for z in argument.ravel()]
    np.testing.assert_allclose(omega(argument).ravel(), exact, rtol=1e-14)


def test_the_ends_of_the_table_and_beyond():
    edge = np.nextafter(64, 0)
    argument = np.tile([-np.inf, -800, -64, -edge, edge, 64, 1e300, np.inf, np.nan], 300)
    np.testing.assert_allclose(omega(argument), wrightomega(argument), rtol=1e-14)
