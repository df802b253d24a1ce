"""The KKT conditions of variables that answer only their own period's price, such as curtailment.

As the price rises, each one switches at its break-even price, so price and supply climb one staircase
together. Binaries that say how far up they are give the staircase's convex hull, with no big-M, and devices
with the same break-even price share them.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices
from adg_agents.lp.tolerances import TOUCHING
from verification.model.followers import Follower
from verification.model.linear import Linear
from verification.model.milp_builder import Milp, Names, Term
from verification.model.ranges import Range


class _Climbers(NamedTuple):
    """The variables on the stairs, their values when off and on, their stairs, and each stair's binaries."""

    columns: Indices
    off: Array
    on: Array
    stair: Indices
    reached: Indices
    passed: Indices


class Levels(NamedTuple):
    """Values of the prices with these numbers, in order, and by how much the price exceeds each, or 0.

    `climbed` is the share that the price has covered of the way from each to the next.
    """

    price: Indices
    value: Array
    excess: Linear
    climbed: Linear


class Stairs(NamedTuple):
    """Each price's stairs, from the lowest up, and the columns that say how far it has climbed them.

    A `tread` is the share covered of the `width` above a stair. `approach` is that of the `run_up` below it.
    """

    price: Indices
    reached: Indices
    passed: Indices
    approach: Indices
    run_up: Array
    tread: Indices
    width: Array


NO_STAIRS = Stairs._make(np.zeros((len(Stairs._fields), 0), int))
_NOBODY = (np.zeros(0, int), np.zeros(0), np.zeros(0, np.int32), np.zeros(0), np.zeros(0), np.zeros(0))


class Staircase:
    def __init__(self, milp: Milp, prices: Indices, price_names: list[str], box: Range) -> None:
        self._milp, self._prices, self._names, self._box = milp, prices, price_names, box
        self._members: list[tuple[Array, ...]] = []
        self._climbers: _Climbers | None = None
        self._marks = [np.zeros((0, 2))]
        self.stairs = NO_STAIRS
        self._price_of = np.zeros(0, int)
        self._break_even: Array = np.zeros(0)
        self._kinks = [np.zeros((2, 0))]  # the price and the break-even of each variable that can move

    @staticmethod
    def fits(follower: Follower) -> bool:
        return (
            not follower.block.rows
            and len(follower.charges) == 1
            and bool(follower.charges[0].quantity.all())
        )

    def add(self, follower: Follower) -> Indices:
        """The follower's variables, and what it pays but for the part that `finish` puts on the treads."""
        milp, program, (charge,) = self._milp, follower.block.program, follower.charges
        supply, price, box = -charge.quantity, charge.price, self._box[charge.price]
        break_even = program.cost / supply
        off, on = np.where(supply > 0, [program.lower, program.upper], [program.upper, program.lower])
        always_on, never_on = break_even < box.low, break_even > box.high
        reach = np.sort([np.where(always_on, on, off), np.where(never_on, off, on)], axis=0)
        schedule = milp.columns(lambda: follower.names("x", np.arange(len(off))), *reach)

        # price × supply = break-even × supply + (price − break-even) × (supply when off + rise once past)
        sure_supply = follower.weight * supply * np.where(always_on, on, off)
        milp.gain(schedule, follower.weight * supply * -break_even)
        milp.gain(self._prices[price], -sure_supply)
        milp.offset += float(sure_supply @ break_even)
        rise = follower.weight * supply * (on - off)
        self._kinks.append(np.array([price, break_even])[:, on != off])
        open_ = ~always_on & ~never_on & (on != off)
        self._members.append(tuple(part[open_] for part in (price, break_even, schedule, off, on, rise)))
        return schedule

    def mark(self, prices: Indices, levels: Array) -> None:
        """Ask for a stair at each of these levels of these prices, even if nothing switches there."""
        inside = (self._box.low[prices] < levels) & (levels < self._box.high[prices])
        self._marks.append(np.column_stack([prices, levels])[inside])

    def mark_like(self, models: Indices, prices: Indices) -> None:
        """Ask for a stair on each of these prices wherever its model has one so far."""
        wanted = self._wanted()
        stair, one = np.nonzero(wanted[:, :1] == models)
        self.mark(prices[one], wanted[stair, 1])

    def _wanted(self) -> Array:
        """A price and a level in each row: first the members', and then the marks."""
        return np.vstack([*(np.column_stack(member[:2]) for member in self._members), *self._marks])

    def finish(self) -> None:
        """A stair for each price and break-even: `reached` and `passed` binaries, and the tread above it."""
        members = (np.concatenate(part) for part in zip(_NOBODY, *self._members, strict=True))
        price, _, schedule, off, on, rise = members
        wanted = self._wanted()
        if not len(wanted):
            return
        stairs, stair_of = np.unique(wanted, axis=0, return_inverse=True)
        stair_of = stair_of.ravel()[: len(price)]  # NumPy 2.0.0 gives a column
        self._price_of, self._break_even = stairs[:, 0].astype(int), stairs[:, 1]
        is_mark = np.bincount(stair_of, minlength=len(stairs)) == 0
        reached = self._milp.binaries(self._named("reached"), ["price"] * len(stairs))
        # A mere mark is passed as soon as it is reached.
        passed, climbed = reached.copy(), np.flatnonzero(~is_mark)
        passed[climbed] = self._milp.binaries(self._named("passed", climbed), ["price"] * len(climbed))
        self._add_treads(reached, passed, np.bincount(stair_of, rise, len(stairs)).astype(float))

        way, travel = np.sign(on - off), np.abs(on - off)
        self._climbers = _Climbers(schedule, off, on, stair_of, reached, passed)
        terms: list[Term] = [(way, schedule), (-travel, passed[stair_of])]
        self._milp.rows(self._named("on_once_passed", stair_of), terms, lower=way * off)
        terms = [(way, schedule), (-travel, reached[stair_of])]
        self._milp.rows(self._named("off_until_reached", stair_of), terms, upper=way * off)

    def _add_treads(self, reached: Indices, passed: Indices, rises: Array) -> None:
        """The price is its lowest value plus the share that it has covered of the approach and each tread."""
        milp, box, price_of, level = self._milp, self._box, self._price_of, self._break_even
        first, last = np.diff(price_of, prepend=-1) != 0, np.diff(price_of, append=-1) != 0
        (feet,) = np.nonzero(first)
        tread = milp.columns(self._named("tread"), 0.0, np.ones(len(level)))
        approach = milp.columns(self._named("approach", feet), 0.0, np.ones(len(feet)))
        below = np.roll(tread, 1)
        below[feet] = approach
        milp.rows(self._named("reach_after_tread"), [(1.0, reached), (-1.0, below)], upper=0.0)
        milp.rows(self._named("tread_after_pass"), [(1.0, tread), (-1.0, passed)], upper=0.0)

        width = np.where(last, box.high[price_of], np.roll(level, -1)) - level
        widths = sparse.csr_array((width, (np.cumsum(first) - 1, np.arange(len(level)))))
        lowest, prices = box.low[price_of[feet]], self._prices[price_of[feet]]
        terms: list[Term] = [(1.0, prices), (lowest - level[feet], approach), (-widths, tread)]
        milp.rows(self._named("climb", feet), terms, lowest, lowest)
        milp.gain(tread, -width * np.concatenate([np.cumsum(part) for part in np.split(rises, feet[1:])]))
        run_up = np.where(first, level - box.low[price_of], np.roll(width, 1))
        self.stairs = Stairs(price_of, reached, passed, below, run_up, tread, width)

    def levels(self) -> Levels:
        """Each price's stairs, and the two ends of its range. It exceeds a stair by the treads above."""
        box, numbers, stairs = self._box, np.arange(len(self._prices)), np.arange(len(self._price_of))
        same_price = sparse.csr_array(
            (np.ones(len(stairs)), (stairs, self._price_of)), (len(stairs), len(numbers))
        )
        over_stairs = (self.stairs.width * Linear.of(self.stairs.tread)).combined(
            sparse.triu(same_price @ same_price.T)
        )
        nothing = Linear.of(np.full(len(numbers), -1))
        excess = Linear.stacked(Linear.of(self._prices) - box.low, over_stairs, nothing)
        climbed = Linear.stacked(self._approaches(), Linear.of(self.stairs.tread), nothing)
        price = np.concatenate([numbers, self._price_of, numbers])
        value, order = np.concatenate([box.low, self._break_even, box.high]), price.argsort(kind="stable")
        return Levels(price[order], value[order], excess[order], climbed[order])

    def _approaches(self) -> Linear:
        """The share that each price has covered of the way to its first stair, or else of its whole range."""
        with_stairs, feet = np.unique(self._price_of, return_index=True)
        approach, span = np.full(len(self._prices), -1), self._box.high - self._box.low
        approach[with_stairs] = self.stairs.approach[feet]
        per_price = 1 / np.where((approach < 0) & (span > 0), span, np.inf)
        return Linear.of(approach) + per_price * (Linear.of(self._prices) - self._box.low)

    def keep_clear(self, margin: float) -> None:
        """Keep each price a margin above the break-even prices that it has passed, and below the others."""
        milp, box = self._milp, self._box
        if climbers := self._climbers:
            price_of, level, passed = self._price_of, self._break_even, climbers.passed
            milp.rows(self._named("no_tie"), [(1.0, climbers.reached), (-1.0, passed)], 0.0, 0.0)
            prices, low, high = self._prices[price_of], box.low[price_of], box.high[price_of]
            milp.rows(self._named("clear_above"), [(1.0, prices), (low - level - margin, passed)], lower=low)
            terms: list[Term] = [(1.0, prices), (level - margin - high, passed)]
            milp.rows(self._named("clear_below"), terms, upper=level - margin)
        numbers, level = np.hstack(self._kinks)
        price_of = numbers.astype(int)
        outside = np.maximum(box.low[price_of] - level, level - box.high[price_of])
        near = (outside > 0) & (outside < margin)
        side = np.sign(box.low[price_of] - level)[near]
        names = [f"clear_beyond_{self._names[price]}_{k}" for k, price in enumerate(price_of[near], start=1)]
        milp.rows(names.copy, [(side, self._prices[price_of[near]])], lower=side * level[near] + margin)

    def _named(self, prefix: str, stairs: Indices | None = None) -> Names:
        prices = self._price_of if stairs is None else self._price_of[stairs]
        return lambda: (f"{prefix}_{self._names[price]}_{k}" for k, price in enumerate(prices, start=1))

    def set_switches(self, values: Array) -> None:
        """Set the binaries among these values of the columns to agree with the schedules there."""
        if climbers := self._climbers:
            schedule, stairs = values[climbers.columns], len(climbers.reached)
            started = np.bincount(climbers.stair, np.abs(schedule - climbers.off) > TOUCHING, stairs) > 0
            unfinished = np.bincount(climbers.stair, np.abs(schedule - climbers.on) > TOUCHING, stairs) > 0
            values[climbers.reached], values[climbers.passed] = started | ~unfinished, ~unfinished
