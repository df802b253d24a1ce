"""The most that a supply can earn at a price, in terms of how far that price has climbed its staircase."""

from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array, Indices
from verification.model.cuts.supplies import Supplies
from verification.model.followers import Follower
from verification.model.linear import Linear
from verification.model.milp_builder import Milp
from verification.model.ranges import Range
from verification.model.staircase import Levels

# Of one price. More would make the rows grow with the square of the microgrids, and add little.
MOST_LEVELS = 40
# A stair this near a level may tie with it, so a price there is neither over nor under. Prices are near 64.
NEARLY_TIED = 1e-3


class _Place(NamedTuple):
    """The stairs around a level, and the way from it to the upper one.

    A level outside the price's range counts as the nearer end, and may lie so far `under_range`.
    """

    below: Indices
    above: Indices
    way_up: Array
    under_range: Array


class Earnings:
    """For any level θ: price × supply ≤ price × least + θ (supply − least) + (most − least) (price − θ)⁺."""

    def __init__(self, milp: Milp, prices: Indices, price_box: Range, levels: Levels) -> None:
        self._milp, self.prices, self.price_box, self._levels = milp, Linear.of(prices), price_box, levels
        self._first = levels.price.searchsorted(np.arange(len(prices)))
        self._count = np.bincount(levels.price)

    def stairs_of(self, price: Indices) -> tuple[Indices, Array, Linear]:
        """For each stair of these prices: the place of its price, its level, and the excess over it."""
        one, stair = np.nonzero(price[:, None] == self._levels.price)
        return one, self._levels.value[stair], self._levels.excess[stair]

    def excess_over(self, price: Indices, level: Array) -> Linear:
        """(price − level)⁺, for levels that have a stair or lie outside the price's range."""
        nearest = self._stair_at(price, level)
        return self._levels.excess[nearest] + (self._levels.value[nearest] - level).clip(min=0)

    def share_over(self, price: Indices, level: Array) -> Linear:
        """From 0 to 1, and above 0 only if the price is over the level. Levels are as for `excess_over`."""
        return self._approach_to(price, level + NEARLY_TIED)

    def share_under(self, price: Indices, level: Array) -> Linear:
        """Likewise, above 0 only if the price is under the level."""
        return -1.0 * self._approach_to(price, level - NEARLY_TIED) + 1.0

    def most_excess_over(self, price: Indices, level: Array) -> Linear:
        """At least (price − level)⁺, for any level: the chord between the stairs around it."""
        below, above, way_up, under_range = self._place_of(price, level)
        return self._levels.excess[above] + way_up * self._levels.climbed[below] + under_range

    def least_excesses_over(self, price: Indices, level: Array) -> tuple[Linear, Linear]:
        """Each is at most (price − level)⁺: the chords next to that one, extended."""
        levels, (below, above, way_up, under_range) = self._levels, self._place_of(price, level)
        way_down, is_lowest = levels.value[above] - levels.value[below] - way_up, below == self._first[price]
        reached = (1.0 - is_lowest) * levels.climbed[below - 1] + 1.0 * is_lowest
        return (
            levels.excess[above] + way_up * levels.climbed[above] + under_range,
            levels.excess[below] - way_down * reached + under_range,
        )

    def on_the_staircase(self, follower: Follower, schedule: Indices) -> Supplies:
        """Those of a follower with these columns: the least below a break-even price, and the most above."""
        program, ((quantity, price),) = follower.block.program, follower.charges
        amount, break_even = -quantity * Linear.of(schedule), program.cost / -quantity
        reach = Range(program.lower, program.upper).times(-quantity)
        earned = (
            break_even * amount
            + reach.low * (self.prices[price] - break_even)
            + (reach.high - reach.low) * self.excess_over(price, break_even)
        )
        return Supplies(amount, earned, reach, price)

    def limit(self, supplies: Supplies, break_even: Array | None = None) -> None:
        """Say that none has earned more than its amount times its price."""
        supply, earned, reach, price = supplies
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
        self._milp.cut(earned[one], at_most, family=one)

    def _approach_to(self, price: Indices, level: Array) -> Linear:
        """The share that the price has covered of the way between the stairs around the level."""
        box, below = self.price_box[price], self._place_of(price, level).below
        within = (box.low < level) & (level <= box.high)
        return 1.0 * within * self._levels.climbed[below] + 1.0 * (level <= box.low)

    def _place_of(self, price: Indices, level: Array) -> _Place:
        box = self.price_box[price]
        within = level.clip(box.low, box.high)
        above = self._stair_at(price, within)
        below = np.maximum(above - 1, self._first[price])
        return _Place(below, above, self._levels.value[above] - within, (box.low - level).clip(min=0))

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
