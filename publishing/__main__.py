"""The command line of the book's build. Standard library only, until the environment exists."""

import argparse
import sys
from pathlib import Path

from publishing.project import BuildError


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m publishing", description="Build the book.")
    add = parser.add_subparsers(dest="command", required=True).add_parser
    notebooks = add("notebooks", help="execute chapters and rewrite their notebooks")
    notebooks.add_argument("names", nargs="*", metavar="NAME", help="default: every chapter")
    preview = add("preview", help="build a few pages in a folder of their own")
    preview.add_argument("names", nargs="+", metavar="NAME")
    preview.add_argument("--out", type=Path, required=True, metavar="FOLDER")
    preview.add_argument("--screenshots", action="store_true", help="save pictures of each page")
    preview.add_argument("--dark", action="store_true", help="take them in the dark theme")
    preview.add_argument("--phone", action="store_true", help="take them 390 px wide")
    preview.add_argument("--unfold", action="store_true", help="open folded code and solutions")
    return parser


def main() -> None:
    options = vars(build_parser().parse_args())
    try:
        from publishing import commands

        getattr(commands, options.pop("command"))(**options)
    except BuildError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
