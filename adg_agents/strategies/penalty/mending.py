"""Making an agreement of schedules that a limit holds off the microgrids' best replies.

Say a line's rating holds one microgrid back, and only a higher price would make it go willingly. On the way
there the others' schedules would cease to be their best, and their regret outweighs its own at any penalty.
So whoever is held gets the prices that it needs, by the least change, and the others then adapt.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d

from adg_agents.arrays import Array
from adg_agents.game.tariffs import Tariffs
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.explorer import Explorer, Point
from adg_agents.strategies.penalty.price_step import Anchor

MAX_TURNS, OFFERS_A_STEP = 40, 12
# The share of its margin that the Disco gives up, so that ties fall its way although the prices are rough.
DISCOUNT = 1 / 300
# A regret, or a needed change of price, is great from this share of the greatest.
GREAT = 0.3
HELD_WEIGHT = 1000.0
# Mending is stuck after so many turns that have not cut the least regret so far to this share.
TURNS_TO_BE_STUCK, PROGRESS = 5, 0.9


def mend(explorer: Explorer, prices: Array) -> Moves[Point | None]:
    """From these lawful prices and the schedule step's last mixes. None if regret never vanishes."""
    band, schedule_step = explorer.rules.tariffs, explorer.schedule_step
    explorer.price_step.box.loosen()
    least_regret, last_progress, times_stuck = np.inf, 0, 0
    for turn in range(MAX_TURNS):
        amounts, own_cost = schedule_step.schedule()
        regrets = explorer.memory.regrets(prices, amounts, own_cost)
        if regrets.sum() < PROGRESS * least_regret:
            least_regret, last_progress = regrets.sum(), turn

        if turn - last_progress >= TURNS_TO_BE_STUCK:
            last_progress, times_stuck, held = turn, times_stuck + 1, regrets.argmax()
            tariffs = prices[: band.count].copy()
            tariffs[band.tariff_of[held]] += _spread(band, (schedule_step.prices - prices)[held], times_stuck)
            prices = band.by_microgrid(band.lawful(tariffs))
        else:
            prices, confirmed = yield from _oblige_the_held(explorer, prices, amounts, regrets)
            if explorer.are_willing(explorer.memory.regrets(prices, amounts, own_cost)):
                if point := (yield from explorer.confirmed_point(prices, amounts)):
                    return point
                if not confirmed:
                    continue

        schedule_step.weigh(prices, DISCOUNT)
        if point := (yield from explorer.point_of_schedule_step(OFFERS_A_STEP)):
            return point
    return None


def _oblige_the_held(
    explorer: Explorer, prices: Array, amounts: Array, regrets: Array
) -> Moves[tuple[Array, bool]]:
    """A price step for those with great regret. True if the replies confirmed it."""
    step, tariffs = explorer.price_step, prices[: explorer.rules.tariffs.count]
    weights = np.where(regrets >= GREAT * regrets.max(), HELD_WEIGHT, 1.0)
    step.weigh(amounts, DISCOUNT, prices, weights, Anchor(tariffs))
    step.make_room_for(explorer.schedule_step.prices - prices)
    return (yield from explorer.settle(step, OFFERS_A_STEP))


def _spread(band: Tariffs, needed: Array, reach: int) -> Array:
    """The great ones of these changes to a tariff, over so many periods on each side, doubled for each.

    Where a price is at its cap already, only those around it can get a generator to ramp up in time.
    """
    great = np.where(np.abs(needed) >= GREAT * np.abs(needed).max(), needed, 0).reshape(-1, band.periods)
    up, down = (maximum_filter1d(side.clip(min=0), 2 * reach + 1) for side in (great, -great))
    return np.ravel(2.0**reach * (up - down))
