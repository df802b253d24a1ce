"""The level lemma: at firm prices a ramped output takes one of a few values, and binaries can say which."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices
from adg_agents.lp.block import Block
from adg_agents.lp.tolerances import MARGIN, ROUNDING, TOUCHING
from verification.model.followers import Follower
from verification.model.milp_builder import Milp, Term
from verification.model.ranges import Range
from verification.model.structure import Ramp

# A period with more levels than this gets no binaries: they would cost more than they tell.
MOST_LEVELS = 12
# Beyond this many, levels are no longer followed from one period to the next.
MOST_FOLLOWED = 200


@dataclass(frozen=True, eq=False)
class LevelSwitches:
    """A binary is 1 when its row of `outputs`, on the columns of `schedule`, is above its threshold."""

    binaries: Indices
    schedule: Indices
    outputs: sparse.csr_array
    thresholds: Array

    def set_switches(self, values: Array) -> None:
        values[self.binaries] = self.outputs @ values[self.schedule] > self.thresholds


def add_levels(
    milp: Milp, follower: Follower, ramp: Ramp, schedule: Indices, reach: Range
) -> list[LevelSwitches]:
    """`reach` holds the follower's variables at any prices in the model."""
    output = follower.block.supply_matrix(len(ramp.lower))
    least, most, added = output @ reach.low, output @ reach.high, []
    for period, levels in enumerate(possible_levels(follower.block, ramp)):
        levels = levels[(levels >= least[period] - TOUCHING) & (levels <= most[period] + TOUCHING)]
        gaps = np.diff(levels)
        if not 1 < len(levels) <= MOST_LEVELS or gaps.min() < MARGIN:
            continue
        name = f"level_{follower.name}_{follower.block.variables[0].device}_t{period + 1}"
        names = [f"{name}_{step + 1}" for step in range(len(gaps))]
        steps = milp.binaries(names.copy, ["level"] * len(gaps))
        terms: list[Term] = [(output[[period]], schedule), (sparse.csr_array(-gaps[None]), steps)]
        milp.rows([name].copy, terms, levels[0], levels[0])
        milp.rows(
            [f"order_{one}" for one in names[1:]].copy, [(1.0, steps[:-1]), (-1.0, steps[1:])], lower=0.0
        )
        added.append(LevelSwitches(steps, schedule, output[[period] * len(gaps)], levels[1:] - gaps / 2))
    return added


def possible_levels(block: Block, ramp: Ramp) -> list[Array]:
    """For each period: the ends of its chords, and whatever full ramps lead to from another period's ends.

    It is empty where there are too many to follow.
    """
    program, ends = block.program, []
    for period, lowest in enumerate(ramp.lower):
        (chords,) = np.nonzero(block.period == period)
        widths = (program.upper - program.lower)[chords[np.argsort(program.cost[chords], kind="stable")]]
        ends.append(lowest + np.cumsum([0.0, *widths]))
    forwards = _followed(ends, ramp.rise, ramp.fall)
    backwards = _followed(ends[::-1], np.roll(ramp.fall[::-1], 1), np.roll(ramp.rise[::-1], 1))[::-1]
    return [
        np.zeros(0) if one is None or other is None else _distinct(np.concatenate([one, other]))
        for one, other in zip(forwards, backwards, strict=True)
    ]


def _followed(ends: list[Array], rise: Array, fall: Array) -> list[Array | None]:
    """The levels that stem from this period's ends or earlier ones; None from where they are too many."""
    found: list[Array | None] = [ends[0]]
    for own, up, down in zip(ends[1:], rise[1:], fall[1:], strict=True):
        if (before := found[-1]) is None or len(before) > MOST_FOLLOWED:
            found.append(None)
            continue
        levels = np.concatenate([own, before + up, before - down])
        found.append(_distinct(levels[(levels >= own[0] - TOUCHING) & (levels <= own[-1] + TOUCHING)]))
    return found


def _distinct(levels: Array) -> Array:
    levels = np.sort(levels)
    return levels[np.diff(levels, prepend=-np.inf) > ROUNDING]
