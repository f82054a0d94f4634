"""Findings are counted by one rule, and the README repeats the front page's verdicts."""

import re
from pathlib import Path

from pvlib_local.published import PAPERS, Correction, Entry, finding_counts, findings_table, ledger

ROOT = Path(__file__).parents[2]


def entry(finding, computed, weight="derived", **more):
    return Entry(
        "smith", "Table 1", "n", 1.0, computed, 0.1, finding=finding, weight=weight, **more
    )


def test_a_finding_has_its_worst_verdict_and_its_heaviest_weight():
    entries = [
        *(entry("holds", 1.0, weight) for weight in ("trivial", "method", "derived")),
        entry("misprint", 1.0),
        entry("misprint", 2.0, correction=Correction("Read 1 for 2.", 1.0)),
        entry("tuned", 2.0, correction=Correction("Use a fitted area.", 1.0)),
        entry("open", 2.0, correction=Correction("Read 1 for 2.", 1.0)),
        entry("open", 2.0),
        entry("trip", 1.0, round_trip=True),
        entry("trip", 2.0, round_trip=True),
        entry("good copy", 1.0, "trivial"),
        entry("bad copy", 2.0, "trivial"),
        entry("input", None),
    ]
    assert findings_table(entries).loc["smith"].T.to_dict("list") == {
        "holds": ["method", "reproduced", "3 of 3"],
        "misprint": ["derived", "explained", "1 of 2"],
        "tuned": ["derived", "explained (fitted)", "0 of 1"],
        "open": ["derived", "differs", "0 of 2"],
        "trip": ["derived", "round-trip (misses)", "1 of 2"],
        "bad copy": ["trivial", "differs", "0 of 1"],
    }
    assert finding_counts(entries).loc["smith"].tolist() == [1, 1, 1, 2, 0, 1]


def test_every_entry_is_a_printed_number_and_no_finding_mixes_in_round_trips():
    kinds = {}
    for each in ledger():
        assert each.published is not None, each
        if each.agrees is not None:
            assert kinds.setdefault((each.paper, each.finding), each.round_trip) == each.round_trip


def test_the_readme_repeats_the_front_pages_verdicts():
    readme, front = (
        re.findall(
            r"^\| \[(.+?)\]\(\S+\) \| (.+?) \|", (ROOT / path).read_text("utf-8"), flags=re.M
        )
        for path in ("README.md", "chapters/index.md")
    )
    assert len(readme) == len(PAPERS)
    assert readme == front


def test_the_scorecard_links_to_every_table_of_a_paper():
    chapters = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("chapters/*.md"))
    tables = set(re.findall(r"^\((sec-[a-z-]+-table-\w+)\)=", chapters, flags=re.M))
    scorecard = (ROOT / "chapters" / "scorecard.md").read_text(encoding="utf-8")
    assert len(tables) >= 10
    assert tables <= set(re.findall(r"\]\(#([\w-]+)\)", scorecard))
