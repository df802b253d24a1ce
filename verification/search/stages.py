"""What each tree sets out to prove, so that the time left gives the best bound.

A tree that must show only that no outcome earns more than some *aim* can discard and imply far more than one
that must come down to the incumbent. So it gets there several times sooner than that tree's bound would.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from verification.search.branching import BoundListener, Branching
from verification.search.deadline import Deadline
from verification.search.forecast import Forecast, Standing
from verification.search.rebuilding import narrowed_for_its_aim
from verification.search.tree.search import TreeSearch

# The first tree shows how large it will be once so many nodes wait, or it has had this share of the time.
SCOUTED_NODES, SCOUTED_SHARE = 200, 0.1
# A new tree keeps its aim for this share of its time, since its first nodes foretell little.
PATIENCE = 0.15
# A tree aims to close at least this share of the gap that the last one left.
LEAST_STEP = 0.02
# Narrowing takes as long as a hundred nodes or so. It pays if there is time for this many.
NODES_WORTH_NARROWING = 600


class Hope(NamedTuple):
    """A tree plans for so many times the nodes that it has time for, as it begins and as it ends."""

    first: float
    last: float

    def at(self, share_left: float) -> float:
        return float(self.first**share_left * self.last ** (1 - share_left))


# An aim can be raised later but not lowered. A proof is worth more than a narrow gap, so it is given up late.
FOR_AN_AIM, FOR_A_PROOF = Hope(3.0, 1.0), Hope(6.0, 2.0)


class Stages:
    """`first` is a tree without an aim. Every later one is that tree again, or a narrowed copy."""

    def __init__(self, first: TreeSearch, deadline: Deadline, progress: BoundListener) -> None:
        self._first, self._deadline, self._progress = first, deadline, progress
        # Of the trees that have ended.
        self._bound, self._nodes, self._seconds = np.inf, 0, 0.0

    def run(self) -> Branching:
        """Until a tree has come down to the incumbent, or the time is up."""
        tree, seconds = self._first, SCOUTED_SHARE * self._deadline.left
        search = tree.run(self._report, lambda: not _is_scouted(tree.standing, seconds))
        while self._deadline.left and (search.ending == "stopped" or tree.is_aiming):
            self._bound = min(self._bound, search.bound)
            tree = self._tree_after(tree)
            search = tree.run(self._report, self._steering(tree))
        return Branching("stopped" if tree.is_aiming else search.ending, min(self._bound, search.bound))

    def _tree_after(self, last: TreeSearch) -> TreeSearch:
        first = self._first
        standing = last.standing._replace(root=first.standing.root)
        forecast, nodes = Forecast.of(standing), self._nodes_in_time(standing)
        self._nodes, self._seconds = self._nodes + standing.done, self._seconds + standing.seconds
        if forecast.by_beginning_again(FOR_A_PROOF.first * nodes) <= first.proof_at:
            # The first splits matter most, and the first tree chose its own before anything was known.
            if last.is_aiming or len(standing.waiting) > SCOUTED_NODES:
                first.begin_again(-np.inf)
            return first
        first.begin_again(min(forecast.by_beginning_again(FOR_AN_AIM.first * nodes), self._highest_aim))
        narrowing_pays = first.model.with_cuts and nodes > NODES_WORTH_NARROWING
        return narrowed_for_its_aim(first, self._deadline) if narrowing_pays else first

    def _steering(self, tree: TreeSearch) -> Callable[[], bool]:
        """Between turns, it raises the aim to what the tree can still reach."""
        seconds = self._deadline.left

        def steer() -> bool:
            left = self._deadline.left
            if left < (1 - PATIENCE) * seconds and len((standing := tree.standing).waiting):
                hope = (FOR_AN_AIM if tree.is_aiming else FOR_A_PROOF).at(left / seconds)
                reach = Forecast.of(standing).by_going_on(hope * self._nodes_in_time(standing))
                if reach > standing.target:
                    tree.aim = max(tree.aim, min(reach, standing.waiting.max(), self._highest_aim))
            return True

        return steer

    def _nodes_in_time(self, standing: Standing) -> float:
        """How many the time left allows, at the pace of this tree and the earlier ones."""
        return max(self._nodes + standing.done, 1) * self._deadline.left / (self._seconds + standing.seconds)

    @property
    def _highest_aim(self) -> float:
        return self._bound - LEAST_STEP * (self._bound - self._first.proof_at)

    def _report(self, profit: float, bound: float) -> None:
        self._progress(profit, min(bound, self._bound))


def _is_scouted(standing: Standing, seconds: float) -> bool:
    """Without an incumbent, or without a bound, there is nothing to aim between."""
    is_large = len(standing.waiting) > SCOUTED_NODES or standing.seconds > seconds
    return is_large and bool(0 < standing.root - standing.target < np.inf)
