"""Random changes to all of a tariff's prices at once, from which a descent may find better ones."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from adg_agents.arrays import Array, log_uniform
from adg_agents.game.tariffs import Tariffs, Trade
from adg_agents.lp.tolerances import ROUNDING

# The ranges of a shake's deviation, as a share of each price, and of the length of its waves.
DEPTH, WAVE_HOURS = (0.1, 0.8), (3.0, 8.0)
# A jiggle is about as deep as neighbouring break-even prices are apart.
JIGGLE_DEPTH = (0.02, 0.12)
# A price near zero moves as if it were this share of a typical one.
LEAST_SIZE = 0.5
# The share of shakes that ask for more margin instead.
GREEDY = 0.15


def shaken(band: Tariffs, step_hours: float, trade: Trade, rng: np.random.Generator) -> Array:
    """Its tariffs with about half of the prices moved, all for or all against those who trade at them.

    A descent raises a low price to the next kink by itself, but seldom lowers a high one past it. So most
    shakes give margin away.
    """
    tariffs, totals = trade.prices[: band.count], band.totals @ trade.amounts.ravel()
    change = log_uniform(rng, *DEPTH) * _sizes(band, tariffs) * _noise(band, step_hours, rng).clip(min=0)
    sold = totals.reshape(tariffs.shape) < -ROUNDING * np.abs(totals).max()
    rises = sold != (rng.random() < GREEDY)
    return band.ordered(np.clip(tariffs + np.where(rises, change, -change), band.floor, band.cap))


def jiggled(band: Tariffs, step_hours: float, tariffs: Array, rng: np.random.Generator) -> Array:
    """Each price a little up or down. That reorders the periods in which a battery is indifferent."""
    change = log_uniform(rng, *JIGGLE_DEPTH) * _sizes(band, tariffs) * _noise(band, step_hours, rng)
    return band.ordered(np.clip(tariffs + change, band.floor, band.cap))


def drawn_anew(band: Tariffs, rng: np.random.Generator) -> Array:
    return band.lawful(rng.uniform(band.floor, band.cap))


def _sizes(band: Tariffs, tariffs: Array) -> Array:
    return np.asarray(np.abs(tariffs).clip(min=LEAST_SIZE * band.price_size))


def _noise(band: Tariffs, step_hours: float, rng: np.random.Generator) -> Array:
    """A standard normal for each price. Part of it comes in waves, since ramps tie neighbouring periods."""
    length = int(np.clip(round(rng.uniform(*WAVE_HOURS) / step_hours), 1, band.periods))
    draws = rng.normal(size=(band.count, band.periods + length - 1))
    waves = sliding_window_view(draws, length, axis=1).sum(axis=2) / np.sqrt(length)
    in_waves = rng.random()
    return np.asarray(
        np.sqrt(in_waves) * waves[:, band.period_of] + np.sqrt(1 - in_waves) * rng.normal(size=band.cap.shape)
    )
