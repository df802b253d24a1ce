"""All the rows of an LP, of which a solver holds only some at a time."""

from typing import Any, NamedTuple

import numpy as np

from adg_agents.arrays import Array, Indices, Mask
from adg_agents.lp.program import LinearProgram
from adg_agents.lp.tolerances import LP_TOLERANCE
from verification.search.safe_bounds import SafeBounds


class Footing(NamedTuple):
    """Where a solver stood, so that another can start there: the rows that it held, and its basis."""

    rows: Indices
    basis: Any = None


class RowPool:
    """Only the `lasting` rows are always in a solver, and only their limits may move.

    The others come in when a solution breaks them, and leave when idle; those `waiting` begin outside.
    Leaving a row out can only weaken a bound. Nothing here changes, so threads can share it.
    """

    def __init__(self, program: LinearProgram, lasting: Mask, waiting: Mask) -> None:
        self.program, self.safe = program, SafeBounds(program.matrix)
        # Without a row over an unbounded column, the LP itself might be unbounded.
        lasting = lasting | program.rows_without_bound() | (program.row_lower == program.row_upper)
        self.lasting = np.flatnonzero(lasting)
        self.cold = Footing(np.concatenate([self.lasting, np.flatnonzero(~lasting & ~waiting)]))
        self._lengths = np.sqrt(program.matrix.power(2).sum(axis=1)).clip(min=LP_TOLERANCE)

    def distances(self, values: Array) -> Array:
        """How far these values are outside each row."""
        program = self.program
        activity = program.matrix @ values
        return np.maximum(program.row_lower - activity, activity - program.row_upper) / self._lengths
