"""Proven ranges for a follower's duals. docs/proofs.md proves each lemma.

A limit's dual is signed: positive holds the limit at its lower end and negative at its upper end, and
net cost = Σ dual × limit's coefficients. The promise is that at any prices in the given box, *some* optimal
dual lies within all the ranges at once. The lemmas test a block's structure, not its kind, so a new device
needs nothing here.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array
from adg_agents.lp.program import LinearProgram
from adg_agents.lp.solvers import POWER_SIZE, WarmSolver
from verification.followers import Follower

# In the market's units, where powers are near 16. Less room than this is rounding.
NO_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class Range:
    low: Array
    high: Array

    def __getitem__(self, index: slice | np.ndarray) -> "Range":
        return Range(self.low[index], self.high[index])

    def __add__(self, other: "Range") -> "Range":
        return Range(self.low + other.low, self.high + other.high)

    def __and__(self, other: "Range") -> "Range":
        return Range(np.maximum(self.low, other.low), np.minimum(self.high, other.high))

    def through(self, matrix: sparse.sparray) -> "Range":
        """The range of matrix · values."""
        positive, negative = matrix.maximum(0), matrix.minimum(0)
        return Range(positive @ self.low + negative @ self.high, positive @ self.high + negative @ self.low)


def concatenate(ranges: list[Range]) -> Range:
    return Range(
        np.concatenate([part.low for part in ranges]), np.concatenate([part.high for part in ranges])
    )


def dual_ranges(follower: Follower, prices: Range) -> Range:
    """For each limit: the variables' bounds, then the rows."""
    program = follower.block.program
    net_cost = Range(*follower.net_cost_range(prices.low, prices.high))
    if not follower.links:
        return _device_duals(program, net_cost) or _slack_duals(
            follower, net_cost, np.arange(len(follower.lower))
        )
    everywhere = _slack_duals(follower, net_cost, np.arange(len(follower.lower)))
    links = everywhere[-follower.links :]
    if not np.isfinite([links.low, links.high]).all():
        return everywhere
    # Given the link's duals, each device faces a shifted price on its own.
    shifted = net_cost + links.through(-program.matrix[-follower.links :].T)
    bounds, rows, start = [], [], 0
    for device in follower.devices:
        size = len(device.supply)
        duals = _device_duals(device.program, shifted[start : start + size])
        if duals is None:
            return everywhere
        bounds.append(duals[:size])
        rows.append(duals[size:])
        start += size
    return concatenate([*bounds, *rows, links]) & everywhere


def _device_duals(program: LinearProgram, net_cost: Range) -> Range | None:
    return _storage_duals(program, net_cost) or _ramp_duals(program, net_cost)


def _with_reduced_costs(program: LinearProgram, net_cost: Range, rows: Range) -> Range:
    return concatenate([net_cost + rows.through(-program.matrix.T), rows])


def _storage_duals(program: LinearProgram, net_cost: Range) -> Range | None:
    """The clipping lemma: each variable enters one row at most, or moves a stock between two at no cost."""
    columns = program.matrix.tocsc()
    entries, first = np.diff(columns.indptr), columns.indptr[:-1]
    carries = entries == 2
    if (entries > 2).any() or net_cost.low[carries].any() or net_cost.high[carries].any():
        return None
    if (columns.data[first[carries]] + columns.data[first[carries] + 1]).any():
        return None
    single = entries == 1
    breakpoints = np.array([net_cost.low[single], net_cost.high[single]]) / columns.data[first[single]]
    if (program.row_lower != program.row_upper).any() or not single.any():
        breakpoints = np.append(breakpoints, 0.0)
    rows = np.ones(len(program.row_lower))
    return _with_reduced_costs(program, net_cost, Range(rows * breakpoints.min(), rows * breakpoints.max()))


def ramp_limits(program: LinearProgram) -> tuple[Array, Array, np.ndarray] | None:
    """If each row limits the step from one variable to the next, and the bounds already obey those limits:
    the greatest rise and fall into each variable, and the variable that each row steps into."""
    matrix = program.matrix.sorted_indices()
    if (np.diff(matrix.indptr) != 2).any():
        return None
    before, after = matrix.indices[::2], matrix.indices[1::2]
    steps = (after == before + 1).all() and (matrix.data[::2] == -1).all() and (matrix.data[1::2] == 1).all()
    if (
        not steps
        or len(set(after)) < len(after)
        or (program.row_lower > 0).any()
        or (program.row_upper < 0).any()
    ):
        return None
    rise, fall = np.full((2, len(program.cost)), np.inf)
    rise[after], fall[after] = program.row_upper, -program.row_lower
    moves = np.diff([program.lower, program.upper])
    if (moves > rise[1:] + NO_SLACK).any() or (-moves > fall[1:] + NO_SLACK).any():
        return None
    return rise, fall, after


def _ramp_duals(program: LinearProgram, net_cost: Range) -> Range | None:
    """The ramp lemma: a ramp's dual flows from periods that want more power, downhill, to ones that want less."""
    limits = ramp_limits(program)
    if limits is None:
        return None
    rise, fall, after = limits
    gain, loss = (-net_cost.low).clip(min=0), net_cost.high.clip(min=0)
    rising = _ramp_flow(program.lower, program.upper, rise, gain, loss)
    backwards = np.roll(fall[::-1], 1)
    falling = np.roll(
        _ramp_flow(program.lower[::-1], program.upper[::-1], backwards, gain[::-1], loss[::-1])[::-1], 1
    )
    duals = _with_reduced_costs(program, net_cost, Range(-rising[after], falling[after]))
    return duals & concatenate([Range(-gain, loss), duals[len(gain) :]])


def _ramp_flow(lower: Array, upper: Array, rise: Array, gain: Array, loss: Array) -> Array:
    """For the step into each period: the most that can flow down a climb at full ramp through it."""
    flow = np.zeros(len(gain))
    for step in np.flatnonzero(np.isfinite(rise)):
        tops = lower[step - 1] + np.cumsum(rise[step:]) <= upper[step:] + NO_SLACK
        feet = upper[step] - np.cumsum(rise[step:0:-1]) >= lower[step - 1 :: -1] - NO_SLACK
        flow[step] = min(gain[step:][tops].sum(), loss[step - 1 :: -1][feet].sum())
    return flow


def _slack_duals(follower: Follower, net_cost: Range, limits: np.ndarray) -> Range:
    """The slack lemma: dual × a schedule's slack ≤ what that schedule can cost above the cheapest."""
    program = follower.block.program
    solver = WarmSolver(program, POWER_SIZE)
    ends = np.full((2, len(follower.lower)), np.inf)
    for limit in limits:
        row = follower.limit_matrix[[limit]].toarray()[0]
        for side, (sign, bound) in enumerate([(-1, follower.upper[limit]), (1, follower.lower[limit])]):
            if np.isinf(bound):
                ends[side, limit] = 0
                continue
            values = solver.minimise(-sign * row)
            assert values is not None, "infeasible microgrids are found first"
            slack = sign * (row @ values - bound)
            if slack > NO_SLACK:
                excess = np.maximum(
                    net_cost.high * (values - program.lower), net_cost.low * (values - program.upper)
                )
                ends[side, limit] = excess.clip(min=0).sum() / slack
    return Range(-ends[0], ends[1])
