"""Read the syntax trees that Jupyter Book writes, in which every reference is resolved."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Node = dict[str, Any]

# After a computed number, the space is the first sign of the next piece of text.
SPACE_BEFORE_UNIT = re.compile(r"(?:(?<=\d)\s|^ )(?=(?:%|°C|K|[kmµn]?(?:V|A|Ω|W|eV)|cm²)(?!\w))")


def read_page(project: Path, name: str) -> Node:
    """One page of a built project: its ``frontmatter``, ``mdast`` and ``references``."""
    path = project / "_build" / "site" / "content" / f"{name}.json"
    return json.loads(path.read_text(encoding="utf-8"))


def bind_units(project: Path) -> None:
    """Rewrite a built project's pages so that no line breaks between a number and its unit."""
    for path in (project / "_build" / "site" / "content").glob("*.json"):
        page = read_page(project, path.stem)
        for text in walk(page["mdast"], "text"):
            text["value"] = SPACE_BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", text["value"])
        path.write_text(json.dumps(page), encoding="utf-8")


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
