"""Cuts for a ramped generator. Its output is sliced into layers, each about one step at full ramp high.

A layer can fill only if the one beneath it is filled in the periods before and after. So a generator cannot
pass for being half the time at full output and half the time at rest, and each layer's earnings are limited.
"""

from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array, Indices
from adg_agents.lp.tolerances import MARGIN
from verification.model.conditions import Conditions
from verification.model.cuts.earnings import Earnings
from verification.model.cuts.slicing import distinct, rounding_of, slicing_of
from verification.model.cuts.supplies import Stack, Supplies
from verification.model.entries import Entries
from verification.model.linear import Linear
from verification.model.milp_builder import Milp, Term
from verification.model.ranges import Range


def add_held_back(milp: Milp, conditions: Conditions, earnings: Earnings) -> None:
    """Whatever the price exceeds a generator's cost by, some limit on more output takes up."""
    block, (charge,) = conditions.follower.block, conditions.follower.charges
    program, period = block.program, block.period
    rising, falling = _duals_by_step(conditions, -1), _duals_by_step(conditions, +1)
    at_most = conditions.duals_at(-1)[: len(program.cost)]
    held_back = Linear.of(at_most) + Linear.of(rising[period]) + Linear.of(falling[period + 1])
    movable = np.flatnonzero(program.lower < program.upper)
    milp.cut(earnings.excess_over(charge.price, program.cost)[movable], held_back[movable])


def _duals_by_step(conditions: Conditions, sign: int) -> Indices:
    """The columns of the step into each period, and of one past the last; −1 where there is none."""
    follower, ramp = conditions.follower, conditions.follower.ramp
    assert ramp is not None, "only a ramped follower has steps"
    columns = np.full(len(ramp.lower) + 1, -1)
    columns[ramp.steps] = conditions.duals_at(sign)[follower.block.size :]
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
        self._milp, self._conditions, self._earnings = milp, conditions, earnings
        self._periods = periods = len(ramp.lower)
        rise, fall = ramp.rise.min(), ramp.fall.min()
        self._slicing = slicing = slicing_of(follower)
        self._levels, self._heights = slicing.levels, slicing.heights
        self._rounding = rounding_of(ramp)
        ramp_duals = conditions.bounds.duals[follower.block.size :]
        self._most_dual = max(ramp_duals.high.max(), -ramp_duals.low.min(), MARGIN)
        self._price = follower.charges[0].price[slicing.variable]
        self._cost = follower.block.program.cost[slicing.variable]
        self._ends = slicing.by_layer(Range(ramp.lower, ramp.upper))

        chords = conditions.bounds.activity[: follower.block.size]
        outputs = Range(*(end.reshape(periods, -1).sum(axis=1) for end in (chords.low, chords.high)))
        reach = slicing.by_layer(outputs)
        columns = milp.helpers(reach.low, reach.high).reshape(periods, -1)
        output = Linear.of(columns)
        self._add_stacking(columns)
        self._add_support(columns[1:], columns[:-1], rise)
        self._add_support(columns[:-1], columns[1:], fall)
        self._add_eagerness(output, rise, fall)

        rising, falling = _duals_by_step(conditions, -1), _duals_by_step(conditions, +1)
        margin = self._margin(self._at_full_ramp(rising, rise), self._at_full_ramp(falling, fall))
        self._supplies = Supplies(output, margin + self._cost * output, reach, self._price)
        earnings.limit(self._supplies, break_even=self._cost)

    def stack(self) -> Stack:
        """The layers, and the output beneath them all."""
        reach = self._supplies.reach
        spans = (reach.high - reach.low).reshape(self._periods, -1)
        up_to_top = spans.cumsum(axis=1)
        layers = Stack(self._supplies, (up_to_top[:, -1:] - up_to_top).ravel(), (up_to_top - spans).ravel())
        price, level = self._price[:: len(self._heights)], np.full(self._periods, self._levels[0])
        amount, earned = Linear.of(np.full(self._periods, -1)) + level, level * self._earnings.prices[price]
        return Stack.joined([layers, Stack.flat(Supplies(amount, earned, Range(level, level), price))])

    def _add_stacking(self, columns: Indices) -> None:
        """The layers add up to their variables, and fill from the bottom."""
        follower, variable = self._conditions.follower, self._slicing.variable
        size, layer = follower.block.size, np.arange(len(variable))
        layers = Entries(variable, layer, np.full(len(layer), -1.0), (size, len(layer)))
        rest = follower.block.program.lower - np.bincount(variable, self._ends.low, size)
        terms: list[Term] = [(1.0, self._conditions.schedule), (layers, columns.ravel())]
        self._milp.rows(lambda: follower.names("layers", np.arange(size)), terms, rest, rest)
        ratios = np.tile(self._heights[1:] / self._heights[:-1], self._periods)
        self._milp.cut(Linear.of(columns[:, 1:]), ratios * Linear.of(columns[:, :-1]))

    def _add_support(self, higher: Indices, lower: Indices, step: float) -> None:
        """A layer fills only as far as the one does that lies, in the neighbouring period, a step beneath."""
        feet = self._levels[:-1]
        (layer,) = np.nonzero(feet - step + self._rounding >= feet[0])
        beneath = feet.searchsorted(feet[layer] - step + self._rounding, side="right") - 1
        height, offset = self._heights[layer], (feet[layer] - step - feet[beneath]).clip(min=0)
        ratios = np.tile(height / np.minimum(offset + height, self._heights[beneath]), len(higher))
        self._milp.cut(Linear.of(higher[:, layer]), ratios * Linear.of(lower[:, beneath]))

    def _add_eagerness(self, output: Linear, rise: float, fall: float) -> None:
        """Over its cost, by however little, a generator runs as high as its neighbouring outputs let it.

        Under its cost it runs as low. The cuts on earnings say so only in proportion to the margin.
        """
        price, cost, ends, earnings = self._price, self._cost, self._ends, self._earnings
        span, room = ends.high - ends.low, -1.0 * output + np.tile(self._heights, self._periods)
        before, after = self._beneath(rise, periods_on=-1), self._beneath(fall, periods_on=+1)
        held_down = room.combined(before) + room.combined(after)
        held_up = output.combined(before.transposed()) + output.combined(after.transposed())
        self._milp.cut(span * earnings.share_over(price, cost) + ends.low, output + held_down)
        self._milp.cut(output + span * earnings.share_under(price, cost), held_up + ends.high)

    def _beneath(self, step: float, periods_on: int) -> Entries:
        """For each layer, those of a neighbouring period that hold some output one step beneath its own."""
        feet, tops, size = self._levels[:-1], self._levels[1:], len(self._price)
        shared = np.minimum.outer(tops - step, tops) - np.maximum.outer(feet - step, feet)
        upper, lower = np.nonzero(shared > self._rounding)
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
            gained = np.diff(self._slicing.filled_by(outputs), axis=0, prepend=0)
            gained[gained < self._rounding] = 0
            return Linear.sums(shares[:, None, :], gained.T)

        return _AtFullRamp(times_layers(ends), times_layers(ends - step))

    def _margin(self, rising: _AtFullRamp, falling: _AtFullRamp) -> Linear:
        """(price − cost) × each layer's output: stationarity, with every dual multiplied by that output."""
        into = np.arange(len(self._price))
        out_of = into + len(self._heights)
        at_bounds = self._conditions.duals_times(self._slicing.variable, self._ends)
        return (
            rising.higher[into]
            - falling.lower[into]
            - rising.lower[out_of]
            + falling.higher[out_of]
            - at_bounds
        )
