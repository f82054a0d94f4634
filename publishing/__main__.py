"""The command line of the book's build. Standard library only, until the environment exists."""

import argparse
import subprocess
import sys
from pathlib import Path

from publishing.environment import prepared_python
from publishing.project import ROOT, BuildError

# Commands that hand their arguments on to another program.
FORWARDING = {
    "test": "run nbval and the quick tests",
    "test-all": "build the book and run every test",
    "bench": "run the benchmarks",
}


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m publishing",
        description="Build and test the book. Each command first creates the environment it needs.",
    )
    add = parser.add_subparsers(dest="command", required=True).add_parser
    add("setup", help="only create the environment and install the site's theme")
    add("book", help="execute the chapters and write the site, with its PDF, to _build/html")
    add("lint", help="check the style and the types of the Python code")
    for name, purpose in FORWARDING.items():
        add(name, help=f"{purpose}, with any further arguments", add_help=False)
    add("serve", help="show the built site").add_argument("--port", type=int, default=8000)
    add("notebooks", help="execute the chapters and rewrite notebooks/")
    preview = add("preview", help="build a few pages in a folder of their own")
    preview.add_argument("names", nargs="+", metavar="NAME")
    preview.add_argument("--out", type=Path, required=True, metavar="FOLDER")
    preview.add_argument("--pdf", action="store_true", help="also write preview.pdf")
    preview.add_argument("--screenshots", action="store_true", help="save pictures of each page")
    preview.add_argument("--dark", action="store_true", help="take them in the dark theme")
    preview.add_argument("--phone", action="store_true", help="take them 390 px wide")
    preview.add_argument("--unfold", action="store_true", help="open folded code and solutions")
    return parser


def main() -> None:
    parser = build_parser()
    known, others = parser.parse_known_args()
    options = vars(known)
    if options["command"] in FORWARDING:
        options["arguments"] = others
    elif others:
        parser.error(f"unrecognised arguments: {' '.join(others)}")
    try:
        python = prepared_python()
        if python != Path(sys.executable):
            sys.exit(
                subprocess.run([python, "-m", "publishing", *sys.argv[1:]], cwd=ROOT).returncode
            )
        from publishing import commands

        getattr(commands, options.pop("command").replace("-", "_"))(**options)
    except BuildError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
