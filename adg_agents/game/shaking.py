"""Random changes to all of a tariff's prices at once, from which a descent may find better ones.

A descent raises a low price to the next kink by itself, but seldom lowers a high one past it. So a shake only
gives margin away.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from adg_agents.arrays import Array, log_uniform
from adg_agents.game.tariffs import Tariffs
from adg_agents.lp.tolerances import ROUNDING

# The ranges of a shake's deviation, as a share of each price, and of the length of its waves.
DEPTH, WAVE_HOURS = (0.1, 0.6), (3.0, 8.0)
# A price near zero moves as if it were this share of a typical one.
LEAST_SIZE = 0.5


def shaken(
    band: Tariffs, step_hours: float, tariffs: Array, totals: Array, rng: np.random.Generator
) -> Array:
    """About half of the prices move, each in favour of those who trade `totals` at it."""
    size = np.abs(tariffs).clip(min=LEAST_SIZE * band.price_size)
    given_away = log_uniform(rng, *DEPTH) * size * _noise(band, step_hours, rng).clip(min=0)
    sold = totals.reshape(tariffs.shape) < -ROUNDING * np.abs(totals).max()
    return band.ordered(np.clip(tariffs + np.where(sold, given_away, -given_away), band.floor, band.cap))


def _noise(band: Tariffs, step_hours: float, rng: np.random.Generator) -> Array:
    """A standard normal for each price. Part of it comes in waves, since ramps tie neighbouring periods."""
    length = int(np.clip(round(rng.uniform(*WAVE_HOURS) / step_hours), 1, band.periods))
    draws = rng.normal(size=(band.count, band.periods + length - 1))
    waves = sliding_window_view(draws, length, axis=1).sum(axis=2) / np.sqrt(length)
    in_waves = rng.random()
    return np.asarray(
        np.sqrt(in_waves) * waves[:, band.period_of] + np.sqrt(1 - in_waves) * rng.normal(size=band.cap.shape)
    )
