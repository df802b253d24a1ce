"""How a descent begins in the trust box: the penalty rises every turn, and one schedule step closes it.

With many prices and few replies, a step is far from settled after a few offers. A turn's value is then mostly
noise, and cannot say when the turns have stalled.
"""

from collections.abc import Iterator

from adg_agents.arrays import Array
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.explorer import Explorer, Point
from adg_agents.strategies.penalty.mending import DISCOUNT, mend
from adg_agents.strategies.penalty.turn import take_turn

OFFERS_A_STEP, OFFERS_TO_CLOSE = 2, 200
LAST_PENALTY = 30.0
# Of the penalty's excess over 1, in each turn. A short horizon needs only half the turns.
GROWTH, HASTY_GROWTH = 1.07, 1.13


def glide(explorer: Explorer, prices: Array, first_penalty: float, hasty: bool = False) -> Moves[Array]:
    """The prices at its end."""
    explorer.loosen_boxes()
    growth = (HASTY_GROWTH if hasty else GROWTH) ** (1 if explorer.is_long else 2)
    spare = 0
    for penalty in _rising(first_penalty, growth):
        turn = yield from take_turn(explorer, prices, penalty, OFFERS_A_STEP, OFFERS_A_STEP + spare)
        # Where no limit binds, one offer confirms the schedules, and the prices can have the other.
        prices, spare = turn.prices, int(turn.schedules_confirmed)
    return prices


def _rising(first_penalty: float, growth: float) -> Iterator[float]:
    """The penalty of each turn. One that starts above the last still gets a turn."""
    excess = (first_penalty - 1) * growth
    while 1 + excess < LAST_PENALTY:
        yield 1 + excess
        excess *= growth
    yield max(first_penalty, LAST_PENALTY)


def agreement_near(explorer: Explorer, prices: Array) -> Moves[Point | None]:
    """By one schedule step at a discount. Failing that, its prices are mended."""
    rules, step = explorer.rules, explorer.schedule_step
    band = rules.tariffs
    discounted = band.lawful((prices + DISCOUNT * (rules.wholesale_tariff - prices))[: band.count])
    step.start_from(band.by_microgrid(discounted), DISCOUNT)
    if point := (yield from explorer.point_of_schedule_step(OFFERS_TO_CLOSE)):
        return point
    shared = step.prices.reshape(band.count, -1, band.length).mean(axis=1)
    return (yield from mend(explorer, band.by_microgrid(band.lawful(shared))))
