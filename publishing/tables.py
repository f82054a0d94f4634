"""Turn a DataFrame's HTML into a Markdown table, which the site and the PDF both typeset."""

import re

from bs4 import BeautifulSoup, Tag

from publishing.project import BuildError

NUMBER = re.compile(r"[-+−±<>≤≥~ ]*(\d[\d.,]*(e[-+]?\d+)?\s*%?|inf|∞|nan|[-–—])", re.IGNORECASE)
MATH_OR_SIGN = re.compile(r"(\$[^$]+\$|`[^`]+`)|([\\*_|<>\[\]@{}`$~])")


def markdown_table(html: str) -> str | None:
    """The first table in this HTML, or None. Columns of numbers are aligned to the right."""
    table = BeautifulSoup(html, "html.parser").table
    if table is None:
        return None
    head = _grid(table.select("thead tr"), repeat=True)
    body = _grid([row for row in table.select("tr") if not row.find_parent("thead")], repeat=False)
    cut_rows = [row for row in body if any(text.endswith("...") for text in row)]
    if cut_rows and "dataframe" in table.get_attribute_list("class"):
        raise BuildError(
            "pandas has cut a table short with '...'. Show its Styler (`table.style`) instead:\n"
            + " | ".join(cut_rows[0])
        )
    width = max(map(len, head + body))
    head, body = ([row + [""] * (width - len(row)) for row in rows] for rows in (head, body))
    titles = [", ".join(row[column] for row in head if row[column]) for column in range(width)]
    # A default index only counts the rows.
    if width > 1 and not titles[0] and [row[0] for row in body] == list(map(str, range(len(body)))):
        titles, body = titles[1:], [row[1:] for row in body]
    rules = [
        "--:" if all(_is_numeric(row[column]) for row in body) else ":--"
        for column in range(len(titles))
    ]
    lines = ["| " + " | ".join(map(_escape, row)) + " |" for row in [titles, rules, *body]]
    if table.caption:
        lines.insert(0, f"**{_escape(table.caption.get_text())}**\n")
    return "\n".join(lines)


def _is_numeric(text: str) -> bool:
    return all(NUMBER.fullmatch(part or "0") for part in text.split(" / "))


def _grid(rows: list[Tag], *, repeat: bool) -> list[list[str]]:
    """Cell texts by row and column. A merged cell is repeated, or else followed by blanks."""
    grid: list[dict[int, str]] = [{} for _ in rows]
    for top, row in enumerate(rows):
        for cell in row.select("th, td"):
            left = next(column for column in range(len(grid[top]) + 1) if column not in grid[top])
            text = " ".join(cell.get_text().split())
            for down in range(int(str(cell.get("rowspan", "1")))):
                for across in range(int(str(cell.get("colspan", "1")))):
                    grid[top + down][left + across] = text if repeat or down + across == 0 else ""
    return [[row[column] for column in sorted(row)] for row in grid]


def _escape(text: str) -> str:
    """Keep mathematics and code spans; show every other sign as it is."""
    return MATH_OR_SIGN.sub(
        lambda match: match[1].replace("|", r"\|") if match[1] else "\\" + match[2], text
    )
