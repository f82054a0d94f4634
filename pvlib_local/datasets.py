"""Curves to practise on: the bundled measurements, and synthetic curves of known cells."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ._data_folder import DATA_FOLDER
from .circuit import Cell
from .curve import Curve
from .errors import InputError
from .io import read_curves

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "empa_curve",
    "empa_jsc_voc",
    "empa_series",
    "measured_path",
    "simulated_path",
    "synthetic_curve",
]


def measured_path(name: str) -> Path:
    """Return the path of a bundled file or folder, such as ``"empa_jvt/dark"``."""
    return _bundled(DATA_FOLDER / "measured", name)


def simulated_path(name: str) -> Path:
    """Return the path of a bundled cell from a drift-diffusion simulator, which is synthetic."""
    return _bundled(DATA_FOLDER / "simulated", name)


def empa_series(*, illuminated: bool = True) -> list[Curve]:
    """Return Empa's measured curves of one thin-film cell at ten temperatures, coldest first."""
    return [read_curves(path)[0] for path in _empa_files(illuminated).values()]


def empa_curve(temperature_kelvin: float = 303, *, illuminated: bool = True) -> Curve:
    """Return the measured curve of the Empa cell at one temperature [K], to within 1 K."""
    files = _empa_files(illuminated)
    for measured_at, path in files.items():
        if abs(measured_at - temperature_kelvin) <= 1:
            return read_curves(path)[0]
    raise InputError(f"The Empa cell was measured at {list(files)} K, not {temperature_kelvin} K.")


def empa_jsc_voc() -> "pd.DataFrame":
    """Return Empa's measured Jsc and Voc of a second sample, at 11 intensities, 21 temperatures.

    The columns are ``temperature_step``, ``intensity_step``, ``temperature_K``, ``voc_V`` and
    ``jsc_mA_cm2``.
    """
    import pandas as pd

    return pd.read_csv(measured_path("empa_jsc_voc.csv"), comment="#")


def synthetic_curve(
    cell: Cell,
    voltage: ArrayLike,
    *,
    noise: float = 0.0,
    relative_noise: float = 0.0,
    seed: int = 0,
) -> Curve:
    """Return the synthetic curve of a known cell.

    Parameters
    ----------
    cell : Cell
        The true parameters.
    voltage : array_like
        Where to sample the curve [V].
    noise : float
        Standard deviation of normal noise that is the same at every point [A].
    relative_noise : float
        Standard deviation of further noise, as a fraction of each point's current.
    seed : int
        Seeds the noise.
    """
    voltage = np.sort(np.asarray(voltage, dtype=float))
    current = cell.current(voltage)
    deviation = np.hypot(noise, relative_noise * current)
    return Curve(
        voltage,
        current + deviation * np.random.default_rng(seed).standard_normal(voltage.size),
        illuminated=bool(cell.photocurrent > 0),
        temperature_kelvin=cell.temperature_kelvin,
        cells_in_series=cell.cells_in_series,
        name="synthetic",
    )


def _bundled(folder: Path, name: str) -> Path:
    if not (folder / name).exists():
        choices = ", ".join(sorted(path.name for path in folder.glob("[a-z]*")))
        raise InputError(f"No measurement is bundled as {name!r}. Look in {choices}.")
    return folder / name


def _empa_files(illuminated: bool) -> dict[int, Path]:
    folder = measured_path("empa_jvt/light" if illuminated else "empa_jvt/dark")
    return {int(path.stem[-4:-1]): path for path in sorted(folder.glob("*K.csv"))}
