"""What the Disco's two LPs share: each mixes remembered replies, and yields the next offer as its duals."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices
from adg_agents.game.tariffs import exchange_of
from adg_agents.lp.highs import ANY_SIMPLEX, HighsModel, SolverError
from adg_agents.lp.program import LinearProgram
from adg_agents.lp.tolerances import CANCELLATION
from adg_agents.strategies.penalty.memory import Memory
from adg_agents.strategies.penalty.trust_box import NoBox, TrustBox

# The LPs come scaled. Left to choose, HiGHS takes the primal simplex after new columns, which is faster.
OPTIONS = {"simplex_scale_strategy": 0, "simplex_strategy": ANY_SIMPLEX}
# For each microgrid, before each solve.
RECALLED = 8


class _Entries(NamedTuple):
    """How a reply becomes a column: `weight` × its `amount` goes into `row`.

    Each array has a line for each microgrid, padded with weights of zero to the longest.
    """

    row: Indices
    weight: Array
    amount: Indices


class MixingLP:
    """Columns: the subclass's own, the box's, then replies. Rows: its own, then each microgrid's mix.

    Only a few replies are columns at a time. Others are recalled from memory when they would lower the cost,
    so a round costs the same however many came before. A reply costs its own cost and its bill at
    `_base_prices`.
    """

    def __init__(self, memory: Memory, tolerance: Array, boxed: bool) -> None:
        self._memory, self._tolerance = memory, tolerance
        self._count = len(tolerance)
        self._base_prices: Array = np.zeros_like(memory.amounts[:, 0])
        self._owner, self._slot, self._last_used = np.zeros((3, 0), np.intp)
        self._is_column = np.zeros(memory.own_cost.shape, bool)
        self._solves = 0
        self.box, self._boxed = TrustBox(memory.amounts.shape[2]) if boxed else NoBox(), boxed
        self.is_final = False  # whether the last solution is the best among all remembered replies
        self.prices = self._base_prices  # of the last solution
        self._mix_costs: Array = np.zeros(self._count)

    def _build(self, own: LinearProgram, coupling: sparse.csr_array) -> None:
        """`coupling` takes the flattened amounts, or else exchanges, to the own rows. The replies stay."""
        length, self._width = self._base_prices.shape[1], coupling.shape[1] // self._count
        first_of_box, own = len(own.cost), self.box.around(own)
        self._own_rows, self._own_columns = own.matrix.shape
        self._box_columns = np.arange(first_of_box, self._own_columns)
        mixes, ones = sparse.csr_array((self._count, self._own_columns)), np.ones(self._count)
        self._model = HighsModel(own.with_rows(mixes, ones, ones), **OPTIONS)
        self._has_basis = False
        self._entries = _entries_by_microgrid(coupling, self._count)
        source = np.arange(self._count)[:, None] * self._width + np.arange(length) % self._width
        self._to_prices = sparse.csr_array(-coupling.T)[source.ravel()]
        # A basis holds as many replies as there are rows; the rest of the room is for likely successors.
        coupled_rows = max(int(np.count_nonzero(np.diff(coupling.indptr))), self._width)
        self._column_limit = 2 * coupled_rows + (2 + RECALLED) * self._count
        self._write_columns(self._owner, self._slot)

    def solve(self) -> Array:
        """The prices at which the chosen mixes are cheapest, as far as the box and the columns go."""
        if not len(self._owner):
            self._add_columns(np.arange(self._count), self._memory.cheapest(self._base_prices)[1])
        elif self._has_basis and (len(self._owner) > self._column_limit or self._memory.crowded()):
            self._retire()
        if self._solves:
            self._add_columns(*self._cheaper_replies())
        self._model.set_costs(self.box.costs(), self._box_columns)
        while True:
            if not self._model.solve():
                raise SolverError("the Disco's own LP has no solution")
            solution = self._model.solution()
            self._values, duals = solution.values, solution.row_duals
            shift = self._to_prices @ duals[: self._own_rows]
            self.prices = self._base_prices + shift.reshape(self._count, -1)
            self._mix_costs = duals[self._own_rows :]
            owner, slot = self._cheaper_replies()
            # A long horizon's LP is dear, and in a box the next offer's solve can take in what is left.
            if not len(owner) or self._boxed:
                break
            self._add_columns(owner, slot)
        self.box.follow(duals[: self._own_rows], self._values[self._box_columns])
        self.is_final = not (len(owner) or self.box.presses)
        self._solves += 1
        self._has_basis = True
        (self._mixed,) = np.nonzero(self._values[self._own_columns :] > CANCELLATION)
        self._last_used[self._mixed] = self._solves
        self._memory.last_used[self._owner[self._mixed], self._slot[self._mixed]] = self._memory.clock
        return self.prices

    def _cheaper_replies(self) -> tuple[Indices, Indices]:
        """The owners and slots of a few remembered replies that beat their mix at the last prices."""
        costs = self._memory.costs_at(self.prices)
        costs[self._is_column[:, : costs.shape[1]]] = np.inf
        few = min(RECALLED, costs.shape[1])
        slots = np.argpartition(costs, few - 1, axis=1)[:, :few]
        owner, place = np.nonzero(
            np.take_along_axis(costs, slots, 1) < (self._mix_costs - self._tolerance)[:, None]
        )
        return owner, slots[owner, place]

    def _reply_costs(self, owner: Indices, slot: Indices) -> Array:
        bills = np.einsum("kt,kt->k", self._memory.amounts[owner, slot], self._base_prices[owner])
        return np.asarray(self._memory.own_cost[owner, slot] + bills)

    def _add_columns(self, owner: Indices, slot: Indices) -> None:
        if not len(owner):
            return
        self._write_columns(owner, slot)
        self._owner, self._slot = np.concatenate([self._owner, owner]), np.concatenate([self._slot, slot])
        self._last_used = np.concatenate([self._last_used, np.full(len(owner), self._solves)])
        self._is_column[owner, slot] = True
        self._memory.in_use[owner, slot] += 1

    def _write_columns(self, owner: Indices, slot: Indices) -> None:
        entries, count = self._entries, len(owner)
        coupled = np.ones((count, self._width + 1))
        coupled[:, :-1] = exchange_of(self._memory.amounts[owner, slot], self._width)
        values = entries.weight[owner] * coupled[np.arange(count)[:, None], entries.amount[owner]]
        column, place = values.nonzero()
        starts, rows = column.searchsorted(np.arange(count)), entries.row[owner[column], place]
        costs, bounds = self._reply_costs(owner, slot), (np.zeros(count), np.full(count, np.inf))
        self._model.add_columns(costs, *bounds, starts, rows, values[column, place])

    def _retire(self) -> None:
        """Drop the third of the columns that has gone unused longest, but none of the basis."""
        stale = self._last_used <= np.sort(self._last_used)[len(self._owner) // 3]
        basic = self._model.basic_columns() - self._own_columns
        stale[basic[basic >= 0]] = False
        self._model.delete_columns(np.flatnonzero(stale) + self._own_columns)
        self._is_column[self._owner[stale], self._slot[stale]] = False
        self._memory.in_use[self._owner[stale], self._slot[stale]] -= 1
        kept = ~stale
        self._owner, self._slot, self._last_used = self._owner[kept], self._slot[kept], self._last_used[kept]


def _entries_by_microgrid(coupling: sparse.csr_array, microgrids: int) -> _Entries:
    """Each line ends with the entry of the microgrid's mix, which takes a 1 that follows the amounts."""
    entries, (height, size) = sparse.csc_array(coupling).tocoo(), coupling.shape
    owner, amount = np.divmod(entries.col, size // microgrids)
    counts = np.bincount(owner, minlength=microgrids)
    filled = np.arange(counts.max() + 1) < counts[:, None]
    padded = _Entries(np.zeros(filled.shape, np.int32), np.zeros(filled.shape), np.full(filled.shape, -1))
    padded.row[filled], padded.weight[filled], padded.amount[filled] = entries.row, entries.data, amount
    padded.row[:, -1], padded.weight[:, -1] = height + np.arange(microgrids), 1.0
    return padded
