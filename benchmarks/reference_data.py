"""Public benchmark curves, read from the folder that PVLIB_LOCAL_REFERENCE_DATA names."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from pvlib_local import Curve

# File name: cells in series, temperature [°C].
CLASSIC = {
    "rtc_france": (1, 33),
    "photowatt_pwp201": (36, 45),
    "stm6_40_36": (36, 51),
    "stp6_120_36": (36, 55),
}


def classic_curve(folder: Path, name: str) -> Curve:
    """Return one of the four measured curves that the literature fits."""
    cells, celsius = CLASSIC[name]
    points = np.loadtxt(folder / "benchmarks" / f"{name}.csv", delimiter=",", skiprows=1)
    return Curve.from_points(*points.T, temperature_kelvin=celsius + 273.15, cells_in_series=cells)


def ivcurves_case(folder: Path, case: str) -> tuple[list[Curve], pd.DataFrame]:
    """Return the synthetic curves of a case of cwhanse/ivcurves, and its true parameters."""
    stem = folder / "benchmarks" / "ivcurves" / f"case{case}"
    content = json.loads(stem.with_suffix(".json").read_text(encoding="utf-8"))
    curves = [
        Curve.from_points(
            np.array(sweep["Voltages"], dtype=float),
            np.array(sweep["Currents"], dtype=float),
            temperature_kelvin=float(sweep["Temperature"]),
            cells_in_series=int(content["cells_in_series"]),
        )
        for sweep in content["IV Curves"]
    ]
    truth = pd.read_csv(stem.with_suffix(".csv")).drop(columns=["Index", "cells_in_series"])
    return curves, truth.rename(columns={"n": "ideality_factor"})


def sandia_curves(folder: Path) -> list[Curve]:
    """Return the 3,585 measured curves of one module that pvlib ships."""
    path = folder / "benchmarks" / "sandia_3585_curves.csv"
    header, _, *lines = path.read_text(encoding="utf-8").strip().splitlines()
    rows = [np.array([x for x in line.split(",") if x.strip()], dtype=float) for line in lines]
    return [
        Curve.from_points(
            voltage,
            current,
            temperature_kelvin=conditions[5] + 273.15,
            cells_in_series=int(header.split(",")[0]),
        )
        for conditions, voltage, current in zip(rows[::3], rows[1::3], rows[2::3], strict=True)
    ]
