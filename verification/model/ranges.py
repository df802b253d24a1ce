"""Intervals over arrays."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array
from verification.model.entries import Entries


@dataclass(frozen=True, eq=False)
class Range:
    low: Array
    high: Array

    def __getitem__(self, index: slice | np.ndarray) -> "Range":
        return Range(self.low[index], self.high[index])

    def __add__(self, other: "Range") -> "Range":
        return Range(self.low + other.low, self.high + other.high)

    def __and__(self, other: "Range") -> "Range":
        return Range(np.maximum(self.low, other.low), np.minimum(self.high, other.high))

    @property
    def width(self) -> float:
        """Of all its intervals together."""
        return float((self.high - self.low).sum())

    def times(self, factor: float | Array) -> "Range":
        return Range(*np.sort(np.array([self.low, self.high]) * factor, axis=0))

    def product(self, other: "Range") -> "Range":
        corners = np.array([one * two for one in (self.low, self.high) for two in (other.low, other.high)])
        return Range(corners.min(axis=0), corners.max(axis=0))

    def through(self, matrix: sparse.sparray | Entries) -> "Range":
        """The range of matrix · values."""
        entries = Entries.of(matrix)
        terms = self[entries.column].times(entries.value)
        return Range(
            *(np.bincount(entries.row, end, matrix.shape[0]).astype(float) for end in (terms.low, terms.high))
        )


def concatenate(ranges: list[Range]) -> Range:
    return Range(
        np.concatenate([part.low for part in ranges]), np.concatenate([part.high for part in ranges])
    )
