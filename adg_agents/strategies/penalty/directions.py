"""Which line to trace next."""

import numpy as np

from adg_agents.arrays import Array, Indices, Mask
from adg_agents.game.tariffs import Tariffs
from adg_agents.lp.tolerances import SAME_POWER, SAME_PRICE

# A changed price calls for a new look at the prices within this many periods.
NEARBY = 2


class Directions:
    """For one tariff: each price alone, then prices that have to move together.

    A battery ties the prices of the periods between which it could shift energy, and a ramp ties the sum of
    neighbouring prices. Moving one such price alone breaks the tie and hides what moving them all would gain.
    Likewise a price cannot fall below its period's buyback price unless that falls too.
    """

    def __init__(self, band: Tariffs, rng: np.random.Generator) -> None:
        self._rng, self._index, self._period = rng, np.arange(band.length), band.period_of
        self._free = band.cap[0] > band.floor[0]
        self._is_buyback = self._index >= band.periods
        self._has_next = self._free & np.roll(self._free, -1) & (self._period < band.periods - 1)
        self._has_price_above = self._is_buyback & self._free & self._free[self._period]
        # Prices yet to be traced: alone, with their period's other price, against the next period's, and
        # alone again after a change far from them.
        self._alone, self._paired = self._free.copy(), self._has_price_above.copy()
        self._opposed, self._again = self._has_next.copy(), self._free.copy()
        self._shifts = np.eye(band.length, dtype=bool)  # [k, l]: energy can move between the two at no cost
        self._traced_groups: set[bytes] = set()

    @property
    def sweeping(self) -> bool:
        return bool(self._alone.any())

    def revisit(self, changed: Mask) -> None:
        """These prices have changed: trace them and their neighbours first, and the rest later."""
        changed_periods = np.bincount(self._period, changed)
        near = np.convolve(changed_periods, np.ones(2 * NEARBY + 1))[NEARBY:-NEARBY][self._period] > 0
        self._alone |= near & self._free
        self._paired |= near & self._has_price_above
        self._opposed |= near & self._has_next
        self._again = self._free.copy()
        self._shifts[changed] = self._shifts[:, changed] = False
        np.fill_diagonal(self._shifts, True)
        self._traced_groups.clear()

    def start_near(self, changed: Mask) -> None:
        """Leave the prices that are far from these out of the first sweep."""
        self._alone[:] = False
        self.revisit(changed)

    def note_ties(self, ties: list[Array]) -> None:
        for tie in ties:
            moved = np.abs(tie) > SAME_POWER
            if tie[moved].min() < 0 < tie[moved].max():
                self._shifts[np.ix_(moved, moved)] = True

    def next(self, tariff: Array) -> Array:
        if self._alone.any():
            return self._single(self._alone)
        if self._paired.any():
            return 1.0 * (self._period == self._period[self._take(self._paired)])
        if (group := self._tied_group(tariff)) is not None:
            # Losses tie prices by a ratio, so a group is scaled.
            size = np.abs(tariff[group]).max()
            return group * (tariff / size if size > SAME_PRICE else 1.0)
        if self._opposed.any():
            return self._up_and_down(self._take(self._opposed), 1)
        return self._single(self._again) if self._again.any() else self._at_random(tariff) * self._free

    def _take(self, waiting: Mask) -> int:
        index = int(self._rng.choice(np.flatnonzero(waiting)))
        waiting[index] = False
        return index

    def _single(self, waiting: Mask) -> Array:
        index = self._take(waiting)
        self._again[index] = False
        return 1.0 * (self._index == index)

    def _periods_after(self, index: int) -> Indices:
        """How many periods each price comes after this one; a great many for the other kind of price."""
        same_kind = self._is_buyback == self._is_buyback[index]
        return np.where(same_kind, self._index - index, 100 * len(self._index))

    def _up_and_down(self, index: int, distance: int) -> Array:
        return 1.0 * (self._index == index) - (self._periods_after(index) == distance)

    def _tied_group(self, tariff: Array) -> Mask | None:
        """Each group is traced whole, and in its parts of equal price."""
        for index in np.flatnonzero(self._shifts.sum(axis=1) > 1):
            group = self._shifts[index].copy()
            while (grown := self._shifts[group].any(axis=0)).sum() > group.sum():
                group = grown
            for members in (group, group & (np.abs(tariff - tariff[index]) < SAME_PRICE)):
                if members.sum() > 1 and members.tobytes() not in self._traced_groups:
                    self._traced_groups.add(members.tobytes())
                    return members
        return None

    def _at_random(self, tariff: Array) -> Array:
        rng = self._rng
        index = int(rng.choice(self._index[self._free] if self._free.any() else self._index))
        after = self._periods_after(index)
        match rng.integers(3):
            case 0:
                return 1.0 * ((after >= 0) & (after < rng.integers(2, 5)))
            case 1:
                return self._up_and_down(index, int(rng.integers(2, 4)))
            case _:
                near = np.abs(self._period - self._period[index]) <= rng.integers(2, 9)
                return 1.0 * (near & (np.abs(tariff - tariff[index]) < SAME_PRICE))
