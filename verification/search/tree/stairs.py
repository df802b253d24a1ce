"""The choices that put a price above or below a stair.

A relaxation can have a price partly high and partly low, and every device then picks the part that suits the
Disco. So one split of that price does more than many on the devices' own choices.
"""

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices
from verification.model.disjunctions import Disjunctions
from verification.model.staircase import Stairs
from verification.search.tree.choices import Sides


class StairChoices:
    """A price's choices are one *family*, and every other choice is its own. Nothing here changes."""

    def __init__(self, stairs: Stairs, binaries: Indices, form: Disjunctions) -> None:
        number = np.arange(len(stairs.price))
        self._reached, self._passed = binaries.searchsorted([stairs.reached, stairs.passed])
        self._approach, self._tread = form.columns.searchsorted([stairs.approach, stairs.tread])
        self._run_up, self._width = stairs.run_up, stairs.width
        by_price = sparse.csr_array(
            (np.ones(len(number)), (number, stairs.price)), (len(number), stairs.price.max(initial=0) + 1)
        )
        same_price = by_price @ by_price.T
        self._from_here_up = sparse.csr_array(sparse.triu(same_price))
        self._from_here_down = sparse.csr_array(sparse.tril(same_price))

        self.family = np.arange(form.count)
        # As a price climbs, its choices turn from 0 to 1 in the order of their ranks.
        self._rank = np.zeros(form.count, int)
        lowest = self._reached[stairs.price.searchsorted(stairs.price)]
        for turn, choices in enumerate([self._reached, self._passed]):
            self.family[choices], self._rank[choices] = lowest, 2 * number + turn

    def with_taken(self, sides: Sides, choice: int, side: int) -> Sides:
        """Above a stair is above all lower ones, and below it is below all higher ones.

        The LP would find that out only as it took in the rows between them.
        """
        rank, sides = self._rank, sides.copy()
        follow = rank < rank[choice] if side else rank > rank[choice]
        sides[follow & (self.family == self.family[choice]) & (sides < 0)] = side
        sides[choice] = side
        return sides

    def in_prices(self, breaches: Array, values: Array) -> Array:
        """These breaches of all the choices, but the stairs' as how far their prices spread around them."""
        over = self._from_here_up @ (self._width * values[self._tread])
        under = self._from_here_down @ (self._run_up * (1 - values[self._approach]))
        spread, scaled = np.sqrt(over.clip(min=0) * under.clip(min=0)), breaches.copy()
        for choices, step in ((self._reached, self._run_up), (self._passed, self._width)):
            scaled[choices] = np.maximum(spread, step * breaches[choices]) * (breaches[choices] > 0)
        return scaled

    def widest_of_each_family(self, breaches: Array) -> Indices:
        """Among the choices that are breached."""
        (broken,) = np.nonzero(breaches)
        broken = broken[np.argsort(-breaches[broken], kind="stable")]
        return broken[np.unique(self.family[broken], return_index=True)[1]]
