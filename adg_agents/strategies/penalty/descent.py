"""One descent: maximise profit − penalty × regret by turns, raising the penalty until regret is zero."""

from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array
from adg_agents.game.tariffs import Tariffs
from adg_agents.lp.tolerances import STALL
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.explorer import Explorer, Point
from adg_agents.strategies.penalty.glide import DISCOUNT, agreement_near, glide
from adg_agents.strategies.penalty.turn import take_turn


class Pace(NamedTuple):
    """How fast the penalty grows, and how many offers a step gets before the next takes its turn.

    A `hasty` descent ends at its first agreement, though its last turns might still gain a little. A `frugal`
    one mixes its schedules from memory alone for as long as its prices bring news. `gliding_growth` is for
    the glide with which a descent begins on a long horizon.
    """

    growth: float
    offers: int
    gliding_growth: float
    hasty: bool = False
    frugal: bool = False


QUICK, CAREFUL = Pace(3.0, 3, 1.11, hasty=True), Pace(1.2, 3, 1.07)
# Once much is remembered, a rough step on what is known gets further for its rounds than a confirmed one.
SEARCHING = Pace(1.5, 1, 1.07, frugal=True)
OFFERS_TO_CONFIRM, OFFERS_TO_CLEAR, OFFERS_TO_CLEAR_IN_A_BOX = 40, 30, 15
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
    """None if regret never vanishes. It may give up below `to_beat`: a higher penalty only costs more."""
    explorer.schedule_step.box.loosen()
    explorer.price_step.box.loosen()
    if not explorer.is_long or penalty >= HIGH_PENALTY:
        return (yield from _until_stalled(explorer, prices, penalty, to_beat, pace))
    prices = yield from glide(explorer, prices, penalty, pace.gliding_growth)
    rough = yield from agreement_near(explorer, prices)
    # Going on would win back the discount, but takes as many rounds again.
    if rough and (pace.hasty or rough.profit + DISCOUNT * abs(rough.profit) <= explorer.agreed_profit):
        return rough
    return (yield from _until_stalled(explorer, prices, HIGH_PENALTY, to_beat, pace)) or rough


def _until_stalled(
    explorer: Explorer, prices: Array, penalty: float, to_beat: float, pace: Pace
) -> Moves[Point | None]:
    """The penalty rises only when a turn gains nothing."""
    rules, value, last_regret, escapes = explorer.rules, -np.inf, np.inf, 0
    prices_confirmed = False
    for _ in range(MAX_TURNS):
        high = penalty >= HIGH_PENALTY
        offers = OFFERS_TO_CONFIRM if high else pace.offers
        from_memory = pace.frugal and not (high or prices_confirmed)
        turn = yield from take_turn(explorer, prices, penalty, 0 if from_memory else offers, offers)
        prices, amounts, prices_confirmed = turn.prices, turn.amounts, turn.prices_confirmed
        profit = rules.profit_on(prices, amounts)
        reached = profit - penalty * explorer.regret
        confirmed = turn.schedules_confirmed and prices_confirmed
        willing = (turn.regrets <= 10 * explorer.tolerance).all()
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
                    prices = escaped(rules.tariffs, prices, turn.supporting, reach=2.0**escapes)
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
    offers = OFFERS_TO_CLEAR_IN_A_BOX if explorer.is_long else min(rules.tariffs.length, OFFERS_TO_CLEAR)
    prices, _ = yield from explorer.settle(explorer.price_step, offers)
    return prices
