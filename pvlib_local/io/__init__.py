"""From an instrument's files to curves.

`reader` takes a file or a folder, and `one_file` takes each file through five steps:

1. rows: bytes to text, or a workbook or JSON to sheets, and then to rows of cells.
2. tables: runs of numeric rows, with their labels and the text around them.
3. sweeps: the voltage and current columns, cut into single sweeps.
4. conditions: the temperature, area and irradiance, from the text, columns and names.
5. curves: units, light or dark, and the `Curve` or `JscVocTable`.

`samples` reads a sample sheet, and `overruling` applies it between steps 3 and 4. Last,
`curve.physics` asks whether a cell could give the result. A refused file gets `advice`.

The words by which labels and keys are known are listed in `vocabulary/words.toml`.
"""

# A threshold marked "Judgement" comes from no publication and no recorded trial. The cases in
# tests/io show what the thresholds have to get right.

from .files import find_files
from .reader import read_curves, read_measurements

__all__ = ["find_files", "read_curves", "read_measurements"]
