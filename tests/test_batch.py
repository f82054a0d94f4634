import os
import signal
from dataclasses import replace

import joblib
import numpy as np
import pytest
from joblib.externals.loky import get_reusable_executor

from pvlib_local import InputError, fit_curves, fit_files, read_curves
from pvlib_local.batch import Interrupted, parallel
from pvlib_local.batch import fits as batch

IDEALITIES = np.linspace(1.2, 1.9, 8)


@pytest.fixture
def paths(write_cell):
    return [write_cell(f"{place}.csv", ideality=n) for place, n in enumerate(IDEALITIES)]


def idealities(fits):
    return [found.cell.ideality_factor for found in fits]


def test_two_processes_keep_the_order_and_the_numbers(paths, progress):
    alone, shared = (fit_files(paths, jobs=jobs, model="extended") for jobs in (1, 2))
    assert progress["Fitting files"] == [1] * 2 * len(paths)
    assert idealities(alone) == pytest.approx(IDEALITIES, rel=0.01)
    assert idealities(shared) == pytest.approx(idealities(alone), rel=1e-9)


@pytest.fixture
def progress(monkeypatch):
    """How many results each progress bar counted, by its label."""
    steps = {}

    def bar(results, label, total, initial, **_):
        steps.setdefault(label, []).extend([1] * initial)
        for result in results:
            steps[label].append(1)
            yield result

    monkeypatch.setattr("tqdm.tqdm", bar)
    monkeypatch.setattr(parallel, "_SECONDS_WITHOUT_BAR", 0)
    return steps


@pytest.mark.slow
def test_the_same_call_runs_on_a_dask_cluster(paths, progress):
    from dask.distributed import Client

    cluster = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with Client(dashboard_address=None, **cluster) as client, joblib.parallel_config("dask"):
        fits = fit_files(paths, jobs=-1, model="extended")
        tasks_done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert idealities(fits) == pytest.approx(IDEALITIES, rel=0.01)
    assert sum(tasks_done.values()) >= len(paths)
    assert {found.record["model"] for found in fits} == {"extended"}
    assert progress["Fitting files"] == [1] * len(paths)


def test_a_fault_on_one_curve_becomes_its_record(paths, monkeypatch):
    real = batch.fit
    monkeypatch.setattr(batch, "fit", lambda curve: 1 / 0 if curve.name == "2" else real(curve))
    records = [found.record for found in fit_files(paths)]
    assert [record["status"] for record in records] == ["ok"] * 2 + ["error"] + ["ok"] * 5
    assert "ZeroDivisionError" in records[2]["message"]
    assert records[2]["metrics"]["voc_V"] > 0.5


def test_opposite_sweeps_are_compared_even_when_far_apart(paths):
    curves = [read_curves(path)[0] for path in paths]
    back = replace(curves[0], current=0.9 * curves[0].current, direction="reverse")
    fits = fit_curves([*curves, back])
    warned = [any(w["code"] == "hysteresis" for w in found.record["warnings"]) for found in fits]
    assert warned == [True] + [False] * 7 + [True]


def test_a_wrong_option_is_refused_once(paths):
    with pytest.raises(InputError, match="model must be"):
        fit_files(paths, model="triple")


def test_ctrl_c_hands_over_the_finished_fits(paths, monkeypatch):
    real = batch.fit

    def fit(curve):
        if curve.name == "3":
            raise KeyboardInterrupt
        return real(curve)

    monkeypatch.setattr(batch, "fit", fit)
    with pytest.raises(Interrupted) as stop:
        fit_files(paths)
    assert idealities(stop.value.fits) == pytest.approx(IDEALITIES[:3], rel=0.01)


@pytest.mark.skipif(os.name != "posix", reason="only there do processes inherit an ignored signal")
def test_ctrl_c_is_left_to_the_parent_of_the_workers():
    get_reusable_executor().shutdown()  # another test may have left workers of its own
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        handlers = parallel.parallel_map(signal.getsignal, [signal.SIGINT] * 4, 2, False)
        assert set(handlers) == {signal.SIG_IGN}
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, usual)


def test_a_fit_that_is_not_a_number_is_refused_alone(paths, monkeypatch):
    real = batch.fit

    def fit(curve):
        result = real(curve)
        return replace(result, residuals=np.nan * result.residuals) if curve.name == "0" else result

    monkeypatch.setattr(batch, "fit", fit)
    first, second = (found.record for found in fit_files(paths[:2]))
    assert (first["status"], second["status"]) == ("error", "ok")
    assert "Check that the columns" in first["message"]
