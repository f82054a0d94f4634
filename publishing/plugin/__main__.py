"""Answer ``index.mjs``: JSON comes on the standard input and goes back on the standard output."""

import json
import os
import sys
from pathlib import Path

import nbformat

from publishing.chapter import chapter_numbers, executed_path, read_chapter
from publishing.plugin import cells, text
from publishing.project import BuildError
from publishing.tree import Node


def completed(pages: dict[str, Node]) -> dict[str, Node]:
    """These pages, by the paths of their files, with their outputs laid out and their numbers."""
    numbers = chapter_numbers()
    for path, tree in pages.items():
        chapter = read_chapter(Path(path))
        try:
            cells.fill_in(tree, chapter)
        except BuildError as error:
            raise BuildError(f"{chapter.name}: {error}") from error
        stored = executed_path(Path(os.environ["BOOK_PROJECT"], "_build", "site"), chapter.name)
        stored.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(chapter.notebook, stored)
        text.cite_every_work(tree)
        text.bind_units(tree)
        if chapter.name in numbers:
            text.number_within_chapter(tree, numbers[chapter.name])
    return pages


if __name__ == "__main__":
    try:
        if sys.argv[1] == "api":  # It imports the whole package, which the pages do not need.
            from publishing.plugin.api_reference import api_reference

            print(json.dumps(api_reference()))
        else:
            print(json.dumps(completed(json.load(sys.stdin.buffer))))
    except BuildError as error:
        sys.exit(f"error: {error}")
