"""One run: negotiate, audit, solve exactly and solve the centralised model."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import TYPE_CHECKING, Any

import adg_agents
from adg_agents.case import Case, CaseSource, load_case
from adg_agents.errors import InfeasibleError, InputError
from adg_agents.interrupts import deferred_interrupt
from adg_agents.lp.milp.solvers import SolverName, check_solver
from adg_agents.lp.solvers import Backend
from adg_agents.protocol.casting import Behaviours, behaviour_makers
from adg_agents.protocol.choices import name_in_results
from adg_agents.protocol.history import Recorder
from adg_agents.protocol.strategy import strategy_class
from experiments.amounts import amount
from experiments.defaults import DEFAULT_ROUNDS, DEFAULT_STRATEGY, DEFAULT_TIME_LIMIT
from experiments.runs.result import Result
from verification import Audit, AuditError, Exact, audit, solve_central, solve_exact
from verification.model.textbook import refuse_firm_prices
from verification.verdict import is_within

if TYPE_CHECKING:
    from adg_agents.game.outcome import Outcome
    from adg_agents.protocol.negotiation import Ending, Negotiation
    from adg_agents.protocol.strategy import Strategy

StageListener = Callable[[str, str], None]
"""Is given the name of the stage, and a few words on how far it is."""
SECONDS_AFTER_INTERRUPT = 1.5


def run(
    case: CaseSource = "paper",
    strategy: str | type[Strategy] = DEFAULT_STRATEGY,
    *,
    rounds: int = DEFAULT_ROUNDS,
    seed: int = 0,
    lp: Backend = "scipy",
    behaviours: Behaviours | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    stop_at_gap: float | None = None,
    big_m: float | None = None,
    solver: SolverName = "highs",
    negotiate: bool = True,
    exact: bool = True,
    progress: StageListener | None = None,
) -> Result:
    """What `adg run` computes. An infeasible case is a result with a reason, not an exception.

    `negotiate=False` leaves out the negotiation, and `exact=False` the exact and centralised models.
    With `stop_at_gap` the exact solve comes first, and the negotiation is ended within that gap of its bound.
    `progress` is given the name of the stage and a few words on how far it is.
    """
    case = case if isinstance(case, Case) else load_case(case)
    tell = progress or (lambda stage, detail: None)
    behaviours = behaviours or {}
    settings: dict[str, Any] = {}
    if negotiate:
        # A misspelt name must not wait for a solve.
        strategy_class(strategy)
        behaviour_makers([microgrid.name for microgrid in case.microgrids], behaviours)
        names = {microgrid: name_in_results(maker) for microgrid, maker in behaviours.items()}
        settings |= {
            "strategy": name_in_results(strategy),
            "rounds": rounds,
            "seed": seed,
            "lp": lp,
            "behaviours": names,
        }
    if exact:
        _check_positive(time_limit=time_limit, big_m=big_m)
        if big_m is not None:
            refuse_firm_prices(case)
        settings |= {"time_limit": time_limit if math.isfinite(time_limit) else None, "big_m": big_m}
        check_solver(solver)
        if solver != "highs":
            settings["solver"] = solver
    if stop_at_gap is not None:
        _check_gap(stop_at_gap, has_both=negotiate and exact)
        settings["stop_at_gap"] = stop_at_gap
    result = Result(case, settings=settings)

    if exact:
        # First, because this one LP shows most infeasible cases for what they are.
        tell("Solving the centralised model", "")
        began = perf_counter()
        try:
            result = replace(result, central=solve_central(case))
        except InfeasibleError as error:
            return replace(
                result,
                negotiation=_not_held(case, strategy, seed, "infeasible", str(error)) if negotiate else None,
                exact=Exact("infeasible", perf_counter() - began, reason=str(error)),
            )

    within_gap = None
    if stop_at_gap is not None:
        solved = solve_with_progress(case, tell, time_limit, big_m=big_m, solver=solver)
        result, within_gap = replace(result, exact=solved), partial(is_within, stop_at_gap, solved)
        if solved.interrupted:
            reason = "the exact solve before it was stopped"
            return replace(result, negotiation=_not_held(case, strategy, seed, "interrupt", reason))

    start = None
    if negotiate:
        tell("Negotiating", "")
        negotiation = adg_agents.negotiate(
            case,
            strategy,
            rounds=rounds,
            seed=seed,
            lp=lp,
            behaviours=behaviours,
            progress=lambda number, best: tell("Negotiating", f"round {number:,}, profit {amount(best)}"),
            within_gap=within_gap,
        )
        with deferred_interrupt() as interrupt:
            report = _audited(case, negotiation.outcome, may_fail=bool(behaviours))
        result = replace(result, negotiation=negotiation, audit=report)
        start = negotiation.outcome if report and report.passed else None
        if interrupt.is_set() or negotiation.stopped_by == "interrupt":
            time_limit = min(time_limit, SECONDS_AFTER_INTERRUPT)

    if exact and result.exact is None:
        result = replace(result, exact=solve_with_progress(case, tell, time_limit, start, big_m, solver))
    if start and result.exact and result.exact.proven and result.exact.status == "infeasible":
        raise AuditError("the exact solve calls the case infeasible, yet an outcome passed its audit")
    return result


def solve_with_progress(
    case: Case,
    tell: StageListener,
    time_limit: float,
    start: Outcome | None = None,
    big_m: float | None = None,
    solver: SolverName = "highs",
) -> Exact:
    """`start` must have passed its audit."""
    stage = "Solving exactly" if big_m is None else "Solving the printed formulation (unproven)"
    tell(stage, "")
    exact = solve_exact(
        case,
        time_limit=time_limit,
        # The printed formulation is there to show what it finds unaided.
        start=start if big_m is None else None,
        big_m=big_m,
        solver=solver,
        progress=lambda best, bound: tell(stage, f"profit {amount(best)}, bound {amount(bound)}"),
    )
    if exact.audit and not exact.audit.passed:
        raise AuditError(f"the exact outcome failed its audit: {'; '.join(exact.audit.problems)}")
    return exact


def _audited(case: Case, outcome: Outcome | None, may_fail: bool) -> Audit | None:
    """The audit assumes least-cost microgrids, so with other behaviours what it objects to is a finding."""
    report = audit(case, outcome) if outcome else None
    if report and not report.passed and not may_fail:
        raise AuditError(f"the negotiated outcome failed its audit: {'; '.join(report.problems)}")
    return report


def _not_held(
    case: Case, strategy: str | type[Strategy], seed: int, ending: Ending, reason: str
) -> Negotiation:
    no_rounds = Recorder(case).history()
    negotiation: Negotiation = adg_agents.Negotiation(
        name_in_results(strategy), seed, None, no_rounds, ending, 0.0, 0.0, reason
    )
    return negotiation


def _check_gap(gap: float, has_both: bool) -> None:
    if not has_both:
        raise InputError("stop_at_gap: needs both the negotiation and the exact solve")
    if not 0 <= gap < math.inf:
        raise InputError(f"stop_at_gap: must be a finite number, 0 or more, not {gap:g}")


def _check_positive(**values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not value > 0:
            raise InputError(f"{name}: must be above 0, not {value:g}")
