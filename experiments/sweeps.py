"""Studies from start to end: planned and run by `studies`, and drawn by `views`."""

from __future__ import annotations

import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adg_agents.case import CaseSource
from adg_agents.errors import InputError
from adg_agents.lp.milp.solvers import SolverName
from adg_agents.lp.solvers import Backend
from adg_agents.protocol.casting import Behaviours
from adg_agents.protocol.strategy import STRATEGIES, Strategy
from experiments.defaults import DEFAULT_COMPARISON_ROUNDS, DEFAULT_COMPARISON_SEEDS, DEFAULT_TIME_LIMIT
from experiments.storage.files import write_file
from experiments.storage.formats import csv_bytes
from experiments.studies.folder import RUNS, claimed, open_folder
from experiments.studies.planning import CountListener, Plan, plan_comparison, plan_study
from experiments.studies.running import complete
from experiments.studies.stored import StoredSweep
from experiments.studies.study_file import StudySource

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Sweep(StoredSweep):
    """A sweep's tables and figures. Records are read when they are needed, and nothing is solved."""

    def figures(self, *, current_gap: bool = False) -> dict[str, Figure]:
        """`convergence`, `sensitivity_1` and so on for the varied keys, and `gains`: those that apply."""
        from experiments.views.plots.catalogue import sweep_plots

        return {plot.name: plot.figure for plot in sweep_plots(self, current_gap)}


def load_study(folder: str | Path) -> Sweep:
    """A sweep that is finished, stopped or still running. What it lacks has the status `pending`."""
    return Sweep(open_folder(Path(folder)))


def run_study(
    study: StudySource,
    out: str | Path | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    retry_failed: bool = False,
    stop_at_gap: float | None = None,
    overrides: Mapping[str, Any] | None = None,
    progress: CountListener | None = None,
) -> Sweep:
    """What `adg sweep` does, for a study file or a mapping with the same keys.

    Without `out`, the runs are kept only as long as the result is. `jobs` is the number of worker
    processes: by default one a core, and 0 for none, which suits a debugger. `scheduler` is the address of
    a Dask scheduler. `progress` is given the name of the stage, how much of it is done, and of how much.
    `overrides` sets dotted keys in every case, as in `load_case`, and `stop_at_gap` replaces the study's.
    """
    settings = {} if stop_at_gap is None else {"stop_at_gap": stop_at_gap}
    plan = plan_study(study, settings, overrides=overrides, progress=progress)
    return carry_out(plan, out, jobs, scheduler, overwrite, retry_failed, progress)


def compare_strategies(
    cases: CaseSource | Iterable[CaseSource] = "paper",
    strategies: Iterable[str | type[Strategy]] = STRATEGIES,
    *,
    seeds: int | Iterable[int] = DEFAULT_COMPARISON_SEEDS,
    rounds: int = DEFAULT_COMPARISON_ROUNDS,
    lp: Backend = "scipy",
    behaviours: Behaviours | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: SolverName = "highs",
    stop_at_gap: float | None = None,
    out: str | Path | None = None,
    jobs: int | None = None,
    overwrite: bool = False,
    overrides: Mapping[str, Any] | None = None,
    progress: CountListener | None = None,
) -> Sweep:
    """What `adg compare` computes. `seeds` is a count or the seeds; see `run_study` for the rest."""
    settings = {
        "strategies": strategies,
        "seeds": seeds,
        "rounds": rounds,
        "lp": lp,
        "behaviours": behaviours,
        "time_limit": time_limit,
        "solver": solver,
        "stop_at_gap": stop_at_gap,
    }
    return carry_out(
        plan_comparison(cases, settings, overrides, progress),
        out,
        jobs,
        overwrite=overwrite,
        progress=progress,
    )


def carry_out(
    plan: Plan,
    out: str | Path | None,
    jobs: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    retry_failed: bool = False,
    progress: CountListener | None = None,
) -> Sweep:
    if jobs is not None and scheduler is not None:
        raise InputError("--jobs sets the local workers, so it cannot go with --scheduler")
    if jobs is not None and jobs < 0:
        raise InputError(f"jobs: must be 0 or more, not {jobs}")
    # A folder that is deleted with its plan cannot be left behind by a failure.
    path = Path(tempfile.mkdtemp(prefix="adg-") if out is None else out)
    cleanup = weakref.finalize(plan, shutil.rmtree, path, True) if out is None else None
    with claimed(path, plan.manifest, overwrite) as folder:
        complete(plan, folder, jobs, scheduler, retry_failed, progress or (lambda stage, done, total: None))
        sweep = Sweep(folder)
        write_file(path / RUNS, csv_bytes(sweep.runs.drop(columns="seconds")))
    if cleanup:
        cleanup.detach()
        weakref.finalize(sweep, shutil.rmtree, path, True)
    return sweep
