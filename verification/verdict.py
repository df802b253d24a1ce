"""What the exact solve found, and how another profit stands against it."""

from dataclasses import dataclass
from typing import Literal

from adg_agents.game.outcome import Outcome
from adg_agents.lp.tolerances import MATCH_GAP
from verification.auditing.audit import Audit

ExactStatus = Literal["optimal", "time_limit", "infeasible", "unproven"]


@dataclass(frozen=True, eq=False)
class Exact:
    """`outcome` has passed `audit`. No lawful prices earn more than `bound`, provided that `proven` holds.

    Status `unproven` is a finished solve that is no proof, such as one under a guessed M; `reason` says why.
    """

    status: ExactStatus
    seconds: float
    outcome: Outcome | None = None
    audit: Audit | None = None
    bound: float | None = None
    proven: bool = True
    negligible_profit: float = 0.0
    interrupted: bool = False
    reason: str | None = None

    @property
    def profit(self) -> float | None:
        return self.outcome.profit if self.outcome else None

    @property
    def worst_profit(self) -> float | None:
        return self.audit.worst_profit if self.audit else None


@dataclass(frozen=True)
class Comparison:
    gap: float
    verdict: Literal["match", "gap", "unproven"]


def relative_gap(bound: float, profit: float, negligible_profit: float) -> float:
    """(bound − profit) ÷ |bound|, where a bound nearer zero than a negligible profit counts as that size."""
    return (bound - profit) / (max(abs(bound), negligible_profit) or 1.0)


def compare(profit: float | None, exact: Exact) -> Comparison | None:
    """The gap and the verdict for an audited profit; None if there is no profit or no bound."""
    if profit is None or exact.bound is None:
        return None
    gap = relative_gap(exact.bound, profit, exact.negligible_profit)
    # A profit above the bound is not of this game, or the bound is wrong. Neither is a match.
    if not exact.proven or gap < -MATCH_GAP:
        return Comparison(gap, "unproven")
    return Comparison(
        max(gap, 0.0), "match" if gap <= MATCH_GAP else "gap" if exact.status == "optimal" else "unproven"
    )


def is_within(gap: float, exact: Exact, profit: float) -> bool:
    comparison = compare(profit, exact)
    return comparison is not None and abs(comparison.gap) <= gap
