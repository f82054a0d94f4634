"""Run each chapter once, in a kernel and an empty folder of its own."""

import copy
import importlib.metadata
import json
import os
import re
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

from publishing import markup
from publishing.chapter import Chapter
from publishing.project import BUILD, ROOT, BuildError, fingerprint, tool_environment

CELL_TIMEOUT_SECONDS = 600
PICTURE_DPI = 200
# Everything besides its own cells that a chapter's outputs depend on.
INPUTS = (ROOT / "pvlib_local", ROOT / "data", Path(__file__))
TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]*m")


def execute_chapters(chapters: Sequence[Chapter]) -> None:
    """Fill in the cells' outputs, and each text cell's ``values`` for its ``{eval}`` roles.

    A stored result is reused only while the code, the package, the data and the installed
    versions are all unchanged.
    """
    versions = sorted(f"{each.name} {each.version}" for each in importlib.metadata.distributions())
    inputs = fingerprint(INPUTS, sys.version, *versions)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = [pool.submit(_execute, chapter, inputs) for chapter in chapters if chapter.has_code]
    failures = [job.exception() for job in jobs if job.exception()]
    if failures:
        raise BuildError("\n\n".join(map(str, failures)))


def run_notebook(notebook: nbformat.NotebookNode, folder: Path) -> None:
    """Execute a notebook in place, in this working folder. The kernel ends with the call."""
    client = NotebookClient(
        notebook,
        timeout=CELL_TIMEOUT_SECONDS,
        record_timing=False,
        coalesce_streams=True,
        extra_arguments=[
            f"--InlineBackend.print_figure_kwargs={{'dpi': {PICTURE_DPI}, 'bbox_inches': 'tight'}}",
            "--IPKernelApp.log_level=ERROR",
        ],
    )
    client.execute(cwd=str(folder), env=tool_environment())


def _execute(chapter: Chapter, inputs: str) -> None:
    cells = chapter.notebook.cells
    programs = [cell.source if cell.cell_type == "code" else _probe(cell.source) for cell in cells]
    key = fingerprint([], inputs, *programs)
    stored = BUILD / "executed" / f"{chapter.name}.json"
    record = json.loads(stored.read_text(encoding="utf-8")) if stored.exists() else {}
    if record.get("key") != key:
        record = {"key": key, "outputs": _run(chapter, programs)}
        stored.parent.mkdir(parents=True, exist_ok=True)
        partial = stored.with_suffix(f".{os.getpid()}")
        partial.write_text(json.dumps(record), encoding="utf-8")
        partial.replace(stored)

    count = 0
    for cell, outputs in zip(cells, record["outputs"], strict=True):
        if cell.cell_type == "code":
            cell.execution_count = count = count + 1
            cell.outputs = [nbformat.from_dict(output) for output in outputs]
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = count
        elif outputs:
            cell.metadata["values"] = json.loads(outputs[-1]["text"].splitlines()[-1])


def _run(chapter: Chapter, programs: list[str]) -> list[list[nbformat.NotebookNode]]:
    notebook = copy.deepcopy(chapter.notebook)
    notebook.cells = [
        nbformat.v4.new_code_cell(program, metadata=cell.metadata)
        for cell, program in zip(notebook.cells, programs, strict=True)
    ]
    start = time.perf_counter()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            run_notebook(notebook, Path(folder))
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            message = TERMINAL_COLOUR.sub("", str(error))
            raise BuildError(f"{chapter.name}: a cell failed.\n{message}") from error
    print(f"Executed {chapter.name} in {time.perf_counter() - start:.0f} s", flush=True)
    for cell in notebook.cells:
        _refuse_local_paths(chapter.name, cell, folder)
    return [cell.outputs for cell in notebook.cells]


def _refuse_local_paths(name: str, cell: nbformat.NotebookNode, folder: str) -> None:
    for output in cell.outputs:
        text = output.get("text") or output.get("data", {}).get("text/plain", "")
        if any(path in text for path in (f"{ROOT}{os.sep}", sys.prefix, folder, "ipykernel_")):
            raise BuildError(
                f"{name}: an output holds a path of this computer, so it would differ on another. "
                f"Print the file's name alone, or mend the cause of the warning.\n{text}"
            )


def _probe(text: str) -> str:
    """Code that prints, as JSON, the value of each expression that this text asks for."""
    expressions: dict[str, str] = {}

    def note_role(name: str, content: str) -> None:
        if name == "eval":
            expressions[content] = f"format(({content}))"

    def note_widget(directive: markup.Directive) -> markup.Directive:
        if directive.name == "anywidget":
            model = json.loads(directive.body or "{}")
            if "from_python" in model:
                expressions[model["from_python"]] = f"({model['from_python']})"
        return directive

    markup.rewrite(
        text, prose=lambda prose: markup.replace_roles(prose, note_role), directive=note_widget
    )
    if not expressions:
        return ""
    entries = "".join(f"    {key!r}: {code},\n" for key, code in expressions.items())
    return (
        f"print(__import__('json').dumps({{\n{entries}}}, "
        "default=lambda array: array.tolist(), allow_nan=False))"
    )


def text_with_values(cell: nbformat.NotebookNode) -> str:
    """A text cell's source, with its ``{eval}`` roles and widget data filled in."""
    values = cell.metadata.get("values", {})

    def fill_role(name: str, content: str) -> str | None:
        if name == "eval" and content not in values:
            raise BuildError(f"{{eval}}`{content}` is on a page that has no code cell.")
        return values[content] if name == "eval" else None

    def fill_widget(directive: markup.Directive) -> markup.Directive:
        if directive.name == "anywidget":
            model = json.loads(directive.body or "{}")
            if "from_python" in model:
                model |= values[model.pop("from_python")]
            directive.body = json.dumps(model)
        return directive

    return markup.rewrite(
        cell.source,
        prose=lambda prose: markup.replace_roles(prose, fill_role),
        directive=fill_widget,
    )
