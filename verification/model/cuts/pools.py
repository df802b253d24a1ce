"""Cuts that tie ramped generators of one shape to each other.

A ramp makes a layer of output answer to a mean of neighbouring prices: its *pooled price*, which is the same
whatever the generator costs. Left to itself, each generator's relaxation believes in whichever pooled prices
suit the Disco.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Indices
from adg_agents.lp.tolerances import ROUNDING
from verification.model.conditions import Conditions
from verification.model.cuts.earnings import Earnings
from verification.model.cuts.strands import Shape, Strand
from verification.model.cuts.supplies import Supplies
from verification.model.linear import Linear
from verification.model.milp_builder import Milp, Term
from verification.model.ranges import Range


class _Layers(NamedTuple):
    """For each layer of a strand: the share that is full, and (its pooled price − its cost)⁺."""

    strand: Strand
    fill: Linear
    surplus: Linear


def add_pool_cuts(milp: Milp, generators: dict[Conditions, list[Strand]], earnings: Earnings) -> None:
    by_shape = defaultdict(list)
    for strands in generators.values():
        for strand in strands:
            by_shape[strand.shape].append(strand)
    pools = {shape: _Pool(milp, shape, strands, earnings) for shape, strands in by_shape.items()}
    for conditions, strands in generators.items():
        parts = [pools[strand.shape].add(strand, conditions.bounds.activity) for strand in strands]
        _add_stacking(milp, parts)
        _add_totals(milp, conditions, parts, earnings)


def _add_stacking(milp: Milp, parts: list[_Layers]) -> None:
    """In each period, a generator's layers fill from the bottom."""
    period = np.concatenate([part.strand.shape.layers[0] for part in parts])
    order = np.lexsort((np.concatenate([part.strand.feet for part in parts]), period))
    fill = Linear.stacked(*(part.fill for part in parts))[order]
    (below,) = np.nonzero(np.diff(period[order]) == 0)
    milp.cut(fill[below + 1], fill[below])


def _add_totals(milp: Milp, conditions: Conditions, parts: list[_Layers], earnings: Earnings) -> None:
    """Its layers make up a generator's output above the least, and what that earns."""
    follower = conditions.follower
    program, (charge,) = follower.block.program, follower.charges
    periods = len(program.cost)
    least = Linear.of(conditions.schedule)
    profit = program.lower * (earnings.prices[charge.price] - program.cost)
    for strand, fill, surplus in parts:
        period = strand.shape.layers[0]
        least -= fill.summed_by(period, periods, strand.thickness)
        profit += surplus.summed_by(period, periods, strand.thickness)
    terms: list[Term] = [(least.entries(milp.width), np.arange(milp.width))]
    milp.rows(lambda: follower.names("strands", np.arange(periods)), terms, program.lower, program.lower)
    # By strong duality, its own duals give its profit too.
    loss = conditions.duals_times(np.arange(len(follower.lower)), Range(follower.lower, follower.upper))
    milp.cut(profit.total(), -1.0 * loss.total())


class _Pool:
    """The pooled prices of one shape, each on a staircase of its strands' costs.

    A link's dual is a *flow* of price, from its upper layer to its lower. Pooled prices and their stairs are
    net of the shape's extra cost.
    """

    def __init__(self, milp: Milp, shape: Shape, strands: list[Strand], earnings: Earnings) -> None:
        self._milp, self._shape, self._earnings = milp, shape, earnings
        (period, _), (upper, _) = shape.layers, shape.links
        self._price, extra_cost = np.array(shape.price)[period], np.array(shape.extra_cost)[period]
        box = earnings.price_box[self._price] + Range(-extra_cost, -extra_cost)
        by_cost = {strand.cost: strand for strand in strands}
        costs = sorted(by_cost)
        lowest, highest = min(box.low.min(), costs[0]), max(box.high.max(), costs[-1])
        # A flow comes from the layers that rest on its link, and each gives no more than the prices' range.
        self._most_flow = (highest - lowest) * max(shape.most) ** 2
        self._flows = self._helpers(len(upper), self._most_flow)

        pooled = earnings.prices[self._price] - extra_cost - self._net_outflow(self._flows)
        surpluses = [Linear.of(self._helpers(len(period), highest - cost)) for cost in costs]
        self._levels = [lowest, *costs, highest]
        self._surpluses = [pooled - lowest, *surpluses, 0.0 * pooled]
        milp.order(pooled - costs[0], surpluses[0])
        outflow = Linear.of(self._flows).summed_by(upper, len(period))
        for cost, surplus in zip(costs, surpluses, strict=True):
            # The price's stairs are at a strand's own costs, to the last digit.
            milp.cut(earnings.excess_over(self._price, by_cost[cost].costs), surplus + outflow)

    def add(self, strand: Strand, outputs: Range) -> _Layers:
        """`outputs` holds its generator's output in each period."""
        (period, _), (upper, lower) = self._shape.layers, self._shape.links
        reach = Range(strand.fill_at(outputs.low[period]), strand.fill_at(outputs.high[period]))
        fill = Linear.of(self._milp.helpers(reach.low, reach.high))
        self._milp.cut(fill[upper], fill[lower])
        surplus = self._put_on_stair(fill, strand.cost)
        earned = surplus + strand.costs * fill + self._net_outflow(self._flows_times_fill(reach))
        self._earnings.limit(Supplies(fill, earned, reach, self._price), break_even=strand.costs)
        return _Layers(strand, fill, surplus)

    def _put_on_stair(self, fill: Linear, cost: float) -> Linear:
        """A layer is empty below its cost and full above it. Gives the surplus there."""
        stair = self._levels.index(cost, 1)
        foot, top = self._levels[stair - 1], self._levels[stair + 1]
        below, surplus, above = self._surpluses[stair - 1 : stair + 2]
        self._milp.order((cost - foot) * fill, below - surplus)
        self._milp.order(surplus - above, (top - cost) * fill)
        return surplus

    def _flows_times_fill(self, reach: Range) -> Indices:
        """Columns, or −1 for zero. Where there is a flow, the layers at its two ends are equally full."""
        upper, lower = self._shape.links
        shared = reach[upper] & reach[lower]
        always_full = shared.low > 1 - ROUNDING
        columns = np.where(always_full, self._flows, -1)
        (free,) = np.nonzero(~always_full & (shared.high > 0))
        columns[free] = self._helpers(len(free), self._most_flow)
        self._milp.cut(Linear.of(columns[free]), Linear.of(self._flows[free]))
        return columns

    def _net_outflow(self, flows: Indices) -> Linear:
        out, into = (Linear.of(flows).summed_by(ends, len(self._price)) for ends in self._shape.links)
        return out - into

    def _helpers(self, count: int, most: float) -> Indices:
        return self._milp.helpers(np.zeros(count), np.full(count, most))
