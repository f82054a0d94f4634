import re

import nbformat
import pytest
from nbclient import NotebookClient


@pytest.mark.slow
def test_the_notebook_runs_every_paper_after_its_folder_has_moved(run, write_cell, tmp_path):
    write_cell("lab/it's light.csv", stated=False)
    for name, suns in (("dim", 0.1), ("half", 0.5)):  # the dimmest, though first, is not followed
        write_cell(f"lab/{name}.csv", suns=suns, ideality=1.5 if suns > 0.1 else 1.7, stated=False)
    write_cell("lab/dark.csv", suns=0, stated=False)
    (tmp_path / "lab/empty.txt").touch()
    done = run(
        "notebook", tmp_path / "lab", "--out", tmp_path / "lab/a.ipynb", "--temperature", "300K"
    )
    assert done.status == 1
    assert "empty.txt was left out" in done.err
    moved = (tmp_path / "lab").rename(tmp_path / "moved")
    notebook = nbformat.read(moved / "a.ipynb", as_version=4)
    prose = " ".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert not re.search(r"\{eval\}|Empa", prose)
    check = "assert all(abs(result.cell.ideality_factor - 1.5) < 0.01 for result in chosen)"
    notebook.cells.append(nbformat.v4.new_code_cell(check))
    NotebookClient(notebook, resources={"metadata": {"path": moved}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert "stderr" not in {output.get("name") for output in outputs}
    papers = [cell for cell in notebook.cells if cell.source.startswith("show(")]
    drawn = [any("image/png" in out.get("data", {}) for out in cell.outputs) for cell in papers]
    assert drawn == [True] * 5


def test_only_an_untouched_notebook_is_replaced(run, write_cell, tmp_path):
    target = tmp_path / "mine.ipynb"
    command = ("notebook", write_cell(), "--out", target)
    assert (run(*command).status, run(*command).status) == (0, 0)
    edited = target.read_text(encoding="utf-8").replace("My cell", "Sample 7")
    target.write_text(edited, encoding="utf-8")
    assert run(*command).status == 2
    assert target.read_text(encoding="utf-8") == edited
    assert run(*command, "--force").status == 0
    assert "Sample 7" not in target.read_text(encoding="utf-8")


def test_no_notebook_without_a_curve(run, tmp_path):
    assert run("notebook", tmp_path / "missing.csv", "--out", tmp_path / "a.ipynb").status == 1
    assert not list(tmp_path.iterdir())
