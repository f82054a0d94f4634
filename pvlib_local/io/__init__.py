"""From files to curves."""

from pathlib import Path

import pandas as pd

from ..curve import Curve

__all__ = ["read_curves"]


def read_curves(path: str | Path) -> list[Curve]:
    """Read a file in the form of the bundled measurements."""
    path = Path(path)
    lines = path.read_text(encoding="utf-8").splitlines()
    header = dict(line[2:].split(": ", 1) for line in lines if line.startswith("# "))
    voltage, density = pd.read_csv(path, comment="#").to_numpy().T
    curve = Curve.from_points(
        voltage,
        density / 1000,
        current_unit="A/cm2",
        area_cm2=float(header["area_cm2"]),
        temperature_kelvin=float(header["temperature_K"]),
        source=str(path),
        name=path.stem,
    )
    return [curve]
