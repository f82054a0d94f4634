"""``python -m pvlib_local`` is the same as ``pvlib-local``."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
