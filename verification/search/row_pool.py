"""All the rows of an LP, of which a solver holds only some at a time."""

from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices, Mask
from adg_agents.lp.program import LinearProgram
from adg_agents.lp.tolerances import LP_TOLERANCE
from verification.model.entries import Entries
from verification.model.slides import NO_SLIDES, Slides
from verification.search.safe_bounds import SafeBounds


class Footing(NamedTuple):
    """Where a solver stood, so that it or another can start there.

    It held these `rows`, each of which had been `idle` for so many solves.
    """

    rows: Indices
    idle: Indices
    basis: Any = None


class RowPool:
    """Only the `lasting` rows are always in a solver, where they come first.

    The others come in when a solution breaks them, and leave when idle; those `waiting` begin outside.
    Leaving a row out can only weaken a bound. The `movable` limits are the columns and the lasting rows.
    Nothing here changes, so threads can share it.
    """

    def __init__(
        self,
        program: LinearProgram,
        lasting: Mask,
        waiting: Mask,
        slides: Slides = NO_SLIDES,
        family: Indices | None = None,
    ) -> None:
        matrix, self._slid_entries = _with_entries_at(program.matrix, slides.row, slides.column)
        self._written = self.program = replace(program, matrix=matrix)
        self.safe, self.slides = SafeBounds(matrix), slides
        # Without a row over an unbounded column, the LP itself might be unbounded.
        lasting = lasting | program.rows_without_bound() | (program.row_lower == program.row_upper)
        self.lasting = np.flatnonzero(lasting)
        self.movable = np.concatenate([np.arange(matrix.shape[1]), matrix.shape[1] + self.lasting])
        first_rows = np.concatenate([self.lasting, np.flatnonzero(~lasting & ~waiting)])
        self.cold = Footing(first_rows, np.zeros_like(first_rows))
        self._lengths = np.sqrt(program.matrix.power(2).sum(axis=1)).clip(min=LP_TOLERANCE)
        self._family = np.arange(len(waiting)) if family is None else family

    def slid(self, shifts: Array) -> "RowPool":
        """This pool where each slide's most is so much less than it was written for."""
        pool, written, slides = copy(self), self._written, self.slides
        matrix, row_upper = copy(written.matrix), written.row_upper.copy()
        matrix.data = matrix.data.copy()
        matrix.data[self._slid_entries] += shifts * slides.slope
        row_upper[slides.row] += shifts * slides.slope * slides.anchor
        pool.program, pool.safe = replace(written, matrix=matrix, row_upper=row_upper), SafeBounds(matrix)
        return pool

    @property
    def slid_entries(self) -> Array:
        """Each slide's entry in the matrix."""
        return np.asarray(self.program.matrix.data[self._slid_entries])

    def broken_by(self, values: Array, held: Indices) -> Indices:
        """The rows that these values are outside of, the furthest first, but for those that are held.

        Of each family it gives one. That mostly settles the others too, which would only slow every pivot.
        """
        program = self.program
        activity = program.matrix @ values
        distance = np.maximum(program.row_lower - activity, activity - program.row_upper) / self._lengths
        distance[held] = 0
        (broken,) = np.nonzero(distance > LP_TOLERANCE)
        broken = broken[np.argsort(-distance[broken])]
        _, first_of_family = np.unique(self._family[broken], return_index=True)
        return broken[np.sort(first_of_family)]


def _with_entries_at(
    matrix: sparse.csr_array, rows: Indices, columns: Indices
) -> tuple[sparse.csr_array, Indices]:
    """The same matrix with these entries stored even if they are zero, and where in its data they are."""
    old, width = Entries.of(matrix), matrix.shape[1]
    places = np.concatenate([old.row, rows]), np.concatenate([old.column, columns])
    matrix = sparse.csr_array((np.concatenate([old.value, np.zeros(len(rows))]), places), matrix.shape)
    new = Entries.of(matrix)
    return matrix, (new.row * width + new.column).searchsorted(rows * width + columns)
