"""Keeping each offer near the last.

The Disco's LPs know the microgrids only by the replies so far. Left alone, they send every price that no
reply yet speaks against to the end of its band. That takes a hundred rounds to wear off on a day, and
thousands on a week. In a box each price feels its own way, and all do so in the same rounds.
"""

import numpy as np

from adg_agents.arrays import Array
from adg_agents.lp.program import LinearProgram
from adg_agents.lp.tolerances import ROUNDING

FIRST_RADIUS = 4.0
# Where a descent starts far from the last offer, the box is at least this share of that distance wide.
AFTER_A_JUMP = 0.1
# A radius grows while its dual presses the same side, and shrinks when it turns back or comes to rest.
GROWTH, AFTER_A_TURN, AT_REST = 1.4, 0.5, 0.9
# Where it presses although the replies hold no news, the box is only in the way.
WITHOUT_NEWS = 3.0
# The least radius is this, over the number of prices.
LEAST_RADII = 48.0
# How much a row may give way, in power. Finite, so that a box beside the lawful duals leaves the LP bounded.
MOST_GIVE = 1e7


class NoBox:
    """Once the remembered replies cover every direction, a box only holds back."""

    presses = False  # whether it held some dual back in the last solve

    def around(self, program: LinearProgram) -> LinearProgram:
        return program

    def costs(self) -> Array:
        return np.zeros(0)

    def place(self, reach: float, centre: Array | None = None) -> None:
        pass

    def loosen(self) -> None:
        pass

    def widen_for(self, moves: Array) -> None:
        pass

    def follow(self, duals: Array, give: Array) -> None:
        pass

    def give_way(self) -> None:
        pass


class TrustBox(NoBox):
    """Holds the duals of an LP's rows near a centre, by letting each row give way at a price."""

    def __init__(self, prices: int) -> None:
        self._least, self._reach = LEAST_RADII / prices, 1.0
        self._centre: Array = np.zeros(0)
        self._radius, self._side = np.zeros((2, 0))

    def around(self, program: LinearProgram) -> LinearProgram:
        """The program with the box's columns last. The rows that it has had before must come first."""
        rows, new = len(program.row_lower), len(program.row_lower) - len(self._centre)
        self._centre, self._side = np.append(self._centre, np.zeros(new)), np.zeros(rows)
        self._radius = np.append(self._radius, np.full(new, FIRST_RADIUS))
        boxed = program.with_elastic_rows(rows)
        boxed.upper[len(program.cost) :] = MOST_GIVE
        return boxed

    def costs(self) -> Array:
        """Of its columns."""
        width = self._reach * self._radius
        return np.concatenate([width + self._centre, width - self._centre])

    def place(self, reach: float, centre: Array | None = None) -> None:
        """Begin a step whose moves are of this size. Without a centre, the duals scale with it."""
        if centre is None:
            centre = self._centre * (reach / self._reach)
        elif self._centre.any():
            self._radius = np.maximum(self._radius, AFTER_A_JUMP * np.abs(centre - self._centre) / reach)
        self._centre, self._reach = centre, reach

    def loosen(self) -> None:
        """Undo the shrinking of the last descent."""
        self._radius = np.maximum(self._radius, FIRST_RADIUS)

    def widen_for(self, moves: Array) -> None:
        """Two solves can then make them."""
        self._radius = np.maximum(self._radius, moves / 2 / self._reach)

    def follow(self, duals: Array, give: Array) -> None:
        """Move to a solution. `give` are the values of its columns."""
        up, down = give.reshape(2, -1) > ROUNDING
        side = 1.0 * up - down
        change = np.select(
            [side == 0, side == self._side, side == -self._side], [AT_REST, GROWTH, AFTER_A_TURN], 1
        )
        self._centre, self._side, self._radius = duals, side, np.maximum(self._radius * change, self._least)
        self.presses = bool(side.any())

    def give_way(self) -> None:
        self._radius[self._side != 0] *= WITHOUT_NEWS
