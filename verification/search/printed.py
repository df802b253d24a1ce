"""Solving the model as the paper prints it. That proves nothing."""

import numpy as np

from adg_agents.case.schema import Case
from adg_agents.lp.highs import SolverError
from adg_agents.lp.milp.solvers import SolverName
from verification.auditing.central import central_dispatch
from verification.market import Market
from verification.model.textbook import textbook_model
from verification.search.branching import BoundListener, branch, collect
from verification.search.deadline import Deadline, OutOfTime
from verification.search.incumbent import Incumbent
from verification.verdict import Exact


def solve_textbook(
    case: Case,
    big_m: float,
    deadline: Deadline,
    *,
    merged: bool = False,
    solver: SolverName = "highs",
    progress: BoundListener | None = None,
) -> Exact:
    """The solver as it comes, on the model under a guessed M. The outcome is audited all the same."""
    market = Market.of(case)
    central_dispatch(market)
    model, incumbent = textbook_model(case, big_m, merged=merged), Incumbent(market)
    finished, bound = False, np.inf
    reason = f"M = {big_m:g} is a guess, and a small M can cut off the optimum"
    try:
        search = branch(model, None, deadline, progress, solver=solver)
        finished, bound = search.ending != "stopped", search.bound
        collect(model, search.values, incumbent, deadline)
    except OutOfTime:
        pass
    except SolverError as error:
        finished, reason = True, str(error)
    outcome, report = incumbent.reported()
    return Exact(
        "unproven" if finished else "time_limit",
        deadline.elapsed,
        outcome,
        report,
        bound=max(bound if np.isfinite(bound) else market.crude_bound(), incumbent.profit),
        proven=False,
        negligible_profit=market.negligible_profit,
        interrupted=deadline.interrupt.is_set(),
        reason=reason,
    )
