"""Which line to trace next."""

import numpy as np

from adg_agents.arrays import Array, Mask
from adg_agents.strategies.penalty.lines import SAME_PRICE


class Directions:
    """For one tariff: each period's price alone, then prices that have to move together.

    A battery ties the prices of the periods between which it could shift energy, and a ramp ties the sum of
    neighbouring prices. Moving one such price alone breaks the tie and hides what moving them all would gain.
    """

    def __init__(self, periods: int, rng: np.random.Generator) -> None:
        self._periods, self._rng = np.arange(periods), rng
        # Periods yet to be traced: alone, against the next one, and alone again after a far change.
        self._alone, self._seesaws, self._far = np.ones((3, periods), bool)
        self._shifts = np.eye(periods, dtype=bool)  # [t, s]: energy can move between the two at no cost
        self._traced_groups: set[bytes] = set()

    @property
    def sweeping(self) -> bool:
        return bool(self._alone.any())

    def revisit(self, changed: Mask) -> None:
        """These periods' prices have changed: trace them and their neighbours first, and the rest later."""
        near = np.convolve(changed, np.ones(5))[2:-2] > 0
        self._alone |= near
        self._seesaws |= near
        self._far[:] = True
        self._shifts[changed] = self._shifts[:, changed] = False
        np.fill_diagonal(self._shifts, True)
        self._traced_groups.clear()

    def note_ties(self, ties: list[Array]) -> None:
        for tie in ties:
            moved = np.abs(tie) > 1e-6
            if tie[moved].min() < 0 < tie[moved].max():
                self._shifts[np.ix_(moved, moved)] = True

    def next(self, prices: Array) -> Array:
        if self._alone.any():
            return self._single(self._alone)
        if (group := self._tied_group(prices)) is not None:
            # Losses tie prices by a ratio, so a group is scaled.
            size = np.abs(prices[group]).max()
            return group * (prices / size if size > SAME_PRICE else 1.0)
        if self._seesaws[:-1].any():
            return self._seesaw(self._take(self._seesaws[:-1]), 1)
        return self._single(self._far) if self._far.any() else self._at_random(prices)

    def _take(self, waiting: Mask) -> int:
        period = int(self._rng.choice(np.flatnonzero(waiting)))
        waiting[period] = False
        return period

    def _single(self, waiting: Mask) -> Array:
        period = self._take(waiting)
        self._far[period] = False
        return 1.0 * (self._periods == period)

    def _seesaw(self, period: int, distance: int) -> Array:
        return 1.0 * (self._periods == period) - (self._periods == period + distance)

    def _tied_group(self, prices: Array) -> Mask | None:
        """Each group is traced whole, and in its parts of equal price."""
        for period in np.flatnonzero(self._shifts.sum(axis=1) > 1):
            group = self._shifts[period].copy()
            while (grown := self._shifts[group].any(axis=0)).sum() > group.sum():
                group = grown
            for members in (group, group & (np.abs(prices - prices[period]) < SAME_PRICE)):
                if members.sum() > 1 and members.tobytes() not in self._traced_groups:
                    self._traced_groups.add(members.tobytes())
                    return members
        return None

    def _at_random(self, prices: Array) -> Array:
        rng, period = self._rng, int(self._rng.choice(self._periods))
        offset = self._periods - period
        match rng.integers(3):
            case 0:
                return 1.0 * ((offset >= 0) & (offset < rng.integers(2, 5)))
            case 1:
                return self._seesaw(period, int(rng.integers(2, 4)))
            case _:
                return 1.0 * (
                    (np.abs(prices - prices[period]) < SAME_PRICE) & (np.abs(offset) <= rng.integers(2, 9))
                )
