"""Fits with further elements, chosen by the user or by the data."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import flawed_trial
from pvlib_local import Cell, InputError, fit, fit_curve, fit_jointly, read_curves
from pvlib_local.circuit import Collection, ContactBarrier, DistributedResistance, PowerLawShunt
from pvlib_local.datasets import empa_curve, measured_path, synthetic_curve
from pvlib_local.fitting import SingleDiodeModel
from pvlib_local.fitting.results.record import recorded_cell

CELL = Cell(0.035, 2e-14, 1.1, 0.8, 900, 300)
VOLTS = np.linspace(-0.2, 0.95, 100)
ELEMENTS = [
    Collection(1.0, 0.03),
    PowerLawShunt(4e-3, 2.4),
    ContactBarrier(0.02, 8, 1.3),
    DistributedResistance(6),
]


def curves_with(element, noise=1e-5):
    lit = replace(CELL, elements=[element])
    dark = synthetic_curve(
        replace(lit, photocurrent=0), VOLTS, noise=1e-9, relative_noise=100 * noise, seed=1
    )
    return synthetic_curve(lit, VOLTS, noise=noise), dark


def codes(result):
    return {notice.code for notice in result.warnings}


@pytest.mark.parametrize("element", ELEMENTS, ids=lambda element: element.name)
def test_each_element_under_light_in_the_dark_and_jointly(element):
    light, dark = curves_with(element)
    results = [
        fit(light, elements=[element.name]),
        fit_jointly([light, dark], elements=[element.name])[0],
    ]
    results += [] if element.needs_light else [fit(dark, elements=[element.name])]
    for result in results:
        assert (result.model, result.elements) == ("extended", (element.name,))
        assert result.cell.ideality_factor == pytest.approx(1.1, rel=0.02)
        for name in vars(element).keys() - {"photocurrent"}:
            assert result.parameters[name].covers(getattr(element, name))
        assert not codes(result) & {"s-shape", "roll-over", "structured-residuals"}
        assert result.lmfit.best_fit[:100] == pytest.approx(result.cell.current(VOLTS), abs=1e-8)


@pytest.mark.parametrize("illuminated", [True, False])
@pytest.mark.parametrize("element", ELEMENTS, ids=lambda element: element.name)
def test_each_element_is_a_bounded_lmfit_model(element, illuminated):
    curve = curves_with(element)[not illuminated]
    model = SingleDiodeModel(
        temperature_kelvin=300, illuminated=illuminated, elements=[element.name]
    )
    found = model.fit(curve.current, voltage=VOLTS).params
    assert found["ideality_factor"].value == pytest.approx(1.1, rel=0.02)
    assert all(parameter.min >= 0 for parameter in found.values())


@pytest.mark.parametrize("element", ELEMENTS, ids=lambda element: element.name)
def test_light_and_dark_together_identify_the_element(element):
    result = fit_jointly(curves_with(element), model="extended")[0]
    assert (result.elements, result.rival_circuits) == ((element.name,), ())


def test_collection_drops_out_of_a_dark_fit_aloud():
    result = fit(curves_with(ELEMENTS[0])[1], elements=["collection"])
    assert result.elements == ()
    assert "element-needs-light" in codes(result)


def test_an_s_shape_is_fitted():
    curve = synthetic_curve(
        replace(CELL, elements=[ContactBarrier(3e-4, 30, 2)]), 1.3 * VOLTS, noise=1e-5
    )
    assert "s-shape" in codes(fit(curve))
    result = fit(curve, model="extended")
    assert result.elements == ("contact-barrier",)
    assert result.rmse < 1.2e-5
    assert result.parameters["ideality_factor"].covers(1.1)
    assert "s-shape" not in codes(result)


@pytest.mark.parametrize("noise", [0, 1e-5])
def test_an_ideal_cell_gets_nothing_added(noise):
    curve = synthetic_curve(CELL, VOLTS, noise=noise)
    result, plain = fit(curve, model="extended"), fit(curve)
    assert (result.elements, result.rival_circuits, result.warnings) == ((), (), ())
    assert result.parameters["ideality_factor"].interval95 == pytest.approx(
        plain.parameters["ideality_factor"].interval95
    )


def test_circuits_that_fit_alike_are_named_with_the_deciding_measurement():
    cell = replace(CELL, elements=[Collection(1.3, 0.03)])
    result = fit(synthetic_curve(cell, np.linspace(0, 0.85, 70), noise=2e-5), model="extended")
    assert {("collection",), ("power-law-shunt",)} <= {result.elements, *result.rival_circuits}
    [warning] = [notice for notice in result.warnings if notice.code == "circuit-ambiguous"]
    assert "To test collection, measure a dark curve" in warning.message
    for circuit in result.rival_circuits:
        theirs = fit(result.curve, elements=circuit).cell.ideality_factor
        assert result.parameters["ideality_factor"].covers(theirs)


def test_the_record_holds_the_whole_circuit():
    result = fit(curves_with(ELEMENTS[2])[0], model="extended", fixed={"barrier_ideality": 1.3})
    record = json.loads(json.dumps(pickle.loads(pickle.dumps(result)).to_dict(), allow_nan=False))
    assert record["parameters"]["barrier_ideality"]["fixed"]
    assert recorded_cell(record) == result.cell
    assert [stretch["element"] for stretch in record["carried_by"]] == ["shunt", "diode"]


def test_an_unknown_element_is_refused():
    with pytest.raises(InputError, match="Choose from second-diode, collection"):
        fit(curves_with(ELEMENTS[0])[0], elements=["barrier"])


@pytest.mark.slow
def test_flawed_cells_of_every_kind():
    cells = flawed_trial.run_trial(flawed_trial.SINGLE, True, "extended", range(100, 101), jobs=1)
    assert cells["n covered"].mean() >= 0.9
    assert cells["n error"].median() < 0.025
    assert cells["half-width"].median() < 0.05


def test_the_neighbouring_cells_agree_and_the_bad_one_stands_out():
    found, gains = {}, []
    for path in measured_path("empa_raw").glob("I-V*_01.txt"):
        [curve] = read_curves(path)
        result = fit(curve, model="extended")
        found[path.stem[-5:-3]] = result.cell.ideality_factor
        gains.append([fit(curve).rmse, result.rmse])
    bad = found.pop("e2")
    assert len(found) == 17
    assert np.ptp(list(found.values())) <= 0.15 < bad - max(found.values())
    before, after = np.median(gains, axis=0)
    assert before > 3 * after


@pytest.mark.slow
def test_noise_on_the_voltage_is_seldom_taken_for_a_flaw():
    rng, added = np.random.default_rng(0), []
    for _ in range(30):
        amps = CELL.current(VOLTS[:92] + rng.normal(0, 5e-4, 92)) + rng.normal(0, 5e-6, 92)
        added.append(fit_curve(VOLTS[:92], amps, temperature_kelvin=300, model="extended").elements)
    assert sum(map(bool, added)) <= 4


def test_a_steeper_diode_that_never_rules_leaves_the_main_junction_open():
    cell = Cell(0, 1e-15, 1.0, 0.3, 1e6, 300, saturation_current_2=2e-8, ideality_factor_2=2.0)
    short, long = (
        fit(
            synthetic_curve(cell, np.linspace(0, top, 120), noise=1e-10, relative_noise=1e-3),
            model="extended",
        )
        for top in (0.78, 1.3)
    )
    assert short.cell.ideality_factor == pytest.approx(2, rel=0.02)
    assert "main-junction-ambiguous" in codes(short)
    assert short.parameters["ideality_factor"].covers(1.0)
    assert not short.parameters["ideality_factor"].determined
    assert long.cell.ideality_factor == pytest.approx(1, rel=0.02)
    assert "main-junction-ambiguous" not in codes(long)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("elements", [[], [PowerLawShunt(4e-3, 2.4)]], ids=["ideal", "leaky"])
@pytest.mark.parametrize("error", [-1e-3, 3e-4, 1e-3])
def test_no_element_rests_on_one_point(elements, error, seed):
    cell = replace(CELL, elements=elements)
    curve = synthetic_curve(cell, np.linspace(0, cell.voltage(0), 80), noise=1e-5, seed=seed)
    current = curve.current.copy()
    current[-1] += error
    result = fit(replace(curve, current=current), model="extended")
    assert len(result.elements) == len(elements)


def test_an_extended_fit_does_not_depend_on_earlier_fits():
    light, dark = curves_with(ELEMENTS[3])
    first = fit(light, model="extended")
    fit(dark, model="extended")
    again = fit(light, model="extended")
    assert (again.cell, again.bic) == (first.cell, first.bic)


@pytest.mark.parametrize("kelvin", [283, 303])
def test_the_choice_fits_a_measured_curve_as_closely_as_the_full_search(kelvin):
    """The minimum of the collection loss is narrow here, and a quick search can miss it."""
    curve = empa_curve(kelvin)
    named = fit(curve, elements=["collection", "second-diode"])
    assert fit(curve, model="extended").rmse <= 1.01 * named.rmse
