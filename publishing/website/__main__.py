"""The two commands that ``theme/template.yml`` gives Jupyter Book: ``render`` and ``start``."""

import os
import shutil
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from publishing.downloads import write_downloads
from publishing.project import DOWNLOADS, BuildError
from publishing.website import write_pages
from publishing.website.browser import serve


def render() -> None:
    site = Path(os.environ["BUILD_DIRECTORY"])
    write_pages(site.parent / "site", site)
    if os.environ.get("BOOK_DOWNLOADS_WRITTEN"):
        shutil.copytree(DOWNLOADS, site / "downloads")
    else:
        _downloads(site.parent / "site", site)


def _downloads(content: Path, site: Path) -> None:
    write_downloads(content, site / "downloads")


def start() -> None:
    """Serve the site. What Jupyter Book has rebuilt is drawn again when it is next asked for."""
    content, site = (Path(os.environ["BOOK_PROJECT"], "_build", name) for name in ("site", "start"))
    socket = f"ws://{os.environ['HOST']}:{os.environ['CONTENT_CDN_PORT']}/socket"
    pages = partial(write_pages, reload_socket=socket)
    drawn: dict[Callable[[Path, Path], None], float] = {}
    lock = threading.Lock()

    def refresh(path: str) -> None:
        write = _downloads if path.startswith("/downloads/") else pages
        with lock:
            built = (content / "config.json").stat().st_mtime
            if drawn.get(write) != built:
                write(content, site)
                drawn[write] = built

    refresh("/")
    with serve(site, port=int(os.environ["PORT"]), prepare=refresh) as address:
        print(address, flush=True)
        with suppress(KeyboardInterrupt):
            threading.Event().wait()


if __name__ == "__main__":
    try:
        {"render": render, "start": start}[sys.argv[1]]()
    except BuildError as error:
        sys.exit(f"error: {error}")
