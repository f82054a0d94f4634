"""lmfit's result object, with a least-squares step that suits the diode equation."""

from functools import cached_property
from typing import Any

import numpy as np
from lmfit import Parameters
from lmfit.minimizer import MinimizerResult
from lmfit.model import ModelResult

from ..errors import InputError
from .coordinates import to_coordinate, to_value, value_per_coordinate
from .descent import Solution
from .problem import Problem
from .starts import best_solution


class DiodeModelResult(ModelResult):
    """A `ModelResult` whose ``leastsq`` searches in well-scaled coordinates.

    The parameters keep their natural names, units and bounds. lmfit's reports, plots and
    confidence intervals all go through this method, so they work as for any other model.
    """

    problem: Problem
    solution: Solution

    @cached_property
    def uvars(self) -> dict[str, Any]:
        """The parameters as correlated numbers of the package ``uncertainties``."""
        return dict(self.params.create_uvars(self.covar))

    def leastsq(
        self, params: Parameters | None = None, max_nfev: int | None = None, **kws: Any
    ) -> MinimizerResult:
        """Minimise the misfit, and fill in lmfit's statistics."""
        if kws or self.kws or self.iter_cb or max_nfev or self.max_nfev:
            raise InputError(
                "The diode models' own search takes no fit_kws, iter_cb or max_nfev. "
                "Pass method='least_squares' to use them."
            )
        self.__dict__.pop("uvars", None)
        result = self.prepare_fit(params)
        sweeps = self.model.sweeps(*self.userargs, **self.userkws)
        problem = Problem(sweeps, result.params)
        if not problem.names:
            raise InputError("Every parameter is fixed. Leave at least one free to fit.")
        solution = self.model.arranged(problem, best_solution(problem))
        if not np.isfinite(solution.cost):
            raise InputError(
                "The model overflows on this curve. Check the voltage's unit, the cell count, "
                "and any fixed values or bounds."
            )
        for name, coordinate in zip(problem.names, solution.point, strict=True):
            parameter = result.params[name]
            ends = [
                e for e in (parameter.min, parameter.max) if to_coordinate(name, e) == coordinate
            ]
            parameter.value = ends[0] if ends else to_value(name, coordinate)
        result.params.update_constraints()

        result.method, result.nfev = "leastsq", solution.evaluations
        result.residual, result.success = solution.misfit, solution.converged
        result.message = "Fit succeeded." if solution.converged else "The search did not settle."
        result._calculate_statistics()
        result.problem, result.solution = problem, solution
        self._fill_in_errors(result, solution)
        return result

    def _fill_in_errors(self, result: MinimizerResult, solution: Solution) -> None:
        names, covariance = result.problem.names, solution.unit_covariance
        slopes = np.array([value_per_coordinate(n, result.params[n].value) for n in names])
        errors = np.sqrt(covariance.diagonal())
        correlation = covariance / np.outer(errors, errors)
        correlation *= np.outer(np.sign(slopes), np.sign(slopes))
        with np.errstate(all="ignore"):
            errors *= np.abs(slopes) * np.sqrt(solution.variance if self.scale_covar else 1.0)
            natural = correlation * np.outer(errors, errors)
        for name, error, row in zip(names, errors.tolist(), correlation.tolist(), strict=True):
            result.params[name].stderr = error if np.isfinite(error) else None
            result.params[name].correl = {
                n: c for n, c in zip(names, row, strict=True) if n != name
            }
        result.errorbars = bool(np.isfinite(natural).all() and (natural.diagonal() > 0).all())
        result.covar = natural if result.errorbars else None
