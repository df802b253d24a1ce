"""Ruling out prices that cannot beat an audited outcome. Narrower prices make every other bound tighter."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array
from adg_agents.lp.tolerances import MARGIN, SEARCH_GAP
from verification.model.disjunctions import Disjunctions
from verification.model.kkt import KktModel
from verification.model.ranges import Range
from verification.search.deadline import Deadline, OutOfTime
from verification.search.lazy_lp import LazyLp
from verification.search.row_pool import Footing, RowPool
from verification.search.threads import solver_threads

# Ends are rounded outwards to this grid, which keeps slivers out of the MILP. Prices are near 64.
GRID = 0.25


@dataclass(frozen=True, eq=False)
class Narrowing:
    """`box` is in the market's units. `bound` is the LP relaxation's, in money."""

    box: Range
    bound: float


def narrow(model: KktModel, profit: float, deadline: Deadline) -> Narrowing:
    """Each tariff price's range over the points of the LP relaxation that earn `profit`, while time lasts."""
    form = Disjunctions.of(model.milp)
    pool = RowPool(form.program, np.zeros_like(form.cuts), form.cuts, family=form.family)
    lp = LazyLp(pool, pool.cold, deadline)
    try:
        least_cost = lp.solve_from_cold(_most_cost(model, profit)).least
    except OutOfTime:
        return Narrowing(model.price_box, np.inf)
    bound = (model.milp.offset - least_cost) * model.market.money_unit
    return Narrowing(narrow_from(model, form, lp.footing, profit, deadline), bound)


def narrow_from(
    model: KktModel, form: Disjunctions, footing: Footing, profit: float, deadline: Deadline
) -> Range:
    """The box, from where the relaxation was solved. One thread raises floors while another lowers caps.

    The rows that held the profit down do most of the narrowing too, so no others are taken in.
    """
    earning = form.program.with_rows(
        sparse.csr_array(form.program.cost[None]), np.array([-np.inf]), np.array([_most_cost(model, profit)])
    )
    pool = RowPool(earning, *np.zeros((2, len(earning.row_lower)), bool))
    tariffs = model.market.rules.tariffs.cap.size
    columns, box = form.columns.searchsorted(model.prices[:tariffs]), model.price_box

    def raised(ends: Array, sign: int) -> Array:
        """These lower ends of sign × each price, of which the tariffs come first."""
        lp = LazyLp(pool, footing, deadline)
        lp.take_in(np.array([len(form.program.row_lower)]))
        ends, lowest_seen = ends.copy(), np.full(tariffs, np.inf)
        with suppress(OutOfTime):
            for price, column in enumerate(columns):
                # An end that some solution has reached needs no LP.
                if lowest_seen[price] < ends[price] + GRID:
                    continue
                lp.set_costs(sign * 1.0 * (np.arange(len(earning.cost)) == column))
                relaxed = lp.solve(passes=0)
                if (values := relaxed.values) is not None:
                    lowest_seen = np.minimum(lowest_seen, sign * values[columns])
                    ends[price] = max(ends[price], GRID * np.floor((relaxed.least - MARGIN) / GRID))
        return ends

    with solver_threads() as threads:
        low, negated_high = threads.map(raised, (box.low, -box.high), (1, -1))
    return model.followers.with_buses_following(Range(low, -negated_high))


def _most_cost(model: KktModel, profit: float) -> float:
    least = profit / model.market.money_unit
    return model.milp.offset - least + SEARCH_GAP * abs(least) + MARGIN
