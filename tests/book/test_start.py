"""``jupyter book start --execute`` serves the whole book."""

import re
import subprocess
import sys
from urllib.request import urlopen

import psutil
import pytest

from publishing import build
from publishing.chapter import page_names, page_paths
from publishing.project import PDF, WHEEL, tool_environment
from publishing.website.browser import page_address

pytestmark = pytest.mark.slow


@pytest.fixture
def started(site, tmp_path):
    """The server's address. The site has been built, so no chapter has to be executed."""
    build.write_project(page_paths(), tmp_path)
    server = psutil.Popen(
        [sys.executable, "-m", "jupyter_book", "start", "--execute"],
        cwd=tmp_path,
        env=tool_environment(API_URL="none", npm_config_registry="none", FORCE_COLOR="0"),
        stdout=subprocess.PIPE,
        encoding="utf-8",
    )
    try:
        found = next(filter(None, (re.search(r"👉 +(\S+)", line) for line in server.stdout)))
        yield f"{found[1]}/"
    finally:
        for process in [*server.children(recursive=True), server]:
            process.kill()
        server.communicate()


def test_every_page_and_download_is_served_with_its_outputs(started):
    pages = {name: urlopen(page_address(started, name)).read().decode() for name in page_names()}
    assert 'class="picture plot"' in pages["diode-equation"]
    assert "cell-output" in pages["diode-equation"]
    assert "read_curves" in pages["api"]
    for name, start in ((PDF, b"%PDF"), (WHEEL, b"PK"), ("mialhe.ipynb", b"{")):
        assert urlopen(f"{started}downloads/{name}").read().startswith(start)
