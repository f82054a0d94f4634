"""The notebooks of each release still run on today's package."""

import json
import subprocess
import sys

import pytest

from publishing.project import ROOT, tool_environment

RELEASES = ("2576893", "cb20029")


def git(*words):
    return subprocess.run(["git", *words], cwd=ROOT, capture_output=True, encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("commit", RELEASES)
def test_released_notebooks_run(commit, tmp_path):
    paths = git("ls-tree", "--name-only", commit, "notebooks/").stdout.split()
    if not paths:
        pytest.skip("this copy lacks the history")
    failures = []
    for path in paths:
        cells = json.loads(git("show", f"{commit}:{path}").stdout)["cells"]
        code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
        done = subprocess.run(
            [sys.executable, "-"],
            input="\n".join(["display = print", *code]),
            cwd=tmp_path,
            env=tool_environment(MPLBACKEND="Agg"),
            capture_output=True,
            encoding="utf-8",
        )
        if done.returncode:
            failures.append(f"{path}: {done.stderr}")
    assert not failures, "\n".join(failures)
