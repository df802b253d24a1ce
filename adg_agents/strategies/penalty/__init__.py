"""The default strategy."""

import numpy as np

from adg_agents.messages import Offer
from adg_agents.strategies.base import Moves, Strategy
from adg_agents.strategies.penalty.descent import Explorer


class Penalty(Strategy):
    def moves(self) -> Moves[None]:
        rules, first = self.rules, []
        for prices in (rules.wholesale_price, rules.price_cap, rules.price_floor):
            first.append((yield Offer(rules.lawful(prices), "opening")))
        explorer = Explorer(rules, first)
        rules, best, found = explorer.rules, None, 0
        prices, penalty = (yield from explorer.clearing_prices()), 1.05
        while explorer.rounds < found + 600:
            point = yield from explorer.descend(prices, penalty)
            explorer.rounds += 1
            if (
                point
                and (not best or point.profit > best.profit + 1e-6)
                and (yield from explorer.propose(point))
            ):
                best, found = point, explorer.rounds
            explorer.phase = "shake"
            noise = self.rng.normal(size=rules.price_cap.shape) * self.rng.choice([0.05, 0.15, 0.45])
            base = best.prices[: rules.tariffs] if best else rules.price_cap
            prices = rules.by_microgrid(rules.lawful(base + noise * (rules.price_cap - rules.price_floor)))
            penalty = float(np.exp(self.rng.uniform(np.log(1.3), np.log(10))))
