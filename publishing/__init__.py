"""Build the book: notebooks, web site and PDF. Run as ``python -m publishing COMMAND``."""
