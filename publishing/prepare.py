"""What the plugin does before Jupyter Book reads a page. Standard library only, so it is quick."""

import importlib.metadata
import json
import shutil
import sys
from pathlib import Path

from publishing.project import ROOT, fingerprint, tool_environment

JUPYTER = ROOT / "publishing" / "jupyter"
# Jupyter Book's cache follows a chapter's own code. Its outputs also depend on these.
INPUTS = (ROOT / "pvlib_local", ROOT / "data", JUPYTER)


def drop_stale_outputs(project: Path) -> None:
    """Empty Jupyter Book's cache if the package, the data or an installed version has changed."""
    # A set, as a folder may be on the path twice.
    versions = {f"{each.name} {each.version}" for each in importlib.metadata.distributions()}
    cache = project / "_build" / "execute"
    stamp = cache / f"inputs-{fingerprint(INPUTS, sys.version, *sorted(versions))}"
    if not stamp.exists():
        if cache.exists():
            shutil.rmtree(cache)
        cache.mkdir(parents=True)
        stamp.touch()


def kernel_environment() -> dict[str, str]:
    """The variables with which Jupyter Book starts its server, and so each kernel."""
    return tool_environment(
        JUPYTER_CONFIG_PATH=str(JUPYTER), PYTHONSTARTUP=str(JUPYTER / "startup.py")
    )


if __name__ == "__main__":
    folder = json.load(sys.stdin.buffer)
    drop_stale_outputs(Path(folder))
    print(json.dumps(kernel_environment() | {"BOOK_PROJECT": folder}))
