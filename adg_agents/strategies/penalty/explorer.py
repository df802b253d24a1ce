"""The Disco's means of asking and remembering, shared by every move of the search."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, nan

import numpy as np

from adg_agents.arrays import Array
from adg_agents.game.rules import Rules
from adg_agents.game.tariffs import Trade
from adg_agents.lp.program import unit_for
from adg_agents.lp.tolerances import POWER_SIZE, PRICE_SIZE, SAME_COST
from adg_agents.protocol.messages import Offer, Proposal, Replies
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.memory import Memory
from adg_agents.strategies.penalty.mixing import MixingLP
from adg_agents.strategies.penalty.price_step import PriceStep
from adg_agents.strategies.penalty.scale import Openings, typical_sizes, vast_beyond
from adg_agents.strategies.penalty.schedule_step import ScheduleStep

# Replies remembered in all, where that leaves each microgrid enough.
MEMORY = 3000
# With more periods than this, every descent glides within a trust box; else only the quick and first pass.
SHORT_HORIZON = 36


@dataclass(frozen=True, eq=False)
class Point(Trade):
    """Lawful prices, and best replies to them that keep the Disco's limits."""

    profit: float


class Explorer:
    """Turns the case's units into its own and back, so that no tolerance depends on the case's.

    `rules` are in its own units. `tolerance` is, for each microgrid, the difference of costs that is none.
    `agreed_profit` is that of the last proposal that was accepted.
    """

    def __init__(self, rules: Rules, openings: Openings, stand_on: Callable[[Replies], None]) -> None:
        vast = vast_beyond(rules, openings)
        sizes = typical_sizes(openings, vast)
        self._price_unit = unit_for(rules.tariffs.price_size) / PRICE_SIZE
        self.power_unit = unit_for(float(sizes.mean())) / POWER_SIZE
        self._money_unit = self._price_unit * self.power_unit * rules.step_hours
        self.step_hours = rules.step_hours
        self.rules = rules.in_units(self.power_unit, self._price_unit)
        self.tolerance = SAME_COST * PRICE_SIZE * rules.periods * np.maximum(sizes / self.power_unit, 1.0)
        self.phase, self.regret, self.rounds = "clearing", nan, 0
        self.agreed_profit = -inf

        count, length = len(rules.microgrids), rules.tariffs.length
        self._vast = np.maximum(vast, sizes) / self.power_unit
        self.memory = Memory(count, length, max(4 * length + 30, MEMORY // count))
        for replies in openings:
            amounts, own_cost = self._in_own_units(replies)
            (kept,) = np.nonzero(np.abs(amounts).max(axis=1) <= self._vast)
            self.memory.add(kept, amounts[kept], own_cost[kept])
        self.is_long = rules.periods > SHORT_HORIZON
        self._make_steps(boxed=True)
        self._least_costs: dict[int, Array] = {}
        self._stand_on, self._stands_on_turns = stand_on, True
        self._heard: dict[int, Replies] = {}
        self._last_heard = self._last_agreed = openings.floor

    def use_box(self, boxed: bool) -> None:
        """A long horizon never leaves it. On a short one, the replies soon cover every direction."""
        if boxed != self.is_boxed and not self.is_long:
            self._make_steps(boxed)

    def loosen_boxes(self) -> None:
        self.schedule_step.box.loosen()
        self.price_step.box.loosen()

    def ask(self, prices: Array) -> Moves[bool]:
        """Make sure that the best replies to these prices are remembered; True if any of them is news."""
        key, remembered = hash(prices.round(8).tobytes()), self.memory.cheapest(prices)[0]
        if key in self._least_costs and (remembered <= self._least_costs[key] + 2 * self.tolerance).all():
            self._last_heard = self._heard[key]
            return False
        self.rounds += 1
        regret = self.regret * self._money_unit
        replies = yield Offer.of(prices * self._price_unit, self.rules.periods, self.phase, regret)
        self._last_heard = self._heard[key] = replies
        amounts, own_cost = self._within_reach(prices, *self._in_own_units(replies))
        costs = self._least_costs[key] = own_cost + np.einsum("jt,jt->j", prices, amounts)
        (news,) = np.nonzero(costs < remembered - self.tolerance)
        if len(news):
            self.memory.add(news, amounts[news], own_cost[news])
        return bool(len(news))

    def best_replies(self, prices: Array) -> Moves[tuple[Array, Array]]:
        """Each microgrid's amounts and own cost at these prices."""
        yield from self.ask(prices)
        return self.memory.recall(self.memory.cheapest(prices)[1])

    def settle(self, step: MixingLP, offers: int) -> Moves[tuple[Array, bool]]:
        """Solve a step and offer its prices, by turns. True if the replies confirmed them in time."""
        for _ in range(offers):
            prices = step.solve()
            if not (yield from self.ask(prices)):
                if step.is_final:
                    return prices, True
                step.box.give_way()
        return step.solve(), False

    def are_willing(self, regrets: Array) -> bool:
        return bool((regrets <= 10 * self.tolerance).all())

    def point_at(self, prices: Array, amounts: Array) -> Point | None:
        """Of best replies to these prices. None if the prices are unlawful, or a limit is broken."""
        allowed = self.rules.allows(prices, amounts)
        return Point(prices, amounts, self.rules.profit_on(prices, amounts)) if allowed else None

    def confirmed_point(self, prices: Array, amounts: Array) -> Moves[Point | None]:
        """The same for replies that are the best in memory. None too if an offer brings a better one."""
        point = self.point_at(prices, amounts)
        return point if point and not (yield from self.ask(prices)) else None

    def point_of_schedule_step(self, offers: int) -> Moves[Point | None]:
        """Once confirmed, its mixes are best replies at its own prices, which need only be lawful."""
        supporting, confirmed = yield from self.settle(self.schedule_step, offers)
        return self.point_at(supporting, self.schedule_step.schedule()[0]) if confirmed else None

    def propose(self, point: Point) -> Moves[bool]:
        self.rounds += 1
        prices, amounts = point.prices * self._price_unit, point.amounts * self.power_unit
        replies = yield Proposal.of(prices, amounts, self.rules.periods)
        if replies.accepted:
            self._last_agreed, self.agreed_profit = replies, point.profit
            self._stand_on(replies)
        return replies.accepted

    def end_turn(self) -> None:
        if self._stands_on_turns:
            self._stand_on(self._last_heard)

    def stand_on_agreements(self) -> None:
        """From now on a descent's turns are probes."""
        self._stands_on_turns = False
        self._stand_on(self._last_agreed)

    def _make_steps(self, boxed: bool) -> None:
        self.is_boxed = boxed
        self.memory.in_use[:] = 0  # the earlier steps hold no slots any more
        self.schedule_step = ScheduleStep(self.rules, self.memory, self.tolerance, boxed)
        self.price_step = PriceStep(self.rules.tariffs, self.memory, self.tolerance, boxed)

    def _in_own_units(self, replies: Replies) -> tuple[Array, Array]:
        return replies.amounts / self.power_unit, replies.own_cost / self._money_unit

    def _within_reach(self, prices: Array, amounts: Array, own_cost: Array) -> tuple[Array, Array]:
        """Mix each vast reply with an ordinary one until the LPs can hold it. Any mix is deliverable too."""
        sizes = np.abs(amounts).max(axis=1)
        for microgrid in np.flatnonzero(sizes > 2 * self._vast).tolist():
            known, known_cost = self.memory.cheapest_under(
                microgrid, prices[microgrid], self._vast[microgrid]
            )
            share = 2 * self._vast[microgrid] / sizes[microgrid]
            amounts[microgrid] = known + share * (amounts[microgrid] - known)
            own_cost[microgrid] = known_cost + share * (own_cost[microgrid] - known_cost)
        return amounts, own_cost
