"""The most that a supply can earn at a price, in terms of how far that price has climbed its staircase."""

import numpy as np

from adg_agents.arrays import Array, Indices
from verification.model.linear import Linear
from verification.model.milp_builder import Milp
from verification.model.ranges import Range
from verification.model.staircase import Levels

# Of one price. More would make the rows grow with the square of the microgrids, and add little.
MOST_LEVELS = 40


class Earnings:
    """For any level θ: price × supply ≤ price × least + θ (supply − least) + (most − least) (price − θ)⁺."""

    def __init__(self, milp: Milp, prices: Indices, price_box: Range, levels: Levels) -> None:
        self._milp, self.prices, self.price_box, self._levels = milp, Linear.of(prices), price_box, levels
        self._first = levels.price.searchsorted(np.arange(len(prices)))
        self._count = np.bincount(levels.price)

    def excess_over(self, price: Indices, level: Array) -> Linear:
        """(price − level)⁺, for levels that have a stair or lie outside the price's range."""
        nearest = self._stair_at(price, level)
        return self._levels.excess[nearest] + (self._levels.value[nearest] - level).clip(min=0)

    def limit(
        self, earned: Linear, supply: Linear, reach: Range, price: Indices, break_even: Array | None = None
    ) -> None:
        """Say that each `earned` is its supply times the price of that number."""
        stairs = self._spread_stairs(price)
        if break_even is not None:
            stairs = np.column_stack([stairs, self._stair_at(price, break_even)])
        stairs.sort(axis=1)
        # A supply that cannot move needs one level only.
        wanted = (np.diff(stairs, prepend=-1) > 0) & (reach.low < reach.high)[:, None]
        wanted[:, 0] = True
        one, stair = np.nonzero(wanted)[0], stairs[wanted]

        least, most, levels = reach.low[one], reach.high[one], self._levels
        at_most = (
            least * self.prices[price[one]]
            + levels.value[stair] * (supply[one] - least)
            + (most - least) * levels.excess[stair]
        )
        self._milp.cut(earned[one], at_most)

    def _spread_stairs(self, price: Indices) -> Indices:
        """For each price, a row of its stairs from the lowest to the highest. Some may come twice."""
        shares = np.linspace(0, 1, MOST_LEVELS)
        return self._first[price, None] + np.outer(self._count[price] - 1, shares).round().astype(int)

    def _stair_at(self, price: Indices, level: Array) -> Indices:
        """The first stair of each price that is not below the level, or else its last."""
        stairs = self._first[price, None] + np.arange(self._count.max()).clip(
            max=self._count[price, None] - 1
        )
        below = (self._levels.value[stairs] < level[:, None]).sum(axis=1)
        return np.asarray(self._first[price] + below.clip(max=self._count[price] - 1))
