"""The package works away from the checkout, installed from a wheel or from a git address."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib import metadata
from pathlib import Path

import nbformat
import numpy as np
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from publishing.project import ROOT
from pvlib_local.circuit import Cell

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
PIP = (sys.executable, "-m", "pip")
OFFLINE = ("--no-deps", "--no-index", "--no-build-isolation")
LOAD_DATA = """
import ast
import json
import os
import re
import pvlib_local.datasets
curve = pvlib_local.datasets.empa_curve(303)
print(json.dumps([pvlib_local.__file__, curve.temperature_kelvin]))
"""


def run(*command, cwd, env=None):
    result = subprocess.run(command, cwd=cwd, env=env, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def built_wheel(folder):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, cwd=ROOT)
    return next(folder.glob("*.whl"))


def wheel_from_git(folder):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this copy is not a git checkout")
    run(*PIP, "wheel", *OFFLINE, f"git+{ROOT.as_uri()}", cwd=folder)
    return next(folder.glob("*.whl"))


def required_distributions(requirements, found):
    for requirement in map(Requirement, requirements):
        name = canonicalize_name(requirement.name)
        if name not in found and (not requirement.marker or requirement.marker.evaluate()):
            found.add(name)
            required_distributions(metadata.requires(name) or [], found)
    return found


def bare_environment(folder, *others):
    """An environment with the declared dependencies alone, linked so that it needs no network."""
    venv.create(folder)
    paths = sysconfig.get_paths("venv", vars={"base": folder, "platbase": folder})
    for name in required_distributions([*PROJECT["dependencies"], *others], set()):
        distribution = metadata.distribution(name)
        for top in {file.parts[0] for file in distribution.files} - {"..", "__pycache__"}:
            original, link = Path(distribution.locate_file(top)), Path(paths["purelib"], top)
            if sys.platform == "win32":
                (shutil.copytree if original.is_dir() else shutil.copy)(original, link)
            elif not link.exists():
                link.symlink_to(original)
    return Path(paths["scripts"])


@pytest.mark.slow
@pytest.mark.parametrize("make_wheel", [built_wheel, wheel_from_git])
def test_installed_package_fits_a_file_and_loads_its_data(make_wheel, tmp_path):
    scripts = bare_environment(tmp_path / "environment")
    python = shutil.which("python", path=scripts)
    run(*PIP, "--python", python, "install", *OFFLINE, make_wheel(tmp_path), cwd=tmp_path)

    voltage = np.linspace(0, 0.62, 63)
    current = Cell(0.03, 1e-9, 1.4, 0.8, 900, temperature_kelvin=300).current(voltage)
    np.savetxt(tmp_path / "cell.txt", np.column_stack([voltage, current]))
    command = shutil.which("pvlib-local", path=scripts)
    output = run(command, "fit", "cell.txt", "--temperature", "300K", "--json", cwd=tmp_path)
    (record,) = json.loads(output)
    assert record["parameters"]["ideality_factor"]["value"] == pytest.approx(1.4, rel=1e-4)

    location, temperature = json.loads(run(python, "-c", LOAD_DATA, cwd=tmp_path))
    assert Path(location).is_relative_to(tmp_path)
    assert temperature == 303


@pytest.mark.slow
def test_a_download_runs_with_only_jupyter_and_the_sites_wheel(site, tmp_path):
    scripts = bare_environment(tmp_path / "environment", "ipykernel", "nbclient")
    python = shutil.which("python", path=scripts)
    downloads = shutil.copytree(site / "downloads", tmp_path / "downloads")
    notebook = nbformat.read(downloads / "mialhe.ipynb", 4)
    (wheel,) = re.findall(r"%pip install (\S+)", notebook.cells[0].source)
    run(*PIP, "--python", python, "install", *OFFLINE, wheel.split("/")[-1], cwd=downloads)

    # One chapter is run whole. The others must at least find all that they import.
    imports = {
        ast.unparse(statement)
        for path in downloads.glob("*.ipynb")
        for cell in nbformat.read(path, 4).cells
        if cell.cell_type == "code"
        for statement in ast.walk(ast.parse(cell.source))
        if isinstance(statement, ast.Import | ast.ImportFrom)
    }
    check = f"import pvlib_local; assert pvlib_local.__file__.startswith({str(tmp_path)!r})"
    notebook.cells.append(nbformat.v4.new_code_cell("\n".join([*sorted(imports), check])))
    nbformat.write(notebook, downloads / "mialhe.ipynb")
    execute = "from nbclient.cli import main; main()"
    path = {"PATH": os.pathsep.join([str(scripts), os.environ["PATH"]])}
    run(python, "-c", execute, "mialhe.ipynb", cwd=downloads, env=os.environ | path)


def test_every_requirement_is_pinned_within_its_range():
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    versions = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in pins}
    for group in (PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()):
        for requirement in map(Requirement, group):
            assert versions[canonicalize_name(requirement.name)] in requirement.specifier
