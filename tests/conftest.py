import os
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from pvlib.pvsystem import i_from_v
from scipy.constants import e, k

matplotlib.use("Agg")


@pytest.fixture(scope="session")
def reference_data():
    """The folder with other people's files, in `field/` and `benchmarks/`."""
    folder = os.environ.get("PVLIB_LOCAL_REFERENCE_DATA")
    if not folder:
        pytest.skip("PVLIB_LOCAL_REFERENCE_DATA is unset, so the outside data are not available")
    return Path(folder)


@pytest.fixture
def write_cell(tmp_path):
    """Save the synthetic curve of a 0.25 cm² cell, solved by pvlib, whose Ea is 1.2 eV."""

    def write(name="cell.csv", *, ideality=1.5, kelvin=300, suns=1.0, series=2.0, stated=True):
        slope = ideality * k * kelvin / e
        saturation = 2e4 * np.exp(-1.2 / slope)
        voltage = np.linspace(-0.1, slope * np.log(0.008 / saturation) + 0.06, 70)
        current = i_from_v(voltage, 0.008 * suns, saturation, series, 5e4, slope)
        current *= 1 + 2e-4 * np.random.default_rng(len(name) + kelvin).normal(size=70)
        header = f"Area: 0.25 cm2\nTemperature: {kelvin} K\n" * stated + "Voltage (V),Current (A)"
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savetxt(path, np.c_[voltage, -current], delimiter=",", header=header, comments="")
        return path

    return write
