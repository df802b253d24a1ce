"""What a result comes to, in a word and a few sentences."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from adg_agents.case import Case
from experiments.amounts import amount, counted, percent
from experiments.runs.result import Result
from experiments.views.settlements import is_optimal, settlements
from experiments.views.units import display_units
from experiments.views.wording.caveats import in_display_units
from verification import Exact

if TYPE_CHECKING:
    from adg_agents.protocol.negotiation import Negotiation

NOTES_SHOWN = 5
WHY_IT_STOPPED = {
    "strategy": ("because its strategy was done", "another --seed or --strategy may go further"),
    "rounds": ("at the limit of rounds", "raise --rounds to let it go on"),
    "interrupt": ("because it was interrupted", "run it again to let it go on"),
    "gap": ("on reaching --stop-at-gap", "lower that, or leave it out, to let it go on"),
}


@dataclass(frozen=True)
class Headline:
    word: str
    text: str


def describe_case(case: Case) -> str:
    parts = [
        counted(len(case.microgrids), "microgrid"),
        f"{counted(case.periods, 'period')} of {case.step_hours:.4g} h",
    ]
    if case.period_starts:
        parts.append(f"from {case.period_starts[0].replace('T', ' ')}")
    if case.disco.pricing == "per_microgrid":
        parts.append("a price for each microgrid")
    if case.disco.buyback:
        parts.append("a buyback price")
    if case.disco.mean_price_cap is not None:
        price = display_units(case).price
        parts.append(f"mean price at most {price.of(case.disco.mean_price_cap):g} {price.label}")
    if case.disco.firm_margin is not None:
        price = display_units(case).price
        parts.append(f"prices firm by {price.of(case.disco.firm_margin):g} {price.label}")
    if case.feeder:
        parts.append(f"a feeder of {len(case.feeder.buses):,} buses")
    return ", ".join(parts)


def headline(result: Result) -> Headline:
    negotiation, exact, currency = result.negotiation, result.exact, result.case.currency
    if exact and exact.status == "infeasible" and exact.proven:
        reason = in_display_units(str(exact.reason), result.case)
        return Headline("infeasible", f"The case has no feasible outcome: {reason}.")
    sentences = [
        *([_negotiation_sentence(negotiation, currency)] if negotiation else []),
        *([exact_sentence(exact, result.case)] if exact else []),
    ]
    word = result.verdict
    if negotiation and not negotiation.outcome:
        word = "no agreement"
    elif result.finding:
        word = "finding"
        sentences += _finding_sentences(result)
    elif result.gap is not None:
        sentences.append(gap_sentence(result.gap, result.exact))
    elif exact:
        word = "optimal" if is_optimal(exact) else "unproven"
    if negotiation and negotiation.stopped_by in WHY_IT_STOPPED:
        reason, way_on = _why_it_stopped(negotiation)
        sentences.insert(1, f"It stopped {reason}." if word == "match" else f"It stopped {reason}; {way_on}.")
    return Headline(word or "agreed", in_display_units(" ".join(sentences), result.case))


def _why_it_stopped(negotiation: Negotiation) -> tuple[str, str]:
    """And how to let it go on."""
    is_penalty = negotiation.strategy.partition("(")[0] == "penalty"
    if negotiation.stopped_by != "strategy" or not is_penalty or not negotiation.outcome:
        return WHY_IT_STOPPED[negotiation.stopped_by]
    idle = negotiation.rounds - int(negotiation.history.rounds["best_profit"].argmax()) - 1
    patience = max(2 * idle, 1000)
    return (
        f"after {counted(idle, 'round')} without a gain",
        f'to let it go on, add --strategy "penalty(patience={patience})" and raise --rounds if need be',
    )


def _negotiation_sentence(negotiation: Negotiation, currency: str) -> str:
    rounds = counted(negotiation.rounds, "round")
    if negotiation.outcome:
        return f"The negotiation agreed on a profit of {amount(negotiation.profit)} {currency} in {rounds}."
    return f"Nothing was agreed in {rounds}: {negotiation.reason}."


def _finding_sentences(result: Result) -> list[str]:
    sentences = ["The microgrids that agreed have other behaviours, so this is a finding and has no gap."]
    if result.exact and (shortfall := result.shortfall) is not None:
        side = "above" if shortfall < 0 else "below"
        mark = "optimum" if is_optimal(result.exact) else "bound"
        sentences.append(
            f"Its profit is {percent(abs(shortfall))} {side} the {mark} for least-cost microgrids."
        )
    regret = result.audit.regret if result.audit else None
    if regret is not None and regret.notna().all():
        sentences.append(f"Their regret is {amount(regret.sum())} {result.case.currency} in all.")
    elif regret is not None:
        unable = ", ".join(first_few(list(regret.index[regret.isna()])))
        sentences.append(f"The devices of {unable} cannot deliver what was agreed.")
    return sentences


def exact_sentence(exact: Exact, case: Case) -> str:
    firm = "" if case.disco.firm_margin is None else "firm "
    profit = f"{amount(exact.profit)} {case.currency}" if exact.outcome else "no outcome"
    if is_optimal(exact):
        return f"The proven {firm}optimum is {profit}."
    ending = "reached its time limit" if exact.status == "time_limit" else "ended"
    found = f"The exact solve {'was interrupted' if exact.interrupted else ending} with {profit}"
    if exact.proven and exact.bound is not None:
        found += f"; no {firm}prices earn more than {amount(exact.bound)}"
    if exact.proven and not exact.reason:
        return f"{found}."
    return f"{found}. That is unproven{f': {exact.reason}' if exact.reason else ''}."


def gap_sentence(gap: float, exact: Exact | None) -> str:
    if exact and exact.proven and gap < 0:
        return "The profit is above the bound, so one is wrong; please report it with the case."
    if exact is None or not exact.proven:
        return f"The gap to that unproven bound is {percent(gap)}."
    return f"The gap is {'' if is_optimal(exact) else 'at most '}{percent(gap)}."


def audit_warnings(result: Result) -> Sequence[str]:
    warnings = [f"{one.name} outcome: {text}" for one in settlements(result) for text in one.audit.warnings]
    if result.central:
        warnings += [f"centralised model: {text}" for text in result.central.warnings]
    return [in_display_units(warning, result.case) for warning in first_few(warnings)]


def first_few(notes: Sequence[str]) -> Sequence[str]:
    left_out = len(notes) - NOTES_SHOWN
    return notes if left_out <= 1 else [*notes[:NOTES_SHOWN], f"and {left_out:,} more in the JSON result"]
