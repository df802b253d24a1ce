"""Guessing how much a choice will raise the LP's cost, from what it and others of its kind have done."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array, Indices
from adg_agents.lp.tolerances import TOUCHING

# An untried choice is taken to be this much better than its kind, and an untried kind than the usual, so that
# each gets its turn.
HOPE_FOR_CHOICE, HOPE_FOR_KIND = 1.5, 2.0


class Lesson(NamedTuple):
    family: int
    side: int
    rate: float


class Pseudocosts:
    """Rises are kept for each unit of *breach*: the geometric mean of a point's distances from two sides.

    The choices of one `family`, which is numbered as one of them, share what is learnt.
    """

    def __init__(self, kinds: Sequence[str], family: Indices) -> None:
        self._family = family
        names, self._kind = np.unique(kinds, return_inverse=True)
        self._total, self._count = np.zeros((2, 2, len(kinds)))
        self._kind_total, self._kind_count = np.zeros((2, 2, len(names)))
        self._news: list[Lesson] = []

    def learn(self, choice: int, side: int, breach: float, rise: float) -> None:
        if breach >= TOUCHING and np.isfinite(rise):
            self._news.append(Lesson(self._family[choice], side, max(rise, 0.0) / breach))
            self._note(*self._news[-1])

    def teach(self, others: Sequence["Pseudocosts"]) -> None:
        """Pass on what these have learnt at first hand since the last time."""
        for other in others:
            for lesson in self._news:
                other._note(*lesson)
        self._news = []

    def _note(self, family: int, side: int, rate: float) -> None:
        if not self._count[side, family]:
            self._kind_total[side, self._kind[family]] += rate
            self._kind_count[side, self._kind[family]] += 1
        self._total[side, family] += rate
        self._count[side, family] += 1

    def rises(self, choices: Indices, breaches: Array) -> Array:
        """[side, choice]"""
        usual = self._total.sum() / max(self._count.sum(), 1) or 1.0
        by_kind = (self._kind_total + HOPE_FOR_KIND * usual) / (self._kind_count + 1)
        count = self._count[:, self._family[choices]]
        own = self._total[:, self._family[choices]] / np.maximum(count, 1)
        return np.where(count > 0, own, HOPE_FOR_CHOICE * by_kind[:, self._kind[choices]]) * breaches
