"""Print the benchmarks' figures: ``python -m benchmarks [PART ...]``."""

import argparse
import os
import platform
from importlib.metadata import version
from pathlib import Path

import pandas as pd


def speed(folder: Path | None) -> None:
    from . import speed
    from .reports import report_times

    # The batch comes first, before the peers' imports can add to its memory.
    if folder:
        _show("The Sandia curves", pd.Series(speed.batch_figures(folder)).round(2))
    _show_times("I(V) on a million points", speed.current_times())
    if folder:
        _show_times("One fit of the RTC France cell", speed.fit_times(folder))
    _show("One fit of a measured curve [ms]", speed.measured_times().round(1))
    _show("300 curves without and with a report [s]", report_times().round(2))


def accuracy(folder: Path | None) -> None:
    from . import accuracy

    if not folder:
        return
    _show("RMSE of the solved current [A]", accuracy.classic_table(folder).map("{:.5e}".format))
    print(f"Two diodes on RTC France: {accuracy.two_diode_rmse(folder):.5e}")
    errors = {case: accuracy.worst_exact_error(folder, case) for case in "12"}
    _show("ivcurves, exact cases: worst relative error", pd.Series(errors).map("{:.0e}".format))
    scores = pd.Series({f"3{x}": accuracy.noisy_score(folder, f"3{x}") for x in "abcd"})
    scores["sum"] = scores.sum()
    _show("ivcurves, noisy cases: score", scores.round(3))


def trial(folder: Path | None) -> None:
    from .cells import KINDS
    from .trial import run_trial

    for kind in KINDS:
        count = 300 if kind.startswith("two") else 1000  # two diodes take fifty times as long
        cells = run_trial(kind, count)
        shares = cells.groupby("family").mean()
        shares.loc["all"] = cells.drop(columns="family").mean()
        _show(f"{count} synthetic cells, {kind} [%]", (100 * shares).round(1))


def flaws(folder: Path | None) -> None:
    from .flawed_trial import GROUPS, run_trial, summary

    for title, (kinds, illuminated) in GROUPS.items():
        ideal = kinds == [()]
        for model, count in (
            ("single", 1000 if ideal else 200),
            ("extended", 400 if ideal else 40),
        ):
            # The constants of the intervals were set on other seeds.
            cells = run_trial(kinds, illuminated, model, range(100, 100 + count))
            _show(f"{count} cells each, {title}, model {model} [%]", summary(cells))


def devices(folder: Path | None) -> None:
    from . import devices
    from .flawed_trial import SINGLE

    if folder:
        cells = devices.simulated_trial(folder / "simulated")
        _show("Simulated cells", devices.simulated_summary(cells).round(2))
    _show("Measured light curves, against the n of Voc", devices.measured_trial(folder).T)
    _show("Flawed cells, light and dark", devices.dark_trial(SINGLE, range(100, 110)).round(1))


def peers(folder: Path | None) -> None:
    from joblib import Parallel, delayed

    from .trial import peers_at_optimum

    found = pd.DataFrame(Parallel(-1)(delayed(peers_at_optimum)(seed) for seed in range(1000)))
    _show("Other fitters at the optimum, on the light cells [%]", (100 * found.mean()).round(1))


def _show(title: str, table: pd.DataFrame | pd.Series) -> None:
    print(f"\n{title}\n{table.to_string()}", flush=True)


def _show_times(title: str, times: dict[str, float]) -> None:
    taken = pd.Series(times)
    _show(title, pd.DataFrame({"ms": taken, "times ours": taken / taken.iloc[0]}).round(2))


def main() -> None:
    parts = {part.__name__: part for part in (speed, accuracy, peers, trial, flaws, devices)}
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help="all of them by default")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"no part {', '.join(unknown)}; choose from {', '.join(parts)}")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    print(", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "lmfit", "pvlib")))
    folder = os.environ.get("PVLIB_LOCAL_REFERENCE_DATA")
    if not folder:
        print("PVLIB_LOCAL_REFERENCE_DATA is unset, so the public benchmarks are skipped.")
    for name in chosen:
        parts[name](Path(folder) if folder else None)


if __name__ == "__main__":
    main()
