"""One thread's part of the tree, with an LP of its own."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from adg_agents.arrays import Array
from adg_agents.lp.tolerances import TOUCHING
from verification.search.deadline import OutOfTime
from verification.search.lazy_lp import ALL_PASSES, LazyLp
from verification.search.relaxed import Relaxed
from verification.search.tree.choices import OPEN, Choices
from verification.search.tree.frontier import Frontier, Node
from verification.search.tree.propagation import Clues, Propagation
from verification.search.tree.splitting import Splitter


@dataclass
class Finds:
    """Values of the LP's columns: those that keep every choice, and those that do not."""

    outcomes: list[Array] = field(default_factory=list)
    leads: list[Array] = field(default_factory=list)


class Searcher:
    """During a turn it touches nothing that another thread does."""

    def __init__(self, choices: Choices, propagation: Propagation, lp: LazyLp, splitter: Splitter) -> None:
        self._choices, self._propagation, self.lp, self._splitter = choices, propagation, lp, splitter
        self.frontier = Frontier()
        self.least_closed = np.inf  # among the points that were set aside
        self.nodes = 0

    def take_turn(self, cutoff: float, work: float) -> Finds:
        """Take up one node, and more until the LP has done this much work or an outcome turns up."""
        finds, end = Finds(), self.lp.work + work
        with suppress(OutOfTime):
            while node := self.frontier.peek(cutoff):
                children = self._expand(node, cutoff, finds) if node.least < cutoff else []
                if not children:
                    self.least_closed = min(self.least_closed, node.least)
                self.frontier.replace(children)
                if self.lp.work > end or finds.outcomes:
                    break
        return finds

    def _expand(self, node: Node, cutoff: float, finds: Finds) -> list[Node]:
        """Make the choices that a node implies, solve its LP and raise its bound. Gives what is left."""
        self.least_closed = min(self.least_closed, cutoff)
        if not (implied := self._propagation.implied(node.sides, node.clues, cutoff)):
            node.least = cutoff
            return []
        self.nodes += 1
        node.sides = implied.sides
        relaxed = self._solve(node, self._propagation.shifts(implied.ends), cutoff)
        node.least = max(node.least, relaxed.least)
        if node.least >= cutoff:
            return []
        node.clues = Clues(implied.ends, relaxed.bound)
        values, is_open = relaxed.values, node.sides == OPEN
        if values is None or node.least == -np.inf:
            # The solver failed here. It may do better on each half.
            return self._split_blindly(node, is_open)

        misses = self._choices.misses(values) * is_open
        distance = misses.min(axis=0)
        if distance.max(initial=0) < TOUCHING:
            # Once audited it will close what is left of this node, unless a tiny breach was worth much.
            finds.outcomes.append(values)
            return self._split_blindly(node, distance)
        finds.leads.append(values)
        breaches = np.sqrt(misses.prod(axis=0)) * (distance >= TOUCHING)
        return self._splitter.children(node, relaxed.cost, values, breaches, cutoff)

    def _split_blindly(self, node: Node, doubt: Array) -> list[Node]:
        """On the choice that is most in doubt, if any is."""
        return [self._splitter.child(node, int(doubt.argmax()), side) for side in (0, 1) if doubt.any()]

    def _solve(self, node: Node, shifts: Array, cutoff: float) -> Relaxed:
        """With one pass over the rows. A node's start stands for the solve before that pass."""
        self.lp.slide(shifts)
        if start := node.start:
            self.lp.stand_on(start.footing)
            self.lp.renew_rows(start.values)
        relaxed = self._choices.solve(self.lp, node.sides, 0 if start else 1, cutoff)
        if relaxed.values is not None and not self._choices.count_broken(relaxed.values):
            # It looks like an outcome, but perhaps only for want of some row.
            return self._choices.solve(self.lp, node.sides, ALL_PASSES, cutoff)
        return relaxed
