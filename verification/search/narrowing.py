"""Ruling out prices that cannot beat an audited outcome. Narrower prices make every other bound tighter."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array
from adg_agents.lp.tolerances import MARGIN, SEARCH_GAP
from verification.model.disjunctions import Disjunctions
from verification.model.kkt import KktModel
from verification.model.ranges import Range
from verification.search.deadline import Deadline, OutOfTime
from verification.search.lazy_lp import LazyLp, Relaxed

# Ends are rounded outwards to this grid, which keeps slivers out of the MILP. Prices are near 64.
GRID = 0.25


@dataclass(frozen=True, eq=False)
class Narrowing:
    """`box` is in the market's units. `bound` is the LP relaxation's, in money."""

    box: Range
    bound: float


def narrow(model: KktModel, profit: float, deadline: Deadline) -> Narrowing:
    """Each tariff price's range over the points of the LP relaxation that earn `profit`, while time lasts."""
    low, high, bound = model.price_box.low.copy(), model.price_box.high.copy(), np.inf
    tariff_prices = range(model.market.rules.tariffs.cap.size)
    with suppress(OutOfTime):
        relaxation = _Relaxation(model, profit, deadline)
        bound = relaxation.highest_profit()
        for index in tariff_prices:
            if relaxation.lowest_seen[index] >= low[index] + GRID:
                low[index] = max(low[index], GRID * np.floor((relaxation.lowest(index) - MARGIN) / GRID))
        for index in tariff_prices:
            if relaxation.highest_seen[index] <= high[index] - GRID:
                high[index] = min(high[index], GRID * np.ceil((relaxation.highest(index) + MARGIN) / GRID))
    return Narrowing(model.followers.with_buses_following(Range(low, high)), bound)


class _Relaxation:
    """The LP relaxation with one more row, that it earns the profit. Every answer is a safe bound.

    It keeps the extremes of each price in the solutions so far: an end that one has reached needs no LP.
    """

    def __init__(self, model: KktModel, profit: float, deadline: Deadline) -> None:
        self._model = model
        form, least = Disjunctions.of(model.milp), profit / model.market.money_unit
        most_cost = np.array([model.milp.offset - least + SEARCH_GAP * abs(least) + MARGIN])
        self._program = form.program.with_rows(
            sparse.csr_array(form.program.cost[None]), np.array([-np.inf]), most_cost
        )
        self._prices = form.columns.searchsorted(model.prices)
        lasting = np.append(np.zeros_like(form.cuts), True)
        self._lp = LazyLp(self._program, lasting, np.append(form.cuts, False), deadline)
        self.lowest_seen, self.highest_seen = model.price_box.high.copy(), model.price_box.low.copy()

    def highest_profit(self) -> float:
        least_cost = self._noted(self._lp.solve())
        return (self._model.milp.offset - least_cost) * self._model.market.money_unit

    def lowest(self, price: int) -> float:
        return self._least(self._only(price))

    def highest(self, price: int) -> float:
        return -self._least(-self._only(price))

    def _only(self, price: int) -> Array:
        return 1.0 * (np.arange(len(self._program.cost)) == self._prices[price])

    def _least(self, cost: Array) -> float:
        self._lp.set_costs(cost)
        # The rows that held the profit down do most of the narrowing too.
        return self._noted(self._lp.solve(passes=0))

    def _noted(self, relaxed: Relaxed) -> float:
        if relaxed.values is None:
            return -np.inf
        prices = relaxed.values[self._prices]
        self.lowest_seen = np.minimum(self.lowest_seen, prices)
        self.highest_seen = np.maximum(self.highest_seen, prices)
        return relaxed.least
