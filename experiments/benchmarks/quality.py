"""How often, and how soon, the default strategy reaches the proven optimum on generated cases."""

from functools import partial

import numpy as np
import pandas as pd

from adg_agents.lp.tolerances import MATCH_GAP
from adg_agents.protocol.negotiation import negotiate
from experiments.runs.generator import KINDS, generate_case
from experiments.runs.generator.volatile_kinds import VOLATILE_KINDS
from verification import audit, solve_exact
from verification.verdict import is_within, relative_gap

# The strategy was developed on seeds below this one.
FIRST_SEED = 2000
# The volatile kinds have a suite of their own.
CASES_OF_KIND = {kind: 2 for kind in KINDS if kind not in VOLATILE_KINDS} | {
    "day": 24,
    "uncertain": 4,
    "negative_prices": 4,
    "price_spike": 4,
}


def measure(quick: bool) -> pd.DataFrame:
    gaps, rounds_to_match, misses = [], [], []
    for kind, count in ({"tight_link_uncertain": 1} if quick else CASES_OF_KIND).items():
        for seed in range(FIRST_SEED, FIRST_SEED + count):
            case = generate_case(kind, seed)
            exact = solve_exact(case)
            run = negotiate(case, lp="highspy", within_gap=partial(is_within, MATCH_GAP, exact))
            if exact.bound is None or run.outcome is None or not audit(case, run.outcome).passed:
                raise RuntimeError(f"{case.name} has no audited agreement")
            gap: pd.Series = relative_gap(
                exact.bound, run.history.rounds["best_profit"], exact.negligible_profit
            )
            gaps.append(gap.iloc[-1])
            rounds_to_match.append(gap.index[gap <= MATCH_GAP].min())
            if gaps[-1] > MATCH_GAP:
                misses.append((f"missed {case.name} by (%)", 100 * gaps[-1], ""))
    needed = np.array(rounds_to_match, dtype=float)
    rows = [
        ("cases", len(gaps), ""),
        ("share that ends within 0.01% of the optimum", np.mean(np.isfinite(needed)), "at least 0.9"),
        ("share within 0.01% by round 1,000", np.mean(needed <= 1000), "goal 1"),
        ("worst gap (%)", 100 * max(gaps), "at most 0.5"),
        ("median rounds to 0.01%", np.nanmedian(needed), ""),
    ]
    return pd.DataFrame(rows + misses, columns=["measure", "value", "target"])
