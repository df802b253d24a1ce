"""Which line to trace next."""

import numpy as np

from adg_agents.arrays import Array, Mask
from adg_agents.strategies.penalty.descent import P


class Directions:
    """For one tariff: each period's price alone, then prices that have to move together.

    A battery ties the prices of the periods between which it could shift energy, and a ramp ties the sum of
    neighbouring prices. Moving one such price alone breaks the tie and hides what moving them all would gain.
    """

    def __init__(self, periods: int, rng: np.random.Generator) -> None:
        self._periods, self._rng = periods, rng
        self._alone: list[int] = []
        self._together: list[Array] = []
        self._shifts = np.eye(periods, dtype=bool)  # [t, s]: energy can move between the two at no cost
        self._known: set[bytes] = set()

    @property
    def sweeping(self) -> bool:
        return bool(self._alone)

    def revisit(self, changed: Mask) -> None:
        """Prices have changed in these periods, so trace them and their neighbours again."""
        near = np.convolve(changed, np.ones(5))[2:-2] > 0
        self._shifts[changed] = self._shifts[:, changed] = False
        np.fill_diagonal(self._shifts, True)
        self._alone = self._rng.permutation(np.union1d(np.flatnonzero(near), self._alone).astype(int)).tolist()
        self._together, self._known = [], set()

    def note_ties(self, ties: list[Array]) -> None:
        for tie in ties:
            moved = np.abs(tie) > 1e-6
            if tie[moved].min() < 0 < tie[moved].max():
                self._shifts[np.ix_(moved, moved)] = True

    def next(self, prices: Array) -> Array:
        if self._alone:
            return self._unit(self._alone.pop())
        self._together += self._tied_groups(prices)
        return self._together.pop() if self._together else self._at_random(prices)

    def _unit(self, period: int) -> Array:
        return 1.0 * (np.arange(self._periods) == period)

    def _tied_groups(self, prices: Array) -> list[Array]:
        """Losses tie prices by a ratio, so a group is scaled. Each is tried whole, then at its equal prices."""
        directions = []
        for period in self._rng.permutation(self._periods):
            group = self._shifts[period]
            while (grown := self._shifts[group].any(axis=0)).sum() > group.sum():
                group = grown
            for members in (group, group & (np.abs(prices - prices[period]) < 1e-6)):
                if members.sum() > 1 and members.tobytes() not in self._known and P.get("groups", 1):
                    self._known.add(members.tobytes())
                    size = np.abs(prices[members]).max()
                    directions.append(members * (prices / size if size > 1e-6 else 1.0))
        return directions

    def _at_random(self, prices: Array) -> Array:
        rng, period = self._rng, int(self._rng.integers(self._periods))
        offset = np.arange(self._periods) - period
        match rng.integers(4):
            case 0:
                return 1.0 * ((offset >= 0) & (offset < rng.integers(2, 5)))
            case 1:
                return self._unit(period) - self._unit(period + rng.choice([1, 1, 2]))
            case 2:
                return 1.0 * ((np.abs(prices - prices[period]) < 1e-6) & (np.abs(offset) <= rng.integers(2, 9)))
            case _:
                return self._unit(period)
