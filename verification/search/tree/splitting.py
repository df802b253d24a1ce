"""Which choice to split a node on. This decides the size of the tree more than anything else does."""

import numpy as np

from adg_agents.arrays import Array
from verification.search.lazy_lp import LazyLp
from verification.search.relaxed import INFEASIBLE, Relaxed
from verification.search.tree.choices import Choices
from verification.search.tree.frontier import Node, Origin
from verification.search.tree.propagation import Propagation
from verification.search.tree.pseudocosts import Pseudocosts
from verification.search.tree.stairs import StairChoices

# How many untried choices may have both their sides solved before one is picked.
PROBES, PROBES_AT_THE_ROOT = 2, 6
# A side that gains nothing counts for this share of the gap, so that the other side still matters.
LEAST_RISE = 0.03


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
        """The more promising first. `cost`, `values` and `breaches` are those of the node's solution."""
        breaches = self._stairs.in_prices(breaches, values)
        broken = self._stairs.widest_of_each_family(breaches)
        breaches = breaches[broken]
        probed: dict[int, list[Relaxed]] = {}
        least_rise = LEAST_RISE * min(cutoff - node.least, abs(node.least) + 1)
        while True:
            rises = self._pseudocosts.rises(broken, breaches)
            for place, probes in probed.items():
                rises[:, place] = [max(min(probe.cost, cutoff) - node.least, 0) for probe in probes]
            scores, trusted = (rises + least_rise).prod(axis=0), self._pseudocosts.are_known(broken)
            trusted[list(probed)] = True
            if len(probed) == (PROBES if node.origin else PROBES_AT_THE_ROOT):
                scores[~trusted] = -np.inf
            best = int(scores.argmax())
            sides = np.argsort(rises[:, best])
            children = self.both_sides(node, Origin(broken[best], breaches[best], cost))
            if trusted[best]:
                if best in probed:
                    _raise_bounds(children, probed[best])
                return [children[side] for side in sides]
            # The likelier side last, since the LP then already stands where it will be needed next.
            by_side = {side: self._probe(children[side], cutoff) for side in sides[::-1]}
            probed[best] = [by_side[0], by_side[1]]
            if any(probe.reaches(cutoff) for probe in probed[best]):
                _raise_bounds(children, probed[best])
                return children

    def both_sides(self, node: Node, origin: Origin) -> list[Node]:
        return [
            Node(node.least, self._stairs.with_taken(node.sides, origin.choice, side), origin, node.clues)
            for side in (0, 1)
        ]

    def learn(self, node: Node, cost: float) -> None:
        if origin := node.origin:
            self._pseudocosts.learn(
                origin.choice, node.sides[origin.choice], origin.breach, cost - origin.cost
            )

    def _probe(self, node: Node, cutoff: float) -> Relaxed:
        implied = self._propagation.implied(node.sides, node.clues, cutoff)
        relaxed = self._choices.solve(self._lp, implied.sides, 0, cutoff) if implied else INFEASIBLE
        self.learn(node, min(relaxed.cost, cutoff))
        return relaxed


def _raise_bounds(children: list[Node], probes: list[Relaxed]) -> None:
    for child, probe in zip(children, probes, strict=True):
        child.least = max(child.least, probe.least)
