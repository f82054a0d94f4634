"""Read what Jupyter Book's executor has left in a page's tree."""

import ast
import re
import sys
from collections.abc import Sequence
from typing import Any

import nbformat

from publishing.project import ROOT, BuildError
from publishing.tree import Node, walk

TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
# A traceback or a warning names the cell's file by the kernel's process.
LOCAL_PATHS = (str(ROOT), sys.prefix, "ipykernel_")


def copy_outputs(blocks: Sequence[Node], cells: Sequence[nbformat.NotebookNode]) -> None:
    """Give each of a notebook's cells the outputs of its block, as Jupyter would store them."""
    for count, (block, cell) in enumerate(zip(blocks, cells, strict=True), start=1):
        cell.execution_count, cell.outputs = count, []
        tags = cell.metadata.get("tags", [])
        for output in (nbformat.from_dict(each["jupyter_data"]) for each in walk(block, "output")):
            output.pop("transient", None)
            if output.output_type == "error" and "raises-exception" not in tags:
                lines = ["a cell failed.", *output.traceback]
                raise BuildError(TERMINAL_COLOUR.sub("", "\n".join(lines)))
            if "execution_count" in output:
                output.execution_count = count
            if "name" in output and cell.outputs and cell.outputs[-1].get("name") == output.name:
                cell.outputs[-1].text += output.text
            else:
                cell.outputs.append(output)
            _refuse_local_paths(output.get("text") or output.get("data", {}).get("text/plain", ""))


def expression_value(expression: Node) -> Any:
    """An ``{eval}``'s text, or a widget's data. None if it was not run, or if it failed."""
    if not (result := expression.get("result")):
        return None
    if "application/json" in result["data"]:
        return result["data"]["application/json"]
    text = result["data"]["text/plain"]
    _refuse_local_paths(text)
    return ast.literal_eval(text) if text[0] in "'\"" else text


def _refuse_local_paths(text: str) -> None:
    if any(path in text for path in LOCAL_PATHS):
        raise BuildError(
            "an output holds a path of this computer, so it would differ on another. "
            f"Print the file's name alone, or mend the cause of the warning.\n{text}"
        )
