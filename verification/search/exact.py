"""Solving the game exactly."""

from adg_agents.case import CaseSource, load_case
from adg_agents.errors import InfeasibleError, InputError
from adg_agents.game.outcome import Outcome
from adg_agents.interrupts import deferred_interrupt
from adg_agents.lp.milp.solvers import SolverName, check_solver
from verification.market import Market
from verification.search.branching import BoundListener
from verification.search.deadline import Deadline
from verification.search.firm_proof import FirmProof
from verification.search.printed import solve_textbook
from verification.search.proof import Proof
from verification.verdict import Exact

DEFAULT_TIME_LIMIT = 120.0


def solve_exact(
    case: CaseSource,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    start: Outcome | None = None,
    big_m: float | None = None,
    solver: SolverName = "highs",
    progress: BoundListener | None = None,
) -> Exact:
    """The bi-level optimum; at the time limit or Ctrl-C, the best audited outcome and a bound.

    Only the prices of `start` are used, as one more candidate. `big_m` selects the formulation as the paper
    prints it, which proves nothing. `solver` may be "scip" or "gurobi", where installed. `progress` is
    told the best profit and the bound now and then.
    """
    case = load_case(case)
    if not time_limit >= 0:
        raise InputError(f"time_limit: must be 0 or more seconds, not {time_limit}")
    check_solver(solver)
    with deferred_interrupt() as interrupt:
        deadline = Deadline(time_limit, interrupt)
        try:
            if big_m is not None:
                return solve_textbook(case, big_m, deadline, solver=solver, progress=progress)
            proof = Proof if case.disco.firm_margin is None else FirmProof
            return proof(Market.of(case), deadline, solver, progress).run(start)
        except InfeasibleError as error:
            return Exact("infeasible", deadline.elapsed, reason=str(error))
