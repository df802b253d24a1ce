"""What the choices made so far imply for the others, by interval arithmetic on the model's rows.

The LP knows nothing of this: to it, a limit with a little slack may still have a little dual.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices, Mask
from adg_agents.lp.program import LinearProgram
from adg_agents.lp.tolerances import CANCELLATION, MARGIN, RESIDUAL
from verification.model.disjunctions import Disjunctions
from verification.search.safe_bounds import DualBound
from verification.search.tree.choices import Sides

# A pass carries news one row further. More of them find little more.
PASSES = 6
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


class _Budget(NamedTuple):
    """A dual bound as one more row: leaving each end has its price, and only so much may be spent."""

    prices: Array
    per_price: Array
    at_zero: float

    def spare(self, ends: Array) -> float:
        return float(self.at_zero + self.prices @ ends)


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
        self._least_far_end = -self._tight - RESIDUAL
        self._side, self._other_side = np.array([holds.side, 1 - holds.side], np.int8)

    def implied(self, sides: Sides, clues: Clues | None, cutoff: float) -> Implied | None:
        """What holds at every point on these sides that costs less than `cutoff`. None if there is none."""
        sides, ends = sides.copy(), (clues.ends if clues else self._widest).copy()
        budget = self._budget_within(cutoff, clues.bound if clues else DualBound(-np.inf))
        still_wanted = self._hold(sides, ends)
        for _ in range(PASSES):
            spare, slack = budget.spare(ends), self._terms @ ends + self._allowance
            if spare <= 0 or slack.min(initial=0) < 0:
                return None
            room = spare * budget.per_price
            np.minimum.at(room, self._end, slack.take(self._row) * self._per_weight)
            before, ends = ends, np.minimum(ends, (room - ends).take(self._opposite))

            (lost,) = (still_wanted & (ends.take(self._far_end) < self._least_far_end)).nonzero()
            if len(lost):
                choices, ruled_out = self._holds.choice[lost], self._side[lost]
                was_taken = sides[choices] == ruled_out
                sides[choices] = self._other_side[lost]
                if (was_taken | (sides[choices] == ruled_out)).any():
                    return None
                still_wanted = self._hold(sides, ends)
            elif not (before - ends > self._news).any():
                break
        return Implied(sides, ends)

    def shifts(self, ends: Array) -> Array:
        """By how much these ends lower each slide's most."""
        lowered = self._slides.most - ends[self._sliding_end]
        return np.asarray(SLIDE_STEP * np.floor(lowered / SLIDE_STEP).clip(min=0))

    def _hold(self, sides: Sides, ends: Array) -> Mask:
        """Lower these ends as the sides say. Gives the holds whose side is taken, or still may be."""
        side = sides.take(self._holds.choice)
        (held,) = (side == self._side).nonzero()
        np.minimum.at(ends, self._held_end.take(held), self._tight.take(held))
        return np.asarray(side != self._other_side)

    def _budget_within(self, cutoff: float, bound: DualBound) -> _Budget:
        prices, per_price = np.zeros(2 * self._count), np.full(2 * self._count, np.inf)
        if bound.least == -np.inf or cutoff == np.inf:
            return _Budget(prices, per_price, np.inf)
        (known,) = (self._place[bound.limits] >= 0).nonzero()
        rates, starts = bound.rates[known], bound.ends[known]
        cheapest, weights = self._end_of(bound.limits[known], -rates), np.abs(rates)
        prices[cheapest], per_price[cheapest] = weights, 1 / weights
        rounding = CANCELLATION * (abs(cutoff) + weights @ np.abs(starts))
        return _Budget(prices, per_price, cutoff - bound.least + rates @ starts + rounding)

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
