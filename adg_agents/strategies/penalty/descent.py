"""One descent: maximise profit − penalty × regret by turns, raising the penalty until regret is zero."""

from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array
from adg_agents.game.tariffs import Tariffs
from adg_agents.lp.tolerances import STALL
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.explorer import Explorer, Point


class Pace(NamedTuple):
    """How fast the penalty grows, and how many offers a step gets before the next takes its turn.

    A `hasty` descent ends at its first agreement, though its last turns might still gain a little. A `frugal`
    one mixes its schedules from memory alone for as long as its prices bring news.
    """

    growth: float
    offers: int
    hasty: bool = False
    frugal: bool = False


QUICK, CAREFUL = Pace(3.0, 3, hasty=True), Pace(1.2, 3)
# Once much is remembered, a rough step on what is known gets further for its rounds than a confirmed one.
SEARCHING = Pace(1.5, 1, frugal=True)
OFFERS_ON_A_LONG_HORIZON, OFFERS_TO_CONFIRM, OFFERS_TO_CLEAR = 5, 40, 30
# Past this penalty little is left to trade off, so it may rise fast. But a step must then be confirmed before
# the next, since prices that a rough step has thrown off will not come back.
HIGH_PENALTY, FAST_GROWTH = 100.0, 3.0
MAX_PENALTY = 1e5
MAX_TURNS = 1000
# A descent is given up when this many more turns like its last would not take it to its target.
HOPEFUL_TURNS = 5
# A descent is stuck when, past this penalty, raising it leaves the regret as it was.
STUCK_PENALTY = 30.0
ESCAPES = 3


def descend(
    explorer: Explorer, prices: Array, penalty: float, to_beat: float = -np.inf, pace: Pace = SEARCHING
) -> Moves[Point | None]:
    """None if regret never vanishes, or on slowing down below `to_beat`: a higher penalty only costs more."""
    rules, value, last_regret, escapes = explorer.rules, -np.inf, np.inf, 0
    usual_offers = OFFERS_ON_A_LONG_HORIZON if explorer.is_long else pace.offers
    frugal, prices_confirmed = pace.frugal and not explorer.is_long, False
    for _ in range(MAX_TURNS):
        high = penalty >= HIGH_PENALTY
        offers = OFFERS_TO_CONFIRM if high else usual_offers
        from_memory = frugal and not (high or prices_confirmed)
        explorer.schedule_step.weigh(prices, 1 / penalty)
        supporting, schedules_confirmed = yield from explorer.settle(
            explorer.schedule_step, 0 if from_memory else offers
        )
        amounts, own_cost = explorer.schedule_step.schedule()

        explorer.price_step.weigh(amounts, 1 / penalty, prices)
        prices, prices_confirmed = yield from explorer.settle(explorer.price_step, offers)
        explorer.end_turn()

        regrets = own_cost + np.einsum("jt,jt->j", prices, amounts) - explorer.memory.cheapest(prices)[0]
        explorer.regret, profit = max(float(regrets.sum()), 0.0), rules.profit_on(prices, amounts)
        reached = profit - penalty * explorer.regret
        confirmed, willing = (
            schedules_confirmed and prices_confirmed,
            (regrets <= 10 * explorer.tolerance).all(),
        )
        if reached + HOPEFUL_TURNS * max(reached - value, 0.0) <= to_beat:
            break
        if pace.hasty and willing and rules.allows(prices, amounts) and not (yield from explorer.ask(prices)):
            return Point(prices, amounts, profit)
        if reached <= value + STALL * abs(value):
            if penalty > MAX_PENALTY:
                break
            if not willing:
                stuck = confirmed and penalty > STUCK_PENALTY and explorer.regret > 0.99 * last_regret
                if stuck and escapes < ESCAPES:
                    prices = escaped(rules.tariffs, prices, supporting, reach=2.0**escapes)
                    penalty, escapes = max(penalty, HIGH_PENALTY), escapes + 1
                    value, last_regret = -np.inf, np.inf
                    continue
                penalty, last_regret = penalty * (FAST_GROWTH if high else pace.growth), explorer.regret
            elif confirmed:
                return Point(prices, amounts, profit) if rules.allows(prices, amounts) else None
        value = profit - penalty * explorer.regret
    return None


def escaped(band: Tariffs, prices: Array, supporting: Array, reach: float) -> Array:
    """Move the prices at which a limit forces a microgrid off its best reply, so that it goes willingly.

    `supporting` are the prices, for each microgrid, at which the stuck schedules would be best replies. The
    price step never goes there by itself, since it cannot see how the others would adapt.
    """
    shift = supporting - prices
    shift[np.abs(shift) < 0.5 * np.abs(shift).max()] = 0
    if band.count == 1:
        shift = shift[np.abs(shift).argmax(axis=0), np.arange(band.length)][None]
    tariffs = prices[: band.count] + reach * shift
    return band.by_microgrid(band.ordered(np.clip(tariffs, band.floor, band.cap)))


def clearing_prices(explorer: Explorer) -> Moves[Array]:
    """The price step at a penalty of 1: the lawful prices at which the microgrids' least cost is highest."""
    rules = explorer.rules
    nothing = np.zeros((len(rules.microgrids), rules.tariffs.length))
    explorer.price_step.weigh(nothing, 1.0, rules.tariffs.by_microgrid(rules.wholesale_tariff))
    prices, _ = yield from explorer.settle(explorer.price_step, min(rules.tariffs.length, OFFERS_TO_CLEAR))
    return prices
