"""The search with a goal, on two diodes, whose sum of squares has a long curved valley."""

import numpy as np
import pytest

from pvlib_local import Cell
from pvlib_local.circuit.elements import SecondDiode
from pvlib_local.datasets import synthetic_curve
from pvlib_local.fitting.options import FitOptions
from pvlib_local.fitting.search.circuit_fit import fit_circuit, grown
from pvlib_local.fitting.search.weighting import blocks_of

CELL = Cell(0.035, 2e-14, 1.1, 0.8, 900, 300, saturation_current_2=2e-9, ideality_factor_2=2.0)


@pytest.mark.parametrize("seed", range(5))
def test_a_grown_circuit_reaches_the_minimum_of_the_thorough_search(seed):
    curve = synthetic_curve(CELL, np.linspace(-0.2, 0.9, 100), noise=1e-5, seed=seed)
    blocks, options = blocks_of([curve]), FitOptions()
    thorough = fit_circuit(blocks, (SecondDiode,), options).solution
    quick = grown(fit_circuit(blocks, (), options), SecondDiode, options)
    residuals, _ = quick.problem.evaluate(quick.solution.point)
    assert not quick.problem.rough
    # One variance is the rise at one standard error.
    assert residuals @ residuals == pytest.approx(thorough.rss, abs=thorough.variance)
    assert residuals @ residuals == pytest.approx(quick.solution.rss, abs=thorough.variance)
