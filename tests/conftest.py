import os
from pathlib import Path

import matplotlib
import pytest

matplotlib.use("Agg")


@pytest.fixture(scope="session")
def reference_data():
    """The folder with other people's files, in `field/` and `benchmarks/`."""
    folder = os.environ.get("PVLIB_LOCAL_REFERENCE_DATA")
    if not folder:
        pytest.skip("PVLIB_LOCAL_REFERENCE_DATA is unset, so the outside data are not available")
    return Path(folder)
