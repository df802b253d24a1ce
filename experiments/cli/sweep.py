"""`adg sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import options, studies
from experiments.cli.console import say


def sweep(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A study file.")],
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="Store the runs here, or go on here.")],
    assignments: options.SetOption = None,
    jobs: studies.JobsOption = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    rounds: Annotated[
        int | None, typer.Option("--rounds", metavar="N", min=1, help="In place of the study's rounds.")
    ] = None,
    lp: Annotated[options.Lp | None, typer.Option("--lp", help="In place of the study's lp.")] = None,
    time_limit: Annotated[
        float | None,
        typer.Option("--time-limit", metavar="SECONDS", help="In place of the study's time_limit."),
    ] = None,
    solver: Annotated[
        options.Solver | None, typer.Option("--solver", help="In place of the study's solver.")
    ] = None,
    stop_at_gap: options.StopAtGapOption = None,
    overwrite: studies.ReplaceOption = False,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Run the failed rows again.")] = False,
    as_json: options.JsonOption = False,
) -> None:
    """Run every combination in a study. After a stop, the same command does what is missing."""
    from experiments.studies.folder import RUNS
    from experiments.studies.planning import plan_study
    from experiments.sweeps import carry_out

    given = {
        "rounds": rounds,
        "lp": lp and lp.value,
        "time_limit": time_limit,
        "solver": solver and solver.value,
        "stop_at_gap": stop_at_gap,
    }
    settings = {name: value for name, value in given.items() if value is not None}
    with studies.resumable(out), studies.progress_bar() as progress:
        plan = plan_study(study, settings, overrides=options.overrides(assignments), progress=progress)
        finished = carry_out(plan, out, jobs, scheduler, overwrite, retry_failed, progress)
    studies.print_sweep(finished, as_json)
    say(f"Stored in {out / RUNS}; for the plots, run: adg report {out}")
