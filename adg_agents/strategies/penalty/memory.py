"""The replies that the Disco remembers.

A reply (amounts, own cost) teaches two things. Any mix of a microgrid's replies is deliverable at no more
than the mixed cost, and at any prices its least cost is at most that of any one reply.
"""

import numpy as np

from adg_agents.arrays import Array, Indices


class Memory:
    """A fixed number of slots for each microgrid. A new reply replaces the one unused for longest."""

    def __init__(self, microgrids: int, length: int, slots: int) -> None:
        self.slots = slots
        self.amounts = np.zeros((microgrids, slots, length))
        self.own_cost = np.full((microgrids, slots), np.inf)
        self.last_used = np.zeros((microgrids, slots), np.int64)
        # By how many LPs. These slots are never replaced.
        self.in_use = np.zeros((microgrids, slots), np.int8)
        self.clock = 0
        self._filled = 0
        self._everyone = np.arange(microgrids)

    def costs_at(self, prices: Array) -> Array:
        """What each remembered reply costs at its microgrid's prices: [microgrid, slot]."""
        filled = max(self._filled, 1)
        return self.own_cost[:, :filled] + (self.amounts[:, :filled] @ prices[:, :, None])[:, :, 0]

    def cheapest(self, prices: Array) -> tuple[Array, Indices]:
        """For each microgrid's prices, the least cost among its remembered replies, and that reply's slot."""
        costs = self.costs_at(prices)
        slots = costs.argmin(axis=1)
        return costs[self._everyone, slots], slots

    def regrets(self, prices: Array, amounts: Array, own_cost: Array) -> Array:
        """What each microgrid's schedule costs above the cheapest of its remembered replies."""
        costs = own_cost + np.einsum("jt,jt->j", prices, amounts)
        return np.asarray((costs - self.cheapest(prices)[0]).clip(min=0))

    def cheapest_under(self, microgrid: int, prices: Array, size: float) -> tuple[Array, float]:
        """The amounts and own cost of one microgrid's cheapest reply within this size, or of its smallest."""
        amounts, own_cost = self.amounts[microgrid], self.own_cost[microgrid]
        sizes = np.where(np.isfinite(own_cost), np.abs(amounts).max(axis=1), np.inf)
        slot = np.where(sizes <= max(size, sizes.min()), own_cost + amounts @ prices, np.inf).argmin()
        self.last_used[microgrid, slot] = self.clock
        return amounts[slot], float(own_cost[slot])

    def recall(self, slots: Indices) -> tuple[Array, Array]:
        """The amounts and own cost in one slot of each microgrid."""
        self.last_used[self._everyone, slots] = self.clock
        return self.amounts[self._everyone, slots], self.own_cost[self._everyone, slots]

    def crowded(self) -> bool:
        """True if the LPs hold so many of some microgrid's slots that few are left for news."""
        return (
            self._filled > self.slots // 2 and np.count_nonzero(self.in_use, axis=1).max() > 0.75 * self.slots
        )

    def add(self, microgrids: Indices, amounts: Array, own_cost: Array) -> None:
        self.clock += 1
        age = np.where(self.in_use[microgrids], self.clock + 1, self.last_used[microgrids])
        slots = age.argmin(axis=1)
        self.amounts[microgrids, slots], self.own_cost[microgrids, slots] = amounts, own_cost
        self.last_used[microgrids, slots] = self.clock
        self._filled = max(self._filled, int(slots.max(initial=0)) + 1)
