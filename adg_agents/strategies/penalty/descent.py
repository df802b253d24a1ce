"""One descent: maximise profit − penalty × regret by turns, raising the penalty until regret is zero."""

import numpy as np

from adg_agents.arrays import Array
from adg_agents.strategies.base import Moves
from adg_agents.strategies.penalty.explorer import Explorer, Point

P: dict = {}
OFFERS_PER_STEP = 5
GROWTH = 1.2
# Past this penalty nothing is left to trade off, so it may rise fast.
HIGH_PENALTY, FAST_GROWTH = 50.0, 3.0
MAX_PENALTY = 1e5
MAX_TURNS = 1000


def descend(
    explorer: Explorer, prices: Array, penalty: float, to_beat: float = -np.inf, growth: float = GROWTH
) -> Moves[Point | None]:
    """None if regret never vanishes, or once the descent falls below `to_beat`: a higher penalty only costs more."""
    rules, value = explorer.rules, -np.inf
    offers = P.get("offers", OFFERS_PER_STEP)
    for _ in range(MAX_TURNS):
        explorer.schedule_step.value_at(prices + (rules.wholesale_price - prices) / penalty)
        _, schedules_confirmed = yield from explorer.settle(explorer.schedule_step, offers)
        exchange, own_cost = explorer.schedule_step.schedule()

        explorer.price_step.aim_at(exchange * (1 - 1 / penalty))
        prices, prices_confirmed = yield from explorer.settle(explorer.price_step, offers)

        regrets = own_cost + np.einsum("jt,jt->j", prices, exchange) - explorer.memory.cheapest(prices)[0]
        explorer.regret, profit = max(float(regrets.sum()), 0.0), rules.profit(prices, exchange)
        if profit - penalty * explorer.regret <= value + P.get("stall", 1e-6) * abs(value):
            if profit - penalty * explorer.regret <= to_beat:
                break
            if (regrets > 10 * explorer.tolerance).any():
                penalty *= growth if penalty < HIGH_PENALTY else FAST_GROWTH
            elif schedules_confirmed and prices_confirmed:
                lawful = not (rules.exchange_fault(exchange) or rules.price_fault(prices))
                return Point(prices, exchange, profit) if lawful else None
        if penalty > MAX_PENALTY:
            break
        value = profit - penalty * explorer.regret
    return None


def clearing_prices(explorer: Explorer) -> Moves[Array]:
    """The price step at a penalty of 1: the lawful prices at which the microgrids' least cost is highest."""
    rules = explorer.rules
    explorer.price_step.aim_at(np.zeros((len(rules.microgrids), rules.periods)))
    prices, _ = yield from explorer.settle(explorer.price_step, rules.periods)
    return prices
