"""One warm LP that holds only the rows that matter, and whose every answer is a safe bound."""

from typing import Any, NamedTuple

import numpy as np

from adg_agents.arrays import Array, Mask
from adg_agents.lp.highs import ANY_SIMPLEX, STEEPEST_EDGE, HighsModel, Status
from adg_agents.lp.program import LinearProgram
from adg_agents.lp.tolerances import LP_TOLERANCE, TIGHT_LP
from verification.search.deadline import Deadline, OutOfTime
from verification.search.safe_bounds import Multipliers, SafeBounds

OPTIONS: dict[str, Any] = {"simplex_dual_edge_weight_strategy": STEEPEST_EDGE, **TIGHT_LP}
# A row leaves after this many solves in which it held nothing back. That is looked into every few solves.
IDLE_SOLVES, SOLVES_BETWEEN_PURGES = 12, 4
# A pass takes in the most broken rows only: so many for each column.
ROWS_PER_COLUMN = 0.25
ALL_PASSES = 100


class Relaxed(NamedTuple):
    """No point costs less than `least`. There are no `values` if the solver ended short of an optimum."""

    least: float
    values: Array | None = None


class LazyLp:
    """Only the `lasting` rows are always in the solver, and only their limits may move.

    The others come in when a solution breaks them, and leave when idle; those `waiting` begin outside.
    Leaving a row out can only weaken a bound.
    """

    def __init__(self, program: LinearProgram, lasting: Mask, waiting: Mask, deadline: Deadline) -> None:
        self._program, self._deadline, self._safe = program, deadline, SafeBounds(program.matrix)
        self._cost, self._width = program.cost, len(program.cost)
        self._lower, self._upper = program.limit_ends()
        # Without a row over an unbounded column, the LP itself might be unbounded.
        unbounded = abs(program.matrix) @ np.isinf(program.upper - program.lower) > 0
        lasting = lasting | unbounded | (program.row_lower == program.row_upper)
        self._lasting = np.flatnonzero(lasting)
        self._rows = np.concatenate([self._lasting, np.flatnonzero(~lasting & ~waiting)])
        self._lp = HighsModel(program.part(self._rows, np.arange(self._width)), **OPTIONS)
        self._lengths = np.sqrt(program.matrix.power(2).sum(axis=1)).clip(min=LP_TOLERANCE)
        self._last_needed = np.zeros(len(lasting), int)
        self._solves = self._last_purge = 0

    def set_costs(self, cost: Array) -> None:
        self._cost = cost
        self._lp.set_costs(cost)
        # The last solution stays feasible, so HiGHS will choose the primal simplex.
        self._lp.set_options(simplex_strategy=ANY_SIMPLEX)

    def set_limits(self, lower: Array, upper: Array) -> None:
        """Of the columns, and then of the rows."""
        (changed,) = np.nonzero((lower != self._lower) | (upper != self._upper))
        columns, rows = changed[changed < self._width], changed[changed >= self._width]
        if len(columns):
            self._lp.set_bounds(lower[columns], upper[columns], columns)
        if len(rows):
            self._lp.set_row_bounds(lower[rows], upper[rows], self._lasting.searchsorted(rows - self._width))
        self._lower, self._upper = lower, upper

    def solve(self, passes: int = ALL_PASSES, cutoff: float = np.inf) -> Relaxed:
        """Take in broken rows and solve again, so many times at most. It may stop at a cost of `cutoff`.

        Out of time after the first solve, it gives what it has.
        """
        relaxed = self._solve_once(cutoff)
        for _ in range(passes):
            if relaxed.values is None or relaxed.least >= cutoff or not self._take_in_rows(relaxed.values):
                break
            try:
                relaxed = self._solve_once(cutoff)
            except OutOfTime:
                break
        return relaxed

    def _solve_once(self, cutoff: float) -> Relaxed:
        self._solves += 1
        # A little beyond the cutoff, since the safe bound is a little below the solver's own.
        self._lp.set_options(objective_bound=cutoff + LP_TOLERANCE * (abs(cutoff) + 1))
        status = self._deadline.decide(self._lp)
        if status == Status.kObjectiveBound:
            if (least := self._read().least) >= cutoff:
                return Relaxed(least)
            self._lp.set_options(objective_bound=np.inf)
            status = self._deadline.decide(self._lp)
        if status == Status.kOptimal:
            return self._read()
        ray = self._lp.dual_ray()
        proven = ray is not None and self._safe.proves_infeasible(
            self._lower, self._upper, Multipliers(self._rows, ray)
        )
        return Relaxed(np.inf if proven else -np.inf)

    def _read(self) -> Relaxed:
        values, duals = self._lp.values_and_row_duals()
        self._last_needed[self._rows[duals != 0]] = self._solves
        least = self._safe.least(self._cost, self._lower, self._upper, Multipliers(self._rows, duals))
        return Relaxed(least, values)

    def _take_in_rows(self, values: Array) -> bool:
        """True if these values break any row."""
        program = self._program
        activity = program.matrix @ values
        distance = np.maximum(program.row_lower - activity, activity - program.row_upper) / self._lengths
        distance[self._rows] = 0
        (broken,) = np.nonzero(distance > LP_TOLERANCE)
        if self._solves >= self._last_purge + SOLVES_BETWEEN_PURGES:
            self._drop_idle_rows()
        if len(broken):
            broken = broken[np.argsort(-distance[broken])[: 1 + int(ROWS_PER_COLUMN * self._width)]]
            self._lp.add_rows(program.matrix[broken], program.row_lower[broken], program.row_upper[broken])
            self._rows = np.concatenate([self._rows, broken])
            self._last_needed[broken] = self._solves
        return bool(len(broken))

    def _drop_idle_rows(self) -> None:
        """Only rows with slack in the basis, so that the basis stays one."""
        self._last_purge, basic = self._solves, np.sort(self._lp.basic_rows())
        basic = basic[basic >= len(self._lasting)]
        idle = basic[self._last_needed[self._rows[basic]] < self._solves - IDLE_SOLVES]
        if len(idle):
            self._lp.delete_rows(idle)
            self._rows = np.delete(self._rows, idle)
