"""A linear program as plain arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices, Mask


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

    def with_elastic_rows(self, count: int, signs: Sequence[float] = (1.0, -1.0)) -> "LinearProgram":
        """Let the last `count` rows give way: for each sign, a costless column that each row gains by it."""
        height, extra = len(self.row_lower), len(signs) * count
        rows = np.tile(np.arange(height - count, height), len(signs))
        give = sparse.csr_array((np.repeat(signs, count), (rows, np.arange(extra))), (height, extra))
        return replace(
            self,
            cost=np.concatenate([self.cost, np.zeros(extra)]),
            lower=np.concatenate([self.lower, np.zeros(extra)]),
            upper=np.concatenate([self.upper, np.full(extra, np.inf)]),
            matrix=sparse.hstack([self.matrix, give], format="csr"),
        )

    def part(self, rows: Indices, columns: Indices) -> "LinearProgram":
        return LinearProgram(
            self.cost[columns],
            self.lower[columns],
            self.upper[columns],
            self.matrix[rows][:, columns],
            self.row_lower[rows],
            self.row_upper[rows],
        )

    def limit_matrix(self) -> sparse.csr_array:
        """Its *limits* are its columns' bounds, and then its rows."""
        matrix, columns = self.matrix, np.arange(len(self.cost), dtype=np.int32)
        data = np.concatenate([np.ones(len(columns)), matrix.data])
        starts = np.concatenate([columns, len(columns) + matrix.indptr])
        shape = len(starts) - 1, len(columns)
        return sparse.csr_array((data, np.concatenate([columns, matrix.indices]), starts), shape)

    def limit_ends(self) -> tuple[Array, Array]:
        return np.concatenate([self.lower, self.row_lower]), np.concatenate([self.upper, self.row_upper])

    def rows_without_bound(self) -> Mask:
        """Those with a column that has no lower or no upper bound."""
        return np.asarray(abs(self.matrix) @ np.isinf(self.upper - self.lower) > 0)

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

    matrix = block_diagonal([program.matrix for program in programs])
    return LinearProgram(
        joined("cost"), joined("lower"), joined("upper"), matrix, joined("row_lower"), joined("row_upper")
    )


def block_diagonal(matrices: Sequence[sparse.csr_array]) -> sparse.csr_array:
    """Joining the CSR arrays directly is many times faster than sparse.block_diag on small blocks."""
    data, columns, row_lengths, width = [np.zeros(0)], [np.zeros(0, np.int32)], [np.zeros(1, np.int32)], 0
    for matrix in matrices:
        data.append(matrix.data)
        columns.append(matrix.indices + width)
        row_lengths.append(np.diff(matrix.indptr))
        width += matrix.shape[1]
    starts = np.cumsum(np.concatenate(row_lengths))
    return sparse.csr_array((np.concatenate(data), np.concatenate(columns), starts), (len(starts) - 1, width))


def unit_for(magnitude: float) -> float:
    """The power of two nearest a magnitude: dividing by it loses no digits."""
    return float(2.0 ** np.round(np.log2(magnitude))) if 0 < magnitude < np.inf else 1.0
