"""The two LPs of a descent, on the microgrids' full programs.

They work in the market's units, on flattened tariffs. Both count each microgrid's costs by its `weights`, and
a `share` of the Disco's profit against them.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array
from adg_agents.lp.highs import PRIMAL_SIMPLEX, HighsModel, SolverError
from adg_agents.lp.program import side_by_side
from verification.market import Market
from verification.search.deadline import Deadline


class Turn(NamedTuple):
    """`values` are the market's variables. `least_cost` is the microgrids' at these prices, in all."""

    prices: Array
    values: Array
    profit: float
    regrets: Array
    least_cost: float


class Steps:
    def __init__(self, market: Market, deadline: Deadline) -> None:
        self._market, self.deadline = market, deadline
        band, replies = market.scaled_rules.tariffs, market.replies_program
        self._totals = sparse.csr_array(band.totals @ market.billing)
        self._bill_of = sparse.csr_array(self._totals.T)
        self._fixed = band.totals @ market.fixed_amounts.ravel() / market.power_unit
        self._fixed_cost = float(np.tile(market.scaled_rules.wholesale_tariff, band.count) @ self._fixed)

        programs = [microgrid.block.program for microgrid in market.microgrids]
        self._owner = np.repeat(np.arange(len(programs)), [len(own.cost) for own in programs])
        self._row_owner = np.repeat(np.arange(len(programs)), [len(own.row_lower) for own in programs])
        self._replies = slice(len(self._owner))  # of the market's variables
        self._weights: Array = np.ones(len(programs))

        # Only its costs change, so its last solution stays feasible.
        self._schedules = HighsModel(market.program, simplex_strategy=PRIMAL_SIMPLEX)

        # The price step is a market clearing: the band's columns and the devices share a balance row a price.
        clearing = side_by_side([band.band_dual(), replace(replies, cost=market.own_cost[self._replies])])
        self._devices = np.arange(len(clearing.cost) - len(self._owner), len(clearing.cost))
        no_band = sparse.csr_array((len(self._fixed), len(clearing.cost) - len(self._owner)))
        balance = sparse.hstack([no_band, self._totals[:, self._replies]], format="csr")
        balance.resize(clearing.matrix.shape)
        self._prices = HighsModel(replace(clearing, matrix=sparse.csr_array(clearing.matrix + balance)))

    def clearing(self) -> tuple[Array, float]:
        """The lawful prices at which the microgrids' least cost is highest, and that cost."""
        self._weigh(np.ones_like(self._weights))
        return self._price_step(-self._fixed), self._prices.objective()

    def least_resource_cost(self) -> float:
        """Within the Disco's limits."""
        values = self._schedule_step(self._market.program.cost)
        return float(self._market.program.cost @ values) + self._fixed_cost

    def turn(self, prices: Array, share: float, weights: Array) -> Turn:
        """The schedules at these prices, and then the prices at those schedules."""
        market, replies = self._market, self._replies
        self._weigh(weights)
        weight = np.zeros_like(market.own_cost)
        weight[replies] = weights[self._owner]

        bill = self._bill_of @ prices
        values = self._schedule_step(weight * (market.own_cost + bill) - share * (bill - market.disco_cost))
        totals = self._fixed + self._totals @ values
        prices = self._price_step(self._totals @ (weight * values) - share * totals)

        cost = (market.own_cost + self._bill_of @ prices)[replies]
        cheapest = self._prices.values()[self._devices] / weight[replies]
        regrets = np.bincount(self._owner, cost * (values[replies] - cheapest), len(weights)).astype(float)
        profit = float(prices @ totals - market.disco_cost @ values) - self._fixed_cost
        return Turn(prices, values, profit, regrets, float(cost @ cheapest + prices @ self._fixed))

    def _weigh(self, weights: Array) -> None:
        """In the clearing, a microgrid that counts twice is one of twice the size."""
        if (weights == self._weights).all():
            return
        self._weights, replies = weights, self._market.replies_program
        of_column, of_row = weights[self._owner], weights[self._row_owner]
        rows = len(self._fixed) + np.arange(len(of_row))
        self._prices.set_bounds(of_column * replies.lower, of_column * replies.upper, self._devices)
        self._prices.set_row_bounds(of_row * replies.row_lower, of_row * replies.row_upper, rows)

    def _schedule_step(self, cost: Array) -> Array:
        self._schedules.set_costs(cost)
        if not self.deadline.reaches_optimum(self._schedules):
            raise SolverError("the schedule step failed")
        return self._schedules.values()

    def _price_step(self, totals: Array) -> Array:
        """The lawful prices at which the devices come nearest to adding these totals to the fixed amounts."""
        self._prices.set_row_bounds(totals, totals)
        if not self.deadline.reaches_optimum(self._prices):
            raise SolverError("the price step failed")
        return -self._prices.row_duals()[: len(totals)]
