"""Reading a file or a folder."""

from pathlib import Path
from typing import Any

import pandas as pd

from ..curve import Curve, JscVocTable
from ..errors import InputError
from .files import PathLike, find_files
from .options import Options


def read_curves(path: PathLike, **options: Any) -> list[Curve]:
    """Read the curves of a file or a folder, in the form of the bundled measurements."""
    found = [item for file in find_files(path) for item in read_measurements(file, **options)]
    return [item for item in found if isinstance(item, Curve)]


def read_measurements(path: PathLike, **options: Any) -> list[Curve | JscVocTable]:
    """Read one file in the form of the bundled measurements."""
    path, given = Path(path), Options(**options)
    try:
        lines = path.read_text(encoding="utf-8").splitlines()
        header = dict(line[2:].split(": ", 1) for line in lines if line.startswith("# "))
        voltage, density = pd.read_csv(path, comment="#").to_numpy().T
        area, temperature = float(header["area_cm2"]), float(header["temperature_K"])
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"The file is not in the form of the bundled data ({error}).") from error
    curve = Curve.from_points(
        voltage,
        density / 1000,
        illuminated=given.illuminated,
        current_unit="A/cm2",
        area_cm2=given.area_cm2 or area,
        temperature_kelvin=given.temperature_kelvin or temperature,
        cells_in_series=given.cells_in_series,
        irradiance_w_m2=given.irradiance_w_m2,
        source=str(path),
        name=path.stem,
        device=path.stem,
    )
    return [curve]
