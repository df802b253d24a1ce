"""The loop over the nodes."""

from collections.abc import Callable
from time import perf_counter

import numpy as np

from adg_agents.arrays import Array
from adg_agents.lp.tolerances import OPTIMAL_GAP, TOUCHING
from verification.model.disjunctions import Disjunctions
from verification.model.kkt import KktModel
from verification.search.branching import BoundListener, Branching
from verification.search.deadline import Deadline, OutOfTime
from verification.search.incumbent import Incumbent
from verification.search.lazy_lp import ALL_PASSES, Relaxed
from verification.search.tree.choices import OPEN, Choices
from verification.search.tree.frontier import Frontier, Node, Origin
from verification.search.tree.pseudocosts import Pseudocosts
from verification.search.tree.splitting import Splitter, both_sides

# Below the root, how often a node takes in broken rows.
PASSES = 2
# A node's prices are tried as an outcome even though it breaks choices: at first often, later one in so many.
NODES_BETWEEN_TRIES = 20
SECONDS_BETWEEN_REPORTS = 0.2


class TreeSearch:
    """Works on the LP's cost: the negated profit in the market's units, without the MILP's offset.

    `explore` is given some nodes' tariffs, near which it may look for a better incumbent.
    """

    def __init__(
        self,
        model: KktModel,
        incumbent: Incumbent,
        deadline: Deadline,
        explore: Callable[[Array], None] = lambda tariffs: None,
    ) -> None:
        self._model, self._incumbent, self._explore = model, incumbent, explore
        self._form = Disjunctions.of(model.milp)
        self._choices = Choices(self._form, deadline)
        self._splitter = Splitter(self._choices, Pseudocosts(model.milp.binary_kinds))
        self._frontier = Frontier(Node(-np.inf, self._choices.all_open()))
        self._least_closed = np.inf  # among the nodes that were set aside
        self._nodes = self._next_try = 0

    def run(self, progress: BoundListener) -> Branching:
        reported = -np.inf
        try:
            while node := self._frontier.peek(self._cutoff):
                children = self._expand(node) if node.least < self._cutoff else []
                if not children:
                    self._least_closed = min(self._least_closed, node.least)
                self._frontier.replace(children)
                if perf_counter() > reported + SECONDS_BETWEEN_REPORTS:
                    reported = perf_counter()
                    progress(self._incumbent.profit, self._bound)
        except OutOfTime:
            return Branching("stopped", self._bound)
        return Branching("infeasible" if self._least_closed == np.inf else "closed", self._bound)

    def _expand(self, node: Node) -> list[Node]:
        """Solve a node's LP and raise its bound. Gives its children, if a split helps."""
        self._nodes += 1
        cost, values = self._solve(node)
        self._splitter.learn(node, min(cost, self._cutoff))
        node.least = max(node.least, cost)
        if node.least >= self._cutoff:
            return []
        is_open = node.sides == OPEN
        if values is None or node.least == -np.inf:
            # The solver failed here. It may do better on each half.
            return both_sides(node, Origin(int(is_open.argmax()), 0.0, cost)) if is_open.any() else []

        misses = self._choices.misses(values) * is_open
        distance = misses.min(axis=0)
        farthest = distance.max(initial=0)
        self._try(values, surely=farthest < TOUCHING)
        if node.least >= self._cutoff or not farthest:
            return []
        (broken,) = np.nonzero(distance >= min(TOUCHING, farthest))
        return self._splitter.children(node, cost, broken, misses[:, broken].prod(axis=0), self._cutoff)

    def _solve(self, node: Node) -> Relaxed:
        relaxed = self._choices.solve(node.sides, PASSES if node.origin else ALL_PASSES, self._cutoff)
        if (
            relaxed.values is not None
            and self._choices.misses(relaxed.values).min(axis=0).max(initial=0) < TOUCHING
        ):
            # It looks like an outcome, but perhaps only for want of some row.
            return self._choices.solve(node.sides, ALL_PASSES, self._cutoff)
        return relaxed

    def _try(self, values: Array, surely: bool) -> None:
        is_due = self._nodes >= self._next_try
        if not (surely or is_due):
            return
        columns = np.zeros(self._model.milp.width)
        columns[self._form.columns] = values
        tariffs = self._model.tariffs_in(columns)
        self._incumbent.consider(tariffs)
        try:
            if is_due:
                self._next_try = self._nodes + min(1 + self._nodes // 8, NODES_BETWEEN_TRIES)
                self._explore(tariffs)
        finally:
            self._incumbent.drop_those_that_fail()

    @property
    def _cutoff(self) -> float:
        """A node that cannot cost less than this cannot beat the incumbent by enough to matter."""
        if not self._incumbent:
            return np.inf
        market, profit = self._model.market, self._incumbent.profit
        enough = profit + OPTIMAL_GAP / 2 * max(abs(profit), self._incumbent.market.negligible_profit)
        return self._model.milp.offset - enough / market.money_unit

    @property
    def _bound(self) -> float:
        least = min(self._least_closed, self._frontier.least)
        return (self._model.milp.offset - least) * self._model.market.money_unit
