"""Speed and accuracy beside other fitters. Run with ``make bench``."""
