"""The relaxation with some of the model's choices made."""

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array
from adg_agents.lp.tolerances import MARGIN, TOUCHING
from verification.model.disjunctions import Disjunctions
from verification.search.lazy_lp import LazyLp
from verification.search.relaxed import INFEASIBLE, Relaxed
from verification.search.row_pool import RowPool

# For each choice, the side that is taken: 0, 1 or OPEN.
Sides = np.ndarray
OPEN = -1


class Choices:
    def __init__(self, form: Disjunctions) -> None:
        program, self._holds = form.program, form.holds
        height, width = program.matrix.shape
        self._count = form.count
        is_in_a_choice = np.isin(width + np.arange(height), form.holds.limit)
        self.pool = RowPool(program, is_in_a_choice, form.cuts, form.slides, form.family)
        lower, upper = (ends[self.pool.movable] for ends in program.limit_ends())
        # With the lower ends negated, every hold lowers one of these.
        self._ends = np.concatenate([upper, -lower])
        places = self.pool.movable.searchsorted(form.holds.limit)
        self._end_of_hold = places + len(upper) * (form.holds.sign < 0)
        self._activities = sparse.csr_array(
            program.limit_matrix()[form.holds.limit] * form.holds.sign[:, None]
        )

    def all_open(self) -> Sides:
        return np.full(self._count, OPEN, np.int8)

    def solve(self, lp: LazyLp, sides: Sides, passes: int, cutoff: float) -> Relaxed:
        holds, ends = self._holds, self._ends.copy()
        (held,) = np.nonzero(sides[holds.choice] == holds.side)
        np.minimum.at(ends, self._end_of_hold[held], holds.tight[held])
        upper, lower = ends[: len(ends) // 2], -ends[len(ends) // 2 :]
        if (lower > upper + MARGIN).any():
            return INFEASIBLE
        # Ends that cross by less may do so by rounding alone.
        lp.set_limits(np.minimum(lower, upper), np.maximum(lower, upper))
        return lp.solve(passes, cutoff)

    def count_broken(self, values: Array) -> int:
        return int((self.misses(values).min(axis=0) >= TOUCHING).sum())

    def misses(self, values: Array) -> Array:
        """How far these values are from each side of each choice: [side, choice]."""
        holds, misses = self._holds, np.zeros(2 * self._count)
        np.maximum.at(
            misses, holds.side * self._count + holds.choice, self._activities @ values - holds.tight
        )
        return misses.reshape(2, -1)
