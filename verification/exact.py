"""Solving the game exactly."""

from collections.abc import Callable
from pathlib import Path
from time import perf_counter

import numpy as np

from adg_agents.case.schema import Case
from adg_agents.errors import InfeasibleError
from adg_agents.outcome import Outcome
from verification.auditing import audit_in
from verification.central import central_dispatch
from verification.dual_bounds import Range, dual_ranges
from verification.followers import followers_of
from verification.kkt import Bounds, KktModel
from verification.market import Market
from verification.ties import Ties
from verification.verdict import Exact

DEFAULT_TIME_LIMIT = 120.0


def solve_exact(
    case: Case,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    start: Outcome | None = None,
    big_m: float | None = None,
    progress: Callable[[float, float], None] | None = None,
) -> Exact:
    began = perf_counter()
    try:
        market = Market(case)
        central_dispatch(market)
    except InfeasibleError as error:
        return Exact("infeasible", perf_counter() - began, reason=str(error))
    rules, followers = market.rules, followers_of(market)
    box = Range(rules.price_floor.ravel() / market.price_unit, rules.price_cap.ravel() / market.price_unit)
    bounds = [
        Bounds(
            Range(f.block.program.lower, f.block.program.upper).through(f.limit_matrix)
            & Range(f.lower, f.upper),
            dual_ranges(f, box),
        )
        for f in followers
    ]
    model = KktModel(market, followers, bounds, box)
    highs = model.milp.to_highs(mip_rel_gap=1e-6, time_limit=float(time_limit))
    highs.run()
    prices = model.prices_in(np.array(highs.getSolution().col_value))
    outcome = market.outcome(prices, Ties(market).choose(prices))
    status = "optimal" if highs.getModelStatus().name == "kOptimal" else "time_limit"
    bound = -highs.getInfo().mip_dual_bound * market.money_unit
    return Exact(
        status,
        perf_counter() - began,
        outcome,
        audit_in(market, outcome),
        bound,
        negligible_profit=market.negligible_profit,
    )
