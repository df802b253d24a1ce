"""One turn of a descent: the schedules at fixed prices, and then the prices at those schedules."""

from typing import NamedTuple

from adg_agents.arrays import Array
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.explorer import Explorer
from adg_agents.strategies.penalty.price_step import Anchor


class Turn(NamedTuple):
    prices: Array
    amounts: Array
    regrets: Array
    schedules_confirmed: bool
    prices_confirmed: bool


def take_turn(
    explorer: Explorer,
    prices: Array,
    penalty: float,
    schedule_offers: int,
    price_offers: int,
    anchor: Anchor | None = None,
) -> Moves[Turn]:
    """Each step gets at most so many offers."""
    explorer.schedule_step.weigh(prices, 1 / penalty)
    _, schedules_confirmed = yield from explorer.settle(explorer.schedule_step, schedule_offers)
    amounts, own_cost = explorer.schedule_step.schedule()

    explorer.price_step.weigh(amounts, 1 / penalty, prices, anchor=anchor)
    prices, prices_confirmed = yield from explorer.settle(explorer.price_step, price_offers)
    explorer.end_turn()

    regrets = explorer.memory.regrets(prices, amounts, own_cost)
    explorer.regret = float(regrets.sum())
    return Turn(prices, amounts, regrets, schedules_confirmed, prices_confirmed)
