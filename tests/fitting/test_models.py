"""The models, used as any lmfit model is."""

import pickle
from dataclasses import replace

import lmfit
import numpy as np
import pytest

from pvlib_local import Cell, InputError
from pvlib_local.datasets import synthetic_curve
from pvlib_local.fitting import DoubleDiodeModel, SingleDiodeModel
from pvlib_local.fitting.parameters import QuickParameters
from pvlib_local.fitting.problem import Problem

CELL = Cell(0.035, 2e-14, 1.1, 0.8, 900, 300)
TWO = replace(CELL, saturation_current_2=3e-9, ideality_factor_2=2.0)
VOLTS = np.linspace(-0.1, 0.85, 80)
NOISY = synthetic_curve(CELL, VOLTS, noise=2e-5).current


def model_of(cell):
    kind = DoubleDiodeModel if cell.saturation_current_2 else SingleDiodeModel
    return kind(temperature_kelvin=300, illuminated=cell.photocurrent > 0)


ALL = [CELL, TWO, replace(CELL, photocurrent=0), replace(TWO, photocurrent=0)]


@pytest.mark.parametrize("cell", ALL)
def test_guess_and_fit_recover_an_exact_curve(cell):
    model, amps = model_of(cell), cell.current(VOLTS)
    result = model.fit(amps, model.guess(amps, voltage=VOLTS), voltage=VOLTS)
    assert isinstance(result, lmfit.model.ModelResult)
    assert result.success
    for name, parameter in result.params.items():
        assert parameter.value == pytest.approx(getattr(cell, name), rel=1e-7, abs=0)


@pytest.mark.parametrize("cell", ALL)
def test_the_jacobian_is_the_slope_of_the_misfit(cell):
    model = model_of(cell)
    params = model.make_params(**{name: getattr(cell, name) for name in model.param_names})
    problem = Problem(model.sweeps(cell.current(VOLTS), None, voltage=VOLTS), params)
    _, exact = problem.evaluate(problem.start)
    for row, step in zip(exact, np.diag(1e-6 * problem.start), strict=True):
        rise = problem.evaluate(problem.start - step)[0] - problem.evaluate(problem.start + step)[0]
        np.testing.assert_allclose(rise / (2 * step.sum()), row, atol=1e-5 * np.abs(row).max())


@pytest.mark.parametrize("name", model_of(CELL).param_names)
def test_any_parameter_can_be_fixed_or_bounded(name):
    model, true = model_of(CELL), getattr(CELL, name)
    high = 10 * true if name == "saturation_current" else 1.1 * true
    params = model.guess(NOISY, voltage=VOLTS)
    params[name].set(value=true, vary=False)
    held = model.fit(NOISY, params, voltage=VOLTS)
    assert held.params[name].value == true
    assert held.nvarys == 4
    assert held.params["ideality_factor"].value == pytest.approx(1.1, rel=0.01)
    params[name].set(value=2 * high, vary=True, min=high)
    assert model.fit(NOISY, params, voltage=VOLTS).params[name].value == high


def test_parameters_can_be_tied():
    model, amps = model_of(TWO), replace(TWO, ideality_factor_2=2.2).current(VOLTS)
    params = model.guess(amps, voltage=VOLTS)
    params["ideality_factor_2"].set(expr="2 * ideality_factor")
    found = model.fit(amps, params, voltage=VOLTS).params
    assert found["ideality_factor_2"].value == 2 * found["ideality_factor"].value
    assert found["ideality_factor"].value == pytest.approx(1.1, rel=1e-6)


def test_a_bad_start_is_overcome_and_left_unchanged():
    model = model_of(CELL)
    params = model.make_params(saturation_current=1e-40, ideality_factor=9, resistance_series=50)
    result = model.fit(NOISY, params, voltage=VOLTS)
    assert result.params["ideality_factor"].value == pytest.approx(1.1, rel=0.01)
    assert params["ideality_factor"].value == 9


def test_copies_of_the_parameters_are_independent():
    params = model_of(CELL).guess(NOISY, voltage=VOLTS)
    twin = params.copy()
    twin["resistance_series"].set(value=3, max=4)
    twin.add("twice", expr="2 * resistance_series")
    assert twin["twice"].value == twin.copy()["twice"].value == 6
    assert params["resistance_series"].max == np.inf
    assert params.eval("resistance_series") != 3
    assert model_of(CELL).default_params() == model_of(CELL).make_params()


def test_lmfit_s_own_tools_work_on_the_result():
    result = model_of(CELL).fit(NOISY, voltage=VOLTS)
    ideality = result.params["ideality_factor"]
    [(_, low), _, (_, high)] = result.conf_interval(p_names=["ideality_factor"], sigmas=[1])[
        "ideality_factor"
    ]
    assert (high - low) / 2 == pytest.approx(ideality.stderr, rel=0.05)
    assert "saturation_current" in result.fit_report()
    assert result.eval(voltage=np.array([0.0]))[0] == pytest.approx(CELL.current(0), rel=1e-3)
    assert pickle.loads(pickle.dumps(result)).params["ideality_factor"].value == ideality.value


def test_another_method_agrees_on_the_optimum_and_the_errors():
    cell = replace(CELL, saturation_current=1e-6, ideality_factor=2.5)
    amps = synthetic_curve(cell, VOLTS, noise=2e-5).current
    ours = model_of(cell).fit(amps, voltage=VOLTS)
    options = {"x_scale": "jac", "gtol": 1e-15, "diff_step": 1e-7}
    theirs = model_of(cell).fit(amps, voltage=VOLTS, method="least_squares", fit_kws=options)
    assert ours.chisqr == pytest.approx(theirs.chisqr, rel=1e-6)
    for name, parameter in ours.params.items():
        assert parameter.stderr == pytest.approx(theirs.params[name].stderr, rel=0.02)


def test_the_wrong_sign_is_refused():
    with pytest.raises(InputError, match="Change its sign"):
        model_of(CELL).fit(-NOISY, voltage=VOLTS)


def test_quick_parameters_behave_like_lmfits_own():
    def exercise(params):
        params.add("a", 2.0, min=0)
        params.add("b", 3.0)
        params["a"].stderr, params["b"].stderr = 0.1, 0.2
        errors = params.create_uvars(np.array([[0.01, 0.02], [0.02, 0.04]]))
        twin = params.copy()
        params["a"].value = 4.0
        twin["b"].expr = "gamfcn(a + 2) * scale"
        later = pickle.loads(pickle.dumps(twin.copy()))
        later["a"].value = 1.0
        with pytest.raises(NameError):
            params.add("c", expr="unknown + 1")
        return (errors["b"] - errors["a"]).s, params["b"].value, twin["b"].value, later["b"].value

    found = exercise(QuickParameters({"scale": 10}))
    assert found == exercise(lmfit.Parameters({"scale": 10}))
    assert found == pytest.approx((0.1, 3, 60, 20))


def test_a_result_gives_its_uncertain_values():
    curve = synthetic_curve(CELL, np.linspace(0, 0.82, 60), noise=3e-5)
    result = SingleDiodeModel(temperature_kelvin=300).fit(curve.current, voltage=curve.voltage)
    found, parameter = result.uvars["ideality_factor"], result.params["ideality_factor"]
    assert (found.n, found.s) == pytest.approx((parameter.value, parameter.stderr))
