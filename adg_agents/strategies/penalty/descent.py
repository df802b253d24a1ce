"""One descent: maximise profit − penalty × regret by turns, raising the penalty until regret is zero."""

from math import isclose
from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array
from adg_agents.game.penalties import LIKE_REGRET, Penalties
from adg_agents.lp.tolerances import STALL
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.explorer import Explorer, Point
from adg_agents.strategies.penalty.glide import DISCOUNT, agreement_near, glide
from adg_agents.strategies.penalty.turn import take_turn


class Pace(NamedTuple):
    """How fast the penalty grows, and how many offers a step gets before the next takes its turn.

    A `hasty` descent glides faster, and ends at its first agreement, though its last turns might still gain a
    little. Any other mixes its schedules from memory alone for as long as its prices bring news.
    """

    growth: float
    offers: int
    hasty: bool


QUICK = Pace(3.0, 3, hasty=True)
# Once much is remembered, a rough step on what is known gets further for its rounds than a confirmed one.
SEARCHING = Pace(1.5, 1, hasty=False)
OFFERS_TO_CONFIRM, OFFERS_TO_CLEAR = 40, 15
# Past this penalty little is left to trade off, so it may rise fast. But a step must then be confirmed before
# the next, since prices that a rough step has thrown off will not come back.
HIGH_PENALTY, FAST_GROWTH = 100.0, 3.0
# On a long horizon that is too dear while regret remains, and the trust box limits the harm.
OFFERS_AMID_REGRET = 12
MAX_PENALTY = 1e5
MAX_TURNS = 1000
# A descent is given up when this many more turns like its last would not take it to its target.
HOPEFUL_TURNS = 5


def descend(
    explorer: Explorer, prices: Array, penalty: float, to_beat: float = -np.inf, pace: Pace = SEARCHING
) -> Moves[Point | None]:
    """None if regret never vanishes. It may give up below `to_beat`: a higher penalty only costs more."""
    if not explorer.is_boxed or penalty >= HIGH_PENALTY:
        explorer.loosen_boxes()
        return (yield from _until_stalled(explorer, prices, penalty, to_beat, pace))
    prices = yield from glide(explorer, prices, penalty, pace.hasty)
    rough = yield from agreement_near(explorer, prices)
    # Going on would win back the discount, but takes as many rounds again.
    if rough and (pace.hasty or rough.profit + DISCOUNT * abs(rough.profit) <= explorer.agreed_profit):
        return rough
    return (yield from _until_stalled(explorer, prices, HIGH_PENALTY, to_beat, pace)) or rough


def _until_stalled(
    explorer: Explorer, prices: Array, penalty: float, to_beat: float, pace: Pace
) -> Moves[Point | None]:
    """The penalties rise when a turn gains nothing or, on a long horizon, leaves the regret as it was."""
    rules, value, last_regret = explorer.rules, -np.inf, np.inf
    penalties = Penalties(penalty, len(rules.microgrids))
    willing = prices_confirmed = False
    for _ in range(MAX_TURNS):
        high = penalties.greatest >= HIGH_PENALTY
        confirming = OFFERS_TO_CONFIRM if willing or not explorer.is_long else OFFERS_AMID_REGRET
        offers = confirming if high else pace.offers
        from_memory = not (pace.hasty or high or prices_confirmed)
        turn = yield from take_turn(explorer, prices, penalties, 0 if from_memory else offers, offers)
        prices, amounts, prices_confirmed = turn.prices, turn.amounts, turn.prices_confirmed
        profit = rules.profit_on(prices, amounts)
        reached = profit - penalties.charge_for(turn.regrets)
        willing = bool((turn.regrets <= 10 * explorer.tolerance).all())
        if reached + HOPEFUL_TURNS * max(reached - value, 0.0) <= to_beat:
            break
        if pace.hasty and willing and rules.allows(prices, amounts) and not (yield from explorer.ask(prices)):
            return Point(prices, amounts, profit)
        # On a long horizon the value creeps up for hundreds of rounds, whatever becomes of the regret.
        lingers = (
            explorer.is_long and not willing and isclose(explorer.regret, last_regret, rel_tol=LIKE_REGRET)
        )
        if lingers or reached <= value + STALL * abs(value):
            if penalties.are_beyond(MAX_PENALTY):
                break
            if not willing:
                penalties.grow(turn.regrets, FAST_GROWTH if high else pace.growth)
            elif turn.schedules_confirmed and prices_confirmed:
                return Point(prices, amounts, profit) if rules.allows(prices, amounts) else None
        value, last_regret = profit - penalties.charge_for(turn.regrets), explorer.regret
    return None


def clearing_prices(explorer: Explorer) -> Moves[Array]:
    """The price step at a penalty of 1: the lawful prices at which the microgrids' least cost is highest."""
    rules = explorer.rules
    nothing = np.zeros((len(rules.microgrids), rules.tariffs.length))
    explorer.price_step.weigh(nothing, 1.0, rules.tariffs.by_microgrid(rules.wholesale_tariff))
    prices, _ = yield from explorer.settle(explorer.price_step, OFFERS_TO_CLEAR)
    return prices
