"""The good hours of prices that lost.

Periods are weakly coupled, so a descent that loses over the whole day has often gained in a part of it.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array, Indices, Mask
from adg_agents.game.rules import Rules
from adg_agents.game.tariffs import Trade
from adg_agents.lp.tolerances import SAME_POWER, SAME_PRICE

# Of the periods in one run. Without a limit, the runs would grow with the square of the horizon.
MOST_CHANGED = 48


class Splice(NamedTuple):
    """Which prices of one tariff to take from the other trade."""

    tariff: int
    changed: Mask


class _Run(NamedTuple):
    """Its periods are from `start` to before `end`. Runs sort with the likeliest to gain first."""

    seams: float
    loss: float
    tariff: int
    start: int
    end: int


def splices(rules: Rules, best: Trade, other: Trade, least_gain: float) -> Iterator[Splice]:
    """Each run of periods in which the other trade earned more. All is in scaled units.

    Ramps and batteries carry a run's gain or loss across its ends, the more so the more the two trades'
    amounts differ there. So the runs with the smallest such *seams* come first.
    """
    band = rules.tariffs

    def by_period(of_amounts: Array) -> Array:
        return band.by_period(band.totals @ of_amounts.ravel())

    margins = [(trade.prices - rules.wholesale_tariff) * trade.amounts for trade in (other, best)]
    gains, unlike = by_period(margins[0] - margins[1]), by_period(np.abs(other.amounts - best.amounts))
    differs = np.abs(other.prices - best.prices)[: band.count] > SAME_PRICE
    runs = []
    for tariff in np.flatnonzero(differs.any(axis=1)).tolist():
        seams = np.pad(unlike[tariff, :-1] + unlike[tariff, 1:], 1) // SAME_POWER
        cuts = _cuts_between(np.unique(band.period_of[differs[tariff]]), seams)
        gained = np.append(0, gains[tariff].cumsum())
        runs += [
            _Run(seams[start] + seams[end], gained[start] - gained[end], tariff, start, end)
            for number, start in enumerate(cuts)
            for end in cuts[number + 1 :][:MOST_CHANGED]
            if gained[end] > gained[start] + least_gain
        ]
    for run in sorted(runs):
        within = (run.start <= band.period_of) & (band.period_of < run.end)
        yield Splice(run.tariff, differs[run.tariff] & within)


def _cuts_between(periods: Indices, seams: Array) -> Indices:
    """The horizon's ends, and the smallest seam between each two periods. Cut t is the start of period t."""
    inner = [before + 1 + seams[before + 1 : after + 1].argmin() for before, after in pairwise(periods)]
    return np.array([0, *inner, len(seams) - 1])
