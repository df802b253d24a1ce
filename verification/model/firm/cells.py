"""The parts of a microgrid that must each be firm, and the cuts that make them so.

A *direction* is a change of a cell's schedule that keeps its equalities. Unless a touched limit blocks it,
it must cost at least the margin for each MW of its largest change of exchange. Its cost is the duals of the
limits that it leaves, so each direction gives a row over duals and binaries, with no M.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices
from adg_agents.game.tariffs import Tariffs
from adg_agents.lp.highs import HighsModel
from adg_agents.lp.program import LinearProgram, block_diagonal
from adg_agents.lp.tolerances import FIRM_SHORTFALL, ROUNDING, TIGHT_LP
from verification.model.conditions import Conditions
from verification.model.followers import Follower, MeterBus

# Coefficients by column of the MILP. Their sum is at least 1.
Cut = dict[int, float]
LOWER, UPPER = 0, 1


class Cell:
    """A follower that faces the tariff alone, or all those behind one meter. `band` is scaled."""

    def __init__(self, members: dict[Follower, Conditions], bus: MeterBus | None, band: Tariffs) -> None:
        assert band.firm_margin is not None, "only a case with a margin has firm prices"
        self.followers, self.bus, self._band, self._margin = list(members), bus, band, band.firm_margin
        self._limits = block_diagonal([one.limit_matrix for one in members])
        # [end, limit]: the MILP's columns, −1 where there is none.
        self._duals, self._binaries = (
            np.hstack([[columns_of(own, +1), columns_of(own, -1)] for own in members.values()])
            for columns_of in (Conditions.duals_at, Conditions.binaries_at)
        )
        equalities = np.concatenate([one.lower == one.upper for one in members])
        self._always_touched = equalities | (self._duals >= 0) & (self._binaries < 0)

    def cuts_along(self, direction: Array) -> Iterator[Cut]:
        """That neither way along it is too cheap, and that some limit which it moves is touched."""
        reach = np.abs(self._exchange @ direction).max()
        if reach <= ROUNDING * np.abs(direction).max():
            return
        moves = self._limits @ direction / reach
        (moved,) = np.nonzero(np.abs(moves) > ROUNDING)
        for way in (moves[moved], -moves[moved]):
            ahead = np.where(way > 0, UPPER, LOWER)
            if not self._always_touched[ahead, moved].any():
                left = _terms(self._duals[1 - ahead, moved], np.abs(way) / self._margin)
                yield left | _terms(self._binaries[ahead, moved], np.ones(len(moved)))
        if not self._always_touched[:, moved].any():
            yield _terms(self._binaries[:, moved].ravel(), np.ones(2 * len(moved)))

    def cheap_directions(self, values: Array) -> Iterator[Array]:
        """At a solution with whole binaries: for each period and sign, a direction that costs too little."""
        size, model, periods = self._limits.shape[1], self._cheapest_direction, self._band.periods
        duals, binaries = (np.where(of >= 0, values[of], 0.0) for of in (self._duals, self._binaries))
        blocked = self._always_touched | (binaries > 0.5)
        # A fall leaves the upper end and runs into the lower one; a rise does the opposite.
        falls_and_rises = size + np.arange(blocked.size)
        model.set_costs(duals[::-1].ravel().clip(min=0) / self._margin + ROUNDING * 100, falls_and_rises)
        model.set_bounds(np.zeros(blocked.size), np.where(blocked.ravel(), 0.0, np.inf), falls_and_rises)
        for period in range(periods):
            for sign in (1.0, -1.0):
                wanted = np.where(np.arange(periods) == period, sign, np.nan)
                lower, upper = np.nan_to_num(wanted, nan=-np.inf), np.nan_to_num(wanted, nan=np.inf)
                model.set_row_bounds(lower, upper)
                if model.solve() and model.objective() < 1 - FIRM_SHORTFALL:
                    yield model.values()[:size]

    @cached_property
    def _exchange(self) -> sparse.csr_array:
        """From the variables to the exchange in each period: whatever is charged a posted price."""
        band, parts = self._band, []
        for follower in self.followers:
            part = np.zeros((band.periods, follower.block.size))
            for quantity, price in follower.charges:
                part[price % band.periods, np.arange(len(price))] += quantity * (price < band.cap.size)
            parts.append(sparse.csr_array(part))
        return sparse.hstack(parts, format="csr")

    @cached_property
    def _cheapest_direction(self) -> HighsModel:
        """Columns: the direction, each limit's fall, its rise. Rows: exchanges, limits, balances."""
        limits, size = self._limits.shape
        supply = sparse.hstack([one.block.supply_matrix(self._band.periods) for one in self.followers], "csr")
        balances = supply[self.bus.periods] if self.bus else sparse.csr_array((0, size))
        each = sparse.eye_array(limits)
        matrix = sparse.block_array(
            [[self._exchange, None, None], [self._limits, each, -each], [balances, None, None]], format="csr"
        )
        free = np.full(matrix.shape[1], np.inf)
        program = LinearProgram(np.zeros(len(free)), -free, free, matrix, *np.zeros((2, matrix.shape[0])))
        return HighsModel(program, **TIGHT_LP)


def _terms(columns: Indices, coefficients: Array) -> Cut:
    return dict(zip(columns[columns >= 0].tolist(), coefficients[columns >= 0].tolist(), strict=True))


def as_matrix(cuts: Sequence[Cut], width: int) -> sparse.csr_array:
    columns = np.array([column for cut in cuts for column in cut], np.int32)
    entries = np.array([entry for cut in cuts for entry in cut.values()], float)
    return sparse.csr_array((entries, columns, np.cumsum([0, *map(len, cuts)])), (len(cuts), width))
