"""Accuracy on the public benchmarks."""

from pathlib import Path

import numpy as np
import pandas as pd

from pvlib_local import Cell, fit, fit_jointly

from . import peers
from .reference_data import CLASSIC, classic_curve, ivcurves_case

LITERATURE_BOUNDS = {
    "ideality_factor": (1, 2),
    "ideality_factor_2": (1, 2),
    "saturation_current": (0, 1e-6),
    "saturation_current_2": (0, 1e-6),
}


def classic_table(folder: Path) -> pd.DataFrame:
    """Return each fitter's RMSE of the solved current [A]."""
    rows = {}
    for name in CLASSIC:
        curve = classic_curve(folder, name)
        rows[name] = {"pvlib_local": fit(curve).rmse}
        rows[name] |= {peer.__name__: peers.rmse(curve, peer) for peer in peers.PEERS}
    return pd.DataFrame(rows).T


def two_diode_rmse(folder: Path) -> float:
    """Return the RMSE [A] of two diodes on the RTC France cell, in the literature's bounds."""
    return fit(classic_curve(folder, "rtc_france"), model="double", bounds=LITERATURE_BOUNDS).rmse


def worst_exact_error(folder: Path, case: str) -> float:
    """Return the largest relative error of any parameter on the exact curves of case 1 or 2."""
    curves, truth = ivcurves_case(folder, case)
    pairs = zip(curves, truth.iterrows(), strict=True)
    return max(_relative_errors(fit(curve).cell, row).max() for curve, (_, row) in pairs)


def noisy_score(folder: Path, case: str) -> float:
    """Return the summed relative error of one joint fit to the 50 sweeps of case 3a to 3d."""
    curves, truth = ivcurves_case(folder, case)
    cell = fit_jointly(curves, noise_from_repeats=True)[0].cell
    return float(_relative_errors(cell, truth.iloc[0]).sum())


def _relative_errors(cell: Cell, truth: pd.Series) -> np.ndarray:
    return np.array([abs(getattr(cell, str(name)) / value - 1) for name, value in truth.items()])
