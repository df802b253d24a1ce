"""The two kinds of work in a sweep. A task carries all that it needs, and its answer is a record."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from adg_agents.case import Case
from adg_agents.errors import InfeasibleError, InputError
from adg_agents.game.outcome import Outcome
from adg_agents.lp.milp.solvers import SolverName
from adg_agents.lp.solvers import Backend
from experiments.storage.formats import strict
from experiments.studies.casts import Cast
from experiments.studies.records import OutcomeRecord, ReferenceRecord, RunKey, RunRecord
from experiments.studies.thinning import sampled_rounds
from verification import Audit, AuditError, audit, solve_central, solve_exact


@dataclass(frozen=True)
class Task(ABC):
    case: Case

    def perform(self) -> OutcomeRecord:
        """Only Ctrl-C gets through, since what it cut short must not be stored."""
        try:
            return self._compute()
        except InfeasibleError as error:
            return self.ended("infeasible", str(error))
        except InputError as error:
            return self.ended("failed", str(error))
        except (Exception, SystemExit) as error:
            return self.ended("failed", f"{type(error).__name__}: {error}")

    @abstractmethod
    def ended(self, status: Any, reason: str) -> OutcomeRecord:
        """A record without an outcome."""

    @abstractmethod
    def _compute(self) -> OutcomeRecord: ...


@dataclass(frozen=True)
class ReferenceTask(Task):
    """The exact solve starts from no negotiated outcome, so that it depends on no run."""

    case_id: str
    exact: bool
    time_limit: float | None
    solver: SolverName = "highs"

    def ended(self, status: Any, reason: str) -> ReferenceRecord:
        return ReferenceRecord(status=status, reason=reason)

    def _compute(self) -> ReferenceRecord:
        central = solve_central(self.case)
        costs = {"central_cost": central.cost, "central_microgrid_cost": central.microgrid_cost.to_dict()}
        if not self.exact:
            return ReferenceRecord(status="skipped", **costs)
        exact = solve_exact(self.case, time_limit=self.time_limit or math.inf, solver=self.solver)
        if exact.interrupted:
            raise KeyboardInterrupt
        return ReferenceRecord(
            status=exact.status,
            reason=exact.reason,
            seconds=exact.seconds,
            bound=exact.bound if exact.bound is not None and math.isfinite(exact.bound) else None,
            proven=exact.proven,
            negligible_profit=exact.negligible_profit,
            **costs,
            **_figures(exact.outcome, exact.audit),
        )


@dataclass(frozen=True)
class Target:
    """The gap at which the experiment ends a run."""

    reference: ReferenceRecord
    gap: float

    def is_met_by(self, profit: float) -> bool:
        comparison = self.reference.against(profit)
        return comparison is not None and abs(comparison.gap) <= self.gap


@dataclass(frozen=True)
class RunTask(Task):
    key: RunKey
    cast: Cast
    rounds: int
    lp: Backend
    target: Target | None = None

    def ended(self, status: Any, reason: str) -> RunRecord:
        return RunRecord(status=status, reason=reason, strategy=self.cast.strategy.name, seed=self.key.seed)

    def _compute(self) -> RunRecord:
        from adg_agents import negotiate  # only workers need Mesa

        solve_central(self.case)  # this one LP spares most infeasible cases their rounds
        # Imported before the clock starts, or a worker's first run would look slow.
        strategy, seed = self.cast.strategy.unpack(), self.key.seed
        behaviours = {name: packed.unpack() for name, packed in self.cast.behaviours.items()}
        within_gap = self.target.is_met_by if self.target else None
        negotiation = negotiate(
            self.case,
            strategy,
            rounds=self.rounds,
            seed=seed,
            lp=self.lp,
            behaviours=behaviours,
            within_gap=within_gap,
        )
        if negotiation.stopped_by == "interrupt":
            raise KeyboardInterrupt
        outcome = negotiation.outcome
        report = audit(self.case, outcome) if outcome else None
        agreements = negotiation.history.rounds["best_profit"].dropna().drop_duplicates()
        return RunRecord(
            status="infeasible" if negotiation.stopped_by == "infeasible" else negotiation.status,
            reason=negotiation.reason,
            strategy=self.cast.strategy.name,
            seed=seed,
            rounds=negotiation.rounds,
            seconds=negotiation.seconds,
            agreements=tuple(agreements.items()),
            standing=_standing_profits(negotiation.history.rounds),
            stopped_by=negotiation.stopped_by,
            **_figures(outcome, report, has_behaviours=bool(behaviours)),
        )


def _standing_profits(rounds: pd.DataFrame) -> tuple[tuple[int, float], ...]:
    """Each change, or of a run that has very many, those that a sample of its rounds shows."""
    profits = pd.Series(rounds["offer_profit"][rounds["standing"]].to_numpy(), rounds.index)
    profits = profits[np.isfinite(profits)]
    sample = sampled_rounds(len(rounds))
    if np.count_nonzero(profits.diff()) > len(sample):
        profits = profits[profits.index.isin(sample)]
    return tuple(profits[profits.diff() != 0].items())


def _figures(outcome: Outcome | None, report: Audit | None, has_behaviours: bool = False) -> dict[str, Any]:
    if outcome is None or report is None:
        return {}
    if not report.passed and not has_behaviours:
        raise AuditError(f"the outcome failed its audit: {'; '.join(report.problems)}")
    tables = {name: getattr(outcome, name) for name in ("prices", "exchange", "buyback_prices", "sales")}
    figures = {
        "profit": outcome.profit,
        "worst_profit": report.worst_profit,
        "resource_cost": report.resource_cost,
        "microgrid_cost": outcome.microgrid_cost.to_dict(),
        **{name: table.to_dict("list") for name, table in tables.items() if table is not None},
    }
    if has_behaviours:
        costs = {name: strict(getattr(report, name).to_dict()) for name in ("regret", "true_cost")}
        figures |= {"finding": not report.passed, **costs}
    return figures
