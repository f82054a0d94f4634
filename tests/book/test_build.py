"""Each fault that must stop the build does stop it."""

import psutil
import pytest

from publishing import execution, myst, tree
from publishing.execution import execute_chapters, text_with_values
from publishing.project import ROOT, BuildError

CELL = "```{{code-cell}} ipython3\n{}\n```\n"
PLOT = "import matplotlib.pyplot as plt\nplt.plot([1, 2])\nplt.show()"


def resolve(chapter, folder):
    myst.stage([chapter], folder, for_print=False)
    myst.run_jupyter_book(folder, strict=True)
    return tree.read_page(folder, "sample")["mdast"]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (CELL.format("1 / 0"), "ZeroDivisionError"),
        (CELL.format("pass") + "\nIt is {eval}`missing`.", "NameError"),
        (CELL.format("import os\nprint(os.getcwd())"), "a path of this computer"),
    ],
)
def test_a_failing_cell_stops_the_build_and_leaves_no_process(make_chapter, text, complaint):
    before = set(psutil.Process().children(recursive=True))
    with pytest.raises(BuildError, match=complaint):
        execute_chapters([make_chapter(text)])
    assert set(psutil.Process().children(recursive=True)) <= before


def test_broken_references_citations_terms_and_formulas_stop_the_build(make_chapter, tmp_path):
    chapter = make_chapter(
        "[](#no-label), [words](#no-target), {cite:p}`nobody`, {term}`no term`, $\\nomacro$."
    )
    with pytest.raises(BuildError) as error:
        resolve(chapter, tmp_path / "project")
    for fault in ("no-label", "no-target", "nobody", "no term", "nomacro"):
        assert fault in str(error.value)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (":::{figure} picture.png\nA caption.\n:::", "no `:alt:` text"),
        (":::{figure} #cell-absent\n:alt: Words.\n:::", "no cell labelled cell-absent"),
        ("````{note}\n" + CELL.format("print(1)") + "````", "never run"),
        ("It is {eval}`1 + 1`, on a page without cells.", "no code cell"),
        (CELL.format(PLOT), "needs a `:label:`"),
        (CELL.format(f":label: cell-lost\n\n{PLOT}"), "shows the output of cell-lost"),
    ],
)
def test_output_that_would_be_lost_stops_the_build(make_chapter, tmp_path, text, complaint):
    chapter = make_chapter(text)
    with pytest.raises(BuildError, match=complaint):
        execute_chapters([chapter])
        myst.stage([chapter], tmp_path / "project", for_print=False)


def test_a_solution_holds_its_figure_with_alt_text_and_computed_caption(make_chapter, tmp_path):
    chapter = make_chapter(
        "```{exercise}\n:label: ex-one\nDraw.\n```\n\n```{solution-start} ex-one\n```\n\n"
        + CELL.format(f":label: cell-line\n\nslope = 1 / 3\n{PLOT}")
        + "\n:::{figure} #cell-line\n:alt: A rising\n  line.\n\nSlope {eval}`f'{slope:.2f}'`.\n:::"
        + "\n\n```{solution-end}\n```"
    )
    execute_chapters([chapter])
    (solution,) = tree.walk(resolve(chapter, tmp_path / "project"), "solution")
    assert [image["alt"] for image in tree.walk(solution, "image")] == ["A rising line."]
    assert "Slope 0.33." in tree.plain_text(solution)


def test_the_cache_is_used_until_an_input_changes(make_chapter, tmp_path, monkeypatch, capsys):
    assert {ROOT / "pvlib_local", ROOT / "data"} <= set(execution.INPUTS)
    data = tmp_path / "data" / "deep" / "value.csv"
    data.parent.mkdir(parents=True)
    monkeypatch.setattr(execution, "INPUTS", (tmp_path / "data",))
    text = CELL.format(f"value = open({str(data)!r}).read()") + "\n{eval}`value`"
    seen = []
    for value in ("1", "1", "2"):
        data.write_text(value)
        chapter = make_chapter(text)
        execute_chapters([chapter])
        executed = "Executed" in capsys.readouterr().out
        seen.append((text_with_values(chapter.notebook.cells[-1]), executed))
    assert seen == [("1", True), ("1", False), ("2", True)]
