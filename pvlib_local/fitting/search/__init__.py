"""The fit of a given circuit: the problem, its start values, the solver and the weights."""
