"""What the choices made so far imply for the others, by interval arithmetic on the model's rows.

The LP knows nothing of this: to it, a limit with a little slack may still have a little dual.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices
from adg_agents.lp.program import LinearProgram
from adg_agents.lp.tolerances import CANCELLATION, MARGIN, RESIDUAL
from verification.model.disjunctions import Disjunctions
from verification.search.safe_bounds import DualBound
from verification.search.tree.choices import Sides

# A pass carries news one row further. More of them find little more.
PASSES = 8
# Passes end sooner when no choice is made, and no limit loses this share of its range.
NEWS = 0.02
# Slides move in whole steps, so that small news leaves the LP's rows alone. Prices are near 64.
SLIDE_STEP = 0.25


class Clues(NamedTuple):
    """What a node's parent found out: the ends of the limits, and the bound that its LP proved."""

    ends: Array
    bound: DualBound


class Implied(NamedTuple):
    sides: Sides
    ends: Array


class Propagation:
    """*Ends* are the limits' upper ends and then their negated lower ends, so that all news lowers an end.

    A row then reads: the sum of some ends, each with a positive weight, is at least zero. No limit can lie
    further from such an end than that sum ÷ its weight. Nothing here changes, so threads can share it.
    """

    def __init__(self, form: Disjunctions) -> None:
        program, holds = form.program, form.holds
        # Cuts and implied rows would take most of the time, and tell little that the others do not.
        (rows,) = np.nonzero(~form.cuts & ~form.implied & ~program.rows_without_bound())
        height, width = program.matrix.shape
        matrix = program.matrix[rows]
        limits = np.unique(np.concatenate([matrix.indices, width + rows, holds.limit, form.slides.factor]))
        self._count, self._place = len(limits), np.full(width + height, -1)
        self._place[limits] = np.arange(len(limits))
        self._opposite = np.roll(np.arange(2 * len(limits)), len(limits))

        sizes = abs(matrix) @ np.nan_to_num(np.maximum(-program.lower, program.upper))
        self._widest = _finite_ends(program, rows, sizes)[:, limits].ravel()
        self._allowance = np.tile(RESIDUAL + CANCELLATION * sizes, 2)
        self._terms = self._as_sums_of_ends(matrix, width + rows)
        terms, spans = self._terms.tocoo(), self._widest + self._widest[self._opposite]
        movable = spans[terms.col] > 0
        self._row, self._end = terms.row[movable].astype(int), terms.col[movable].astype(int)
        self._per_weight = 1 / terms.data[movable]
        self._news = NEWS * spans + MARGIN

        self._slides, self._sliding_end = form.slides, self._end_of(form.slides.factor, form.slides.sign)
        self._holds, self._held_end = holds, self._end_of(holds.limit, holds.sign)
        self._far_end = self._opposite[self._held_end]
        # Rounding may put a hold just beyond its limit's other end.
        self._tight = np.maximum(holds.tight, -self._widest[self._far_end])

    def implied(self, sides: Sides, clues: Clues | None, cutoff: float) -> Implied | None:
        """What holds at every point on these sides that costs less than `cutoff`. None if there is none."""
        holds, sides = self._holds, sides.copy()
        ends = (clues.ends if clues else self._widest).copy()
        room_within_cutoff = self._room_within(cutoff, clues.bound if clues else DualBound(-np.inf))
        within_reach = self._hold(sides, ends)
        for _ in range(PASSES):
            room, slack = room_within_cutoff(ends), self._terms @ ends + self._allowance
            np.minimum.at(room, self._end, slack.take(self._row) * self._per_weight)
            if room.min(initial=0) < 0:
                return None
            before, ends = ends, np.minimum(ends, (room - ends).take(self._opposite))

            (lost,) = np.nonzero(ends.take(self._far_end) < within_reach)
            if len(lost):
                choices, ruled_out = holds.choice[lost], holds.side[lost]
                was_taken = (sides[choices] == ruled_out).any()
                sides[choices] = 1 - ruled_out
                if was_taken or (sides[choices] == ruled_out).any():
                    return None
                within_reach = self._hold(sides, ends)
            elif not (before - ends > self._news).any():
                break
        return Implied(sides, ends)

    def shifts(self, ends: Array) -> Array:
        """By how much these ends lower each slide's most."""
        lowered = self._slides.most - ends[self._sliding_end]
        return np.asarray(SLIDE_STEP * np.floor(lowered / SLIDE_STEP).clip(min=0))

    def _hold(self, sides: Sides, ends: Array) -> Array:
        """Lower these ends as the sides say. Gives the least far end at which each hold can still be kept."""
        side = sides.take(self._holds.choice)
        (held,) = np.nonzero(side == self._holds.side)
        np.minimum.at(ends, self._held_end[held], self._tight[held])
        return np.where(side == 1 - self._holds.side, -np.inf, -self._tight - RESIDUAL)

    def _room_within(self, cutoff: float, bound: DualBound) -> Callable[[Array], Array]:
        """A dual bound is one more row: leaving each end has its price, and only so much may be spent."""
        known = (self._place[bound.limits] >= 0) & (bound.least > -np.inf) & (cutoff < np.inf)
        rates, starts = bound.rates[known], bound.ends[known]
        cheapest, weights = self._end_of(bound.limits[known], -rates), np.abs(rates)
        budget = cutoff - bound.least + rates @ starts
        budget += CANCELLATION * (abs(cutoff) + weights @ np.abs(starts))

        def room(ends: Array) -> Array:
            by_end = np.full(len(ends), np.inf)
            by_end[cheapest] = (budget + weights @ ends[cheapest]) / weights
            return by_end

        return room

    def _as_sums_of_ends(self, matrix: sparse.csr_array, own_limits: Indices) -> sparse.csr_array:
        """Each row says that its terms less its own limit are zero: at least zero, and then at most."""
        count = len(own_limits)
        rows = np.concatenate([np.repeat(np.arange(count), np.diff(matrix.indptr)), np.arange(count)])
        limits = np.concatenate([matrix.indices, own_limits])
        values = np.concatenate([matrix.data, -np.ones(count)])
        ends = np.concatenate([self._end_of(limits, values), self._end_of(limits, -values)])
        places = np.concatenate([rows, count + rows]), ends
        return sparse.csr_array((np.tile(np.abs(values), 2), places), (2 * count, 2 * self._count))

    def _end_of(self, limits: Indices, signs: Array | Indices) -> Indices:
        """The end that bounds sign × each limit from above."""
        return np.asarray(self._place[limits] + self._count * (signs < 0))


def _finite_ends(program: LinearProgram, rows: Indices, sizes: Array) -> Array:
    """[upper or negated lower, limit]. The activities of these rows are within ± their `sizes`."""
    lower, upper = program.limit_ends()
    ends, own = np.array([upper, -lower]), len(program.cost) + rows
    ends[:, own] = np.minimum(ends[:, own], sizes)
    return np.nan_to_num(ends)
