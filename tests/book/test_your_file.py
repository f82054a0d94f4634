"""A paper's notebook runs outside the checkout on another cell, after a change to one line."""

import ast

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

from publishing.chapter import MARKED_CELL_TAG
from publishing.plugin.tables import table_node
from publishing.project import NOTEBOOKS, tool_environment
from pvlib_local import read_curves
from pvlib_local.circuit import Cell, thermal_voltage
from pvlib_local.datasets import measured_path, synthetic_curve
from pvlib_local.published import PAPERS


def write_synthetic_cell(path, temperature, illuminated):
    """A 4 cm² cell of 0.9 V at 300 K. The Empa cell has 0.5 cm² and a lower voltage."""
    ideality, activation_energy = 1.7, 1.6
    slope = ideality * thermal_voltage(temperature)
    open_circuit = activation_energy - 0.7 * temperature / 300
    cell = Cell(
        photocurrent=0.09 * illuminated,
        saturation_current=0.09 * np.exp(-open_circuit / slope),
        ideality_factor=ideality,
        resistance_series=0.4,
        resistance_shunt=2000,
        temperature_kelvin=temperature,
    )
    voltage = np.linspace(-0.2, open_circuit + 0.12, 141)
    curve = synthetic_curve(cell, voltage, noise=1e-5 * illuminated, relative_noise=5e-4)
    header = f"# area_cm2: 4\n# temperature_K: {temperature}\nvoltage_V,current_A"
    table = np.column_stack([curve.voltage, -curve.current])
    np.savetxt(path, table, delimiter=",", header=header, comments="")
    return path


def another_source(original, folder):
    """A synthetic file or folder of the same kind as the original."""
    files = sorted(original.rglob("*.csv")) if original.is_dir() else [original]
    kinds = {read_curves(file)[0].illuminated for file in files}
    if not original.is_dir():
        return write_synthetic_cell(folder / "my_cell.csv", 298, kinds.pop())
    (folder / "my_cell").mkdir()
    for illuminated in kinds:
        for temperature in range(220, 341, 20):
            name = f"{'light' if illuminated else 'dark'}_{temperature}K.csv"
            write_synthetic_cell(folder / "my_cell" / name, temperature, illuminated)
    return folder / "my_cell"


def printed(cells):
    """The text and tables that these cells show, without the random names of a Styler."""
    texts = [
        output.get("text") or table_node(output.get("data", {}).get("text/html", ""))
        for cell in cells
        for output in cell.get("outputs", [])
    ]
    return list(filter(None, texts))


@pytest.mark.slow
@pytest.mark.parametrize("paper", [*PAPERS, "your-own-cell"])
def test_notebook_runs_on_another_cell(paper, tmp_path):
    notebook = nbformat.read(NOTEBOOKS / f"{paper}.ipynb", 4)
    cells = notebook.cells
    (at,) = [
        at for at, cell in enumerate(cells) if MARKED_CELL_TAG in cell.metadata.get("tags", [])
    ]
    before, after = printed(cells[:at]), printed(cells[at:])

    statement = ast.parse(cells[at].source).body[0]
    assert ast.unparse(statement).startswith("source = measured_path(")
    source = another_source(measured_path(statement.value.args[0].value), tmp_path)
    line = ast.get_source_segment(cells[at].source, statement)
    cells[at].source = cells[at].source.replace(line, f"source = {source.name!r}", 1)
    NotebookClient(notebook, coalesce_streams=True).execute(cwd=tmp_path, env=tool_environment())

    assert printed(cells[:at]) == before
    assert printed(cells[at:]) != after
