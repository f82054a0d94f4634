"""The papers' printed and computed values as text for the terminal."""

from collections.abc import Sequence

from ..published import Entry, finding_counts, findings_table, ledger_table
from .output.terminal import aligned


def describe(entries: Sequence[Entry]) -> str:
    """Give each paper's printed and computed values, and then the findings and their count."""
    parts = []
    for paper in dict.fromkeys(entry.paper for entry in entries):
        table = ledger_table([entry for entry in entries if entry.paper == paper]).reset_index()
        for item, rows in table.groupby("item", sort=False):
            filled = rows.drop(columns="item").loc[:, (rows != "").any()]
            parts.append(f"{paper}, {item}\n{aligned(filled.to_dict('records'))}")
    title = "Findings: the values that share a result or a cause count once, by the worst of them."
    parts.append(f"{title}\n{aligned(findings_table(entries).reset_index().to_dict('records'))}")
    counts = aligned(finding_counts(entries).reset_index(names="paper").to_dict("records"))
    return "\n\n".join([*parts, counts, "--json adds how each value was computed or corrected."])
