"""One descent: maximise profit − penalty × regret by turns, raising the penalty until regret is zero."""

from dataclasses import dataclass, replace
from math import nan

import numpy as np

from adg_agents.arrays import Array
from adg_agents.lp.program import unit_for
from adg_agents.lp.solvers import POWER_SIZE
from adg_agents.messages import Offer, Proposal, Replies
from adg_agents.rules import Rules
from adg_agents.strategies.base import Moves
from adg_agents.strategies.penalty.memory import Memory
from adg_agents.strategies.penalty.steps import PriceStep, ScheduleStep

PRICE_SIZE = 64.0
TOLERANCE = 1e-10
MAX_PENALTY = 1e5
P = dict(offers=5, growth=1.2)


@dataclass(frozen=True, eq=False)
class Point:
    """Prices, a row for each microgrid, and schedules that are best replies to them."""

    prices: Array
    exchange: Array
    own_cost: Array
    profit: float


class Explorer:
    """Works in units that make prices near 64 and powers near 16, with periods of one hour."""

    def __init__(self, rules: Rules, first_replies: list[Replies]) -> None:
        sizes = np.max([np.abs(replies.exchange).max(axis=1) for replies in first_replies], axis=0)
        self._price_unit = unit_for(rules.price_size) / PRICE_SIZE
        self._power_unit = unit_for(float(sizes.mean())) / POWER_SIZE
        self._money_unit = self._price_unit * self._power_unit * rules.step_hours
        self.rules = rules.in_units(self._power_unit, self._price_unit)
        self.tolerance = TOLERANCE * PRICE_SIZE * rules.periods * np.maximum(sizes / self._power_unit, 1.0)
        self.phase, self.regret, self.rounds = "first pass", nan, 0
        count = len(rules.microgrids)
        self.memory = Memory(count, rules.periods, max(6 * rules.periods + 30, 3000 // count))
        for replies in first_replies:
            self.memory.add(
                np.arange(count), replies.exchange / self._power_unit, replies.own_cost / self._money_unit
            )
        self._schedules, self._prices = (
            ScheduleStep(self.rules, self.memory),
            PriceStep(self.rules, self.memory),
        )
        self._asked: set[bytes] = set()

    def ask(self, prices: Array) -> Moves[bool]:
        """Offer these prices; True if a reply is cheaper there than any that is remembered."""
        key = hash(prices.round(7).tobytes())
        if key in self._asked:
            return False
        self._asked.add(key)
        self.rounds += 1
        replies = yield Offer(prices * self._price_unit, self.phase, self.regret * self._money_unit)
        exchange, own_cost = replies.exchange / self._power_unit, replies.own_cost / self._money_unit
        costs = own_cost + np.einsum("jt,jt->j", prices, exchange)
        (news,) = np.nonzero(costs < self.memory.cheapest(prices)[0] - self.tolerance)
        if len(news):
            self.memory.add(news, exchange[news], own_cost[news])
        return bool(len(news))

    def propose(self, point: Point) -> Moves[bool]:
        self.rounds += 1
        replies = yield Proposal(point.prices * self._price_unit, point.exchange * self._power_unit)
        return replies.accepted

    def _settle(self, step: ScheduleStep | PriceStep, offers: int) -> Moves[tuple[Array, bool]]:
        for _ in range(offers):
            prices = step.solve(self.tolerance)
            if not (yield from self.ask(prices)):
                return prices, True
        return step.solve(self.tolerance), False

    def clearing_prices(self) -> Moves[Array]:
        self._prices.aim_at(np.zeros((len(self.rules.microgrids), self.rules.periods)))
        prices, _ = yield from self._settle(self._prices, self.rules.periods)
        return prices

    def confine(self, floor, cap):
        self._prices.confine(floor, cap)

    def descend(self, prices: Array, penalty: float, offers=None, growth=None) -> Moves[Point | None]:
        rules, value = self.rules, -np.inf
        offers, growth = offers or P["offers"], growth or P["growth"]
        while penalty < MAX_PENALTY:
            self._schedules.value_at(prices + (rules.wholesale_price - prices) / penalty)
            _, schedules_known = yield from self._settle(self._schedules, offers)
            exchange, own_cost = self._schedules.schedule()
            self._prices.aim_at(exchange * (1 - 1 / penalty))
            prices, prices_known = yield from self._settle(self._prices, offers)
            regrets = own_cost + np.einsum("jt,jt->j", prices, exchange) - self.memory.cheapest(prices)[0]
            self.regret = max(float(regrets.sum()), 0.0)
            profit = rules.profit(prices, exchange)
            stalled = profit - penalty * self.regret <= value + 1e-6 * abs(value)
            value = profit - penalty * self.regret
            if stalled and (regrets <= 10 * self.tolerance).all():
                if prices_known and schedules_known:
                    if rules.exchange_fault(exchange):
                        return None
                    return Point(prices, exchange, own_cost, profit)
            elif stalled:
                penalty *= growth if penalty < 50 else 3
                value = profit - penalty * self.regret
        return None
