"""Linear expressions over the MILP's columns, so that a row can be written as its formula."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices, Mask


@dataclass(frozen=True, eq=False)
class Linear:
    """A list of expressions: matrix · columns + constant. Arithmetic goes one expression at a time."""

    matrix: sparse.csr_array
    constant: Array

    # Makes NumPy leave `array * linear` to this class.
    __array_ufunc__ = None

    @classmethod
    def of(cls, columns: Indices) -> "Linear":
        """Each column alone. A column of −1 stands for zero."""
        present = columns.ravel() >= 0
        entries = np.ones(present.sum()), columns.ravel()[present], np.append(0, np.cumsum(present))
        return cls(
            sparse.csr_array(entries, (columns.size, columns.max(initial=0) + 1)), np.zeros(columns.size)
        )

    @classmethod
    def stacked(cls, *parts: "Linear") -> "Linear":
        width = max(part.matrix.shape[1] for part in parts)
        matrix = sparse.vstack([part._widened(width) for part in parts], format="csr")
        return cls(matrix, np.concatenate([part.constant for part in parts]))

    def __getitem__(self, chosen: Indices | Mask) -> "Linear":
        return Linear(self.matrix[chosen], self.constant[chosen])

    def __add__(self, other: "Linear | Array") -> "Linear":
        if not isinstance(other, Linear):
            return Linear(self.matrix, self.constant + other)
        width = max(self.matrix.shape[1], other.matrix.shape[1])
        return Linear(self._widened(width) + other._widened(width), self.constant + other.constant)

    def __sub__(self, other: "Linear | Array") -> "Linear":
        return self + -1.0 * other

    def __rmul__(self, factors: float | Array) -> "Linear":
        matrix, each = self.matrix, np.broadcast_to(factors, len(self.constant))
        entries = matrix.data * np.repeat(each, np.diff(matrix.indptr)), matrix.indices, matrix.indptr
        # Nothing times an infinite factor is nothing.
        return Linear(
            sparse.csr_array(entries, matrix.shape), self.constant * np.where(self.constant, each, 0)
        )

    def combined(self, weights: sparse.sparray) -> "Linear":
        """A weighted sum of these expressions for each row of `weights`."""
        return Linear(sparse.csr_array(weights @ self.matrix), np.atleast_1d(weights @ self.constant))

    def _widened(self, width: int) -> sparse.csr_array:
        matrix = self.matrix
        return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), (matrix.shape[0], width))
