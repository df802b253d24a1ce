"""The negotiation and the proof on days like a real market's, by the size of the case."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from adg_agents.case import Case
from adg_agents.errors import InputError
from adg_agents.lp.tolerances import MATCH_GAP
from adg_agents.protocol.negotiation import negotiate
from experiments.benchmarks.quality import FIRST_SEED
from experiments.runs.generator import generate_case
from verification import solve_exact
from verification.verdict import is_within, relative_gap

PROOF_SECONDS = 60.0
# Kind, microgrids, periods, and how many cases.
SIZES = [
    ("volatile", 3, 24, 12),
    ("volatile", 6, 24, 10),
    ("volatile", 12, 24, 4),
    ("volatile", 3, 96, 2),
    ("volatile_days", 3, 168, 1),
]
# A day with a change of clocks has an hour more.
LONGEST_DAY = 25

Row = tuple[str, float, str]


class _Day(NamedTuple):
    """Shortfalls are from the best profit that either found, which is the optimum where that is proven."""

    name: str
    proof_seconds: float
    left_open: float
    is_proven: bool
    proof_short: float
    short_at_300: float
    short: float
    rounds_to_match: float


def measure(quick: bool, cases: Sequence[Case] = ()) -> pd.DataFrame:
    cases = cases or [
        generate_case(kind, FIRST_SEED + seed, microgrids=microgrids, periods=periods)
        for kind, microgrids, periods, count in ([("volatile", 2, 4, 1)] if quick else SIZES)
        for seed in range(count)
    ]
    by_size: dict[str, list[_Day]] = {}
    for case in cases:
        length = f", {case.periods} periods" * (case.periods > LONGEST_DAY)
        by_size.setdefault(f"{len(case.microgrids)} microgrids{length}", []).append(_measured(case))
    rows = [
        (f"{size}: {measure}", value, target)
        for size, days in by_size.items()
        for measure, value, target in _summary(pd.DataFrame(days))
    ]
    return pd.DataFrame(rows, columns=["measure", "value", "target"])


def _measured(case: Case) -> _Day:
    """The proof starts cold. The negotiation is ended once it has matched a proven optimum."""
    exact = solve_exact(case, time_limit=PROOF_SECONDS)
    if exact.profit is None or exact.bound is None:
        raise InputError(f"{case.name}: cannot be measured, since the exact solve finds no outcome")
    bound, negligible = exact.bound, exact.negligible_profit
    run = negotiate(case, lp="highspy", within_gap=partial(is_within, MATCH_GAP, exact))
    best = max(exact.profit, run.profit or -np.inf)
    short: pd.Series = relative_gap(best, run.history.rounds["best_profit"].fillna(-np.inf), negligible)
    return _Day(
        case.name,
        exact.seconds,
        relative_gap(bound, exact.profit, negligible),
        exact.status == "optimal",
        relative_gap(best, exact.profit, negligible),
        short.iloc[:300].min(),
        short.iloc[-1],
        short.index[short <= MATCH_GAP].min(),
    )


def _summary(days: pd.DataFrame) -> list[Row]:
    missed, unproven = days[days["short"] > MATCH_GAP], days[~days["is_proven"]]
    return [
        ("cases", len(days), ""),
        ("negotiations within 0.01%", len(days) - len(missed), "nine in ten"),
        ("the same by round 1,000", (days["rounds_to_match"] <= 1000).sum(), "goal all"),
        ("worst shortfall in round 300 (%)", 100 * days["short_at_300"].max(), ""),
        ("worst shortfall at the end (%)", 100 * days["short"].max(), "at most 0.5; 1 beyond a day"),
        ("proofs within a minute", len(days) - len(unproven), "all with 3, nine in ten with 6"),
        ("seconds a proof, geometric mean", np.exp(np.log(days["proof_seconds"]).mean()), ""),
        ("seconds of the longest", days["proof_seconds"].max(), ""),
        ("proofs whose outcome the negotiation beat", (days["proof_short"] > MATCH_GAP).sum(), "few"),
        *((f"{day.name} ends short by (%)", 100 * day.short, "") for day in missed.itertuples()),
        *(
            (f"{day.name} is left open by (%)", 100 * day.left_open, "under 1")
            for day in unproven.itertuples()
        ),
    ]
