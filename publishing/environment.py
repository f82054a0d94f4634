"""Create the pinned environment in ``.venv``. Standard library only: it runs before the rest."""

import json
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from publishing.project import ROOT, BuildError, fingerprint

ENVIRONMENT = ROOT / ".venv"
PINS = ROOT / "requirements.txt"
OLDEST_PYTHON = (3, 11)


def prepared_python() -> Path:
    """A Python that has the book's tools and this checkout's package.

    That is the running one if it has both, as in a conda environment. Otherwise it is the one in
    ``.venv``, which is made anew whenever the pins or the package's requirements have changed.
    """
    inside = Path(sys.prefix).resolve() == ENVIRONMENT.resolve()
    if not inside and _has_tools():
        return Path(sys.executable)
    python = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    stamp = ENVIRONMENT / f"installed-{fingerprint([PINS, ROOT / 'pyproject.toml'], str(ROOT))}"
    if not (stamp.exists() and python.exists()):
        if not inside:
            _create()
        print(f"Installing the pinned packages in {ENVIRONMENT}", flush=True)
        install = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        _run([*install, "--requirement", str(PINS)], "pip could not install the pinned packages.")
        _run(
            [*install, "--no-deps", "--no-build-isolation", "--editable", str(ROOT)],
            "pip could not install the package.",
        )
        # Otherwise the first chapter to draw may print a note that it is building the font cache.
        _run([str(python), "-c", "import matplotlib.font_manager"], "Matplotlib does not start.")
        for old in ENVIRONMENT.glob("installed-*"):
            old.unlink()
        stamp.touch()
    return Path(sys.executable) if inside else python


def _has_tools() -> bool:
    try:
        metadata.version("jupyter-book")
        metadata.version("nbval")
        origin = json.loads(
            metadata.distribution("pvlib-local").read_text("direct_url.json") or "{}"
        )
    except metadata.PackageNotFoundError:
        return False
    folder = Path(url2pathname(urlparse(origin.get("url", "")).path))
    return origin.get("dir_info", {}).get("editable", False) and folder.resolve() == ROOT


def _create() -> None:
    if sys.version_info < OLDEST_PYTHON:
        raise BuildError("The book needs Python 3.11 or newer. Try `make book PYTHON=python3.12`.")
    _run(
        [sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)],
        "Python could not create an environment. On Debian or Ubuntu, install python3-venv.",
    )


def _run(command: list[str], complaint: str) -> None:
    if subprocess.run(command).returncode:
        raise BuildError(complaint)
