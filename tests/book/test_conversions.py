"""Tables, docstrings, downloads and formulas keep their meaning when they change form."""

import re

import pandas as pd
import pytest
import yaml

import pvlib_local
from publishing.api_reference import api_reference, markdown_docstring, public_modules
from publishing.downloads import Names, plain_markdown
from publishing.markup import replace_roles, rewrite
from publishing.pdf.mathematics import typst_math
from publishing.project import ROOT, BuildError
from publishing.tables import markdown_table


def test_a_table_keeps_mathematics_and_escapes_other_signs():
    table = pd.DataFrame({"$R_s$": [1.5, -2e-9], "a_b": ["x|y", "<1 *"]})
    assert markdown_table(table.style.format({"$R_s$": "{:g}"}).to_html()).splitlines() == [
        r"| $R_s$ | a\_b |",
        "| --: | :-- |",
        r"| 1.5 | x\|y |",
        r"| -2e-09 | \<1 \* |",
    ]


def test_merged_cells_keep_each_value_in_its_column():
    table = pd.DataFrame(
        [[1, 2], [3, 4]],
        index=pd.MultiIndex.from_product([["A"], ["dark", "light"]], names=["cell", "curve"]),
        columns=pd.MultiIndex.from_product([["n"], ["printed", "ours"]]),
    )
    assert markdown_table(table.to_html()).splitlines() == [
        "| cell | curve | n, printed | n, ours |",
        "| :-- | :-- | --: | --: |",
        "| A | dark | 1 | 2 |",
        "|  | light | 3 | 4 |",
    ]


def test_a_table_that_pandas_cut_short_is_refused():
    table = pd.DataFrame({"note": ["word " * 20]})
    assert "word " * 19 in markdown_table(table.style.to_html())
    with pytest.raises(BuildError, match="cut a table short"):
        markdown_table(table._repr_html_())


def test_quoted_examples_are_not_rewritten():
    text = "{eval}`a` and `{eval}` or `b`\n````markdown\n{eval}`a`\n```\n````"
    result = rewrite(text, prose=lambda prose: replace_roles(prose, lambda name, content: "X"))
    assert result == text.replace("{eval}`a`", "X", 1)


@pytest.mark.parametrize(
    ("myst", "plain"),
    [
        ("(sec-a)=\n## Title", "## Title"),
        ("See [](#fig-a) and [this](#fig-a).", "See Figure 3.1 and this."),
        ("$$\nx = 1\n$$ (eq-a)", "$$\nx = 1\n\\tag{3.2}\n$$"),
        ("{cite:t}`key` and {cite:p}`key`", "Name (1986) and (Name, 1986)"),
        ("{term}`shunts <shunt>`", "shunts"),
        (":::{figure} #cell\n:label: fig-a\n:alt: Alt.\n\nWords.\n:::", "**Figure 3.1.** Words."),
        (":::{note}\nMind this.\n:::", "> **Note**\n>\n> Mind this."),
        ("```{solution-start} ex-a\n:class: dropdown\n```", "**Solution to Exercise 3.1.**"),
        ("```{solution-end}\n```", ""),
    ],
)
def test_a_download_is_plain_markdown(myst, plain):
    labels = {"fig-a": "Figure 3.1", "eq-a": "(3.2)", "ex-a": "Exercise 3.1"}
    assert plain_markdown(myst, Names(labels, {"key": "Name, 1986"})) == plain


def test_a_docstring_becomes_markdown():
    docstring = (
        "Use :func:`~other`.\n\n.. math:: a = b\n\nParameters\n----------\n"
        "area : float\n    The area [cm²],\n    if known.\nname\n\nExamples\n--------\n>>> 1\n1"
    )
    assert markdown_docstring(docstring) == (
        "Use `other`.\n\n$$\na = b\n$$\n\n**Parameters**\n\n"
        "- `area` (*float*): The area [cm²],\n  if known.\n- `name`\n\n"
        "**Examples**\n\n```python\n>>> 1\n1\n```"
    )


def test_the_api_page_describes_every_public_name():
    described = set(re.findall(r"^### `(\w+)`", api_reference(), flags=re.MULTILINE))
    assert {"fit_curve", "read_curves", "i_from_v", "empa_curve"} <= described
    assert described == {name for module in public_modules() for name in module.__all__}


def test_a_formula_is_translated_or_refused():
    fraction = "<mfrac><mn>1</mn><msub><mi>R</mi><mi mathvariant='normal'>s</mi></msub></mfrac>"
    assert typst_math(f"<semantics>{fraction}<annotation>") == (
        r'frac("\u{31}",attach(\u{52},br:upright(\u{73})))'
    )
    with pytest.raises(BuildError, match="maction"):
        typst_math("<semantics><maction><mi>x</mi></maction><annotation>")


def test_the_citation_file_has_the_packages_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == pvlib_local.__version__
