"""The Disco's two LPs. Both mix remembered replies, and both yield the next offer as their duals."""

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices
from adg_agents.lp.program import LinearProgram
from adg_agents.lp.solvers import SolverError, highs_model, run_lp
from adg_agents.rules import Rules
from adg_agents.strategies.penalty.memory import Memory

# Missing a wholesale limit costs this many typical prices, until replies are known that keep it.
BREACH_PRICE = 100.0


class _MixingLP:
    """Columns: the subclass's own, then replies. Rows: the subclass's own, then one mix for each microgrid.

    Only a few replies are columns at a time; others are recalled from memory when they would lower the cost.
    """

    def __init__(self, rules: Rules, memory: Memory, own: LinearProgram, coupling: sparse.csr_array) -> None:
        """`coupling` takes the flattened exchanges to the own rows."""
        self._rules, self._memory = rules, memory
        self._count, self._own_rows, self._own_columns = (
            len(rules.microgrids),
            len(own.row_lower),
            len(own.cost),
        )
        mixes, ones = sparse.csr_array((self._count, self._own_columns)), np.ones(self._count)
        self._model = highs_model(own.with_rows(mixes, ones, ones), presolve="off", simplex_scale_strategy=0)
        self._row_of, self._weight_of, self._period_of = _entries_by_microgrid(coupling, rules)
        self._to_prices = sparse.csr_array(-coupling.T)
        self._base_prices = np.zeros((self._count, rules.periods))
        self._owner, self._slot = np.zeros((2, 0), np.intp)
        self._is_column = np.zeros(memory.own_cost.shape, bool)
        self._last_used = np.zeros(0, np.int64)
        self._solves = 0
        self._column_limit = (
            memory.slots // 3 * self._count if self._count > 10 else WORKING * rules.periods * self._count
        )
        self._column_limit = min(self._column_limit, memory.slots // 3 * self._count)

    def _solve(self, tolerance: Array) -> Array:
        """The prices at which the chosen mixes are cheapest among all remembered replies."""
        if not len(self._owner):
            self._add_columns(np.arange(self._count), self._memory.cheapest(self._base_prices)[1])
        elif len(self._owner) > self._column_limit:
            self._retire()
        while True:
            if not run_lp(self._model):
                raise SolverError("the Disco's own LP has no solution")
            self._solution = self._model.getSolution()
            duals = np.array(self._solution.row_dual)
            prices = self._base_prices + (self._to_prices @ duals[: self._own_rows]).reshape(self._count, -1)
            costs, slots = self._memory.cheapest(prices)
            (cheaper,) = np.nonzero(costs < duals[self._own_rows :] - tolerance)
            cheaper = cheaper[~self._is_column[cheaper, slots[cheaper]]]
            if not len(cheaper):
                break
            self._add_columns(cheaper, slots[cheaper])
        self._solves += 1
        self._weights = np.array(self._solution.col_value)[self._own_columns :]
        (self._mixed,) = np.nonzero(self._weights > 1e-12)
        self._last_used[self._mixed] = self._solves
        self._memory.last_used[self._owner[self._mixed], self._slot[self._mixed]] = self._memory.clock
        return prices

    def _reply_costs(self, owner: Indices, slot: Indices) -> Array:
        value = np.einsum("kt,kt->k", self._memory.exchange[owner, slot], self._base_prices[owner])
        return np.asarray(self._memory.own_cost[owner, slot] + value)

    def _add_columns(self, owner: Indices, slot: Indices) -> None:
        count = len(owner)
        values, rows = (
            np.ones((count, self._row_of.shape[1] + 1)),
            np.empty((count, self._row_of.shape[1] + 1), np.int32),
        )
        values[:, :-1] = self._memory.exchange[owner[:, None], slot[:, None], self._period_of[owner]]
        values[:, :-1] *= self._weight_of[owner]
        rows[:, :-1], rows[:, -1] = self._row_of[owner], self._own_rows + owner
        starts = np.arange(0, values.size, values.shape[1], dtype=np.int32)
        lower, upper = np.zeros(count), np.full(count, np.inf)
        self._model.addCols(
            count,
            self._reply_costs(owner, slot),
            lower,
            upper,
            values.size,
            starts,
            rows.ravel(),
            values.ravel(),
        )
        self._owner, self._slot = np.concatenate([self._owner, owner]), np.concatenate([self._slot, slot])
        self._last_used = np.concatenate([self._last_used, np.full(count, self._solves)])
        self._is_column[owner, slot] = True
        self._memory.in_use[owner, slot] += 1

    def _retire(self) -> None:
        """Drop the third of the columns that has gone unused longest."""
        stale = self._last_used < np.sort(self._last_used)[len(self._owner) // 3]
        stale[self._mixed] = False
        columns = (np.flatnonzero(stale) + self._own_columns).astype(np.int32)
        self._model.deleteCols(len(columns), columns)
        self._is_column[self._owner[stale], self._slot[stale]] = False
        self._memory.in_use[self._owner[stale], self._slot[stale]] -= 1
        self._owner, self._slot, self._last_used = (
            self._owner[~stale],
            self._slot[~stale],
            self._last_used[~stale],
        )


WORKING = 2


class ScheduleStep(_MixingLP):
    """Given a value of energy, the cheapest mix of replies within the wholesale limits."""

    def __init__(self, rules: Rules, memory: Memory) -> None:
        rows = rules.exchange_rows
        count = len(rows.lower)
        empty = LinearProgram(*np.zeros((3, 0)), sparse.csr_array((count, 0)), rows.lower, rows.upper)
        own = empty.with_elastic_rows(np.arange(count))
        own.cost[:] = BREACH_PRICE * rules.price_size
        super().__init__(rules, memory, own, rows.matrix)

    def value_at(self, prices: Array) -> None:
        self._base_prices = prices
        columns = np.arange(self._own_columns, self._own_columns + len(self._owner), dtype=np.int32)
        self._model.changeColsCost(len(columns), columns, self._reply_costs(self._owner, self._slot))

    def solve(self, tolerance: Array) -> Array:
        return self._solve(tolerance)

    def schedule(self) -> tuple[Array, Array]:
        """The exchange and own cost of each microgrid's mix."""
        owner, slot = self._owner[self._mixed], self._slot[self._mixed]
        weights = self._weights[self._mixed]
        weights = weights / np.bincount(owner, weights)[owner]
        exchange = np.zeros_like(self._base_prices)
        np.add.at(exchange, owner, weights[:, None] * self._memory.exchange[owner, slot])
        return exchange, np.bincount(owner, weights * self._memory.own_cost[owner, slot])


class PriceStep(_MixingLP):
    """Given a purchase, the lawful prices that maximise the microgrids' least cost less its bill.

    This is the dual of that LP, so that replies are columns here too.
    """

    def __init__(self, rules: Rules, memory: Memory) -> None:
        size, rows = rules.price_cap.size, rules.price_rows
        identity = sparse.eye_array(size)
        matrix = sparse.hstack([-identity, identity, -rows.matrix.T], format="csr")
        cost = np.concatenate([rules.price_cap.ravel(), -rules.price_floor.ravel(), rows.upper])
        own = LinearProgram(
            cost, np.zeros(len(cost)), np.full(len(cost), np.inf), matrix, *np.zeros((2, size))
        )
        self._to_tariffs = rules.tariff_totals
        super().__init__(rules, memory, own, self._to_tariffs)
        self._rows, self._band = np.arange(size, dtype=np.int32), np.arange(2 * size, dtype=np.int32)

    def confine(self, floor: Array, cap: Array) -> None:
        self._model.changeColsCost(len(self._band), self._band, np.concatenate([cap.ravel(), -floor.ravel()]))

    def aim_at(self, exchange: Array) -> None:
        totals = self._to_tariffs @ exchange.ravel()
        self._model.changeRowsBounds(len(totals), self._rows, totals, totals)

    def solve(self, tolerance: Array) -> Array:
        return self._solve(tolerance)


def _entries_by_microgrid(coupling: sparse.csr_array, rules: Rules) -> tuple[Indices, Array, Indices]:
    """The row, weight and period of each entry, a line for each microgrid. Each row takes one of its periods."""
    entries = sparse.csc_array(coupling).tocoo()
    shape = (len(rules.microgrids), -1)
    return (
        entries.row.reshape(shape),
        entries.data.reshape(shape),
        (entries.col % rules.periods).reshape(shape),
    )
