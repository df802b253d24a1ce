"""Cuts that make a battery value its energy alike in the periods between which it could shift some.

With product cuts alone, that holds for the mean of the value. The relaxation can still have it partly high
and partly low in one period, and certain in the next. So its *excess* over some levels gets columns too.
"""

import numpy as np

from adg_agents.arrays import Array, Indices
from verification.model.conditions import Conditions
from verification.model.cuts.earnings import Earnings
from verification.model.cuts.slicing import distinct
from verification.model.entries import Entries
from verification.model.followers import Follower
from verification.model.linear import Linear
from verification.model.milp_builder import Milp

# A few levels where the relaxation has the value close as much of the gap as dozens across the band.
QUANTILES = (1 / 6, 1 / 2, 5 / 6)
# Levels closer than this would say the same. Prices are near 64.
LEAST_SPACING = 0.3

ValueLevels = dict[Follower, Array]


def levels_to_cut_at(conditions: Conditions, values: Array) -> Array:
    """Stored values that a battery has in this solution of the relaxation."""
    stored_values = -values[_row_duals(conditions)]
    return distinct(np.quantile(stored_values, QUANTILES, method="nearest"), LEAST_SPACING)


def _row_duals(conditions: Conditions) -> Indices:
    """A period's stored value is its row's dual, negated."""
    return conditions.equality_duals()[conditions.follower.block.size :]


class StoredValue:
    """For one level. `products` are the battery's dual × variable, for each entry of its matrix."""

    def __init__(
        self, milp: Milp, conditions: Conditions, earnings: Earnings, products: Linear, level: float
    ) -> None:
        follower = conditions.follower
        assert follower.battery is not None, "only a battery has a stored value"
        self._milp, self._conditions, self._level = milp, conditions, level
        self._program, self._is_stock = follower.block.program, follower.battery.is_stock
        self._entries = Entries.of(self._program.matrix)
        # A fixed variable ties nothing, since its dual is free.
        self._is_free = self._program.lower < self._program.upper
        self._at_lower, self._at_upper = conditions.duals_at(+1), conditions.duals_at(-1)

        value = conditions.bounds.duals[follower.block.size :].times(-1)
        self._over_level = -1.0 * Linear.of(_row_duals(conditions)) - level
        self._excess = Linear.of(milp.helpers((value.low - level).clip(0), (value.high - level).clip(0)))
        milp.cut(self._over_level, self._excess)
        self._tie_to_next_period()
        self._tie_to_prices(earnings)
        self._limit_products(products)

    def _tie_to_next_period(self) -> None:
        """The value rises only while the battery is full, and falls only while it is empty."""
        stocks = np.flatnonzero(self._is_stock)[:-1]
        (period,) = np.nonzero(self._is_free[stocks])
        stocks, rise = stocks[period], self._excess[period + 1] - self._excess[period]
        holding_cost = self._program.cost[stocks]
        self._milp.cut(rise, Linear.of(self._at_upper[stocks]) + holding_cost.clip(min=0))
        self._milp.cut(-1.0 * rise, Linear.of(self._at_lower[stocks]) - holding_cost.clip(max=0))

    def _tie_to_prices(self, earnings: Earnings) -> None:
        """The value differs from the one at which a flow breaks even by no more than that flow's duals."""
        ((quantity, price),) = self._conditions.follower.charges
        period, flow, drawn, _ = self._entries
        # These are paid for what they draw from the store, or pay for what they put in.
        trades = self._is_free[flow] & ~self._is_stock[flow] & (quantity[flow] * drawn < 0)
        period, flow, drawn = period[trades], flow[trades], drawn[trades]
        value_of_a_price = -quantity[flow] / drawn
        level_as_price = (self._level + self._program.cost[flow] / drawn) / value_of_a_price

        ends = self._at_lower[flow], self._at_upper[flow]
        storing = 1 / np.abs(drawn) * Linear.of(np.where(drawn > 0, *ends))
        releasing = 1 / np.abs(drawn) * Linear.of(np.where(drawn < 0, *ends))
        excess = self._excess[period]
        most = earnings.most_excess_over(price[flow], level_as_price)
        self._milp.cut(excess, value_of_a_price * most + storing)
        for least in earnings.least_excesses_over(price[flow], level_as_price):
            self._milp.cut(value_of_a_price * least, excess + releasing)

    def _limit_products(self, products: Linear) -> None:
        """(value − level) × a variable's distance from either end ≤ the excess × its range."""
        period, variable = self._entries.row, self._entries.column
        reach, over_level = self._conditions.bounds.activity[variable], self._over_level[period]
        times_variable = -1.0 * products - self._level * Linear.of(self._conditions.schedule[variable])
        most = (reach.high - reach.low) * self._excess[period]
        self._milp.cut(times_variable - reach.low * over_level, most)
        self._milp.cut(reach.high * over_level - times_variable, most)
