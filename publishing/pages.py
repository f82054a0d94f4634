"""Write an executed chapter as plain MyST, with its outputs in place, for the site or the PDF."""

import base64
import re
from dataclasses import dataclass, field
from pathlib import Path

import nbformat

from publishing import markup
from publishing.api_reference import api_reference
from publishing.chapter import MARKED_CELL_TAG, Chapter, read_configuration
from publishing.execution import TERMINAL_COLOUR, text_with_values
from publishing.markup import Directive
from publishing.project import ROOT, BuildError
from publishing.tables import markdown_table

API_MARKER = "% The build writes the reference here, from the docstrings."


@dataclass
class PageWriter:
    """Lays out one chapter. Pictures are saved in ``folder``, beside the page."""

    chapter: Chapter
    folder: Path
    for_print: bool
    # Pictures and tables of labelled cells, until a figure or table directive claims them.
    waiting: dict[str, str] = field(default_factory=dict)

    def text(self) -> str:
        """The page's body."""
        pieces = [
            self._code_cell(cell) if cell.cell_type == "code" else text_with_values(cell)
            for cell in self.chapter.notebook.cells
        ]
        text = markup.rewrite("\n\n".join(pieces), prose=_with_api, directive=self._directive)
        if self.waiting:
            raise self._error(f"no figure or table shows the output of {', '.join(self.waiting)}.")
        return text

    def _error(self, message: str) -> BuildError:
        return BuildError(f"{self.chapter.name}: {message}")

    def _code_cell(self, cell: nbformat.NotebookNode) -> str:
        tags = set(cell.metadata.get("tags", []))
        style = "cell-input " + (MARKED_CELL_TAG if MARKED_CELL_TAG in tags else "")
        source = str(Directive("code-block", "python", {"class": style.strip()}, cell.source))
        outputs = "\n\n".join(filter(None, (self._output(cell, each) for each in cell.outputs)))

        if tags & {"remove-cell", "remove-input"}:
            source = ""
        elif tags & {"hide-cell", "hide-input"}:
            source = "" if self.for_print else _folded("Show the code", source)
        if tags & {"remove-cell", "remove-output"}:
            outputs = ""
        elif outputs and tags & {"hide-cell", "hide-output"} and not self.for_print:
            outputs = _folded(cell.metadata.get("summary", "Show the output"), outputs)
        return f"{source}\n\n{outputs}"

    def _output(self, cell: nbformat.NotebookNode, output: nbformat.NotebookNode) -> str:
        data = output.get("data", {})
        label = cell.metadata.get("label")
        if "image/png" in data or "image/svg+xml" in data:
            self._save_picture(cell, data)
            return ""
        if table := markdown_table(data.get("text/html", "")):
            if label and f"![](#{label})" in self._prose():
                self.waiting[label] = table
                return ""
            return table
        if formatted := data.get("text/markdown") or data.get("text/latex"):
            return formatted
        if output.output_type == "error":
            text = f"{output.ename}: {output.evalue}"
        else:
            text = output.get("text") or data.get("text/plain", "")
        text = TERMINAL_COLOUR.sub("", text).strip("\n")
        return str(Directive("code-block", "text", {"class": "cell-output"}, text)) if text else ""

    def _prose(self) -> str:
        return "\n".join(cell.source for cell in self.chapter.notebook.cells)

    def _save_picture(self, cell: nbformat.NotebookNode, data: dict[str, str]) -> None:
        label = cell.metadata.get("label")
        if not label or label in self.waiting:
            raise self._error(
                "a cell that draws needs a `:label:` of its own and one picture, so that a figure "
                f"can give it a caption and alt text. This one does not:\n{cell.source}"
            )
        if "image/png" in data:
            name, content = f"{label}.png", base64.b64decode(data["image/png"])
        else:
            name, content = f"{label}.svg", data["image/svg+xml"].encode()
        (self.folder / name).write_bytes(content)
        self.waiting[label] = name

    def _claim(self, label: str) -> str:
        if label not in self.waiting:
            raise self._error(f"no cell labelled {label} has a picture or table to show.")
        return self.waiting.pop(label)

    def _directive(self, directive: Directive) -> str | Directive:
        if directive.name == "code-cell":
            raise self._error(
                "a code cell inside another directive is never run. Put it between "
                "{solution-start} and {solution-end}, or {exercise-start} and {exercise-end}."
            )
        if directive.name == "bibliography":
            return _whole_bibliography()
        if directive.name == "anywidget" and self.for_print:
            return ""
        if directive.name in ("figure", "image") and not directive.options.get("alt"):
            raise self._error(f"the {directive.name} {directive.argument} has no `:alt:` text.")
        if directive.name == "figure" and directive.argument.startswith("#"):
            picture = self._claim(directive.argument[1:])
            directive.argument = "" if "{anywidget}" in directive.body else picture
        if directive.name == "table" and directive.body.startswith("![](#"):
            directive.body = self._claim(directive.body.strip()[len("![](#") : -1])
        return directive


def _with_api(prose: str) -> str:
    return prose.replace(API_MARKER, api_reference()) if API_MARKER in prose.splitlines() else prose


def _whole_bibliography() -> Directive:
    """Cites every work. The theme and the PDF replace this block by the list of works."""
    files = [ROOT / name for name in read_configuration()["project"]["bibliography"]]
    entries = "\n".join(file.read_text(encoding="utf-8") for file in files)
    keys = re.findall(r"^@\w+\{([^,\s]+),", entries, flags=re.MULTILINE)
    return Directive("div", "", {"class": "whole-bibliography"}, f"{{cite:p}}`{';'.join(keys)}`")


def _folded(summary: str, body: str) -> str:
    return str(Directive("dropdown", summary, {"class": "cell-fold"}, body))
