"""What devices supply and what that earns, both as linear expressions."""

from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array, Indices
from verification.model.cuts.earnings import Earnings
from verification.model.followers import Follower
from verification.model.linear import Linear
from verification.model.ranges import Range, concatenate


class Supplies(NamedTuple):
    """Each `amount` lies within its `reach`, and has `earned` itself times the `price` of that number.

    A layer starts to empty only once its generator's output has fallen from the most by what is `above` it,
    and to fill once that has risen from the least by what is `below`.
    """

    amount: Linear
    earned: Linear
    reach: Range
    price: Indices
    above: Array
    below: Array

    @classmethod
    def unstacked(cls, amount: Linear, earned: Linear, reach: Range, price: Indices) -> "Supplies":
        return cls(amount, earned, reach, price, *np.zeros((2, len(price))))

    @classmethod
    def joined(cls, parts: "list[Supplies]") -> "Supplies":
        amounts, earned, reaches, *arrays = zip(*parts, strict=True)
        return cls(
            Linear.stacked(*amounts),
            Linear.stacked(*earned),
            concatenate(list(reaches)),
            *map(np.concatenate, arrays),
        )


def on_the_staircase(follower: Follower, schedule: Indices, earnings: Earnings) -> Supplies:
    """Those of a follower with these columns, each at its least below its break-even and its most above."""
    program, ((quantity, price),) = follower.block.program, follower.charges
    amount, break_even = -quantity * Linear.of(schedule), program.cost / -quantity
    reach = Range(program.lower, program.upper).times(-quantity)
    earned = (
        break_even * amount
        + reach.low * (earnings.prices[price] - break_even)
        + (reach.high - reach.low) * earnings.excess_over(price, break_even)
    )
    return Supplies.unstacked(amount, earned, reach, price)
