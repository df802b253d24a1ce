"""What each tree sets out to prove, so that the time left gives the best bound.

A tree that must show only that no outcome earns more than some *aim* can discard and imply far more than one
that must come down to the incumbent. So it gets there several times sooner than that tree's bound would.
"""

from collections.abc import Callable

import numpy as np

from verification.search.branching import BoundListener, Branching
from verification.search.deadline import Deadline
from verification.search.forecast import Forecast, Standing
from verification.search.tree.search import TreeSearch

# The first tree shows how large it will be once so many nodes wait, or it has had this share of the time.
SCOUTED_NODES, SCOUTED_SHARE = 200, 0.1
# Aims can be raised later but not lowered, so a tree begins as if it had this many times the time. A proof is
# worth more than a narrow gap, and gets more hope.
HOPE, HOPE_FOR_A_PROOF = 3.0, 6.0
# A tree that ends early wastes less than one that is cut short.
LAST_HOPE = 0.4
# A new tree keeps its aim for this share of its time, since its first nodes foretell little.
PATIENCE = 0.15
# A tree aims to close at least this share of the gap that the last one left.
LEAST_STEP = 0.02
# Narrowing takes as long as a hundred nodes or so. It pays if there is time for this many.
NODES_WORTH_NARROWING = 600


class Stages:
    """`narrowed` gives a tree for the same aim on narrower prices, or else the one that it was given."""

    def __init__(
        self, deadline: Deadline, progress: BoundListener, narrowed: Callable[[TreeSearch], TreeSearch]
    ) -> None:
        self._deadline, self._progress, self._narrowed = deadline, progress, narrowed
        self._bound = np.inf

    def run(self, first: TreeSearch) -> Branching:
        """Until a tree has come down to the incumbent, or the time is up."""
        tree, seconds = first, SCOUTED_SHARE * self._deadline.left
        search = first.run(self._report, lambda: not _is_scouted(first.standing, seconds))
        while self._deadline.left and (search.ending == "stopped" or tree.is_aiming):
            self._bound = min(self._bound, search.bound)
            tree = self._next_tree(first, tree)
            search = tree.run(self._report, self._steering(tree))
        ending = "stopped" if tree.is_aiming else search.ending
        return Branching(ending, min(self._bound, search.bound))

    def _next_tree(self, first: TreeSearch, last: TreeSearch) -> TreeSearch:
        """The first splits matter most, and the first tree chose its own before anything was known."""
        standing = last.standing
        forecast, nodes = Forecast.of(standing), self._affordable(standing)
        if forecast.by_beginning_again(HOPE_FOR_A_PROOF * nodes) <= first.proof_at:
            if last.is_aiming or len(standing.waiting) > SCOUTED_NODES:
                first.begin_again(-np.inf)
            return first
        first.begin_again(min(forecast.by_beginning_again(HOPE * nodes), self._highest_aim(first)))
        return self._narrowed(first) if nodes > NODES_WORTH_NARROWING else first

    def _steering(self, tree: TreeSearch) -> Callable[[], bool]:
        """Raises the aim to what the tree can still reach, with less hope as its time runs out."""
        seconds = self._deadline.left

        def steer() -> bool:
            share_left = self._deadline.left / seconds if seconds < np.inf else 1.0
            if share_left < 1 - PATIENCE and len((standing := tree.standing).waiting):
                first_hope = HOPE if tree.is_aiming else HOPE_FOR_A_PROOF
                hope = first_hope**share_left * LAST_HOPE ** (1 - share_left)
                reach = Forecast.of(standing).by_going_on(hope * self._affordable(standing))
                if reach > standing.target:
                    tree.aim = max(tree.aim, min(reach, self._highest_aim(tree)))
            return True

        return steer

    def _affordable(self, standing: Standing) -> float:
        """In nodes."""
        return standing.done * self._deadline.left / standing.seconds

    def _highest_aim(self, tree: TreeSearch) -> float:
        return self._bound - LEAST_STEP * (self._bound - tree.proof_at)

    def _report(self, profit: float, bound: float) -> None:
        self._progress(profit, min(bound, self._bound))


def _is_scouted(standing: Standing, seconds: float) -> bool:
    """Without an incumbent, or without a bound, there is nothing to aim between."""
    is_large = len(standing.waiting) > SCOUTED_NODES or standing.seconds > seconds
    return is_large and bool(0 < standing.root - standing.target < np.inf)
