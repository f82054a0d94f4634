"""Where the bundled data are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent

# A wheel carries the data inside the package; a checkout keeps them beside it.
DATA_FOLDER = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent / "data"
