"""Changes of price that look worth a descent."""

from dataclasses import dataclass

import numpy as np

from adg_agents.arrays import Array, Mask
from adg_agents.lp.tolerances import SAME_PRICE

MAX_CANDIDATES = 200
MAX_PAIRS = 1000
# Two changes this many periods apart, or fewer, may act on each other.
PAIR_REACH = 3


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

    def joined(self, other: "PriceChange") -> "PriceChange":
        values = np.where(self.changed, self.values, other.values)
        return PriceChange(self.gain + other.gain, self.tariff, self.changed | other.changed, values)


class Tried:
    """The tariffs that a move has started from."""

    def __init__(self) -> None:
        self._keys: set[int] = set()

    def add(self, tariffs: Array) -> bool:
        """True if they are new."""
        key = hash(tariffs.round(5).tobytes())
        is_new = key not in self._keys
        self._keys.add(key)
        return is_new


class Candidates:
    """A queue, greatest gain first, that never gives the same prices twice."""

    def __init__(self, room: int = MAX_CANDIDATES) -> None:
        self._room = room
        self._queue: list[PriceChange] = []
        self._tried = Tried()

    def __bool__(self) -> bool:
        return bool(self._queue)

    def add(self, candidates: list[PriceChange]) -> None:
        self._queue = sorted(self._queue + candidates, key=lambda candidate: candidate.gain)[-self._room :]

    def take(self, tariffs: Array) -> PriceChange | None:
        """The best candidate that takes these tariffs somewhere new."""
        while self._queue:
            candidate = self._queue.pop()
            start = candidate.applied_to(tariffs)
            if np.abs(start - tariffs).max() > SAME_PRICE and self._tried.add(start):
                return candidate
        return None


class Pairs(Candidates):
    """Two nearby prices, each moved to a kink. Each may lose alone and yet gain with the other, as when a
    battery swaps one period for the next. A pair's gain is the sum of the two, until an offer tests it."""

    def __init__(self, periods: int) -> None:
        super().__init__(MAX_PAIRS)
        self._periods = periods
        self._singles: dict[int, dict[int, list[PriceChange]]] = {}  # by tariff, then by price

    def combine(self, kinks: list[PriceChange]) -> None:
        """Take note of a line's best kinks if it is one price's, and pair them with its neighbours'."""
        if not kinks or kinks[0].changed.sum() != 1:
            return
        singles, index = self._singles.setdefault(kinks[0].tariff, {}), int(kinks[0].changed.argmax())
        singles[index] = kinks
        others = [
            other
            for near in sorted(singles)
            if near != index and abs(near % self._periods - index % self._periods) <= PAIR_REACH
            for other in singles[near]
        ]
        self.add([kink.joined(other) for kink in kinks for other in others])
