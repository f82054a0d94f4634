"""The word lists, as someone who extends them may get them wrong."""

import re
from pathlib import Path

import pvlib_local.io
from pvlib_local.io.vocabulary import WORDS
from pvlib_local.io.vocabulary.units import plain


def test_every_word_is_spelled_as_labels_are_compared():
    words = set().union(*WORDS.values())
    assert not {word for word in words if word != plain(word) or not word.isalnum()}


def test_every_list_that_the_code_names_exists():
    files = Path(pvlib_local.io.__file__).parent.rglob("*.py")
    code = "".join(path.read_text(encoding="utf-8") for path in files)
    assert set(re.findall(r'(?:WORDS\[|having\()"(\w+)"', code)) <= WORDS.keys()


def test_a_list_includes_those_that_it_names():
    assert WORDS["direction"] == WORDS["forward"] | WORDS["reverse"]
