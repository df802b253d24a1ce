"""Cuts that tighten as the range of one column narrows."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array, Indices


class Slides(NamedTuple):
    """Each `row` was written for sign × the column `factor` ≤ `most`.

    Where that most is less by δ, the row may have δ × slope × (`column` − `anchor`) added to its left side.
    """

    row: Indices
    factor: Indices
    sign: Indices
    most: Array
    column: Indices
    slope: Indices
    anchor: Array

    @classmethod
    def joined(cls, parts: Iterable["Slides"]) -> "Slides":
        none = [np.zeros(0, int)] * len(cls._fields)
        return cls._make(map(np.concatenate, zip(none, *parts, strict=True)))

    def among(self, rows: Indices, columns: Indices) -> "Slides":
        """Numbered by their places among these rows and columns, which are in order."""
        factor, column = columns.searchsorted([self.factor, self.column])
        return self._replace(row=rows.searchsorted(self.row), factor=factor, column=column)


NO_SLIDES = Slides.joined([])
