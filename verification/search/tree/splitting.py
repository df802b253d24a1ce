"""Which choice to split a node on. This decides the size of the tree more than anything else does."""

import numpy as np

from adg_agents.arrays import Array, Indices
from verification.search.lazy_lp import LazyLp
from verification.search.relaxed import Relaxed
from verification.search.tree.choices import Choices
from verification.search.tree.frontier import Node, Origin
from verification.search.tree.pseudocosts import Pseudocosts

# How many untried choices may have both their sides solved before one is picked.
PROBES, PROBES_AT_THE_ROOT = 6, 40
# A side that gains nothing counts for this share of the gap, so that the other side still matters.
LEAST_RISE = 1e-3


class Splitter:
    def __init__(self, choices: Choices, lp: LazyLp, pseudocosts: Pseudocosts) -> None:
        self._choices, self._lp, self._pseudocosts = choices, lp, pseudocosts

    def children(
        self, node: Node, cost: float, broken: Indices, breaches: Array, cutoff: float
    ) -> list[Node]:
        """The more promising first. `cost` is that of the node's solution, which breaks these choices."""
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
            children = both_sides(node, Origin(broken[best], breaches[best], cost))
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

    def learn(self, node: Node, cost: float) -> None:
        if origin := node.origin:
            self._pseudocosts.learn(
                origin.choice, node.sides[origin.choice], origin.breach, cost - origin.cost
            )

    def _probe(self, node: Node, cutoff: float) -> Relaxed:
        relaxed = self._choices.solve(self._lp, node.sides, 0, cutoff)
        self.learn(node, min(relaxed.cost, cutoff))
        return relaxed


def _raise_bounds(children: list[Node], probes: list[Relaxed]) -> None:
    for child, probe in zip(children, probes, strict=True):
        child.least = max(child.least, probe.least)


def both_sides(node: Node, origin: Origin) -> list[Node]:
    children = [Node(node.least, node.sides.copy(), origin, node.clues) for _ in range(2)]
    for side, child in enumerate(children):
        child.sides[origin.choice] = side
    return children
