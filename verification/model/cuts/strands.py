"""Cutting a ramped generator into strands, each of which moves by whole layers."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from adg_agents.arrays import Array, Indices
from adg_agents.lp.tolerances import CANCELLATION, MARGIN
from verification.model.cuts.slicing import distinct, has_layers
from verification.model.followers import Follower

# Beyond these, a generator's own layers make a much smaller model.
MOST_LAYERS, MOST_STRANDS = 6, 3
# Costs near 64 that vary alike on paper still do so to this many decimals.
COST_DIGITS = 11


@dataclass(frozen=True)
class Shape:
    """All that pooled prices depend on. The tuples are by period.

    From `least` to `most` layers are on, and their number may `rise` and `fall` by so many. The layers
    between face the prices with these numbers, and cost `extra_cost` more than in the first period.
    """

    price: tuple[int, ...]
    extra_cost: tuple[float, ...]
    least: tuple[int, ...]
    most: tuple[int, ...]
    rise: int
    fall: int

    @cached_property
    def layers(self) -> tuple[Indices, Indices]:
        """The period and the height of each layer that can be on or off, a period's after another's."""
        heights = np.arange(max(self.most))
        least, most = np.array([self.least, self.most])[:, :, None]
        period, height = np.nonzero((least <= heights) & (heights < most))
        return period, height

    @cached_property
    def links(self) -> tuple[Indices, Indices]:
        """The numbers of an upper and a lower layer: the first can be on only if the second is."""
        period, height = self.layers
        before = (period[:, None] == period + 1) & (height[:, None] == height + self.rise)
        after = (period[:, None] == period - 1) & (height[:, None] == height + self.fall)
        upper, lower = np.nonzero(before | after)
        return upper, lower


@dataclass(frozen=True, eq=False)
class Strand:
    """Each of its layers is the output from one of the `feet` to `thickness` above that.

    `cost` is that of the first period, and `costs` are by layer.
    """

    shape: Shape
    cost: float
    costs: Array
    thickness: float
    feet: Array

    def fill_at(self, outputs: Array) -> Array:
        """The share of each layer that is full at these outputs, which are by layer too."""
        return np.asarray(((outputs - self.feet) / self.thickness).clip(0, 1))


def strands_to_pool(followers: list[Follower]) -> dict[Follower, list[Strand]]:
    """Those of each generator that shares a shape with another."""
    strands = {follower: strands_of(follower) for follower in followers}
    sharers = Counter(shape for own in strands.values() for shape in {strand.shape for strand in own})
    return {
        generator: own
        for generator, own in strands.items()
        if any(sharers[strand.shape] > 1 for strand in own)
    }


def strands_of(follower: Follower) -> list[Strand]:
    """None unless it has no chords, and its larger ramp is a multiple of its smaller, or no limit."""
    if not (ramp := follower.ramp) or not has_layers(follower) or follower.block.size > len(ramp.lower):
        return []
    bottom, step = ramp.lower.min(), min(ramp.rise.min(), ramp.fall.min())
    lower, upper = (ramp.lower - bottom) / step, (ramp.upper - bottom) / step
    rounding = CANCELLATION * np.abs(ramp.upper).max() / step
    height = np.ceil(upper.max() - rounding)
    ramps = np.array([ramp.rise.min(), ramp.fall.min()]) / step
    ramps[ramps >= upper.max()] = height
    # From 0 to 1: where within a step the bounds lie.
    ends = distinct(np.concatenate([lower % 1, upper % 1, [1.0]]), rounding)
    thicknesses = step * np.diff(ends)
    is_whole = np.abs(ramps - ramps.round()).max() <= rounding
    if not is_whole or height > MOST_LAYERS or len(thicknesses) > MOST_STRANDS or thicknesses.min() < MARGIN:
        return []

    cost, strands = follower.block.program.cost, []
    price = tuple(follower.charges[0].price.tolist())
    extra_cost = tuple((cost - cost[0]).round(COST_DIGITS).tolist())
    for foot, thickness in zip(ends[:-1], thicknesses, strict=True):
        middle = foot + thickness / step / 2
        counts = np.ceil([lower - middle, upper - middle]).astype(int)
        least, most = map(tuple, (counts - counts.min()).tolist())
        if least != most:
            rise, fall = ramps.round().clip(max=max(most)).astype(int).tolist()
            shape = Shape(price, extra_cost, least, most, rise, fall)
            feet = bottom + step * (foot + counts.min() + shape.layers[1])
            strands.append(Strand(shape, float(cost[0]), cost[shape.layers[0]], thickness, feet))
    return strands
