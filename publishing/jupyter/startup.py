"""Run by each kernel before a chapter's first cell, since the plugin sets PYTHONSTARTUP to it."""

from IPython import get_ipython

get_ipython().run_line_magic("load_ext", "publishing.jupyter.figures")
