"""Small changes to a tariff, one in each window of time, for one offer to try together.

A reply tells its exchange period by period, so each window's gain can be read off by itself. The best prices
take few distinct values, the microgrids' break-even prices, so a change only copies prices that are in use.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array, Indices, log_uniform
from adg_agents.game.tariffs import Tariffs
from adg_agents.lp.tolerances import SAME_PRICE
from adg_agents.strategies.penalty.candidates import PriceChange

# The range of a window's length, and how much of it stays as it is so that ramps have room. In periods.
WINDOW, SPARE = (8, 48), 4
# What the prices of a run become, and how often.
CHANCES = {
    "as before": 0.15,
    "as after": 0.15,
    "level": 0.2,
    "ceiling": 0.2,
    "floor": 0.1,
    "earlier": 0.1,
    "later": 0.1,
}
# The share of runs whose length is drawn on a log scale, since most gains lie in a few periods.
SHORT_RUNS = 0.6
# Half of the levels come from within so many periods of the run.
NEARBY = 12
# Many a draw changes nothing.
DRAWS = 20


class Patch(NamedTuple):
    change: PriceChange
    window: slice


def draw_patches(band: Tariffs, tariffs: Array, rng: np.random.Generator) -> list[Patch]:
    """At most one for each tariff and window."""
    length = int(log_uniform(rng, *WINDOW))
    edges = range(-int(rng.integers(length)), band.periods + length, length)
    return [
        Patch(change, slice(max(start, 0), end))
        for tariff, prices in enumerate(tariffs)
        for start, end in pairwise(edges)
        if (change := _change_within(band, tariff, prices, range(start, end), rng))
    ]


def _change_within(
    band: Tariffs, tariff: int, prices: Array, window: range, rng: np.random.Generator
) -> PriceChange | None:
    for _ in range(DRAWS):
        run = _run_amid(window, rng)
        run = run[(run >= 0) & (run < band.periods)]
        if not len(run):
            continue
        series = prices.reshape(-1, band.periods).copy()
        # Under two prices, half of the changes are to only one of them.
        chosen = int(rng.integers(2)) if band.two_prices and rng.random() < 0.5 else slice(None)
        series[chosen, run] = _new_prices(series, run, rng)[chosen]
        values = band.ordered(np.clip(series.reshape(1, -1), band.floor[tariff], band.cap[tariff]))[0]
        if (changed := np.abs(values - prices) > SAME_PRICE).any():
            return PriceChange(0.0, tariff, changed, values)
    return None


def _run_amid(window: range, rng: np.random.Generator) -> Indices:
    room = len(window) - SPARE
    length = int(log_uniform(rng, 1, room + 1) if rng.random() < SHORT_RUNS else rng.integers(1, room + 1))
    return np.arange(length) + (window.start + window.stop - length) // 2


def _new_prices(series: Array, run: Indices, rng: np.random.Generator) -> Array:
    """Of the run, for each series: the prices and, if there are any, the buyback prices."""

    def taken_from(periods: Indices | np.integer) -> Array:
        return series.take(np.broadcast_to(periods, run.shape), axis=1, mode="clip")

    nearby = rng.integers(run[0] - NEARBY, run[-1] + NEARBY + 1)
    level = taken_from(nearby if rng.random() < 0.5 else rng.integers(series.shape[1]))
    match rng.choice(list(CHANCES), p=list(CHANCES.values())):
        case "as before":
            return taken_from(run[0] - 1)
        case "as after":
            return taken_from(run[-1] + 1)
        case "level":
            return level
        case "ceiling":
            return np.minimum(series[:, run], level)
        case "floor":
            return np.maximum(series[:, run], level)
        case "earlier":
            return taken_from(run + 1)
        case _:
            return taken_from(run - 1)
