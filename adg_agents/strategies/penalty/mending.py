"""Making an agreement of schedules that a limit holds off the microgrids' best replies.

Say a line's rating holds one microgrid back, and only a higher price would make it go willingly. On the way
there the others' schedules would cease to be their best, and their regret outweighs its own at any penalty.
So whoever is held gets the prices that it needs, by the least change, and the others then adapt.
"""

import numpy as np

from adg_agents.arrays import Array
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.explorer import Explorer, Point
from adg_agents.strategies.penalty.price_step import Anchor

MAX_TURNS, OFFERS_A_STEP = 40, 12
# The share of its profit that the Disco counts, which is about enough to break ties.
SHARE = 1 / 300
# Those with this share of the greatest regret are the held ones, and their regret has this weight.
HELD_SHARE, HELD_WEIGHT = 0.3, 1000.0


def mend(explorer: Explorer, prices: Array) -> Moves[Point | None]:
    """From these lawful prices and the schedule step's last mixes. None if regret never vanishes."""
    rules, schedule_step, price_step = explorer.rules, explorer.schedule_step, explorer.price_step
    price_step.box.loosen()
    for _ in range(MAX_TURNS):
        amounts, own_cost = schedule_step.schedule()
        regrets = explorer.memory.regrets(prices, amounts, own_cost)
        weights = np.where(regrets >= HELD_SHARE * regrets.max(), HELD_WEIGHT, 1.0)
        price_step.weigh(amounts, SHARE, prices, weights, Anchor(prices[: rules.tariffs.count]))
        price_step.make_room_for(schedule_step.prices - prices)
        prices, confirmed = yield from explorer.settle(price_step, OFFERS_A_STEP)

        if explorer.are_willing(explorer.memory.regrets(prices, amounts, own_cost)):
            if point := (yield from explorer.confirmed_point(prices, amounts)):
                return point
            if not confirmed:
                continue
        schedule_step.weigh(prices, SHARE)
        supporting, confirmed = yield from explorer.settle(schedule_step, OFFERS_A_STEP)
        if confirmed and (point := explorer.point_at(supporting, schedule_step.schedule()[0])):
            return point
    return None
