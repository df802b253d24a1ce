"""A linear program as plain arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Minimise cost · x with lower ≤ x ≤ upper and row_lower ≤ matrix · x ≤ row_upper."""

    cost: Array
    lower: Array
    upper: Array
    matrix: sparse.csr_array
    row_lower: Array
    row_upper: Array

    def with_rows(self, matrix: sparse.csr_array, lower: Array, upper: Array) -> "LinearProgram":
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, matrix], format="csr"),
            row_lower=np.concatenate([self.row_lower, lower]),
            row_upper=np.concatenate([self.row_upper, upper]),
        )

    def with_elastic_rows(self, rows: Indices) -> "LinearProgram":
        """Append two costless columns for each row: by how much it is topped up, then cut down."""
        count = len(rows)
        top_up = sparse.csr_array((np.ones(count), (rows, np.arange(count))), (len(self.row_lower), count))
        return replace(
            self,
            cost=np.concatenate([self.cost, np.zeros(2 * count)]),
            lower=np.concatenate([self.lower, np.zeros(2 * count)]),
            upper=np.concatenate([self.upper, np.full(2 * count, np.inf)]),
            matrix=sparse.hstack([self.matrix, top_up, -top_up], format="csr"),
        )

    def in_units(self, power: float, price: float = 1.0) -> "LinearProgram":
        return LinearProgram(
            self.cost / price,
            self.lower / power,
            self.upper / power,
            self.matrix,
            self.row_lower / power,
            self.row_upper / power,
        )

    def violation(self, values: Array) -> float:
        """The most by which the values miss a bound or a row."""
        activity = self.matrix @ values
        misses = (
            self.lower - values,
            values - self.upper,
            self.row_lower - activity,
            activity - self.row_upper,
        )
        return float(np.concatenate(misses).max(initial=0.0))


def side_by_side(programs: Sequence[LinearProgram]) -> LinearProgram:
    """Independent programs as one."""

    def joined(field: str) -> Array:
        return np.concatenate([np.zeros(0), *(getattr(program, field) for program in programs)])

    # Joining the CSR arrays directly is many times faster than sparse.block_diag on small blocks.
    data, columns, row_lengths, width = [np.zeros(0)], [np.zeros(0, np.int32)], [np.zeros(1, np.int32)], 0
    for program in programs:
        data.append(program.matrix.data)
        columns.append(program.matrix.indices + width)
        row_lengths.append(np.diff(program.matrix.indptr))
        width += len(program.cost)
    starts = np.cumsum(np.concatenate(row_lengths))
    matrix = sparse.csr_array(
        (np.concatenate(data), np.concatenate(columns), starts), (len(starts) - 1, width)
    )
    return LinearProgram(
        joined("cost"), joined("lower"), joined("upper"), matrix, joined("row_lower"), joined("row_upper")
    )


def unit_for(magnitude: float) -> float:
    """The power of two nearest a magnitude: dividing by it loses no digits."""
    return float(2.0 ** np.round(np.log2(magnitude))) if 0 < magnitude < np.inf else 1.0
