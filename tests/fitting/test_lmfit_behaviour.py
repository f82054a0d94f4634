"""The models keep the promises of lmfit's manual. The oracle is lmfit's own Model over pvlib."""

import ast
import pickle
from dataclasses import replace
from pathlib import Path

import lmfit
import numpy as np
import pvlib
import pytest
from lmfit.model import load_model, load_modelresult, save_model, save_modelresult
from scipy.constants import e, k

import pvlib_local.fitting
from pvlib_local import Cell, fit
from pvlib_local.datasets import empa_curve, synthetic_curve
from pvlib_local.fitting import SingleDiodeModel

# To save a function, lmfit looks into every loaded module, and some of mpmath's object to that.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:mpmath")

CELL = Cell(0.035, 2e-14, 1.1, 0.8, 900, 300)
VOLTS = np.linspace(-0.1, 0.85, 80)
CURVE = synthetic_curve(CELL, VOLTS, noise=2e-5)
AMPS = CURVE.current
DIODE = SingleDiodeModel(temperature_kelvin=300)


def current(voltage, photo, log_saturation, n, series, shunt, kelvin=300.0):
    circuit = photo, np.exp(log_saturation), series, shunt, n * k * kelvin / e
    return pvlib.pvsystem.i_from_v(voltage, *circuit)


def ripple(voltage, height=1e-4, frequency=40.0):
    return height * np.sin(frequency * voltage)


def plain_fit(model, curve, cell, held):
    """Fit with lmfit alone, from the values of a cell."""
    params = model.make_params(
        photo=cell.photocurrent,
        log_saturation=np.log(cell.saturation_current),
        n=cell.ideality_factor,
        series=cell.resistance_series,
        shunt=cell.resistance_shunt,
        kelvin=cell.temperature_kelvin,
    )
    for name in ("kelvin", *held):
        params[name].vary = False
    return model.fit(curve.current, params, voltage=curve.voltage)


def test_the_band_with_a_fixed_parameter_is_that_of_plain_lmfit():
    result = fit(empa_curve(303), fixed={"ideality_factor": 2})
    ours, theirs = result.lmfit, plain_fit(lmfit.Model(current), result.curve, result.cell, ["n"])
    assert ours.eval_uncertainty() == pytest.approx(theirs.eval_uncertainty(), rel=0.01)
    assert ours.dely_predicted == pytest.approx(theirs.dely_predicted, rel=0.01)
    assert ours.params["ideality_factor"].stderr == theirs.params["n"].stderr == 0


def test_the_band_of_a_composite_model_is_that_of_plain_lmfit():
    curve, model = replace(CURVE, current=AMPS + ripple(VOLTS)), DIODE + lmfit.Model(ripple)
    params = model.make_params()
    params["frequency"].vary = False
    ours = model.fit(curve.current, params, voltage=VOLTS)
    theirs = plain_fit(lmfit.Model(current) + lmfit.Model(ripple), curve, CELL, ["frequency"])
    assert ours.eval_uncertainty(sigma=2) == pytest.approx(
        theirs.eval_uncertainty(sigma=2), rel=0.01
    )
    assert ours.dely_comps["ripple"] == pytest.approx(theirs.dely_comps["ripple"], rel=0.01)


def test_the_band_does_not_depend_on_the_order_of_the_parameters():
    backwards = lmfit.Parameters()
    backwards.add_many(*reversed(DIODE.guess(AMPS, VOLTS).values()))
    ours = DIODE.fit(AMPS, backwards, voltage=VOLTS)
    theirs = plain_fit(lmfit.Model(current), CURVE, CELL, [])
    assert ours.errorbars
    assert ours.eval_uncertainty() == pytest.approx(theirs.eval_uncertainty(), rel=0.01)


def test_the_statistics_are_those_of_plain_lmfit():
    ours, theirs = DIODE.fit(AMPS, voltage=VOLTS), plain_fit(lmfit.Model(current), CURVE, CELL, [])
    for name in ("ndata", "nvarys", "nfree", "chisqr", "redchi", "aic", "bic", "rsquared"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=1e-6, abs=0)


@pytest.mark.parametrize("fixed", [{}, {"resistance_series": 0.8}])
def test_a_dark_fit_predicts_the_noise_that_its_points_were_given(fixed):
    dark = replace(CELL, photocurrent=0)
    result = fit(synthetic_curve(dark, np.linspace(0, 0.9, 300), relative_noise=0.01), fixed=fixed)
    volts = np.array([0.4, 0.6, 0.85])
    result.lmfit.eval_uncertainty(voltage=volts)
    assert result.lmfit.dely_predicted == pytest.approx(-0.01 * dark.current(volts), rel=0.15)


@pytest.mark.parametrize("case", ["expr", "nelder", "least_squares", "narrow bounds"])
def test_a_result_survives_pickling(case):
    params = DIODE.guess(AMPS, VOLTS)
    if case == "expr":
        params["resistance_shunt"].set(expr="1000 * resistance_series")
    if case == "narrow bounds":
        params["saturation_current"].set(value=5e-15, min=1e-20, max=1e-14)
    method = case if case in ("nelder", "least_squares") else "leastsq"
    result = DIODE.fit(AMPS, params, method=method, voltage=VOLTS)
    twin = pickle.loads(pickle.dumps(result))
    assert twin.fit_report() == result.fit_report()
    assert twin.params["saturation_current"].max == params["saturation_current"].max
    assert twin.eval_uncertainty() == pytest.approx(result.eval_uncertainty())
    twin.fit()
    assert twin.chisqr == pytest.approx(result.chisqr, rel=0.01)


def test_a_result_with_narrow_bounds_loads_and_says_what_was_left_out(tmp_path):
    result = fit(CURVE, bounds={"saturation_current": (1e-20, 1e-14)}).lmfit
    with pytest.warns(UserWarning, match="saturation_current is saved without its max"):
        save_modelresult(result, tmp_path / "result.json")
    loaded = load_modelresult(tmp_path / "result.json")
    assert loaded.params.valuesdict() == result.params.valuesdict()
    assert loaded.best_fit == pytest.approx(result.best_fit)
    assert result.params["saturation_current"].max == 1e-14


@pytest.mark.parametrize("composite", [False, True])
def test_a_loaded_model_gets_its_scaled_search_back(tmp_path, composite):
    model = SingleDiodeModel(temperature_kelvin=300, prefix="top_")
    model.set_param_hint("resistance_series", max=5)
    other = lmfit.Model(ripple)
    other.set_param_hint("height", value=1e-4)
    other.set_param_hint("frequency", value=40)
    model = model + other if composite else model
    save_model(model, tmp_path / "model.json")
    restored = SingleDiodeModel.restore(load_model(tmp_path / "model.json"))
    found = restored.fit(AMPS + composite * ripple(VOLTS), voltage=VOLTS).params
    assert found["top_ideality_factor"].value == pytest.approx(CELL.ideality_factor, rel=0.01)
    assert found["top_resistance_series"].max == 5


def test_guess_takes_x_as_lmfit_s_own_models_do():
    assert DIODE.guess(AMPS, x=VOLTS).valuesdict() == DIODE.guess(AMPS, VOLTS).valuesdict()


@pytest.mark.parametrize("prefix", ["", "top_"])
def test_guess_keeps_a_given_value_and_suits_the_rest_to_it(prefix):
    theirs = lmfit.models.GaussianModel(prefix=prefix).guess(AMPS, x=VOLTS, sigma=1.1)
    model = SingleDiodeModel(temperature_kelvin=300, prefix=prefix)
    ours = model.guess(AMPS, x=VOLTS, ideality_factor=1.1)
    given, expected = ours[f"{prefix}ideality_factor"], theirs[f"{prefix}sigma"]
    assert (given.value, given.vary) == (expected.value, expected.vary) == (1.1, True)
    assert ours[f"{prefix}saturation_current"].value == pytest.approx(2e-14, rel=0.2, abs=0)


@pytest.mark.parametrize(
    ("options", "solvers"),
    [
        ({}, set()),
        ({"method": "least_squares"}, {"least_squares"}),
        ({"fit_kws": {"xtol": 1e-10}}, {"leastsq"}),
    ],
)
def test_lmfit_s_solvers_run_only_on_request(monkeypatch, options, solvers):
    called = set()
    for name in ("leastsq", "least_squares"):
        real = getattr(lmfit.Minimizer, name)

        def spy(*args, name=name, real=real, **kwargs):
            called.add(name)
            return real(*args, **kwargs)

        monkeypatch.setattr(lmfit.Minimizer, name, spy)
    ours = fit(empa_curve(303, illuminated=False)).lmfit
    again = ours.model.fit(ours.data, ours.params, ours.weights, **options, **ours.userkws)
    assert called == solvers
    assert again.chisqr == pytest.approx(ours.chisqr, rel=1e-4)


def test_no_private_name_of_lmfit_is_used_or_overridden():
    plain = lmfit.Model(ripple).fit(ripple(VOLTS), voltage=VOLTS)
    parts = plain, plain.model, plain.result, plain.params, plain.params["height"]
    private = {n for part in parts for n in dir(part) if n.startswith("_") and n[-1] != "_"}
    assert {"_asteval", "_calculate_statistics", "_residual"} <= private
    for path in (Path(pvlib_local.fitting.__file__).parent / "models").glob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        assert not private & {getattr(n, "attr", getattr(n, "name", "")) for n in nodes}, path.name
