"""One descent: maximise profit − penalty × regret by turns, raising the penalty until regret is zero."""

from math import isclose
from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array
from adg_agents.lp.tolerances import STALL
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.explorer import Explorer, Point
from adg_agents.strategies.penalty.glide import agreement_near, glide
from adg_agents.strategies.penalty.mending import DISCOUNT, mend
from adg_agents.strategies.penalty.price_step import Anchor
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
# Regrets that differ by less than this share are alike.
LIKE_REGRET = 0.1
# Regret that outlasts this penalty is a limit's doing, and is mended instead.
MAX_PENALTY = 2000.0
MAX_TURNS = 1000
# A turn that gains less than this share only creeps.
CREEP = 2e-4
# A descent is given up when this many more turns like its last would not take it to its target.
HOPEFUL_TURNS = 5


def descend(
    explorer: Explorer,
    prices: Array,
    penalty: float,
    to_beat: float = -np.inf,
    pace: Pace = SEARCHING,
    anchor: Anchor | None = None,
) -> Moves[Point | None]:
    """None if regret never vanishes. It may give up below `to_beat`: a higher penalty only costs more."""
    if not explorer.is_boxed or penalty >= HIGH_PENALTY:
        explorer.loosen_boxes()
        return (yield from _until_stalled(explorer, prices, penalty, to_beat, pace, anchor))
    prices = yield from glide(explorer, prices, penalty, pace.hasty)
    rough = yield from agreement_near(explorer, prices)
    # Going on would win back the discount, but takes as many rounds again.
    if rough and (pace.hasty or rough.profit + DISCOUNT * abs(rough.profit) <= explorer.agreed_profit):
        return rough
    return (yield from _until_stalled(explorer, prices, HIGH_PENALTY, to_beat, pace, anchor)) or rough


def _until_stalled(
    explorer: Explorer, prices: Array, penalty: float, to_beat: float, pace: Pace, anchor: Anchor | None
) -> Moves[Point | None]:
    """The penalty rises when a turn gains nothing or, on a long horizon, leaves the regret as it was."""
    value, last_regret = -np.inf, np.inf
    willing = prices_confirmed = False
    for _ in range(MAX_TURNS):
        high = penalty >= HIGH_PENALTY
        confirming = OFFERS_TO_CONFIRM if willing or not explorer.is_long else OFFERS_AMID_REGRET
        offers = confirming if high else pace.offers
        from_memory = not (pace.hasty or high or prices_confirmed)
        turn = yield from take_turn(explorer, prices, penalty, 0 if from_memory else offers, offers, anchor)
        prices, amounts, prices_confirmed = turn.prices, turn.amounts, turn.prices_confirmed
        profit, regret = explorer.rules.profit_on(prices, amounts), float(turn.regrets.sum())
        reached, willing = profit - penalty * regret, explorer.are_willing(turn.regrets)
        if reached + HOPEFUL_TURNS * max(reached - value, 0.0) <= to_beat:
            break
        if pace.hasty and willing and (point := (yield from explorer.confirmed_point(prices, amounts))):
            return point
        # On a long horizon the value creeps up for hundreds of rounds, whatever becomes of the regret.
        lingers = explorer.is_long and not willing and isclose(regret, last_regret, rel_tol=LIKE_REGRET)
        if lingers or reached <= value + STALL * abs(value):
            if not willing:
                if penalty > MAX_PENALTY:
                    return (yield from mend(explorer, prices))
                penalty *= FAST_GROWTH if high else pace.growth
            elif turn.schedules_confirmed and prices_confirmed:
                return explorer.point_at(prices, amounts)
        # Among many prices some can always gain a trifle, and the step is confirmed only once all are held.
        creeps = explorer.is_long and high and not prices_confirmed and reached <= value + CREEP * abs(value)
        if willing and creeps:
            anchor = Anchor(prices[: explorer.rules.tariffs.count])
        value, last_regret = profit - penalty * regret, regret
    return None


def clearing_prices(explorer: Explorer) -> Moves[Array]:
    """The price step at a penalty of 1: the lawful prices at which the microgrids' least cost is highest."""
    rules = explorer.rules
    nothing = np.zeros((len(rules.microgrids), rules.tariffs.length))
    explorer.price_step.weigh(nothing, 1.0, rules.tariffs.by_microgrid(rules.wholesale_tariff))
    prices, _ = yield from explorer.settle(explorer.price_step, OFFERS_TO_CLEAR)
    return prices
