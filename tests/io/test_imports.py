"""Reading a text file loads no library that it does not need."""

import subprocess
import sys

NOT_NEEDED = {"pandas", "lmfit", "matplotlib", "python_calamine", "pvlib_local.fitting"}
NOT_NEEDED |= {"scipy.interpolate", "scipy.signal", "scipy.stats"}
SCRIPT = """
import sys
import pvlib_local.curve, pvlib_local.io
(curve,) = pvlib_local.io.read_curves(sys.argv[1])
assert curve.key_points.voc > 0
print(*sys.modules)
"""


def test_reading_a_text_file_imports_no_heavy_library(sample, tmp_path):
    path = tmp_path / "cell.csv"
    path.write_text("V (V),I (A)\n" + sample.rows("{v},{i}"))
    command = [sys.executable, "-c", SCRIPT, str(path)]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert not NOT_NEEDED.intersection(loaded)
