"""One turn of a descent: the schedules at fixed prices, and then the prices at those schedules."""

from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array
from adg_agents.game.penalties import Penalties
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.explorer import Explorer


class Turn(NamedTuple):
    prices: Array
    amounts: Array
    regrets: Array
    schedules_confirmed: bool
    prices_confirmed: bool


def take_turn(
    explorer: Explorer, prices: Array, penalties: Penalties, schedule_offers: int, price_offers: int
) -> Moves[Turn]:
    """Each step gets at most so many offers."""
    share, weights = 1 / penalties.least, penalties.weights
    explorer.schedule_step.weigh(prices, share, weights)
    supporting, schedules_confirmed = yield from explorer.settle(explorer.schedule_step, schedule_offers)
    amounts, own_cost = explorer.schedule_step.schedule()

    explorer.price_step.weigh(amounts, share, prices, weights)
    if penalties.are_unequal:
        explorer.price_step.make_room_for(supporting - prices)
    prices, prices_confirmed = yield from explorer.settle(explorer.price_step, price_offers)
    explorer.end_turn()

    regrets = own_cost + np.einsum("jt,jt->j", prices, amounts) - explorer.memory.cheapest(prices)[0]
    explorer.regret = max(float(regrets.sum()), 0.0)
    return Turn(prices, amounts, regrets.clip(min=0), schedules_confirmed, prices_confirmed)
