"""Bounds on an LP that hold however inexact its solver was (Neumaier and Shcherbina, 2004).

For any multipliers y, cost · x = y · (matrix · x) + (cost − y · matrix) · x. Each term is bounded by the
limits of its row or column. Good multipliers make that bound tight, and poor ones only make it weak.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices
from adg_agents.lp.sparse_rows import rows_of
from adg_agents.lp.tolerances import MARGIN, ROUNDING

EPSILON = float(np.finfo(float).eps)


class Multipliers(NamedTuple):
    """Of some rows. Those of the others are zero."""

    rows: Indices
    values: Array


class DualBound(NamedTuple):
    """cost · x ≥ `least` + Σ rate × (a limit's activity − its end), and no term is negative."""

    least: float
    limits: Indices = np.zeros(0, int)
    rates: Array = np.zeros(0)
    ends: Array = np.zeros(0)


class SafeBounds:
    """For one matrix, under changing costs. `lower` and `upper` are the columns', and then the rows'."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self._matrix, self._width = matrix, matrix.shape[1]

    def bound(self, cost: Array, lower: Array, upper: Array, multipliers: Multipliers) -> DualBound:
        width, (rows, y) = self._width, multipliers
        row_ends = np.where(y > 0, lower[width + rows], upper[width + rows])
        (used,) = np.nonzero((y != 0) & np.isfinite(row_ends))
        y, row_ends = y[used], row_ends[used]
        starts, columns, entries = rows_of(self._matrix, rows[used])
        terms = entries * np.repeat(y, np.diff(starts))
        reduced = cost - np.bincount(columns, terms, width)
        sizes = np.abs(cost) + np.bincount(columns, np.abs(terms), width)
        ends = np.where(reduced > 0, lower[:width], upper[:width])
        # Rounding has taken far less than MARGIN of reduced costs of this size.
        (dear,) = np.nonzero(np.abs(reduced) > ROUNDING * np.maximum(sizes, 1))
        # A column without a bound must have no reduced cost, which can hold only to within rounding.
        if (endless := np.isinf(ends))[dear].any():
            return DualBound(-np.inf)
        ends[endless] = 0.0
        rounding = 4 * EPSILON * (np.abs(y) @ np.abs(row_ends) + sizes @ np.abs(ends))
        return DualBound(
            least=float(y @ row_ends + reduced @ ends - rounding),
            limits=np.concatenate([dear, width + rows[used]]),
            rates=np.concatenate([(1 - MARGIN) * reduced[dear], y]),
            ends=np.concatenate([ends[dear], row_ends]),
        )

    def proves_infeasible(self, lower: Array, upper: Array, ray: Multipliers) -> bool:
        """True if these multipliers show that 0 > 0, with room for the rounding of the model itself."""
        values, nothing = ray.values / (np.abs(ray.values).max(initial=0) or 1.0), np.zeros(self._width)
        return any(
            self.bound(nothing, lower, upper, Multipliers(ray.rows, sign * values)).least > ROUNDING
            for sign in (1, -1)
        )
