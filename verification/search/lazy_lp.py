"""One warm LP that holds only the rows that matter, and whose every answer is a safe bound."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any

import numpy as np

from adg_agents.arrays import Array, Indices
from adg_agents.lp.highs import ANY_SIMPLEX, STEEPEST_EDGE, HighsModel, Status
from adg_agents.lp.sparse_rows import rows_of
from adg_agents.lp.tolerances import LP_TOLERANCE, TIGHT_LP
from verification.search.deadline import Deadline, OutOfTime
from verification.search.relaxed import INFEASIBLE, UNDECIDED, Relaxed
from verification.search.row_pool import Footing, RowPool
from verification.search.safe_bounds import Multipliers

OPTIONS: dict[str, Any] = {
    "simplex_dual_edge_weight_strategy": STEEPEST_EDGE,
    # Spares each solve a test of the factors' accuracy, on which no safe bound depends.
    "rebuild_refactor_solution_error_tolerance": 0.0,
    **TIGHT_LP,
}
# A pass takes in the most broken rows only: so many for each column, and so many at most.
ROWS_PER_COLUMN, MOST_ROWS_A_PASS = 0.25, 1000
ALL_PASSES = 100
# Passes have stalled when two together close less than this share of the gap, and take in all that is broken.
STALLED = 0.005
# Setting up a solve takes about as long as this many pivots.
WORK_OF_A_SOLVE = 40
# A row leaves after so many solves in which it held nothing back. Rows from the first passes are mostly of no
# use later, but those of a node's probes often are.
IDLE_FROM_COLD, IDLE_WHEN_WARM = 1, 12


class LazyLp:
    """HiGHS runs within the context that `while_solving` gives."""

    def __init__(
        self,
        pool: RowPool,
        footing: Footing,
        deadline: Deadline,
        while_solving: Callable[[], AbstractContextManager[None]] = nullcontext,
    ) -> None:
        program, self._while_solving = pool.program, while_solving
        self._pool, self._rows, self._idle, self._deadline = pool, footing.rows, footing.idle, deadline
        self._cost, self._width = program.cost, len(program.cost)
        self._lower, self._upper = program.limit_ends()
        self._lp = HighsModel(program.part(self._rows, np.arange(self._width)), **OPTIONS)
        if footing.basis:
            self._lp.set_basis(footing.basis)
        self._shifts: Array = np.zeros(len(pool.slides.row))
        self.solves = 0
        self._left_rows_out = False  # of those that were broken at the last pass

    @property
    def work(self) -> int:
        """Its time so far in pivots, which unlike seconds are the same in every run."""
        return WORK_OF_A_SOLVE * self.solves + self._lp.pivots

    @property
    def footing(self) -> Footing:
        return Footing(self._rows, self._idle, self._lp.basis())

    def stand_on(self, footing: Footing) -> None:
        """Go back to where it, or another on the same pool, stood after a solve."""
        length = min(len(self._rows), len(footing.rows))
        shared = int(np.append(self._rows[:length] != footing.rows[:length], True).argmax())
        self._drop(np.arange(shared, len(self._rows)))
        self.take_in(footing.rows[shared:])
        self._lp.set_basis(footing.basis)
        self._idle = footing.idle

    def set_costs(self, cost: Array) -> None:
        self._cost = cost
        self._lp.set_costs(cost)
        # The last solution stays feasible, so HiGHS will choose the primal simplex.
        self._lp.set_options(simplex_strategy=ANY_SIMPLEX)

    def set_limits(self, lower: Array, upper: Array) -> None:
        """Of the pool's `movable` limits."""
        limits, width = self._pool.movable, self._width
        (changed,) = np.nonzero((lower != self._lower[limits]) | (upper != self._upper[limits]))
        columns, rows = np.split(changed, [changed.searchsorted(width)])
        if len(columns):
            self._lp.set_bounds(lower[columns], upper[columns], columns)
        if len(rows):
            self._lp.set_row_bounds(lower[rows], upper[rows], rows - width)
        # Copies, since bounds that are still to be proven refer to the old ones.
        self._lower, self._upper = self._lower.copy(), self._upper.copy()
        self._lower[limits[changed]], self._upper[limits[changed]] = lower[changed], upper[changed]

    def slide(self, shifts: Array) -> None:
        """Each slide's most is now so much less than it was written for."""
        if not (moved := shifts != self._shifts).any():
            return
        self._shifts, self._pool = shifts, self._pool.slid(shifts)
        slides, program = self._pool.slides, self._pool.program
        self._upper = self._upper.copy()
        self._upper[self._width + slides.row] = program.row_upper[slides.row]

        place_of = np.full(len(program.row_upper), -1)
        place_of[self._rows] = np.arange(len(self._rows))
        moved &= place_of[slides.row] >= 0
        if len(rows := slides.row[moved]):
            self._lp.set_entries(place_of[rows], slides.column[moved], self._pool.slid_entries[moved])
            self._lp.set_row_bounds(program.row_lower[rows], program.row_upper[rows], place_of[rows])

    def take_in(self, rows: Indices) -> None:
        program = self._pool.program
        self._lp.add_rows(rows_of(program.matrix, rows), program.row_lower[rows], program.row_upper[rows])
        self._rows = np.concatenate([self._rows, rows])
        self._idle = np.concatenate([self._idle, np.zeros_like(rows)])

    def renew_rows(self, values: Array, most_idle: int = IDLE_WHEN_WARM) -> bool:
        """Take in the rows that these values break most, in place of idle ones. False if they break none."""
        broken = self._pool.broken_by(values, self._rows)
        if len(broken):
            (idle,) = np.nonzero(self._idle > most_idle)
            self._drop(idle[idle >= len(self._pool.lasting)])
            most = min(1 + int(ROWS_PER_COLUMN * self._width), MOST_ROWS_A_PASS)
            self.take_in(broken[:most])
            self._left_rows_out = len(broken) > most
        return bool(len(broken))

    def solve_from_cold(self, cutoff: float, thorough: bool = False) -> Relaxed:
        """Like `solve`, with passes for as long as they bring the cost nearer to the cutoff.

        They can gain again after a long stall, which a `thorough` solve waits for.
        """
        relaxed, costs = self._solve_once(cutoff), list[float]()
        for _ in range(ALL_PASSES):
            costs.append(relaxed.cost)
            stalled = _have_stalled(costs, cutoff) and not self._left_rows_out
            if stalled and not thorough:
                break
            if not (tighter := self._pass(relaxed, cutoff, IDLE_WHEN_WARM if stalled else IDLE_FROM_COLD)):
                break
            relaxed = tighter
        return relaxed

    def solve(self, passes: int, cutoff: float = np.inf) -> Relaxed:
        """Take in broken rows and solve again, so many times at most. It may stop at a cost of `cutoff`.

        Out of time after the first solve, it gives what it has.
        """
        relaxed = self._solve_once(cutoff)
        for _ in range(passes):
            if not (tighter := self._pass(relaxed, cutoff, IDLE_WHEN_WARM)):
                break
            relaxed = tighter
        return relaxed

    def _pass(self, relaxed: Relaxed, cutoff: float, most_idle: int) -> Relaxed | None:
        """The solution once the rows that this one breaks are in. None if there is no need.

        Out of time, it is this one with the bound that has been reached, or None if that is no better.
        """
        values = relaxed.values
        if values is None or relaxed.reaches(cutoff) or not self.renew_rows(values, most_idle):
            return None
        try:
            return self._solve_once(cutoff)
        except OutOfTime:
            if self._lp.has_duals() and (bound := self._read().bound).least > relaxed.least:
                return Relaxed(relaxed.cost, lambda: bound, relaxed.optimum)
            return None

    def _solve_once(self, cutoff: float) -> Relaxed:
        self.solves += 1
        # A little beyond the cutoff, since the safe bound is a little below the solver's own.
        status = self._run(cutoff + LP_TOLERANCE * (abs(cutoff) + 1))
        if status == Status.kObjectiveBound:
            if (bound := self._read().bound).least >= cutoff:
                return Relaxed(bound.least, lambda: bound)
            status = self._run(np.inf)
        if status == Status.kOptimal:
            self._count_idle_rows()
            return self._read()
        ray, safe = self._lp.dual_ray(), self._pool.safe
        proven = ray is not None and safe.proves_infeasible(
            self._lower, self._upper, Multipliers(self._rows, ray)
        )
        return INFEASIBLE if proven else UNDECIDED

    def _run(self, stop_at: float) -> Any:
        self._lp.set_options(objective_bound=stop_at)
        with self._while_solving():
            return self._deadline.decide(self._lp)

    def _read(self) -> Relaxed:
        solution, rows = self._lp.solution(), self._rows
        bound = partial(self._pool.safe.bound, self._cost, self._lower, self._upper)
        return Relaxed(self._lp.objective(), lambda: bound(Multipliers(rows, solution.row_duals)), solution)

    def _count_idle_rows(self) -> None:
        """Those with their slack in the basis, which is still a basis without them."""
        basic, idle = self._lp.basic_rows(), np.zeros_like(self._idle)
        idle[basic] = self._idle[basic] + 1
        self._idle = idle

    def _drop(self, places: Indices) -> None:
        self._lp.delete_rows(places)
        self._rows, self._idle = np.delete(self._rows, places), np.delete(self._idle, places)


def _have_stalled(costs: list[float], cutoff: float) -> bool:
    """Not before they have gained anything: at first there are often other solutions that cost as little."""
    little = STALLED * (cutoff - costs[-1])
    return len(costs) > 2 and costs[0] + little < costs[-1] < costs[-3] + little
