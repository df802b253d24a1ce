"""Random changes to all of a tariff's prices at once, from which a descent may find better ones.

A descent raises a low price to the next kink by itself, but seldom lowers a high one past it. So most shakes
give margin away.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from adg_agents.arrays import Array, log_uniform
from adg_agents.game.tariffs import Tariffs, Trade
from adg_agents.lp.tolerances import ROUNDING

# The ranges of a shake's deviation, as a share of each price, and of the length of its waves.
DEPTH, WAVE_HOURS = (0.1, 0.8), (3.0, 8.0)
# A price near zero moves as if it were this share of a typical one.
LEAST_SIZE = 0.5
# The share of shakes that ask for more margin instead.
GREEDY = 0.15


def shaken(band: Tariffs, step_hours: float, trade: Trade, rng: np.random.Generator) -> Array:
    """Its tariffs with about half of the prices moved, all for or all against those who trade at them."""
    tariffs, totals = trade.prices[: band.count], band.totals @ trade.amounts.ravel()
    size = np.abs(tariffs).clip(min=LEAST_SIZE * band.price_size)
    change = log_uniform(rng, *DEPTH) * size * _noise(band, step_hours, rng).clip(min=0)
    sold = totals.reshape(tariffs.shape) < -ROUNDING * np.abs(totals).max()
    rises = sold != (rng.random() < GREEDY)
    return band.ordered(np.clip(tariffs + np.where(rises, change, -change), band.floor, band.cap))


def _noise(band: Tariffs, step_hours: float, rng: np.random.Generator) -> Array:
    """A standard normal for each price. Part of it comes in waves, since ramps tie neighbouring periods."""
    length = int(np.clip(round(rng.uniform(*WAVE_HOURS) / step_hours), 1, band.periods))
    draws = rng.normal(size=(band.count, band.periods + length - 1))
    waves = sliding_window_view(draws, length, axis=1).sum(axis=2) / np.sqrt(length)
    in_waves = rng.random()
    return np.asarray(
        np.sqrt(in_waves) * waves[:, band.period_of] + np.sqrt(1 - in_waves) * rng.normal(size=band.cap.shape)
    )
