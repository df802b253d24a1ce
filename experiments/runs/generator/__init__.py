"""Seeded random cases, of the kinds that the product is tested on."""

import numpy as np

from adg_agents.case import Case
from adg_agents.errors import InputError
from experiments.runs.generator.drafts import case_of, ordinary_day
from experiments.runs.generator.feeder_kinds import FEEDER_KINDS
from experiments.runs.generator.market_kinds import MARKET_KINDS
from experiments.runs.generator.paper_kinds import PAPER_KINDS
from experiments.runs.generator.volatile_kinds import VOLATILE_KINDS
from experiments.runs.generator.witnesses import is_feasible

KINDS = PAPER_KINDS | VOLATILE_KINDS | MARKET_KINDS | FEEDER_KINDS
ATTEMPTS = 200


def generate_case(
    kind: str = "day", seed: int = 0, *, microgrids: int = 3, periods: int | None = None
) -> Case:
    """A feasible case around the paper's daily shapes. The same arguments give the same case.

    Each kind has its own default length. More than 24 periods divide one day evenly, but for
    `volatile_days`, whose periods are hours.
    """
    if kind not in KINDS:
        raise InputError(f"kind: {kind!r} is unknown; choose {', '.join(KINDS)}")
    if microgrids < 1 or seed < 0 or (periods is not None and periods < 1):
        raise InputError("microgrids and periods must be at least 1, and seed at least 0")
    recipe = KINDS[kind]
    periods = periods or recipe.periods
    rng = np.random.default_rng([seed, *kind.encode()])
    for _ in range(ATTEMPTS):
        draft = ordinary_day(rng, microgrids, recipe.clock(rng, periods)) | {"name": f"{kind}_{seed}"}
        recipe.reshape(draft, rng)
        case = case_of(draft)
        if is_feasible(case):
            return case
    raise InputError(f"found no feasible {kind} case with {microgrids} microgrids and {periods} periods")
