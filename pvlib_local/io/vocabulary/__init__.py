"""The words and units that instruments write, which every step looks up."""

import tomllib
from pathlib import Path


def _word_lists() -> dict[str, frozenset[str]]:
    """Read ``words.toml``, in which "@name" stands for the words of an earlier list."""
    lists: dict[str, frozenset[str]] = {}
    text = Path(__file__).with_name("words.toml").read_text(encoding="utf-8")
    for name, words in tomllib.loads(text).items():
        parts = (lists[word[1:]] if word.startswith("@") else {word} for word in words.split())
        lists[name] = frozenset(word for part in parts for word in part)
    return lists


WORDS = _word_lists()
