"""Which choice to split a node on. This decides the size of the tree more than anything else does."""

from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array
from verification.search.lazy_lp import LazyLp
from verification.search.relaxed import INFEASIBLE, Relaxed
from verification.search.row_pool import Footing
from verification.search.tree.choices import Choices
from verification.search.tree.frontier import Node, Start
from verification.search.tree.propagation import Clues, Propagation
from verification.search.tree.pseudocosts import Pseudocosts
from verification.search.tree.stairs import StairChoices

# How many choices may have both their sides solved before one is picked.
PROBES = 4
# A side that gains nothing counts for this share of the gap, so that the other side still matters.
LEAST_RISE = 0.1


class _Probe(NamedTuple):
    """A child that a split would have, the ends that its sides imply, and its LP on its parent's rows."""

    child: Node
    relaxed: Relaxed = INFEASIBLE
    ends: Array | None = None
    footing: Footing | None = None

    def as_node(self) -> Node:
        """It keeps what the probe found, so that its own LP has only to take in new rows."""
        child, relaxed = self.child, self.relaxed
        child.least = max(child.least, relaxed.least)
        if self.ends is not None and self.footing and relaxed.values is not None:
            child.clues, child.start = Clues(self.ends, relaxed.bound), Start(self.footing, relaxed.values)
        return child


class Splitter:
    def __init__(
        self,
        choices: Choices,
        stairs: StairChoices,
        propagation: Propagation,
        lp: LazyLp,
        pseudocosts: Pseudocosts,
    ) -> None:
        self._choices, self._stairs, self._propagation = choices, stairs, propagation
        self._lp, self._pseudocosts = lp, pseudocosts

    def children(self, node: Node, cost: float, values: Array, breaches: Array, cutoff: float) -> list[Node]:
        """The more promising first. `cost`, `values` and `breaches` are those of the node's solution.

        It probes the choice that looks best, until that is a probed one or one side holds nothing.
        """
        breaches = self._stairs.in_prices(breaches, values)
        broken = self._stairs.widest_of_each_family(breaches)
        gap = cutoff - node.least
        least_rise = LEAST_RISE * min(gap, abs(node.least) + 1)
        probed: dict[int, list[_Probe]] = {}
        while True:
            rises = self._pseudocosts.rises(broken, breaches[broken])
            for place, probes in probed.items():
                rises[:, place] = [probe.relaxed.cost - node.least for probe in probes]
            scores = (rises.clip(0, gap) + least_rise).prod(axis=0)
            best = int(scores.argmax()) if len(probed) < PROBES else max(probed, key=scores.__getitem__)
            if best in probed:
                break
            choice, probed[best] = broken[best], []
            for side in np.argsort(rises[:, best]):
                probe = self._probe(self.child(node, choice, side), cutoff)
                rise = min(probe.relaxed.cost, cutoff) - cost
                self._pseudocosts.learn(choice, side, breaches[choice], rise)
                probed[best].append(probe)
            if any(probe.relaxed.reaches(cutoff) for probe in probed[best]):
                break
        return sorted((probe.as_node() for probe in probed[best]), key=lambda child: child.least)

    def child(self, node: Node, choice: int, side: int) -> Node:
        return Node(node.least, self._stairs.with_taken(node.sides, choice, side), node.clues)

    def _probe(self, child: Node, cutoff: float) -> _Probe:
        if not (implied := self._propagation.implied(child.sides, child.clues, cutoff)):
            return _Probe(child)
        child.sides = implied.sides
        relaxed = self._choices.solve(self._lp, child.sides, 0, cutoff)
        return _Probe(child, relaxed, implied.ends, self._lp.footing)
