"""The temperature analyses on series that obey their laws exactly."""

import numpy as np
import pytest
from scipy.constants import e, k

from pvlib_local.datasets import empa_series
from pvlib_local.errors import InputError, OutOfRangeError
from pvlib_local.methods.el_tayyan import (
    corrected_arrhenius_plot,
    extract,
    fit_ideality_law,
    richardson_plot,
    unit_free_arrhenius_plot,
)

TEMPERATURE = np.linspace(150, 330, 10)
THERMAL = k * TEMPERATURE / e


@pytest.mark.parametrize("energy", [0.005, 0.04, 0.155])
def test_interface_law_recovers_its_energy(energy):
    law = fit_ideality_law(TEMPERATURE, energy / THERMAL / np.tanh(energy / THERMAL))
    assert law.e00_ev == pytest.approx(energy, rel=1e-5)
    assert law.rms_error < 1e-6


@pytest.mark.parametrize(("name", "energy"), [("bulk", 0.015), ("traps", 0)])
def test_bulk_laws_recover_their_parameters(name, energy):
    ideality = 2 / (1 + TEMPERATURE / 900 - (energy / THERMAL) ** 2 / 3)
    law = fit_ideality_law(TEMPERATURE, ideality, name)
    assert (law.e00_ev, law.trap_temperature_kelvin) == pytest.approx((energy, 900), rel=1e-5)


def test_richardson_plot_recovers_barrier_and_constant():
    plot = richardson_plot(TEMPERATURE, 60 * TEMPERATURE**2 * np.exp(-0.8 / THERMAL))
    assert (plot.energy_ev, np.exp(plot.intercept)) == pytest.approx((0.8, 60))


@pytest.mark.parametrize("prefactor", [1, 1e3])
def test_corrected_plot_has_its_stated_bias_and_the_unit_free_plot_none(prefactor):
    ideality = 1 + 0.02 / THERMAL
    series = (TEMPERATURE, prefactor * np.exp(-1.2 / (ideality * THERMAL)), ideality)
    biased = 1.2 - 0.02 * np.log(prefactor)
    assert corrected_arrhenius_plot(*series).energy_ev == pytest.approx(biased)
    assert unit_free_arrhenius_plot(*series).energy_ev == pytest.approx(1.2)


def test_measured_activation_energy_agrees_with_voc_at_zero_kelvin():
    warm, lit = empa_series(illuminated=False)[4:], empa_series()[4:]
    results = [extract(curve) for curve in warm]
    plot = corrected_arrhenius_plot(
        [curve.temperature_kelvin for curve in warm],
        [result.saturation_current for result in results],
        [result.ideality_factor for result in results],
    )
    line = np.polyfit([c.temperature_kelvin for c in lit], [c.key_points.voc for c in lit], 1)
    assert plot.energy_ev == pytest.approx(line[1], abs=0.05)


def test_series_that_determine_nothing_are_refused():
    with pytest.raises(OutOfRangeError, match="three temperatures"):
        richardson_plot([300, 300, 200], [1e-9, 1e-9, 1e-12])
    with pytest.raises(OutOfRangeError, match="below 1"):
        fit_ideality_law([100, 200, 300], [0.9, 0.8, 0.7])
    with pytest.raises(OutOfRangeError, match="one abscissa"):
        unit_free_arrhenius_plot(TEMPERATURE, TEMPERATURE * 1e-9, 0.15 / THERMAL)
    with pytest.raises(InputError, match="one saturation_current and ideality_factor each"):
        corrected_arrhenius_plot([100, 200, 300], [1e-9, 1e-8], [3, 2, 1])
    with pytest.raises(InputError, match="no law 'surface'"):
        fit_ideality_law([100, 200, 300], [3, 2, 1], "surface")
