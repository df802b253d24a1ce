"""The nodes that wait, and the order in which they are taken up."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array
from verification.search.row_pool import Footing
from verification.search.tree.choices import Sides
from verification.search.tree.propagation import Clues

# Clues and starts take much memory, and can be done without. Nodes put off beyond so many lose theirs.
MOST_WITH_CLUES = 200
# A sweep of more nodes takes up at least this share of the nodes, and closes at least this share of the gap.
SWEPT_NODES, SWEPT_GAP = 0.5, 0.15


class Start(NamedTuple):
    """Where an LP stood that differs from a node's own only by some rows, and its solution."""

    footing: Footing
    values: Array


@dataclass(eq=False)
class Node:
    """No point on these sides costs less than `least`."""

    least: float
    sides: Sides
    clues: Clues | None = None
    start: Start | None = None


class Frontier:
    """Sweeps the tree depth first, but puts off each node whose bound is past a level. Then the level rises.

    While nodes keep their starts, the level is the worst bound, which makes the search best first. Among more
    nodes it rises in larger steps, so that most LPs can still start from a close relative's.
    """

    def __init__(self) -> None:
        self._stack, self._put_off = list[Node](), list[Node]()
        self._level = -np.inf

    def __len__(self) -> int:
        return len(self._stack) + len(self._put_off)

    @property
    def bounds(self) -> list[float]:
        return [node.least for node in (*self._stack, *self._put_off)]

    @property
    def least(self) -> float:
        return min(self.bounds, default=np.inf)

    def peek(self, cutoff: float) -> Node | None:
        """The next node. It counts as waiting until it is replaced."""
        while self._stack or self._put_off:
            if not self._stack:
                self._begin_sweep(cutoff)
            if not self._level < self._stack[-1].least < cutoff:
                return self._stack[-1]
            self._put_off.append(self._stack.pop())
            if len(self) > MOST_WITH_CLUES:
                self._put_off[-1].clues = self._put_off[-1].start = None
        return None

    def replace(self, children: list[Node]) -> None:
        """Of the node that `peek` gave. The first child comes next."""
        self._stack[-1:] = children[::-1]

    def add(self, nodes: list[Node]) -> None:
        """They wait for the next sweep."""
        self._put_off += nodes

    def give_up_half_below(self, bound: float) -> list[Node]:
        """Every second one of the nodes with a bound below this, but never the next node."""
        given = [node for node in (*self._stack[::-1], *self._put_off) if node.least < bound][1::2]
        gone = set(given)
        self._stack = [node for node in self._stack if node not in gone]
        self._put_off = [node for node in self._put_off if node not in gone]
        return given

    def _begin_sweep(self, cutoff: float) -> None:
        self._stack, self._put_off = self._put_off[::-1], []
        bounds = np.sort([node.least for node in self._stack])
        self._level = bounds[0]
        # Without a cutoff the level becomes infinite, and the search dives for a first outcome.
        if len(bounds) > MOST_WITH_CLUES or cutoff == np.inf:
            part_way = (1 - SWEPT_GAP) * bounds[0] + SWEPT_GAP * cutoff
            self._level = max(bounds[int(SWEPT_NODES * (len(bounds) - 1))], part_way)
