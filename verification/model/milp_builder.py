"""A MILP put together from named groups of columns and rows."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices
from adg_agents.lp.program import LinearProgram
from verification.model.entries import Entries
from verification.model.linear import Linear
from verification.model.slides import Slides

# Names are made only when a file is written.
Names = Callable[[], Iterable[str]]
Numbers = float | Array
# Coefficients and their columns: a matrix, or numbers that pair the n-th row with the n-th column.
Term = tuple[sparse.sparray | Entries | Numbers, Indices]


class Milp:
    """Maximise `offset` plus the gains of the columns."""

    def __init__(self) -> None:
        self.offset = 0.0
        self.width = self.height = 0
        self.binary_kinds: list[str] = []
        self.slides: list[Slides] = []
        self._columns: list[Array] = []
        self._limits: list[Array] = [np.zeros((2, 0))]
        self._entries: list[tuple[Indices, Indices, Array]] = [
            (np.zeros(0, int), np.zeros(0, int), np.zeros(0))
        ]
        self._gains: list[tuple[Indices, Array]] = []
        self._cuts: list[Indices] = [np.zeros(0, int)]
        self._like_the_last: list[Indices] = [np.zeros(0, int)]
        self._column_names: list[Names] = []
        self._row_names: list[Names] = []

    def columns(self, names: Names, lower: Numbers, upper: Array, binary: bool = False) -> Indices:
        count = len(upper)
        self._columns.append(
            np.array([np.broadcast_to(lower, count), upper, np.full(count, binary)], dtype=float)
        )
        self._column_names.append(names)
        self.width += count
        return np.arange(self.width - count, self.width, dtype=np.int32)

    def binaries(self, names: Names, kinds: Sequence[str]) -> Indices:
        """One for each of `kinds`. A search expects those of one kind to matter alike."""
        self.binary_kinds += kinds
        return self.columns(names, 0.0, np.ones(len(kinds)), binary=True)

    def helpers(self, lower: Array, upper: Array) -> Indices:
        """Columns that only cuts use."""
        numbers = range(self.width, self.width + len(upper))
        return self.columns(lambda: (f"helper_{number}" for number in numbers), lower, upper)

    def rows(
        self, names: Names, terms: Sequence[Term], lower: Numbers = -np.inf, upper: Numbers = np.inf
    ) -> Indices:
        count = 0
        for coefficients, columns in terms:
            if isinstance(coefficients, sparse.sparray | Entries):
                entries = Entries.of(coefficients)
                count = entries.shape[0]
                self._entries.append((entries.row + self.height, columns[entries.column], entries.value))
            else:
                count = len(columns)
                rows = np.arange(self.height, self.height + count, dtype=np.int32)
                self._entries.append((rows, columns, np.broadcast_to(coefficients, count)))
        self._limits.append(
            np.array([np.broadcast_to(lower, count), np.broadcast_to(upper, count)], dtype=float)
        )
        self._row_names.append(names)
        self.height += count
        return np.arange(self.height - count, self.height, dtype=np.int32)

    def order(self, lesser: Linear, greater: Linear) -> Indices:
        """Rows that say what some helpers are, which a search needs from the start."""
        excess = lesser - greater
        terms: list[Term] = [(excess.entries(self.width), np.arange(self.width))]
        numbers = range(self.height, self.height + len(excess.constant))
        return self.rows(lambda: (f"cut_{row}" for row in numbers), terms, upper=-excess.constant)

    def cut(self, lesser: Linear, greater: Linear, family: Indices | None = None) -> Indices:
        """Rows that only tighten the relaxation, so that a search may leave them out until they matter.

        Neighbouring rows of one `family` limit the same thing, each at another level.
        """
        rows = self.order(lesser, greater)
        self._cuts.append(rows)
        if family is not None:
            self._like_the_last.append(rows[1:][np.diff(family) == 0])
        return rows

    def equate(self, one: Linear, other: Linear) -> None:
        """As two cuts, since a search can leave out only inequalities."""
        self.cut(one, other)
        self.cut(other, one)

    def gain(self, columns: Indices, gains: Numbers) -> None:
        self._gains.append((columns, np.broadcast_to(gains, len(columns))))

    def forget_gains(self) -> None:
        self.offset, self._gains = 0.0, []

    def relaxation(self) -> LinearProgram:
        """Without integrality or offset, and negated so as to minimise."""
        lower, upper = self.column_ends()
        cost = np.zeros(self.width)
        for columns, gains in self._gains:
            np.subtract.at(cost, columns, gains)
        rows, columns, values = (np.concatenate(parts) for parts in zip(*self._entries, strict=True))
        matrix = sparse.csr_array((values, (rows, columns)), (self.height, self.width))
        matrix.eliminate_zeros()
        return LinearProgram(cost, lower, upper, matrix, *np.hstack(self._limits))

    def column_ends(self) -> Array:
        """[lower or upper, column]"""
        return np.hstack(self._columns)[:2]

    def binary_columns(self) -> Indices:
        return np.flatnonzero(np.hstack(self._columns)[2]).astype(np.int32)

    def cut_rows(self) -> Indices:
        return np.concatenate(self._cuts)

    def families(self) -> Indices:
        """A number for each row, which only the cuts of one family share."""
        starts_one = np.ones(self.height, int)
        starts_one[np.concatenate(self._like_the_last)] = 0
        return starts_one.cumsum() - 1

    def column_names(self) -> list[str]:
        return [name for names in self._column_names for name in names()]

    def row_names(self) -> list[str]:
        return [name for names in self._row_names for name in names()]
