"""The methods of the five papers, one module a paper, as functions of any curve."""
