"""result.json. Keys may be added within a format; none is ever renamed or given a new meaning."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from experiments.storage.formats import strict

if TYPE_CHECKING:
    import pandas as pd

    from adg_agents.case import Case
    from adg_agents.negotiation import Negotiation
    from adg_agents.outcome import Outcome
    from experiments.result import Result
    from verification import Audit, Central, Exact, PriceCheck

FORMAT = 1
Document = dict[str, Any]


def result_document(result: Result) -> Document:
    case = result.case
    parts = _given(
        negotiated=result.negotiation and _negotiated_part(case, result.negotiation, result.audit),
        exact=result.exact and exact_part(case, result.exact),
        central=result.central and _central_part(result.central),
        gap=result.gap,
        verdict=result.verdict,
    )
    return dict(strict(heading(case) | parts | {"settings": result.settings, "versions": result.versions}))


def heading(case: Case) -> Document:
    return {"format": FORMAT, "case": case.name, "currency": case.currency}


def _negotiated_part(case: Case, negotiation: Negotiation, audit: Audit | None) -> Document:
    return _given(
        status=negotiation.status,
        reason=negotiation.reason,
        strategy=negotiation.strategy,
        seed=negotiation.seed,
        rounds=negotiation.rounds,
        best_round=best_round(negotiation),
        stopped_by=negotiation.stopped_by,
        seconds=negotiation.seconds,
        solver_seconds=negotiation.solver_seconds,
        **_outcome_part(case, negotiation.outcome, audit),
    )


def best_round(negotiation: Negotiation) -> int | None:
    """The round in which the outcome was agreed."""
    return int(negotiation.history.rounds["best_profit"].idxmax()) if negotiation.outcome else None


def exact_part(case: Case, exact: Exact) -> Document:
    return _given(
        status=exact.status,
        reason=exact.reason,
        proven=exact.proven,
        interrupted=exact.interrupted,
        seconds=exact.seconds,
        bound=exact.bound,
        negligible_profit=exact.negligible_profit,
        **_outcome_part(case, exact.outcome, exact.audit),
    )


def check_part(case: Case, check: PriceCheck) -> Document:
    return _given(
        feasible=check.feasible, reason=check.reason, **_outcome_part(case, check.outcome, check.audit)
    )


def _central_part(central: Central) -> Document:
    return {
        "cost": central.cost,
        "exchange": _by_microgrid(central.exchange),
        "microgrid_cost": central.microgrid_cost.to_dict(),
        "warnings": central.warnings,
    }


def _outcome_part(case: Case, outcome: Outcome | None, audit: Audit | None) -> Document:
    if outcome is None:
        return {}
    uniform = case.disco.pricing == "uniform"
    return {
        "profit": outcome.profit,
        "worst_profit": audit and audit.worst_profit,
        "bills": float(outcome.microgrid_cost.sum()),
        "resource_cost": audit and audit.resource_cost,
        "prices": outcome.prices.iloc[:, 0].tolist() if uniform else _by_microgrid(outcome.prices),
        "exchange": _by_microgrid(outcome.exchange),
        "microgrid_cost": outcome.microgrid_cost.to_dict(),
        "audit": audit and {"passed": audit.passed, "problems": audit.problems},
        "warnings": audit and audit.warnings,
    }


def _by_microgrid(table: pd.DataFrame) -> Document:
    return dict(zip(table.columns, table.to_numpy().T.tolist(), strict=True))


def _given(**values: Any) -> Document:
    return {key: value for key, value in values.items() if value is not None}
