"""Which choice to split a node on. This decides the size of the tree more than anything else does."""

import numpy as np

from adg_agents.arrays import Array, Indices
from verification.search.tree.choices import Choices
from verification.search.tree.frontier import Node, Origin
from verification.search.tree.pseudocosts import Pseudocosts

# How many untried choices may have both their sides solved before one is picked.
PROBES, PROBES_AT_THE_ROOT = 6, 40
# A side that gains nothing counts for this share of the gap, so that the other side still matters.
LEAST_RISE = 1e-3


class Splitter:
    def __init__(self, choices: Choices, pseudocosts: Pseudocosts) -> None:
        self._choices, self._pseudocosts = choices, pseudocosts

    def children(
        self, node: Node, cost: float, broken: Indices, breaches: Array, cutoff: float
    ) -> list[Node]:
        """The more promising first. `cost` is that of the node's solution, which breaks these choices."""
        probed: dict[int, list[Node]] = {}
        least_rise = LEAST_RISE * min(cutoff - node.least, abs(node.least) + 1)
        while True:
            rises = self._pseudocosts.rises(broken, breaches)
            for place, children in probed.items():
                rises[:, place] = [min(child.least, cutoff) - node.least for child in children]
            scores, trusted = (rises + least_rise).prod(axis=0), self._pseudocosts.are_known(broken)
            trusted[list(probed)] = True
            if len(probed) == (PROBES if node.origin else PROBES_AT_THE_ROOT):
                scores[~trusted] = -np.inf
            best = int(scores.argmax())
            sides = np.argsort(rises[:, best])
            children = probed.get(best) or both_sides(node, Origin(broken[best], breaches[best], cost))
            if trusted[best]:
                return [children[side] for side in sides]
            # The likelier side last, since the LP then already stands where it will be needed next.
            for side in sides[::-1]:
                self._probe(children[side], cutoff)
            probed[best] = children
            if max(child.least for child in children) >= cutoff:
                return children

    def learn(self, node: Node, cost: float) -> None:
        if origin := node.origin:
            self._pseudocosts.learn(
                origin.choice, node.sides[origin.choice], origin.breach, cost - origin.cost
            )

    def _probe(self, node: Node, cutoff: float) -> None:
        cost = self._choices.solve(node.sides, 0, cutoff).least
        self.learn(node, min(cost, cutoff))
        node.least = max(node.least, cost)


def both_sides(node: Node, origin: Origin) -> list[Node]:
    children = [Node(node.least, node.sides.copy(), origin) for _ in range(2)]
    for side, child in enumerate(children):
        child.sides[origin.choice] = side
    return children
