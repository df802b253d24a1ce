"""What devices supply and what that earns, both as linear expressions."""

from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array, Indices
from verification.model.linear import Linear
from verification.model.ranges import Range, concatenate


class Supplies(NamedTuple):
    """Each `amount` lies within its `reach`, and has `earned` itself times the `price` of that number."""

    amount: Linear
    earned: Linear
    reach: Range
    price: Indices


class Stack(NamedTuple):
    """Supplies that may be layers.

    A layer starts to empty only once its generator's output has fallen from the most by what is `above` it,
    and to fill once that has risen from the least by what is `below`.
    """

    supplies: Supplies
    above: Array
    below: Array

    @classmethod
    def flat(cls, supplies: Supplies) -> "Stack":
        return cls(supplies, *np.zeros((2, len(supplies.price))))

    @classmethod
    def joined(cls, stacks: "list[Stack]") -> "Stack":
        parts, above, below = zip(*stacks, strict=True)
        amounts, earned, reaches, prices = zip(*parts, strict=True)
        supplies = Supplies(
            Linear.stacked(*amounts),
            Linear.stacked(*earned),
            concatenate(list(reaches)),
            np.concatenate(prices),
        )
        return cls(supplies, np.concatenate(above), np.concatenate(below))
