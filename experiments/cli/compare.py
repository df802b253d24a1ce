"""`adg compare`."""

from typing import Annotated

import typer

from experiments.cli import exits, options, studies
from experiments.cli.console import say
from experiments.cli.progress import working
from experiments.defaults import DEFAULT_COMPARISON_ROUNDS, DEFAULT_COMPARISON_SEEDS, DEFAULT_TIME_LIMIT
from experiments.storage import layout


def compare(
    cases: Annotated[
        list[str], typer.Argument(metavar="CASE...", help="Case files, or built-in names such as paper.")
    ],
    assignments: options.SetOption = None,
    strategy: Annotated[
        list[str] | None,
        typer.Option(
            "--strategy",
            metavar="NAME",
            help="A built-in name or module:Class, with any parameters in brackets. "
            "Repeat it, or use commas. By default, all built-in ones but learning.",
        ),
    ] = None,
    rounds: options.RoundsOption = DEFAULT_COMPARISON_ROUNDS,
    seed: Annotated[int, typer.Option("--seed", metavar="N", min=0, help="The first seed.")] = 0,
    seeds: Annotated[
        int, typer.Option("--seeds", metavar="N", min=1, max=1_000_000, help="How many seeds.")
    ] = DEFAULT_COMPARISON_SEEDS,
    lp: options.LpOption = options.Lp.scipy,
    behaviour: options.BehaviourOption = None,
    time_limit: options.TimeLimitOption = DEFAULT_TIME_LIMIT,
    solver: options.SolverOption = options.Solver.highs,
    stop_at_gap: options.StopAtGapOption = None,
    jobs: studies.JobsOption = None,
    out: options.OutOption = None,
    overwrite: studies.ReplaceOption = False,
    figure_format: options.FigureFormatOption = options.FigureFormat.png,
    no_plots: options.NoPlotsOption = False,
    as_json: options.JsonOption = False,
) -> None:
    """Hold strategies side by side against the exact optimum, over cases and seeds."""
    from adg_agents.protocol.strategy import STRATEGIES
    from experiments.studies.planning import plan_comparison
    from experiments.sweeps import carry_out

    settings = {
        "strategies": ",".join(strategy or STRATEGIES),
        "seeds": range(seed, seed + seeds),
        "rounds": rounds,
        "lp": lp.value,
        "behaviours": options.behaviours(behaviour),
        "time_limit": time_limit,
        "solver": solver.value,
        "stop_at_gap": stop_at_gap,
    }
    with studies.progress_bar() as progress:
        plan = plan_comparison(cases, settings, options.overrides(assignments), progress)
        folder = out or layout.fresh_folder(plan.manifest.name)
        with studies.resumable(folder):
            finished = carry_out(plan, folder, jobs, overwrite=overwrite, progress=progress)
    studies.print_sweep(finished, as_json)
    if not no_plots:
        from experiments.views.report.sweeps import write_study_report

        with working() as tell:
            tell("Drawing the plots", "")
            write_study_report(folder, figure_format.value)
    say(f"Stored in {folder}")
    if not (finished.runs["status"] == "agreed").any() and not (finished.runs["status"] == "failed").any():
        raise typer.Exit(exits.NO_OUTCOME)
