"""The models, used as any lmfit model is."""

import pickle
from dataclasses import replace

import lmfit
import numpy as np
import pvlib
import pytest

from pvlib_local import Cell, InputError, fit
from pvlib_local.datasets import empa_curve, empa_series, synthetic_curve
from pvlib_local.fitting import DoubleDiodeModel, SingleDiodeModel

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
def test_the_jacobian_is_the_slope_of_the_residuals(cell):
    model = model_of(cell)
    params = model.make_params(**{name: getattr(cell, name) for name in model.param_names})
    problem = model.exact_problem(params, cell.current(VOLTS), None, voltage=VOLTS)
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


@pytest.mark.parametrize("method", ["least_squares", "nelder", "powell", "lbfgsb"])
def test_every_method_reaches_the_optimum_with_a_tiny_saturation_current(method):
    ours, theirs = (model_of(CELL).fit(NOISY, voltage=VOLTS, method=m) for m in ("leastsq", method))
    assert theirs.success
    assert theirs.params["ideality_factor"].value == pytest.approx(1.1, rel=0.01)
    assert theirs.chisqr == pytest.approx(ours.chisqr, rel=0.01)
    for name in ("ideality_factor", "resistance_series"):
        assert theirs.params[name].stderr == pytest.approx(ours.params[name].stderr, rel=0.02)


def test_the_standard_errors_are_those_of_plain_lmfit():
    def current(voltage, photo, log_saturation, n, series, shunt):
        circuit = photo, np.exp(log_saturation), series, shunt, n * CELL.nNsVth / 1.1
        return pvlib.pvsystem.i_from_v(voltage, *circuit)

    start = {"photo": 0.035, "log_saturation": -31.5, "n": 1.1, "series": 0.8, "shunt": 900}
    theirs = lmfit.Model(current).fit(NOISY, voltage=VOLTS, **start).params
    ours = model_of(CELL).fit(NOISY, voltage=VOLTS).params
    for one, other in [("ideality_factor", "n"), ("resistance_shunt", "shunt")]:
        assert ours[one].stderr == pytest.approx(theirs[other].stderr, rel=0.01)


@pytest.mark.parametrize("illuminated", [True, False])
def test_least_squares_on_the_measured_curves(illuminated):
    for curve in empa_series(illuminated=illuminated):
        model = SingleDiodeModel(
            temperature_kelvin=curve.temperature_kelvin, illuminated=illuminated
        )
        ours = model.fit(curve.current, voltage=curve.voltage)
        theirs = model.fit(curve.current, voltage=curve.voltage, method="least_squares")
        assert theirs.chisqr == pytest.approx(ours.chisqr, rel=0.02)


def test_a_method_that_stalls_does_not_claim_success():
    options = {"method": "least_squares", "fit_kws": {"gtol": 1e30}}
    assert not model_of(CELL).fit(NOISY, voltage=VOLTS, **options).success


def ripple(voltage, height=0.0):
    return height * np.sin(40 * voltage)


@pytest.mark.parametrize("method", ["leastsq", "least_squares"])
@pytest.mark.parametrize("diode_first", [True, False])
def test_a_composite_model(method, diode_first):
    diode, other = model_of(CELL), lmfit.Model(ripple)
    model = diode + other if diode_first else other + diode
    result = model.fit(
        NOISY + ripple(VOLTS, 3e-4), model.make_params(), None, method, voltage=VOLTS
    )
    assert result.params["ideality_factor"].value == pytest.approx(1.1, rel=0.01)
    assert result.params["height"].value == pytest.approx(3e-4, rel=0.05)


def test_a_subclass_is_fitted_as_it_evaluates():
    class TwoInParallel(SingleDiodeModel):
        def eval(self, params=None, **kwargs):
            return 2 * super().eval(params, **kwargs)

    result = TwoInParallel(temperature_kelvin=300).fit(2 * NOISY, voltage=VOLTS)
    assert result.params["photocurrent"].value == pytest.approx(0.035, rel=1e-3)
    assert result.params["ideality_factor"].value == pytest.approx(1.1, rel=0.01)
    assert result.residual == pytest.approx(2 * NOISY - result.best_fit)


def test_max_nfev_and_iter_cb_stop_the_search():
    model, seen = model_of(CELL), []
    limited = model.fit(NOISY, voltage=VOLTS, max_nfev=3)
    assert (limited.nfev, limited.success) == (3, False)

    def watch(params, number, residual, *args, **kwargs):
        seen.append(params["ideality_factor"].value)
        return number == 4

    assert model.fit(NOISY, voltage=VOLTS, iter_cb=watch).aborted
    assert len(set(seen)) == 4
    free = model.fit(
        NOISY, voltage=VOLTS, max_nfev=1000, iter_cb=lambda *a, **k: None, verbose=True
    )
    assert free.params["ideality_factor"].value == pytest.approx(1.1, rel=0.01)


def test_a_prefix_and_missing_points():
    model = SingleDiodeModel(temperature_kelvin=300, prefix="top_", nan_policy="omit")
    gappy = np.where(np.arange(80) == 7, np.nan, NOISY)
    result = model.fit(gappy, model.guess(gappy, voltage=VOLTS), voltage=VOLTS)
    assert result.ndata == 79
    assert result.params["top_ideality_factor"].value == pytest.approx(1.1, rel=0.01)
    assert model_of(CELL).fit(gappy, voltage=VOLTS, nan_policy="omit").chisqr == pytest.approx(
        result.chisqr
    )
    with pytest.raises(InputError, match="nan_policy"):
        model_of(CELL).fit(gappy, voltage=VOLTS)


@pytest.mark.parametrize("method", ["leastsq", "least_squares"])
def test_tiny_bounds_on_the_saturation_current(method):
    params = model_of(CELL).make_params()
    params["saturation_current"].set(min=1e-20, max=1e-14)
    result = model_of(CELL).fit(NOISY, params, method=method, voltage=VOLTS)
    assert result.params["saturation_current"].value == pytest.approx(1e-14, rel=1e-2, abs=0)
    curve = synthetic_curve(CELL, VOLTS, noise=2e-5)
    bounded = fit(curve, bounds={"saturation_current": (1e-20, 1e-14)})
    assert (
        bounded.cell.saturation_current == bounded.lmfit.params["saturation_current"].value == 1e-14
    )


def test_a_fixed_negative_resistance_is_refused():
    params = model_of(CELL).guess(NOISY, voltage=VOLTS)
    params["resistance_series"].set(min=-1, value=-0.1, vary=False)
    with pytest.raises(InputError, match=r"resistance_series cannot be -0\.1"):
        model_of(CELL).fit(NOISY, params, voltage=VOLTS)


@pytest.mark.parametrize("name", ["saturation_current_log10", "logI0"])
def test_a_helper_parameter_s_name_does_not_matter(name):
    params = model_of(CELL).guess(NOISY, voltage=VOLTS)
    params.add(name, -12.0)
    params["saturation_current"].set(expr=f"10**{name}")
    found = model_of(CELL).fit(NOISY, params, voltage=VOLTS).params
    assert found["ideality_factor"].value == pytest.approx(1.1, rel=0.01)
    assert found[name].value == pytest.approx(np.log10(2e-14), abs=0.1)


def test_lmfit_s_tools_with_an_infinite_shunt():
    unshunted = replace(CELL, resistance_shunt=np.inf)
    results = [fit(synthetic_curve(unshunted, VOLTS, noise=2e-5, seed=s)) for s in range(6)]
    for result in (
        next(r for r in results if r.cell.resistance_shunt == np.inf),
        fit(cold := empa_curve(183), weights=np.ones(cold.voltage.size)),  # the whole sweep
    ):
        found = result.lmfit
        assert found.params["resistance_shunt"].value == np.inf
        # The leverages of a least-squares fit add up to the number of its parameters.
        assert np.sum(found.eval_uncertainty() ** 2) / found.redchi == pytest.approx(5, rel=0.03)
        ends = found.conf_interval(p_names=["ideality_factor", "resistance_shunt"], sigmas=[1])
        [(_, low), _, (_, high)] = ends["resistance_shunt"]
        assert 0 < low < high == np.inf
        assert (
            ends["ideality_factor"][0][1]
            < result.cell.ideality_factor
            < ends["ideality_factor"][2][1]
        )


def test_the_wrong_sign_is_refused():
    with pytest.raises(InputError, match="Change its sign"):
        model_of(CELL).fit(-NOISY, voltage=VOLTS)


def test_a_result_gives_its_uncertain_values():
    curve = synthetic_curve(CELL, np.linspace(0, 0.82, 60), noise=3e-5)
    result = SingleDiodeModel(temperature_kelvin=300).fit(curve.current, voltage=curve.voltage)
    found, parameter = result.uvars["ideality_factor"], result.params["ideality_factor"]
    assert (found.n, found.s) == pytest.approx((parameter.value, parameter.stderr))
