"""Changes of price that look worth a descent."""

from dataclasses import dataclass

import numpy as np

from adg_agents.arrays import Array, Mask
from adg_agents.lp.tolerances import SAME_PRICE

MAX_CANDIDATES = 200


@dataclass(frozen=True, eq=False)
class PriceChange:
    """New `values` for the `changed` prices of one tariff. It stays valid when other prices change."""

    gain: float
    tariff: int
    changed: Mask
    values: Array

    def applied_to(self, tariffs: Array) -> Array:
        result = tariffs.copy()
        result[self.tariff, self.changed] = self.values[self.changed]
        return result


class Tried:
    """The tariffs that a move has tried. Those that agree to so many decimals count as the same."""

    def __init__(self, decimals: int = 5) -> None:
        self._decimals = decimals
        self._keys: set[int] = set()

    def add(self, tariffs: Array) -> bool:
        """True if they are new."""
        key = hash(tariffs.round(self._decimals).tobytes())
        is_new = key not in self._keys
        self._keys.add(key)
        return is_new


class Candidates:
    """A queue, greatest gain first, that never gives the same prices twice."""

    def __init__(self) -> None:
        self._queue: list[PriceChange] = []
        self._tried = Tried()

    def __bool__(self) -> bool:
        return bool(self._queue)

    def add(self, candidates: list[PriceChange]) -> None:
        by_gain = sorted(self._queue + candidates, key=lambda candidate: candidate.gain)
        self._queue = by_gain[-MAX_CANDIDATES:]

    def take(self, tariffs: Array) -> PriceChange | None:
        """The best candidate that takes these tariffs somewhere new."""
        while self._queue:
            candidate = self._queue.pop()
            start = candidate.applied_to(tariffs)
            if np.abs(start - tariffs).max() > SAME_PRICE and self._tried.add(start):
                return candidate
        return None
