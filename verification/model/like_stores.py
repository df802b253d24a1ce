"""Rows that keep like batteries in step, so that a branch on one settles something for the others.

Batteries are *alike* if, for each MW of their power, they differ only in the room that they have. They can
trade parts of their schedules, at no cost to anyone, until their levels differ no more than their limits do.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices
from adg_agents.lp.tolerances import CANCELLATION
from verification.market import Market
from verification.model.followers import Follower
from verification.model.linear import Linear
from verification.model.milp_builder import Milp
from verification.model.ranges import Range
from verification.model.structure import Battery


@dataclass(frozen=True, eq=False)
class Store:
    """`level` is what its flows have put in by the end of each period, for each unit of its `power`.

    That lies within `room`. `nature` is every number that a like store must share.
    """

    power: float
    level: Linear
    room: Range
    nature: Array

    def is_like(self, other: "Store") -> bool:
        return len(self.nature) == len(other.nature) and np.allclose(
            self.nature, other.nature, rtol=CANCELLATION, atol=0
        )


def keep_like_stores_in_step(milp: Milp, market: Market, schedules: dict[Follower, Indices]) -> None:
    """`schedules` has the MILP's columns of every follower, in the order of the market's variables."""
    for family in like_stores(market, schedules):
        for smaller, larger in pairwise(sorted(family, key=lambda store: store.room.width)):
            apart = np.append([larger.room.low - smaller.room.low, larger.room.high - smaller.room.high], 0)
            # Coefficients of at most one, for the sake of the solver's tolerances.
            size = min(smaller.power, larger.power)
            milp.order(size * larger.level, size * (smaller.level + apart.max()))
            milp.order(size * (smaller.level + apart.min()), size * larger.level)


def like_stores(market: Market, schedules: dict[Follower, Indices]) -> list[list[Store]]:
    """In families."""
    families: list[list[Store]] = []
    on_disco, end = sparse.csc_array(market.disco_rows[0]), 0
    for follower, columns in schedules.items():
        start, end = end, end + len(columns)
        if battery := follower.battery:
            store = _store(follower, battery, columns, on_disco[:, start:end])
            if family := next((family for family in families if store.is_like(family[0])), None):
                family.append(store)
            else:
                families.append([store])
    return families


def _store(follower: Follower, battery: Battery, columns: Indices, on_disco: sparse.csc_array) -> Store:
    """`on_disco` is what its variables add to the Disco's rows."""
    program, is_stock, power = follower.block.program, battery.is_stock, battery.power
    level = (1 / power) * (Linear.of(columns[is_stock]) - battery.at_rest)
    room = Range(*(np.array([program.lower, program.upper])[:, is_stock] - battery.at_rest) / power)

    flow_ends = [ends[~is_stock] / power for ends in (program.lower, program.upper)]
    nature: list[Array | Indices] = [program.cost, *flow_ends]
    nature += [part for charge in follower.charges for part in charge]
    for matrix in (program.matrix, on_disco / follower.probability):
        nature += [matrix.indptr, matrix.indices, matrix.data]
    return Store(power, level, room, np.concatenate(nature))
