"""Which ramped generators can be sliced into layers, and at which levels of their output."""

from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array, Indices
from adg_agents.lp.tolerances import CANCELLATION, MARGIN
from verification.model.followers import Follower
from verification.model.ranges import Range
from verification.model.structure import Ramp

# A slower generator gets layers of several steps.
MOST_LAYERS = 16
# A faster one may get layers of part of a step, up to so many in all.
MOST_THIN_LAYERS = 5
# Chords add a level each, or more if their ends differ by period.
MOST_KINKS = 12
# A level that is only there for the ramp gives way to a kink within this share of a layer.
NEAR_A_KINK = 0.2


class Slicing(NamedTuple):
    """A layer lies between two neighbouring `levels`. Arrays by layer are flat, one period after another.

    A layer's `variable` is the one that fills it: its period's output, or one of that output's chords.
    """

    levels: Array
    variable: Indices

    @property
    def heights(self) -> Array:
        return np.diff(self.levels)

    def filled_by(self, outputs: Array) -> Array:
        """How much of each layer these outputs fill: [output, layer]."""
        return np.clip(outputs[:, None] - self.levels[:-1], 0, self.heights)

    def by_layer(self, outputs: Range) -> Range:
        return Range(self.filled_by(outputs.low).ravel(), self.filled_by(outputs.high).ravel())


def has_layers(follower: Follower) -> bool:
    """It has the same ramps in every period, and its cost has few kinks."""
    ramp = follower.ramp
    if (
        not ramp
        or len(follower.charges) > 1
        or not _ramps_are_even(ramp)
        or not _chords_are_in_order(follower)
    ):
        return False
    kinks = _kinks(follower, ramp)
    gaps = np.diff([ramp.lower.min(), *kinks, ramp.upper.max()])
    return not len(kinks) or (len(kinks) <= MOST_KINKS and bool(gaps.min() > MARGIN))


def slicing_of(follower: Follower) -> Slicing:
    ramp = follower.ramp
    assert ramp is not None, "only a ramped follower has layers"
    steps = _levels_between(ramp.lower.min(), ramp.upper.max(), min(ramp.rise.min(), ramp.fall.min()))
    kinks, inner = _kinks(follower, ramp), steps[1:-1]
    is_clear = (np.abs(inner[:, None] - kinks) > NEAR_A_KINK * (steps[1] - steps[0])).all(axis=1)
    levels = np.sort([steps[0], *inner[is_clear], *kinks, steps[-1]])

    tops = _tops_of_chords(follower, ramp)
    reached = levels.clip(ramp.lower[:, None], ramp.upper[:, None])
    middles = (reached[:, :-1] + reached[:, 1:]) / 2
    chord = (tops[:, None, :-1] < middles[:, :, None]).sum(axis=2)
    first_chord = np.arange(0, tops.size, tops.shape[1])
    return Slicing(levels, (first_chord[:, None] + chord).ravel())


def distinct(levels: Array, rounding: float | None = None) -> Array:
    """In order, and without those that only rounding tells apart. By default that follows their own size."""
    if rounding is None:
        rounding = CANCELLATION * np.abs(levels).max()
    levels = np.sort(levels)
    return levels[np.diff(levels, append=np.inf) > rounding]


def rounding_of(ramp: Ramp) -> float:
    """Outputs that differ by less are the same on paper."""
    return CANCELLATION * float(np.abs([ramp.lower, ramp.upper]).max())


def _ramps_are_even(ramp: Ramp) -> bool:
    rise, fall = ramp.rise.min(), ramp.fall.min()
    # A step has no row where the bounds alone keep it.
    rises = np.where(np.isinf(ramp.rise[1:]), ramp.upper[1:] - ramp.lower[:-1], ramp.rise[1:])
    falls = np.where(np.isinf(ramp.fall[1:]), ramp.upper[:-1] - ramp.lower[1:], ramp.fall[1:])
    unevenness = max(rises.max() - rise, falls.max() - fall) if min(rise, fall) < np.inf else np.inf
    return bool(min(rise, fall) > MARGIN and unevenness <= rounding_of(ramp))


def _chords_are_in_order(follower: Follower) -> bool:
    """Each period has as many, one after another, and none costs less than the one before."""
    block = follower.block
    chords = np.count_nonzero(block.period == 0)
    if not chords or block.size % chords or (block.period != np.arange(block.size) // chords).any():
        return False
    return bool((np.diff(block.program.cost.reshape(-1, chords)) >= 0).all())


def _tops_of_chords(follower: Follower, ramp: Ramp) -> Array:
    """The output at which each is full: [period, chord]."""
    program = follower.block.program
    spans = (program.upper - program.lower).reshape(len(ramp.lower), -1)
    return np.asarray(ramp.lower[:, None] + spans.cumsum(axis=1))


def _kinks(follower: Follower, ramp: Ramp) -> Array:
    """The outputs at which, in some period, one chord gives way to the next."""
    tops, rounding = _tops_of_chords(follower, ramp), rounding_of(ramp)
    is_inside = (ramp.lower[:, None] + rounding < tops) & (tops < ramp.upper[:, None] - rounding)
    return distinct(tops[is_inside], rounding)


def _levels_between(bottom: float, top: float, step: float) -> Array:
    """An output moves by whole steps from the bottom or from the top, so levels that suit both are best."""
    steps = (top - bottom) / step
    even = [
        parts
        for parts in range(1, MOST_THIN_LAYERS)
        if np.isclose(parts * steps, np.arange(MOST_THIN_LAYERS + 1), rtol=CANCELLATION, atol=0).any()
    ]
    height = step / even[0] if even else step * np.ceil(steps / MOST_LAYERS)
    return distinct(np.append(bottom + height * np.arange(MOST_LAYERS), top).clip(max=top))
