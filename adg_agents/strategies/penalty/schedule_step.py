"""The Disco's LP over schedules, at fixed prices."""

from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array, Indices
from adg_agents.game.disco import worst_in_each_period
from adg_agents.game.rules import Rules
from adg_agents.game.tariffs import exchange_of
from adg_agents.lp.tolerances import ROUNDING, without_noise
from adg_agents.strategies.penalty.memory import Memory
from adg_agents.strategies.penalty.mixing import MixingLP

# Missing a limit costs this many typical prices, until replies are known that keep it.
BREACH_PRICE = 100.0


class _Mix(NamedTuple):
    """The replies in use, each times its weight, one microgrid's after another's from `starts`."""

    amounts: Array
    own_cost: Array
    starts: Indices

    def total(self, parts: Array) -> Array:
        return np.asarray(np.add.reduceat(parts, self.starts))


class ScheduleStep(MixingLP):
    """The mix of replies, within the Disco's limits, that minimises their cost less a share of its profit.

    Its own columns are the Disco's variables, and then a breach for each limit that it has had to take in.
    """

    def __init__(self, rules: Rules, memory: Memory, tolerance: Array, boxed: bool = False) -> None:
        super().__init__(memory, tolerance, boxed)
        self._rules, self._share = rules, 1.0
        band = np.abs([rules.tariffs.floor, rules.tariffs.cap]).max()
        self._breach_price = max(BREACH_PRICE * rules.tariffs.price_size, 10 * band)
        # Taking in a limit costs a cold start, and a ban on exports nearly always binds.
        self._take_in(rules.disco.export_bans)

    def weigh(self, prices: Array, share: float) -> None:
        """Count this share of the Disco's profit at these prices against the microgrids' costs."""
        self.start_from(prices + share * (self._rules.wholesale_tariff - prices), share)

    def start_from(self, base_prices: Array, share: float) -> None:
        """Bill the microgrids at these prices, and count this share of what the Disco's variables cost."""
        self.box.place(share)
        self._base_prices, self._share = base_prices, share
        self._model.set_costs(
            np.concatenate([self._own_costs(), self.box.costs(), self._reply_costs(self._owner, self._slot)])
        )

    def solve(self) -> Array:
        disco = self._rules.disco
        while True:
            prices = super().solve()
            self._mix = self._chosen_mix()
            exchange = exchange_of(self._mix.total(self._mix.amounts), disco.periods)
            excess = disco.excess(disco.draws(exchange, self._values[: disco.block.size])) - ROUNDING
            excess.flat[self._limits] = 0
            if excess.max() <= 0:
                return prices
            self._take_in(np.concatenate([self._limits, worst_in_each_period(excess)]))

    def schedule(self) -> tuple[Array, Array]:
        """The amounts and own cost of each microgrid's mix."""
        mix = self._mix
        return without_noise(mix.total(mix.amounts), mix.total(np.abs(mix.amounts))), mix.total(mix.own_cost)

    def _chosen_mix(self) -> _Mix:
        columns = self._mixed[self._owner[self._mixed].argsort(kind="stable")]
        owner, slot, weights = (
            self._owner[columns],
            self._slot[columns],
            self._values[self._own_columns + columns],
        )
        weights /= np.bincount(owner, weights)[owner]
        amounts, own_cost = self._memory.amounts[owner, slot], self._memory.own_cost[owner, slot]
        return _Mix(
            weights[:, None] * amounts, weights * own_cost, owner.searchsorted(np.arange(self._count))
        )

    def _own_costs(self) -> Array:
        breaches = np.full(len(self._limits), self._breach_price)
        return np.concatenate([self._share * self._rules.disco.block.program.cost, breaches])

    def _take_in(self, limits: Indices) -> None:
        disco, self._limits = self._rules.disco, limits
        own, on_exchange = disco.program_with(limits)
        own.cost[:] = self._own_costs()
        self._build(own, on_exchange)
