"""How the negotiation scales in microgrids, rounds, periods and scenarios."""

import threading
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from time import perf_counter
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil
from scipy import sparse
from scipy.optimize import linprog

from adg_agents.case import Case, load_case
from adg_agents.game.assembly import microgrid_programs
from adg_agents.lp.solvers import Backend
from adg_agents.protocol.behaviour import Behaviour
from adg_agents.protocol.negotiation import negotiate
from adg_agents.strategies.penalty import Penalty
from experiments.runs.generator import generate_case

Row = tuple[str, float, str]


class _Tireless(Penalty):
    """Uses every round, so that runs of different sizes do the same number."""

    patience = 10**9


class _Impatient(Penalty):
    """Ends after its first pass."""

    patience = 0


class _Cost(NamedTuple):
    """`seconds_to_agree` run to the end of the quick pass, since an earlier agreement may be ruinous."""

    seconds: float
    megabytes: float
    seconds_to_agree: float
    rounds: int


def measure(quick: bool) -> pd.DataFrame:
    rows = [*_replies(quick), *_long_run(quick), *_many_microgrids(quick), *_many_periods(quick)]
    return pd.DataFrame(rows, columns=["measure", "value", "target"])


def _replies(quick: bool) -> list[Row]:
    """On the paper's first microgrid, at unrelated prices, which is the hardest for a warm model."""
    offers = np.random.default_rng(0).uniform(20, 90, (20 if quick else 1000, 24))
    certain = {"microgrids.MG1.demand_sigma": 0, "microgrids.MG1.wind": None}
    many, one = (microgrid_programs(load_case("paper", overrides))[0] for overrides in ({}, certain))
    program = many.block.program
    equal = program.row_lower == program.row_upper
    upper, lower = ~equal & np.isfinite(program.row_upper), ~equal & np.isfinite(program.row_lower)
    plain = {
        "A_ub": sparse.vstack([program.matrix[upper], -program.matrix[lower]]),
        "b_ub": np.concatenate([program.row_upper[upper], -program.row_lower[lower]]),
        "A_eq": program.matrix[equal],
        "b_eq": program.row_upper[equal],
        "bounds": np.column_stack([program.lower, program.upper]),
    }
    repliers = [
        Behaviour(many, "scipy").reply,
        Behaviour(one, "scipy").reply,
        Behaviour(many, "highspy").reply,
        lambda prices: linprog(many.net_cost(prices), **plain),
    ]
    seconds = []
    for reply in repliers:
        began = perf_counter()
        for prices in offers:
            reply(prices)
        seconds.append(perf_counter() - began)
    return [
        ("time of a reply, 35 scenarios against 1", seconds[0] / seconds[1], "about 1"),
        ("speed of a highspy reply against linprog", seconds[3] / seconds[2], "at least 5"),
    ]


def _long_run(quick: bool) -> list[Row]:
    rounds, rows = 100 if quick else 5000, []
    backends: tuple[Backend, ...] = ("scipy", "highspy")
    for lp in backends:
        times: list[float] = []
        note_time = lambda *_, times=times: times.append(perf_counter())  # noqa: E731
        run = negotiate(load_case("paper"), _Tireless, rounds=rounds, lp=lp, progress=note_time)
        window = rounds // 10
        early, late = times[window * 3 // 2] - times[window // 2], times[-1] - times[-1 - window]
        rows += [
            (f"{lp}: time of round {rounds:,} against round {window}", late / early, "at most 2"),
            (
                f"{lp}: share of the run outside solver calls",
                1 - run.solver_seconds / run.seconds,
                "under 0.33",
            ),
        ]
    return rows


def _many_microgrids(quick: bool) -> list[Row]:
    few, most, rounds = (1, 12, 10) if quick else (30, 1000, 500)
    cases = [generate_case(microgrids=count) for count in (few, 10 * few, most)]
    small, large = (_cost_in_new_process(case, _Tireless, rounds, "highspy") for case in cases[:2])
    largest = _cost_in_new_process(cases[2], _Impatient, 10 * rounds, "highspy")
    return [
        (
            f"time of {rounds} rounds, {10 * few} microgrids against {few}",
            large.seconds / small.seconds,
            "at most 12",
        ),
        (
            f"peak memory, {10 * few} microgrids against {few}",
            large.megabytes / small.megabytes,
            "at most 12",
        ),
        (f"{most:,} microgrids, highspy: a fair agreement (s)", largest.seconds_to_agree, "120"),
        (f"{most:,} microgrids, highspy: {largest.rounds} rounds before the search (s)", largest.seconds, ""),
        (f"{most:,} microgrids, highspy: peak memory (MB)", largest.megabytes, "2,000"),
    ]


def _many_periods(quick: bool) -> list[Row]:
    periods, rounds = (8, 10) if quick else (96, 5000)
    cost = _cost_in_new_process(generate_case("quarter_hour", periods=periods), Penalty, rounds, "scipy")
    days = [generate_case("volatile_days", periods=length * periods // 4) for length in (1, 7)]
    day, week = (_cost_in_new_process(case, _Tireless, rounds // 5, "highspy") for case in days)
    return [
        ("time of a round, seven times the periods", week.seconds / day.seconds, "about 7"),
        (f"{periods} periods, scipy: a fair agreement (s)", cost.seconds_to_agree, "30"),
        (f"{periods} periods, scipy: all {cost.rounds:,} rounds (s)", cost.seconds, ""),
    ]


def _cost_in_new_process(case: Case, strategy: type[Penalty], rounds: int, lp: Backend) -> _Cost:
    """A process never gives all its memory back, so each run gets its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_cost, case, strategy, rounds, lp).result()


def _cost(case: Case, strategy: type[Penalty], rounds: int, lp: Backend) -> _Cost:
    process, done = psutil.Process(), threading.Event()
    sizes: list[int] = []
    times: list[float] = []

    def watch_memory() -> None:
        while not done.wait(0.05):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch_memory, daemon=True).start()
    began = perf_counter()
    run = negotiate(case, strategy, rounds=rounds, lp=lp, progress=lambda *_: times.append(perf_counter()))
    done.set()
    first_pass = np.flatnonzero(run.history.rounds["phase"] == "first pass")
    seconds_to_agree = times[first_pass[0] - 1] - began if len(first_pass) else np.inf
    return _Cost(run.seconds, max([*sizes, process.memory_info().rss]) / 1e6, seconds_to_agree, run.rounds)
