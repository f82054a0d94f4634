"""Where things are, and the two helpers that every step shares. Standard library only."""

import hashlib
import os
import runpy
import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CHAPTERS = ROOT / "chapters"
NOTEBOOKS = ROOT / "notebooks"
BUILD = ROOT / "_build"
SITE = BUILD / "html"
VERSION = runpy.run_path(str(ROOT / "pvlib_local" / "_version.py"))["__version__"]
DOWNLOADS = BUILD / "downloads"
# In that folder, beside the notebooks.
PDF = "diode-parameters-of-solar-cells.pdf"
WHEEL = f"pvlib_local-{VERSION}-py3-none-any.whl"
# The kind of output under which a figure's narrow form travels.
PHONE_PNG = "application/x-phone-png"


class BuildError(Exception):
    """A fault that the author can mend. It is reported without a traceback."""


def fingerprint(paths: Iterable[Path], *texts: str) -> str:
    """Hash the names and contents of these files, of all files in these folders, and the texts."""
    digest = hashlib.sha256(repr(texts).encode())
    for path in paths:
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.is_file() and "__pycache__" not in file.parts:
                digest.update(file.relative_to(path.parent).as_posix().encode())
                digest.update(hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()[:16]


def tool_environment(**extra: str) -> dict[str, str]:
    """Environment variables for a child process that must use this Python's tools."""
    return {
        **{name: value for name, value in os.environ.items() if name != "MPLBACKEND"},
        "PATH": os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")]),
        "BOOK_PYTHON": sys.executable,
        "JUPYTER_PREFER_ENV_PATH": "1",
        "PYTHONUTF8": "1",
        # Tests run side by side, one a core.
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
        **extra,
    }
