"""Taking the good hours of an agreement that lost.

Periods are weakly coupled, so a descent that loses over the whole day has often gained in a part of it.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from adg_agents.arrays import Array, Indices
from adg_agents.game.rules import Rules
from adg_agents.lp.tolerances import SAME_POWER, SAME_PRICE
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.candidates import PriceChange
from adg_agents.strategies.penalty.climb import Climb
from adg_agents.strategies.penalty.explorer import Explorer, Point
from adg_agents.strategies.penalty.origin import estimate_gain

TESTS_A_DAY = 8


class Splicer:
    def __init__(self, explorer: Explorer, climb: Climb) -> None:
        self._explorer, self._climb = explorer, climb
        self._tests = TESTS_A_DAY * max(round(explorer.rules.periods * explorer.step_hours / 24), 1)
        self._tested: set[int] = set()

    def tested(self, other: Point) -> Moves[list[PriceChange]]:
        """The likeliest splices that are new, each with the gain that one offer shows."""
        climb, tested = self._climb, list[PriceChange]()
        for splice in splices(self._explorer.rules, climb.point, other, climb.least_gain):
            tariffs = splice.applied_to(climb.tariffs)
            if (key := hash(tariffs.round(5).tobytes())) not in self._tested:
                self._tested.add(key)
                gain = yield from estimate_gain(self._explorer, (yield from climb.origin()), tariffs)
                tested.append(replace(splice, gain=gain))
            if len(tested) == self._tests:
                break
        return tested


def splices(rules: Rules, best: Point, other: Point, least_gain: float) -> Iterator[PriceChange]:
    """Each run of periods in which another agreement earned more, with its prices there.

    Ramps and batteries carry a run's gain or loss across its ends, the more so the more the two agreements'
    amounts differ there. So the runs with the smallest such *seams* come first.
    """
    band, found = rules.tariffs, []

    def by_period(of_amounts: Array) -> Array:
        return np.reshape(band.totals @ of_amounts.ravel(), (band.count, -1, band.periods)).sum(axis=1)

    margins = [(point.prices - rules.wholesale_tariff) * point.amounts for point in (other, best)]
    gains, unlike = by_period(margins[0] - margins[1]), by_period(np.abs(other.amounts - best.amounts))
    differs = np.abs(other.prices - best.prices)[: band.count] > SAME_PRICE
    for tariff in range(band.count):
        seams = np.pad(unlike[tariff, :-1] + unlike[tariff, 1:], 1) // SAME_POWER
        cuts = _cuts_between(np.unique(band.period_of[differs[tariff]]), seams)
        gained = np.append(0, gains[tariff].cumsum())[cuts]
        for first, last in zip(*np.nonzero(np.triu(gained - gained[:, None] > least_gain)), strict=True):
            start, end = cuts[first], cuts[last]
            found.append((seams[start] + seams[end], gained[first] - gained[last], tariff, start, end))
    for _, loss, tariff, start, end in sorted(found):
        changed = differs[tariff] & (start <= band.period_of) & (band.period_of < end)
        yield PriceChange(-float(loss), tariff, changed, other.prices[tariff])


def _cuts_between(periods: Indices, seams: Array) -> Indices:
    """The horizon's ends, and the smallest seam between each two periods. Cut t is the start of period t."""
    inner = [before + 1 + seams[before + 1 : after + 1].argmin() for before, after in pairwise(periods)]
    return np.array([0, *inner, len(seams) - 1])
