"""Tracing the replies along a line of prices through an agreement.

Profit rises steadily between the kinks of the replies and jumps at them, so they are the only prices on the
line worth trying.
"""

from dataclasses import dataclass

import numpy as np

from adg_agents.arrays import Array
from adg_agents.game.tariffs import Tariffs
from adg_agents.lp.tolerances import SAME_PRICE
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.explorer import Explorer
from adg_agents.strategies.penalty.kinks import Heard, KinkFinder, Ray
from adg_agents.strategies.penalty.origin import TIE_BREAK, Origin

# Between its ends. The largest jumps come first, and a descent finds the exact place of a kink that gains.
MAX_OFFERS = 4
# Prices moved in opposite directions gain only nearby, so such a line ends at this share of a typical price.
OPPOSED_REACH = 0.2


@dataclass(frozen=True, eq=False)
class ScannedLine:
    """One tariff's kinks: how far along the direction each lies, and the profit it is estimated to add."""

    steps: Array
    gains: Array
    ties: list[Array]  # changes of amounts to which some microgrid is indifferent at the origin


def trace(explorer: Explorer, origin: Origin, directions: Array) -> Moves[list[ScannedLine]]:
    """Follow each tariff's direction to both ends of the band."""
    band = explorer.rules.tariffs
    ends = band_ends(band, origin.prices[: band.count], directions)
    finders = yield from _find_kinks(explorer, origin, directions[band.tariff_of], ends[:, band.tariff_of])
    lines = []
    for tariff, (low, high) in enumerate(ends.T):
        (payers,) = np.nonzero(band.tariff_of == tariff)
        steps = np.sort(np.clip([low, high, *(kink for j in payers for kink in finders[j].kinks)], low, high))
        steps = steps[(np.abs(steps) > SAME_PRICE) & (np.diff(steps, prepend=-np.inf) > SAME_PRICE)]
        gains = np.sum([finders[j].gains(steps, origin.marginal_cost[j]) for j in payers], axis=0)
        gains -= steps * (origin.mean_cap_cost[tariff] @ directions[tariff])
        lines.append(ScannedLine(steps, gains, [tie for j in payers for tie in finders[j].ties]))
    return lines


def _find_kinks(
    explorer: Explorer, origin: Origin, directions: Array, ends: Array
) -> Moves[list[KinkFinder]]:
    """Offers may differ between microgrids, so one round asks each of them at a kink of its own."""
    start, stride = origin.tie_broken(origin.prices), (1 - TIE_BREAK) * directions

    def ask(steps: Array) -> Moves[list[Heard]]:
        amounts, own_cost = yield from explorer.best_replies(start + steps[:, None] * stride)
        return list(map(Heard, amounts, own_cost))

    finders = [
        KinkFinder(
            Ray(origin.prices[j], directions[j]), Ray(start[j], stride[j]), 10 * explorer.tolerance[j], reply
        )
        for j, reply in enumerate((yield from ask(np.zeros(len(start)))))
    ]
    for steps in ends:
        for finder, reply in zip(finders, (yield from ask(steps)), strict=True):
            finder.add_end(reply)
    for _ in range(MAX_OFFERS):
        steps = np.array([finder.next_step() for finder in finders])
        if not steps.any():
            break
        for finder, step, reply in zip(finders, steps, (yield from ask(steps)), strict=True):
            if step:
                finder.learn(step, reply)
    return finders


def band_ends(band: Tariffs, tariffs: Array, directions: Array) -> Array:
    """The least and the greatest lawful step along each direction, the mean cap aside: [2, tariff]."""
    # Each column is a rule: room + step × rate ≥ 0.
    room, rate = [tariffs - band.floor, band.cap - tariffs], [directions, -directions]
    if band.two_prices:
        room.append(tariffs[:, : band.periods] - tariffs[:, band.periods :])
        rate.append(directions[:, : band.periods] - directions[:, band.periods :])
    rooms, rates = np.hstack(room).clip(min=0), np.hstack(rate)
    steps = -rooms / np.where(rates != 0, rates, 1)
    back, forth = (
        np.where(rates > 0, steps, -np.inf).max(axis=1),
        np.where(rates < 0, steps, np.inf).min(axis=1),
    )
    reach = np.where(directions.min(axis=1) < 0, OPPOSED_REACH * band.price_size, np.inf)
    ends = np.where(directions.any(axis=1), np.clip([back, forth], -reach, reach), 0.0)
    return np.where(np.abs(ends) > SAME_PRICE, ends, 0.0)
