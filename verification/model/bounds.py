"""Proven ranges for a follower's activities and duals. docs/proofs.md proves each lemma.

A limit's dual is signed: positive holds the limit at its lower end and negative at its upper end, and
net cost = Σ dual × the limit's coefficients. At any prices in the given box, *every* cheapest schedule lies
in the activity ranges, and *some* optimal dual lies in all the dual ranges at once. The lemmas test a block's
shape, not its kind, so a new device needs nothing here.
"""

from dataclasses import dataclass

import numpy as np

from adg_agents.arrays import Array
from adg_agents.lp.block import Block
from adg_agents.lp.highs import HighsModel, SolverError
from adg_agents.lp.program import LinearProgram
from adg_agents.lp.solvers import WarmSolver
from adg_agents.lp.tolerances import MARGIN, POWER_SIZE, ROUNDING
from verification.model.entries import Entries
from verification.model.followers import Follower
from verification.model.ranges import Range, concatenate
from verification.model.structure import Ramp, Storage, as_storage


@dataclass(frozen=True, eq=False)
class Bounds:
    """A range for each of a follower's limits: its variables' bounds, then its rows."""

    activity: Range
    duals: Range


def proven_bounds(follower: Follower, prices: Range) -> Bounds:
    block, net_cost = follower.block, follower.net_cost(prices)
    schedule = follower.reach or Range(block.program.lower, block.program.upper)
    if storage := as_storage(block.program, net_cost):
        duals = _storage_duals(block.program, storage, net_cost)
    elif follower.ramp:
        duals = _ramp_duals(block, follower.ramp, net_cost)
    else:
        duals = _slack_duals(follower, net_cost)
    if follower.ramp:
        schedule = _monotone_schedules(block.program, net_cost)
    return Bounds(schedule.through(follower.limit_entries) & Range(follower.lower, follower.upper), duals)


def _with_reduced_costs(program: LinearProgram, net_cost: Range, rows: Range) -> Range:
    return concatenate([net_cost + rows.through(Entries.of(program.matrix).transposed().times(-1)), rows])


def _storage_duals(program: LinearProgram, storage: Storage, net_cost: Range) -> Range:
    """The storage lemma: a row's dual rises with the flows' break-even values, within their span."""
    break_even = net_cost[storage.flows].times(1 / storage.coefficients)
    span = np.array([break_even.low, break_even.high])
    if (program.row_lower != program.row_upper).any() or not span.size:
        span = np.append(span, 0.0)
    rows = Range(*np.outer([span.min(), span.max()], np.ones(len(program.row_lower))))
    if len(rows.low) and len(storage.flows):
        model, flows, ends = HighsModel(program), storage.flows, []
        for values in (break_even.low, break_even.high):
            model.set_costs(values * storage.coefficients, flows)
            if not model.solve():
                raise SolverError("a feasible device was called infeasible")
            ends.append(np.clip(model.row_duals(), rows.low, rows.high))
        rows &= Range(ends[0] - MARGIN, np.maximum(*ends) + MARGIN)
    return _with_reduced_costs(program, net_cost, rows)


def _ramp_duals(block: Block, ramp: Ramp, net_cost: Range) -> Range:
    """The ramp lemma: a ramp's dual flows downhill, from periods that want more power to those that don't."""
    period, cost = block.period, block.program.cost
    gain, loss = np.zeros((2, len(ramp.lower)))
    np.maximum.at(gain, period, -net_cost.low)
    np.maximum.at(loss, period, net_cost.high)
    rising = _ramp_flow(ramp.lower, ramp.upper, ramp.rise, gain, loss)
    # A fall is a rise with time reversed.
    backwards = ramp.lower[::-1], ramp.upper[::-1], np.roll(ramp.fall[::-1], 1), gain[::-1], loss[::-1]
    falling = np.roll(_ramp_flow(*backwards)[::-1], 1)
    rows = Range(-rising[ramp.steps], falling[ramp.steps])

    # A chord's dual is its output's, plus how much more it costs than the chord at the margin.
    cheapest, dearest = np.full(len(gain), np.inf), np.full(len(gain), -np.inf)
    np.minimum.at(cheapest, period, cost)
    np.maximum.at(dearest, period, cost)
    chords = Range(cost - dearest[period] - gain[period], cost - cheapest[period] + loss[period])
    return _with_reduced_costs(block.program, net_cost, rows) & concatenate([chords, rows])


def _ramp_flow(lower: Array, upper: Array, rise: Array, gain: Array, loss: Array) -> Array:
    """For the step into each period: the most that can flow down a climb at full ramp through it."""
    at_tops = _where_climbs_end(lower[:-1], rise[1:], upper[1:], gain[1:])
    # Upside down and backwards, a climb's foot is its top.
    at_feet = _where_climbs_end(-upper[:0:-1], rise[:0:-1], -lower[-2::-1], loss[-2::-1])[::-1]
    return np.append(0.0, np.minimum(at_tops, at_feet))


def _where_climbs_end(start: Array, rise: Array, ceiling: Array, amount: Array) -> Array:
    """All are by step. For a climb from each start: the sum of `amount` over the steps that it completes."""
    total, height = np.zeros(len(start)), start
    for ahead in range(len(start)):
        height = height[: len(start) - ahead] + rise[ahead:]
        if not (fits := height <= ceiling[ahead:] + 100 * ROUNDING).any():
            break
        total[: len(fits)] += amount[ahead:] * fits
    return total


def _monotone_schedules(program: LinearProgram, net_cost: Range) -> Range:
    """The monotone lemma: under ramps, no period's output falls when any period's net cost does."""
    solver = WarmSolver(program, POWER_SIZE)
    least, most = solver.minimise(net_cost.high + MARGIN), solver.minimise(net_cost.low - MARGIN)
    if least is None or most is None:
        raise SolverError("a feasible device was called infeasible")
    return Range(least, np.maximum(least, most))


def _slack_duals(follower: Follower, net_cost: Range) -> Range:
    """The slack lemma: dual × a schedule's slack ≤ what that schedule can cost above the cheapest.

    A limit that no schedule leaves has no bound, and needs none.
    """
    program = follower.block.program
    solver = WarmSolver(program, POWER_SIZE)
    most = np.full((2, len(follower.lower)), np.inf)
    for limit in range(len(follower.lower)):
        row = follower.limit_matrix[[limit]].toarray()[0]
        for side, (sign, end) in enumerate([(-1, follower.upper[limit]), (1, follower.lower[limit])]):
            if np.isinf(end):
                most[side, limit] = 0
            elif (values := solver.minimise(-sign * row)) is None:
                raise SolverError("a feasible microgrid was called infeasible")
            elif (slack := sign * (row @ values - end)) > ROUNDING:
                excess = np.maximum(
                    net_cost.high * (values - program.lower), net_cost.low * (values - program.upper)
                )
                most[side, limit] = (1 + MARGIN) * excess.clip(min=0).sum() / slack
    return Range(-most[0], most[1])
