"""The KKT conditions of variables that answer only their own period's price, such as curtailment.

As the price rises, each one switches at its break-even price, so price and supply climb one staircase
together. Binaries that say how far up they are give the staircase's convex hull, with no big-M, and devices
with the same break-even price share them.
"""

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices
from verification.followers import Follower
from verification.milp import Milp
from verification.ranges import Range


class Staircase:
    def __init__(
        self, milp: Milp, prices: Indices, price_names: list[str], box: Range, wholesale: Array
    ) -> None:
        self._milp, self._prices, self._names, self._box, self._wholesale = (
            milp,
            prices,
            price_names,
            box,
            wholesale,
        )
        self._members: list[tuple[Array, ...]] = []
        self.binaries = np.zeros(0, np.int32)
        self._price_of, self._break_even = np.zeros(0, int), np.zeros(0)

    @staticmethod
    def fits(follower: Follower) -> bool:
        return not follower.block.rows and bool(follower.block.supply.all())

    def add(self, follower: Follower) -> Indices:
        """The follower's variables, and its margin but for the part that `finish` puts on the treads."""
        milp, block, price = self._milp, follower.block, follower.price_index
        program, box = block.program, self._box[price]
        break_even = program.cost / block.supply
        off, on = np.where(block.supply > 0, [program.lower, program.upper], [program.upper, program.lower])
        always_on, never_on = break_even < box.low, break_even > box.high
        reach = np.sort([np.where(always_on, on, off), np.where(never_on, off, on)], axis=0)
        schedule = milp.columns(lambda: follower.names("x", np.arange(len(off))), *reach)

        # price × supply = break-even × supply + (price − break-even) × (off supply, plus the rise once past it)
        sure_supply = follower.probability * block.supply * np.where(always_on, on, off)
        milp.gain(
            schedule, follower.probability * block.supply * (self._wholesale[block.period] - break_even)
        )
        milp.gain(self._prices[price], -sure_supply)
        milp.offset += float(sure_supply @ break_even)
        rise = follower.probability * block.supply * (on - off)
        open_ = ~always_on & ~never_on & (on != off)
        self._members.append(tuple(part[open_] for part in (price, break_even, schedule, off, on, rise)))
        return schedule

    def finish(self) -> None:
        """A stair for each price and break-even: `reached` and `passed` binaries, and the tread above it."""
        if not any(len(member[0]) for member in self._members):
            return
        milp, box = self._milp, self._box
        price, break_even, schedule, off, on, rise = (
            np.concatenate(part) for part in zip(*self._members, strict=True)
        )
        stairs, stair_of = np.unique(np.column_stack([price, break_even]), axis=0, return_inverse=True)
        self._price_of, self._break_even = price_of, level = stairs[:, 0].astype(int), stairs[:, 1]
        first, last = np.diff(price_of, prepend=-1) != 0, np.diff(price_of, append=-1) != 0
        labels = [f"{self._names[index]}_stair{number + 1}" for number, index in enumerate(price_of)]

        def named(prefix: str, which: Array | slice = slice(None)) -> list[str]:
            return [f"{prefix}_{labels[k]}" for k in np.arange(len(labels))[which]]

        reached, passed = (milp.binaries(lambda p=p: named(p), len(level)) for p in ("reached", "passed"))
        self.binaries = np.concatenate([reached, passed])
        tread = milp.columns(lambda: named("tread"), 0.0, np.ones(len(level)))
        approach = milp.columns(lambda: named("approach", first), 0.0, np.ones(first.sum()))
        below = np.roll(tread, 1)
        below[first] = approach
        milp.rows(lambda: named("reach_after_tread"), [(1.0, reached), (-1.0, below)], upper=0.0)
        milp.rows(lambda: named("tread_after_pass"), [(1.0, tread), (-1.0, passed)], upper=0.0)
        for name, binaries, limits in (
            ("on_once_passed", passed, (0, np.inf)),
            ("off_until_reached", reached, (-np.inf, 0)),
        ):
            terms = [(np.sign(on - off), schedule), (-np.abs(on - off), binaries[stair_of])]
            shift = np.sign(on - off) * off
            milp.rows(
                lambda n=name: (f"{n}_{k + 1}" for k in range(len(off))), terms, *np.add.outer(limits, shift)
            )

        width = np.where(last, box.high[price_of], np.roll(level, -1)) - level
        lowest, row = box.low[price_of[first]], np.cumsum(first) - 1
        widths = sparse.csr_array((width, (row, np.arange(len(level)))))
        terms = [(1.0, self._prices[price_of[first]]), (lowest - level[first], approach), (-widths, tread)]
        milp.rows(lambda: named("climb", first), terms, lowest, lowest)
        heights = np.split(np.bincount(stair_of, rise), np.flatnonzero(first)[1:])
        milp.gain(tread, -width * np.concatenate([np.cumsum(part) for part in heights]))

    def switches_for(self, prices: Array) -> Array:
        """The values of `binaries` at these prices."""
        above = prices[self._price_of] - self._break_even
        return np.concatenate([above > -1e-6, above > 1e-6]).astype(float)
