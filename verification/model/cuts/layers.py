"""Cuts for a ramped generator. Its output is sliced into layers, each about one step at full ramp high.

A layer can fill only if the one beneath it is filled in the periods before and after. So a generator cannot
pass for being half the time at full output and half the time at rest, and each layer's earnings are limited.
"""

from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array, Indices
from adg_agents.lp.tolerances import CANCELLATION, MARGIN
from verification.model.conditions import Conditions
from verification.model.cuts.earnings import Earnings
from verification.model.entries import Entries
from verification.model.followers import Follower
from verification.model.linear import Linear
from verification.model.milp_builder import Milp
from verification.model.ranges import Range

# A slower generator gets layers of several steps.
MOST_LAYERS = 5


def has_layers(follower: Follower) -> bool:
    """It has one variable a period, and the same ramps in every period."""
    ramp = follower.ramp
    if not ramp or follower.block.size != len(ramp.lower) or len(follower.charges) > 1:
        return False
    rise, fall = ramp.rise.min(), ramp.fall.min()
    # A step has no row where the bounds alone keep it.
    rises = np.where(np.isinf(ramp.rise[1:]), ramp.upper[1:] - ramp.lower[:-1], ramp.rise[1:])
    falls = np.where(np.isinf(ramp.fall[1:]), ramp.upper[:-1] - ramp.lower[1:], ramp.fall[1:])
    rounding = CANCELLATION * np.abs(ramp.upper).max()
    return bool(MARGIN < min(rise, fall) < np.inf and max(rises.max() - rise, falls.max() - fall) <= rounding)


def add_held_back(milp: Milp, conditions: Conditions, earnings: Earnings) -> None:
    """Whatever the price exceeds a generator's cost by, some limit on more output takes up."""
    program, (charge,) = conditions.follower.block.program, conditions.follower.charges
    rising, falling = _duals_by_step(conditions, -1), _duals_by_step(conditions, +1)
    at_most = conditions.duals_at(-1)[: len(program.cost)]
    held_back = Linear.of(at_most) + Linear.of(rising[:-1]) + Linear.of(falling[1:])
    movable = np.flatnonzero(program.lower < program.upper)
    milp.cut(earnings.excess_over(charge.price, program.cost)[movable], held_back[movable])


def _duals_by_step(conditions: Conditions, sign: int) -> Indices:
    """The columns of the step into each period, and of one past the last; −1 where there is none."""
    ramp = conditions.follower.ramp
    assert ramp is not None, "only a ramped follower has steps"
    periods = len(ramp.lower)
    columns = np.full(periods + 1, -1)
    columns[ramp.steps] = conditions.duals_at(sign)[periods:]
    return columns


class _AtFullRamp(NamedTuple):
    """A ramp's dual times each layer's output, at the step's higher and at its lower end: [step, layer]."""

    higher: Linear
    lower: Linear


class Layers:
    """Expressions by layer are flat, a period's layers after another's."""

    def __init__(self, milp: Milp, conditions: Conditions, earnings: Earnings) -> None:
        follower, ramp = conditions.follower, conditions.follower.ramp
        assert ramp is not None, "only a ramped follower has layers"
        self._milp, self._conditions = milp, conditions
        self._periods = periods = len(ramp.lower)
        rise, fall = ramp.rise.min(), ramp.fall.min()
        self._levels = _levels_between(ramp.lower.min(), ramp.upper.max(), min(rise, fall))
        self._heights = np.diff(self._levels)
        ramp_duals = conditions.bounds.duals[periods:]
        self._most_dual = max(ramp_duals.high.max(), -ramp_duals.low.min(), MARGIN)
        self._period = np.repeat(np.arange(periods), len(self._heights))
        self._price = follower.charges[0].price[self._period]
        self._cost = follower.block.program.cost[self._period]
        self._ends = self._by_layer(Range(ramp.lower, ramp.upper))

        reach = self._by_layer(conditions.bounds.activity[:periods])
        columns = milp.helpers(reach.low, reach.high).reshape(periods, -1)
        output = Linear.of(columns)
        self._add_stacking(columns)
        self._add_support(columns[1:], columns[:-1], rise)
        self._add_support(columns[:-1], columns[1:], fall)
        self._add_eagerness(output, earnings, rise, fall)

        rising, falling = _duals_by_step(conditions, -1), _duals_by_step(conditions, +1)
        margin = self._margin(self._at_full_ramp(rising, rise), self._at_full_ramp(falling, fall))
        earnings.limit(margin + self._cost * output, output, reach, self._price, break_even=self._cost)

    def _sliced(self, outputs: Array) -> Array:
        """How much of each layer these outputs fill: [output, layer]."""
        return np.clip(outputs[:, None] - self._levels[:-1], 0, self._heights)

    def _by_layer(self, outputs: Range) -> Range:
        return Range(self._sliced(outputs.low).ravel(), self._sliced(outputs.high).ravel())

    def _add_stacking(self, columns: Indices) -> None:
        """The layers add up to the output, and fill from the bottom."""
        terms = [(1.0, self._conditions.schedule), *((-1.0, layer) for layer in columns.T)]
        names = self._conditions.follower.names
        self._milp.rows(lambda: names("layers", np.arange(self._periods)), terms, *self._levels[[0, 0]])
        ratios = np.tile(self._heights[1:] / self._heights[:-1], self._periods)
        self._milp.cut(Linear.of(columns[:, 1:]), ratios * Linear.of(columns[:, :-1]))

    def _add_support(self, higher: Indices, lower: Indices, step: float) -> None:
        """A layer holds no more than does, in the neighbouring period, the one a step beneath it."""
        beneath = np.ceil(step / self._heights[0] - CANCELLATION)
        if beneath < len(self._heights):
            self._milp.cut(Linear.of(higher[:, int(beneath) :]), Linear.of(lower[:, : -int(beneath)]))

    def _add_eagerness(self, output: Linear, earnings: Earnings, rise: float, fall: float) -> None:
        """Over its cost, by however little, a generator runs as high as its neighbouring outputs let it.

        Under its cost it runs as low. The cuts on earnings say so only in proportion to the margin.
        """
        price, cost, ends = self._price, self._cost, self._ends
        span, room = ends.high - ends.low, -1.0 * output + np.tile(self._heights, self._periods)
        before, after = self._beneath(rise, periods_on=-1), self._beneath(fall, periods_on=+1)
        held_down = room.combined(before) + room.combined(after)
        held_up = output.combined(before.transposed()) + output.combined(after.transposed())
        self._milp.cut(span * earnings.share_over(price, cost) + ends.low, output + held_down)
        self._milp.cut(output + span * earnings.share_under(price, cost), held_up + ends.high)

    def _beneath(self, step: float, periods_on: int) -> Entries:
        """For each layer, those of a neighbouring period that hold some output one step beneath its own."""
        feet, tops, size = self._levels[:-1], self._levels[1:], len(self._period)
        shared = np.minimum.outer(tops - step, tops) - np.maximum.outer(feet - step, feet)
        upper, lower = np.nonzero(shared > CANCELLATION * np.abs(self._levels).max())
        firsts = np.arange(0, size, len(feet))[:, None]
        row, column = (firsts + upper).ravel(), (firsts + periods_on * len(feet) + lower).ravel()
        exists = (column >= 0) & (column < size)
        return Entries(row[exists], column[exists], np.ones(exists.sum()), (size, size))

    def _at_full_ramp(self, duals: Indices, step: float) -> _AtFullRamp:
        """Where the dual is not zero, the two outputs are one step apart, so one set of columns serves both.

        They are the dual times the filled share of each slice of the higher output. Slices end at the levels,
        and a step above them.
        """
        milp, levels, live = self._milp, self._levels, duals >= 0
        step = min(step, levels[-1] - levels[0])
        ends = distinct(np.concatenate([levels, levels + step]).clip(levels[0] + step, levels[-1]))
        shares = np.full((len(duals), len(ends)), -1)
        shares[:, 0] = duals
        most = np.full(live.sum() * (len(ends) - 1), self._most_dual)
        shares[live, 1:] = milp.helpers(np.zeros(len(most)), most).reshape(live.sum(), len(ends) - 1)
        milp.cut(Linear.of(shares[live, 1:]), Linear.of(shares[live, :-1]))

        def times_layers(outputs: Array) -> Linear:
            gained = np.diff(self._sliced(outputs), axis=0, prepend=0)
            gained[gained < CANCELLATION * np.abs(levels).max()] = 0
            return Linear.sums(shares[:, None, :], gained.T)

        return _AtFullRamp(times_layers(ends), times_layers(ends - step))

    def _margin(self, rising: _AtFullRamp, falling: _AtFullRamp) -> Linear:
        """(price − cost) × each layer's output: stationarity, with every dual multiplied by that output."""
        into = np.arange(len(self._period))
        out_of = into + len(self._heights)
        at_bounds = self._conditions.duals_times(self._period, self._ends)
        return (
            rising.higher[into]
            - falling.lower[into]
            - rising.lower[out_of]
            + falling.higher[out_of]
            - at_bounds
        )


def _levels_between(bottom: float, top: float, step: float) -> Array:
    """An output moves by whole steps from the bottom or from the top, so levels that suit both are best."""
    steps = (top - bottom) / step
    even = [
        parts
        for parts in range(1, MOST_LAYERS)
        if np.isclose(parts * steps, np.arange(MOST_LAYERS + 1), rtol=CANCELLATION, atol=0).any()
    ]
    height = step / even[0] if even else step * np.ceil(steps / MOST_LAYERS)
    return distinct(np.append(bottom + height * np.arange(MOST_LAYERS), top).clip(max=top))


def distinct(levels: Array, rounding: float | None = None) -> Array:
    """In order, and without those that only rounding tells apart. By default that follows their own size."""
    if rounding is None:
        rounding = CANCELLATION * np.abs(levels).max()
    levels = np.sort(levels)
    return levels[np.diff(levels, append=np.inf) > rounding]
