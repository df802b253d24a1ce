"""The KKT model as the paper prints it, under one M that the user gives. It proves nothing."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from adg_agents.assembly import microgrid_programs, stated_program
from adg_agents.case.schema import Case
from adg_agents.errors import InputError
from adg_agents.microgrid_lp import MicrogridProgram, ScenarioGroup
from verification.bounds import Bounds
from verification.branching import Progress, branch, collect
from verification.central import central_dispatch
from verification.clock import Clock, OutOfTime
from verification.followers import followers_of
from verification.incumbent import Incumbent
from verification.kkt import KktModel, price_band
from verification.market import Market
from verification.ranges import Range
from verification.verdict import Exact


def solve_textbook(
    case: Case, big_m: float, clock: Clock, *, merged: bool = False, progress: Progress | None = None
) -> Exact:
    """HiGHS as it comes, on the model under a guessed M. The outcome is audited all the same."""
    market = Market(case)
    central_dispatch(market)
    model, incumbent = textbook_model(case, big_m, merged=merged), Incumbent(market)
    finished, bound = False, np.inf
    with suppress(OutOfTime):
        search = branch(model, None, clock, progress)
        finished, bound = search.ending != "stopped", search.bound
        collect(model, search.values, incumbent)
    outcome, report = incumbent.audited() or (None, None)
    return Exact(
        "unproven" if finished else "time_limit",
        clock.elapsed,
        outcome,
        report,
        bound=max(bound if np.isfinite(bound) else market.crude_bound(), incumbent.profit),
        proven=False,
        negligible_profit=market.negligible_profit,
        interrupted=clock.interrupt.is_set(),
        reason=f"M = {big_m:g} is a guess, and a small M can cut off the optimum",
    )


def textbook_model(case: Case, big_m: float, *, merged: bool = False) -> KktModel:
    """Every inequality gets a binary, and M bounds both its slack and its dual [36, 37].

    With `merged`, a microgrid whose link cannot bind has its mean scenario alone.
    """
    if not 0 < big_m < np.inf:
        raise InputError(f"big_m: must be a positive, finite number, not {big_m}")
    programs = [stated_program(case, microgrid) for microgrid in case.microgrids]
    if merged:
        pairs = zip(programs, microgrid_programs(case), strict=True)
        programs = [
            stated if reduced.block.rows != reduced.plant.rows else _mean(stated) for stated, reduced in pairs
        ]
    # The model stays in the case's own units, where M has its meaning.
    market = Market(case, programs, rescale=False)
    followers = followers_of(market)
    free = [np.full(len(follower.lower), np.inf) for follower in followers]
    bounds = [
        Bounds(Range(follower.lower, follower.upper), Range(-ends, ends))
        for follower, ends in zip(followers, free, strict=True)
    ]
    return KktModel(market, followers, bounds, price_band(market), big_m=big_m)


def _mean(program: MicrogridProgram) -> MicrogridProgram:
    least = np.sum([group.probability * group.least for group in program.groups], axis=0)
    most = np.sum([group.probability * group.most for group in program.groups], axis=0)
    return replace(program, groups=(ScenarioGroup(1.0, least, most),))
