"""Good prices to start from, by a penalty alternating-direction method on the microgrids' full LPs.

Nothing here is part of the proof but `relaxed_bound`. A good start only lets the search discard more.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, log_uniform
from adg_agents.game.shaking import shaken
from adg_agents.game.splicing import splices
from adg_agents.game.tariffs import Trade
from adg_agents.lp.highs import PRIMAL_SIMPLEX, HighsModel, SolverError
from adg_agents.lp.program import side_by_side
from adg_agents.lp.tolerances import ROUNDING, STALL
from verification.market import Market
from verification.search.deadline import Deadline
from verification.search.incumbent import Incumbent

MAX_PENALTY = 1e4
# The ranges of a descent's first penalty. A low one lets it go far, but mostly to where others went before.
PENALTY_FROM_A_LEAD, PENALTY_TO_SPLICE, PENALTY_AFTER_A_SPLICE = (2, 15), (4, 12), (30, 1000)
GROWTH = 1.5
SPLICES_TRIED = 6
MORE_AFTER_A_GAIN = 4


class _Dispatch(NamedTuple):
    """What some schedules cost the microgrids and the Disco, and the total amount that pays each price."""

    own_cost: float
    disco_cost: float
    totals: Array


class Heuristic:
    """Works in the market's units, on flattened tariffs."""

    def __init__(self, market: Market, incumbent: Incumbent, deadline: Deadline) -> None:
        self._market, self._incumbent, self._deadline = market, incumbent, deadline
        self._rng = np.random.default_rng(0)
        self._band = band = market.scaled_rules.tariffs
        self._totals = sparse.csr_array(band.totals @ market.billing)
        self._bill_of = sparse.csr_array(self._totals.T)
        self._fixed = band.totals @ market.fixed_amounts.ravel() / market.power_unit
        self._fixed_cost = float(np.tile(market.scaled_rules.wholesale_tariff, band.count) @ self._fixed)
        # Only its costs change, so its last solution stays feasible.
        self._schedules = HighsModel(market.program, simplex_strategy=PRIMAL_SIMPLEX)

        # The price step is a market clearing: the band's columns and the devices share a balance row a price.
        replies = len(market.probability)
        clearing = side_by_side(
            [band.band_dual(), replace(market.replies_program, cost=market.own_cost[:replies])]
        )
        no_band = sparse.csr_array((len(self._fixed), len(clearing.cost) - replies))
        balance = sparse.hstack([no_band, self._totals[:, :replies]], format="csr")
        balance.resize(clearing.matrix.shape)
        self._prices = HighsModel(replace(clearing, matrix=sparse.csr_array(clearing.matrix + balance)))

    def relaxed_bound(self) -> float:
        """Profit is the microgrids' least cost less the resource cost, so take the best of each."""
        nothing = np.zeros_like(self._fixed)
        least_cost, central = self._price_step(nothing)[1], self._schedule_step(nothing, 1.0)
        return (least_cost - central.own_cost - central.disco_cost) * self._market.money_unit

    def first_pass(self) -> None:
        self._descend(self._price_step(np.zeros_like(self._fixed))[0], 1.05, 1.2, self._best_profit)

    def improve(self, moves: int, deadline: Deadline | None = None) -> None:
        """Shake the best prices and descend again, so many times."""
        self._deadline = deadline or self._deadline
        for _ in range(moves if self._incumbent else 0):
            self._splice_from(shaken(self._band, self._market.rules.step_hours, self._best_trade, self._rng))

    def follow(self, lead: Array, deadline: Deadline) -> None:
        """Descend from these tariffs, in the case's units, but give up as soon as that falls behind."""
        self._deadline = deadline
        self._try_from(lead / self._market.price_unit, PENALTY_FROM_A_LEAD, self._best_profit)

    def explore(self, lead: Array, moves: int, deadline: Deadline) -> None:
        """Splice from these tariffs, in the case's units. Then make so many moves, and more after a gain.

        There must be an incumbent.
        """
        self._deadline, before = deadline, self._incumbent.profit
        self._splice_from(lead / self._market.price_unit)
        self.improve(moves)
        if self._incumbent.profit > before:
            self.improve(MORE_AFTER_A_GAIN * moves)

    def _splice_from(self, tariffs: Array) -> None:
        """Descend to the end. Then put each run of hours that gained into the best prices, and descend."""
        if (end := self._try_from(tariffs, PENALTY_TO_SPLICE, to_beat=-np.inf)) is None:
            return
        other = self._trade(end, self._schedules.values())
        market, least_gain = self._market, STALL * (abs(self._best_profit) + 1)
        likeliest = islice(splices(market.scaled_rules, self._best_trade, other, least_gain), SPLICES_TRIED)
        for tariff, changed in likeliest:
            spliced = self._incumbent.best.tariffs / market.price_unit
            spliced[tariff, changed] = other.prices[tariff, changed]
            self._try_from(spliced, PENALTY_AFTER_A_SPLICE, self._best_profit)

    def _try_from(self, tariffs: Array, penalties: tuple[float, float], to_beat: float) -> Array | None:
        """HiGHS fails on a step now and then, which costs this descent alone."""
        with suppress(SolverError):
            return self._descend(tariffs.ravel(), log_uniform(self._rng, *penalties), GROWTH, to_beat)
        return None

    def _descend(self, prices: Array, penalty: float, growth: float, to_beat: float) -> Array | None:
        """The tariffs at its end, which the incumbent is told of. None if it stalls at or below `to_beat`."""
        value = -np.inf
        while penalty < MAX_PENALTY:
            dispatch = self._schedule_step(prices, 1 / penalty)
            prices, least_cost = self._price_step(dispatch.totals * (1 - 1 / penalty))
            bills = float(prices @ dispatch.totals)
            regret, profit = dispatch.own_cost + bills - least_cost, bills - dispatch.disco_cost
            reached = profit - penalty * regret
            little = STALL * (abs(reached) + 1)
            if reached <= value + little:
                if reached <= to_beat + little:
                    return None
                if regret < ROUNDING * (abs(least_cost) + 1):
                    break
                penalty *= growth if penalty < 50 else 3
            value = profit - penalty * regret
        tariffs = prices.reshape(self._band.cap.shape)
        self._incumbent.consider(tariffs * self._market.price_unit)
        return tariffs

    @property
    def _best_profit(self) -> float:
        return self._incumbent.profit / self._market.money_unit

    @property
    def _best_trade(self) -> Trade:
        best = self._incumbent.best
        return self._trade(best.tariffs / self._market.price_unit, best.values)

    def _trade(self, tariffs: Array, values: Array) -> Trade:
        return Trade(self._band.by_microgrid(tariffs), self._market.amounts(values) / self._market.power_unit)

    def _schedule_step(self, prices: Array, share: float) -> _Dispatch:
        """The schedules within the Disco's limits that minimise their cost less this share of its profit."""
        market = self._market
        self._schedules.set_costs(
            market.own_cost + (1 - share) * (self._bill_of @ prices) + share * market.disco_cost
        )
        if not self._deadline.reaches_optimum(self._schedules):
            raise SolverError("the schedule step failed")
        values = self._schedules.values()
        disco_cost = float(market.disco_cost @ values) + self._fixed_cost
        return _Dispatch(float(market.own_cost @ values), disco_cost, self._fixed + self._totals @ values)

    def _price_step(self, totals: Array) -> tuple[Array, float]:
        """The lawful prices that maximise least cost − prices · totals, and the least cost there."""
        self._prices.set_row_bounds(totals - self._fixed, totals - self._fixed)
        if not self._deadline.reaches_optimum(self._prices):
            raise SolverError("the price step failed")
        prices = -self._prices.row_duals()[: len(totals)]
        return prices, self._prices.objective() + float(prices @ totals)
