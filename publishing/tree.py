"""Read the syntax trees that Jupyter Book writes, in which every reference is resolved."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Node = dict[str, Any]


def read_page(project: Path, name: str) -> Node:
    """One page of a built project: its ``frontmatter``, ``mdast`` and ``references``."""
    path = project / "_build" / "site" / "content" / f"{name}.json"
    return json.loads(path.read_text(encoding="utf-8"))


def walk(node: Node, *kinds: str) -> Iterator[Node]:
    """This node and all below it in reading order, or only those of the given kinds."""
    if not kinds or node["type"] in kinds:
        yield node
    for child in node.get("children", []):
        yield from walk(child, *kinds)


def plain_text(node: Node) -> str:
    """A node's words, with any mathematics between dollar signs."""
    leaves = walk(node, "text", "inlineCode", "inlineMath")
    return "".join(
        f"${leaf['value']}$" if leaf["type"] == "inlineMath" else leaf["value"] for leaf in leaves
    )
