"""The notebook that a reader downloads: a chapter in Markdown that plain Jupyter can show."""

import re
from dataclasses import dataclass, field

import nbformat

from publishing import markup
from publishing.chapter import MARKED_CELL_TAG, Chapter
from publishing.execution import text_with_values
from publishing.markup import Directive
from publishing.notebooks import portable_notebook
from publishing.tree import Node, plain_text, walk

PREFACE = (
    "*A chapter of* Diode Parameters of Solar Cells *(text CC BY 4.0, code BSD 3-Clause). It needs "
    "only the book's package, `pvlib_local`. The numbers in the text are those of the book, and "
    "stay as they are when you change a cell.*"
)
INVITATION = "**Your own cell.** In the next cell, set `source` to the path of your file."
GATES = {"exercise-start": "exercise", "solution-start": "solution"}


@dataclass
class Names:
    """What the built book calls each label and each cited work."""

    labels: dict[str, str] = field(default_factory=dict)
    works: dict[str, str] = field(default_factory=dict)

    def learn(self, name: str, page: Node) -> None:
        """Take the names that one built page defines or cites."""
        self.labels[f"ch-{name}"] = f"“{page['frontmatter']['title']}”"
        for node in walk(page["mdast"]):
            label, number = node.get("identifier"), node.get("enumerator")
            if node["type"] == "heading" and label:
                self.labels[label] = f"“{plain_text(node)}”"
            elif node["type"] == "math" and label:
                self.labels[label] = f"({number})"
            elif node["type"] in ("container", "exercise", "proof") and label:
                kind = node.get("kind") or node["type"]
                self.labels[label] = f"{kind.capitalize()} {number}"
            elif node["type"] == "cite":
                self.works[node["label"]] = re.sub(r" \((.*)\)$", r", \1", plain_text(node))

    def label(self, label: str) -> str:
        return self.labels.get(label.lower(), label)

    def citation(self, keys: str, *, narrative: bool) -> str:
        works = [self.works.get(key, key) for key in re.split(r"[;,\s@]+", keys) if key]
        if narrative:
            return "; ".join(re.sub(r", ([^,]*)$", r" (\1)", work) for work in works)
        return f"({'; '.join(works)})"


def download_notebook(
    chapter: Chapter, names: Names, references: list[str]
) -> nbformat.NotebookNode:
    """An executed chapter with the same code, and with its directives and roles written out."""
    notebook = portable_notebook(chapter)
    cells = []
    for cell, original in zip(notebook.cells, chapter.notebook.cells, strict=True):
        if cell.cell_type == "code":
            cells += _code_cells(cell)
        elif text := plain_markdown(text_with_values(original), names):
            cells.append(nbformat.v4.new_markdown_cell(text))
    cells.insert(0, nbformat.v4.new_markdown_cell(PREFACE))
    if references:
        cells.append(nbformat.v4.new_markdown_cell("\n\n".join(["## References", *references])))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    notebook.cells = cells
    return notebook


def _code_cells(cell: nbformat.NotebookNode) -> list[nbformat.NotebookNode]:
    tags = [tag for tag in cell.metadata.get("tags", []) if not tag.startswith(("hide", "remove"))]
    cell.metadata = nbformat.from_dict({"tags": tags} if tags else {})
    return [nbformat.v4.new_markdown_cell(INVITATION), cell] if MARKED_CELL_TAG in tags else [cell]


def plain_markdown(text: str, names: Names) -> str:
    """MyST as ordinary Markdown."""
    text = markup.rewrite(
        text,
        prose=lambda prose: _prose(prose, names),
        directive=lambda directive: _directive(directive, names),
    )
    return re.sub(r"\n{3,}", "\n\n", text).strip()


def _prose(text: str, names: Names) -> str:
    def role(name: str, content: str) -> str:
        if name.startswith("cite"):
            return names.citation(re.sub(r"\{.*?\}", "", content), narrative=name != "cite:p")
        if name == "math":
            return f"${content}$"
        if name in ("sub", "sup"):
            return f"<{name}>{content}</{name}>"
        shown, _, target = content.partition(" <")
        return names.label(content) if name in ("eq", "ref", "numref") and not target else shown

    def number_equation(match: re.Match[str]) -> str:
        return f"\\tag{{{names.label(match[1]).strip('()')}}}\n$$"

    def cite(match: re.Match[str]) -> str:
        return names.citation(match[1], narrative=True) if match[1] in names.works else match[0]

    text = markup.replace_roles(text, role)
    text = re.sub(r"^(\([\w-]+\)=|%.*)$", "", text, flags=re.MULTILINE)
    text = re.sub(r"\$\$ *\(([\w-]+)\) *$", number_equation, text, flags=re.MULTILINE)
    text = re.sub(r"!\[\]\(#[\w-]+\)", "", text)
    text = re.sub(r"\[(@[^\]]+)\]", lambda match: names.citation(match[1], narrative=False), text)
    text = re.sub(r"(?<!\w)@(\w+)", cite, text)
    text = re.sub(r"^(.+)\n: ", r"**\1**: ", text, flags=re.MULTILINE)  # Definition lists.
    return re.sub(
        r"\[([^\[\]]*)\]\(#([\w-]+)\)", lambda match: match[1] or names.label(match[2]), text
    )


def _directive(directive: Directive, names: Names) -> str:
    kind = GATES.get(directive.name, directive.name)
    argument, body = directive.argument, directive.body
    label = directive.options.get("label") or directive.options.get("name")
    title = names.label(label) if label else kind.capitalize()
    if kind == "anywidget" or kind.endswith("-end"):
        return ""
    if kind == "math":
        return f"$$\n{body}\n" + (f"\\tag{{{title.strip('()')}}}\n$$" if label else "$$")
    if directive.is_literal:
        return str(Directive("", argument, body=body))
    if kind == "figure":
        return f"**{title}.** {body.strip()}"
    if kind in ("table", "list-table", "exercise"):
        return f"**{title}.** {argument}\n\n{body}"
    if kind == "solution":
        return f"**Solution to {names.label(argument)}.**\n\n{body}"
    if kind in ("div", "grid", "tab-set", "glossary"):
        return body
    lines = [f"**{argument or title}**", "", *body.splitlines()]
    return "\n".join(f"> {line}".rstrip() for line in lines)
