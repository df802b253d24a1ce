"""Linear expressions over the MILP's columns, so that a row can be written as its formula."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices, Mask
from verification.model.entries import Entries


@dataclass(frozen=True, eq=False)
class Linear:
    """A list of expressions: Σ weight × column + constant. Arithmetic goes one expression at a time.

    `columns` and `weights` are [expression, term]. Shorter expressions are filled up with terms of no weight,
    since plain arrays are many times faster than SciPy's at this size.
    """

    columns: Indices
    weights: Array
    constant: Array

    # Makes NumPy leave `array * linear` to this class.
    __array_ufunc__ = None

    @classmethod
    def of(cls, columns: Indices) -> "Linear":
        """Each column alone. A column of −1 stands for zero."""
        return cls.sums(columns[..., None], np.ones(1))

    @classmethod
    def sums(cls, columns: Indices, weights: Array) -> "Linear":
        """Weighted sums along the last axis, after broadcasting. The other axes are flattened."""
        columns, weights = np.broadcast_arrays(columns, weights * (columns >= 0))
        shape = int(np.prod(columns.shape[:-1])), columns.shape[-1]
        return cls(columns.reshape(shape), weights.reshape(shape), np.zeros(shape[0]))

    @classmethod
    def stacked(cls, *parts: "Linear") -> "Linear":
        most = max(part.columns.shape[1] for part in parts)

        def filled_up(terms: np.ndarray) -> np.ndarray:
            return np.pad(terms, [(0, 0), (0, most - terms.shape[1])])

        return cls(
            np.vstack([filled_up(part.columns) for part in parts]),
            np.vstack([filled_up(part.weights) for part in parts]),
            np.concatenate([part.constant for part in parts]),
        )

    def __getitem__(self, chosen: Indices | Mask | slice) -> "Linear":
        return Linear(self.columns[chosen], self.weights[chosen], self.constant[chosen])

    def __add__(self, other: "Linear | Array | float") -> "Linear":
        if not isinstance(other, Linear):
            return Linear(self.columns, self.weights, self.constant + other)
        columns, weights = np.hstack([self.columns, other.columns]), np.hstack([self.weights, other.weights])
        return Linear(columns, weights, self.constant + other.constant)

    def __sub__(self, other: "Linear | Array | float") -> "Linear":
        return self + -1.0 * other

    def __rmul__(self, factors: float | Array) -> "Linear":
        # Nothing times an infinite factor is nothing.
        weights = self.weights * np.where(self.weights, np.reshape(factors, (-1, 1)), 0)
        return Linear(self.columns, weights, self.constant * np.where(self.constant, factors, 0))

    def combined(self, weights: sparse.sparray | Entries) -> "Linear":
        """A weighted sum of these expressions for each row of `weights`."""
        row, expression, weight, (count, _) = Entries.of(weights)
        order = row.argsort(kind="stable")
        row, parts = row[order], weight[order] * self[expression[order]]
        place = np.arange(len(row)) - row.searchsorted(row)
        most, terms = place.max(initial=0) + 1, self.columns.shape[1]

        def side_by_side(of_parts: np.ndarray) -> np.ndarray:
            gathered = np.zeros((count, most, terms), of_parts.dtype)
            gathered[row, place] = of_parts
            return gathered.reshape(count, most * terms)

        constant = np.bincount(row, parts.constant, count).astype(float)
        return Linear(side_by_side(parts.columns), side_by_side(parts.weights), constant)

    def summed_by(self, group: Indices, groups: int, weights: float | Array = 1.0) -> "Linear":
        """For each group, the weighted sum of the expressions that are in it."""
        each = np.arange(len(group))
        return self.combined(Entries(group, each, np.broadcast_to(weights, len(each)), (groups, len(each))))

    def total(self) -> "Linear":
        return self.summed_by(np.zeros(len(self.constant), int), 1)

    def entries(self, width: int) -> Entries:
        """Without the constants. A column may come twice in a row, and then counts as the sum."""
        row, term = np.nonzero(self.weights)
        return Entries(row, self.columns[row, term], self.weights[row, term], (len(self.constant), width))
