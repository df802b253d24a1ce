"""Two ways to solve one LP again and again under changing costs."""

from dataclasses import replace
from typing import Literal

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from adg_agents.arrays import Array
from adg_agents.errors import InputError
from adg_agents.lp.highs import PRIMAL_SIMPLEX, HighsModel, solver_stopwatch
from adg_agents.lp.near_first import NearFirst
from adg_agents.lp.program import LinearProgram, unit_for
from adg_agents.lp.tolerances import COST_SIZE, POWER_SIZE, RESIDUAL

Backend = Literal["scipy", "highspy"]
# The last solution stays feasible, and the program comes scaled. These take a third off the time of a reply.
AFTER_NEW_COSTS = {
    "solver": "simplex",
    "simplex_strategy": PRIMAL_SIMPLEX,
    "simplex_scale_strategy": 0,
    "primal_simplex_bound_perturbation_multiplier": 0.0,
}


class Solver:
    """`power` is the size of a typical variable, from which the program is scaled."""

    def __init__(self, program: LinearProgram, power: float) -> None:
        self._unit = unit_for(power) / POWER_SIZE
        self._program = program.in_units(self._unit)
        self._bounds = NearFirst(self._program)

    def minimise(self, cost: Array) -> Array | None:
        """The best values under this cost, or None if the program is infeasible."""
        cost = cost * (COST_SIZE / (np.abs(cost).max(initial=0) or 1.0))
        values = self._bounds.minimise(cost, lambda lower, upper: self._solve(cost, lower, upper))
        return None if values is None else values * self._unit

    def _solve(self, cost: Array, lower: Array, upper: Array) -> Array | None:
        raise NotImplementedError


class ScipySolver(Solver):
    """`milp` without integers is SciPy's shortest way into HiGHS; `linprog` spends longer on its input."""

    def __init__(self, program: LinearProgram, power: float) -> None:
        super().__init__(program, power)
        scaled = self._program
        self._rows = LinearConstraint(scaled.matrix.tocsc(), scaled.row_lower, scaled.row_upper)

    def _solve(self, cost: Array, lower: Array, upper: Array) -> Array | None:
        with solver_stopwatch:
            result = milp(
                cost, constraints=self._rows, bounds=Bounds(lower, upper), options={"presolve": False}
            )
        if result.status != 0 or self._program.violation(result.x) > RESIDUAL:
            # `milp` offers no other method to fall back on.
            model = HighsModel(replace(self._program, cost=cost, lower=lower, upper=upper))
            return model.values() if model.solve() else None
        return np.asarray(result.x)


class WarmSolver(Solver):
    """A highspy model that starts each solve from the last basis."""

    def __init__(self, program: LinearProgram, power: float) -> None:
        super().__init__(program, power)
        # Without perturbation the simplex could stall, so it soon gives way to the other methods.
        patience = 1000 + 20 * sum(program.matrix.shape)
        self._model = HighsModel(self._program, simplex_iteration_limit=patience, **AFTER_NEW_COSTS)

    def _solve(self, cost: Array, lower: Array, upper: Array) -> Array | None:
        if self._bounds.has_vast:
            self._model.set_bounds(lower, upper)
        return self._model.minimise(cost)


def check_backend(backend: Backend) -> None:
    if backend not in ("scipy", "highspy"):
        raise InputError(f"lp: {backend!r} is not a solver; choose scipy or highspy")


def make_solver(program: LinearProgram, power: float, backend: Backend) -> Solver:
    check_backend(backend)
    # SciPy refuses a program without variables, which is that of a microgrid without devices.
    return (ScipySolver if backend == "scipy" and len(program.cost) else WarmSolver)(program, power)
