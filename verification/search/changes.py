"""Random changes to the best prices, from which a descent may find better ones."""

from collections import deque

import numpy as np

from adg_agents.arrays import Array, log_uniform
from adg_agents.game.tariffs import Tariffs
from adg_agents.lp.tolerances import PRICE_SIZE

LEADS_KEPT = 64
# In periods.
SHORTEST_BORROWED, LONGEST_BORROWED = 3, 12


class Changes:
    """In the market's units. A *lead* is the tariffs of some relaxation.

    A lead is seldom better than the best prices all day long, but often for a part of it.
    """

    def __init__(self, band: Tariffs, rng: np.random.Generator) -> None:
        self._band, self._rng = band, rng
        self._leads: deque[Array] = deque(maxlen=LEADS_KEPT)

    def borrow_from(self, lead: Array) -> None:
        self._leads.append(lead)

    def of(self, tariffs: Array) -> Array:
        borrow = self._leads and self._rng.random() < 0.5
        changed = self._with_part_of_a_lead(tariffs) if borrow else self._with_neighbours_moved(tariffs)
        return self._band.ordered(np.clip(changed, self._band.floor, self._band.cap))

    def _with_part_of_a_lead(self, tariffs: Array) -> Array:
        rng, period = self._rng, self._band.period_of
        length = rng.integers(SHORTEST_BORROWED, LONGEST_BORROWED + 1)
        first = rng.integers(1 - length, self._band.periods)
        lead = self._leads[rng.integers(len(self._leads))]
        return np.where((period >= first) & (period < first + length), lead, tariffs)

    def _with_neighbours_moved(self, tariffs: Array) -> Array:
        rng, band = self._rng, self._band
        width = np.minimum(band.cap - band.floor, 2 * PRICE_SIZE).ravel()
        (free,) = np.nonzero(width)
        window = free[rng.integers(max(len(free), 1)) :][: rng.choice([1, 1, 2, 3, 5])]
        change = np.zeros_like(width)
        change[window] = rng.choice([-1, 1]) * log_uniform(rng, 0.03, 0.5)
        return tariffs + (change * width).reshape(tariffs.shape)
