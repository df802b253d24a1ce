"""Strategies side by side: a study whose only varied key is the case."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from adg_agents.case import Case
from adg_agents.lp.solvers import Backend
from adg_agents.strategies import STRATEGIES
from adg_agents.strategies.base import Strategy
from experiments.defaults import DEFAULT_TIME_LIMIT
from experiments.study import DEFAULT_COMPARISON_ROUNDS, DEFAULT_COMPARISON_SEEDS
from experiments.study.planning import Plan, Progress, plan_study
from experiments.study.running import carry_out
from experiments.study.study_file import CaseSource
from experiments.study.sweep import Sweep


def compare_strategies(
    cases: CaseSource | Iterable[CaseSource] = "paper",
    strategies: Iterable[str | type[Strategy]] = STRATEGIES,
    *,
    seeds: int | Iterable[int] = DEFAULT_COMPARISON_SEEDS,
    rounds: int = DEFAULT_COMPARISON_ROUNDS,
    lp: Backend = "scipy",
    time_limit: float = DEFAULT_TIME_LIMIT,
    out: str | Path | None = None,
    jobs: int | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Sweep:
    """What `adg compare` computes. `seeds` is a count or the seeds; see `run_study` for the rest."""
    settings = {
        "strategies": strategies,
        "seeds": seeds,
        "rounds": rounds,
        "lp": lp,
        "time_limit": time_limit,
    }
    return carry_out(
        plan_comparison(cases, settings, progress), out, jobs, overwrite=overwrite, progress=progress
    )


def plan_comparison(
    cases: CaseSource | Iterable[CaseSource], settings: Mapping[str, object], progress: Progress | None
) -> Plan:
    listed = [cases] if isinstance(cases, str | Path | Mapping | Case) else list(cases)
    return plan_study({"case": listed, **settings}, name="comparison", progress=progress)
