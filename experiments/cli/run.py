"""`adg run`, `adg negotiate` and `adg exact`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from adg_agents.errors import InfeasibleError
from adg_agents.interrupts import deferred_interrupt
from experiments.cli import exits, options
from experiments.cli.console import print_json, say, warn
from experiments.cli.options import FigureFormat, Lp
from experiments.cli.progress import working
from experiments.defaults import DEFAULT_ROUNDS, DEFAULT_STRATEGY, DEFAULT_TIME_LIMIT
from experiments.storage import layout
from experiments.storage.files import check_new_file, check_writable, writing_to

if TYPE_CHECKING:
    from adg_agents.case import Case
    from experiments.runs.result import Result

WriteModelOption = Annotated[
    Path | None,
    typer.Option("--write-model", metavar="FILE", help="Before solving, write the MILP as .mps or .lp."),
]


def run(
    case: options.CaseArgument = "paper",
    assignments: options.SetOption = None,
    strategy: options.StrategyOption = DEFAULT_STRATEGY,
    rounds: options.RoundsOption = DEFAULT_ROUNDS,
    seed: options.SeedOption = 0,
    lp: options.LpOption = Lp.scipy,
    behaviour: options.BehaviourOption = None,
    time_limit: options.TimeLimitOption = DEFAULT_TIME_LIMIT,
    solver: options.SolverOption = options.Solver.highs,
    stop_at_gap: options.StopAtGapOption = None,
    big_m: options.BigMOption = None,
    out: options.OutOption = None,
    overwrite: options.OverwriteOption = False,
    figure_format: options.FigureFormatOption = FigureFormat.png,
    no_plots: options.NoPlotsOption = False,
    as_json: options.JsonOption = False,
) -> None:
    """Negotiate, solve exactly, compare, and store tables and plots."""
    output = _Output(out, overwrite, None if no_plots else figure_format, as_json, always_store=True)
    settings = _negotiation_settings(strategy, rounds, seed, lp, behaviour)
    settings |= {"time_limit": time_limit, "stop_at_gap": stop_at_gap, "big_m": big_m, "solver": solver.value}
    output.deliver(_compute(output.prepare(case, assignments), **settings))


def negotiate(
    case: options.CaseArgument,
    assignments: options.SetOption = None,
    strategy: options.StrategyOption = DEFAULT_STRATEGY,
    rounds: options.RoundsOption = DEFAULT_ROUNDS,
    seed: options.SeedOption = 0,
    lp: options.LpOption = Lp.scipy,
    behaviour: options.BehaviourOption = None,
    out: options.OutOption = None,
    overwrite: options.OverwriteOption = False,
    figure_format: options.FigureFormatOption = FigureFormat.png,
    no_plots: options.NoPlotsOption = False,
    as_json: options.JsonOption = False,
) -> None:
    """Run the negotiation alone."""
    output = _Output(out, overwrite, None if no_plots else figure_format, as_json)
    settings = _negotiation_settings(strategy, rounds, seed, lp, behaviour)
    output.deliver(_compute(output.prepare(case, assignments), exact=False, **settings))


def exact(
    case: options.CaseArgument,
    assignments: options.SetOption = None,
    time_limit: options.TimeLimitOption = DEFAULT_TIME_LIMIT,
    solver: options.SolverOption = options.Solver.highs,
    big_m: options.BigMOption = None,
    write_model: WriteModelOption = None,
    out: options.OutOption = None,
    overwrite: options.OverwriteOption = False,
    figure_format: options.FigureFormatOption = FigureFormat.png,
    no_plots: options.NoPlotsOption = False,
    as_json: options.JsonOption = False,
) -> None:
    """Solve the exact and centralised models alone."""
    output = _Output(out, overwrite, None if no_plots else figure_format, as_json)
    loaded = output.prepare(case, assignments)
    if write_model:
        _write_model(loaded, write_model, big_m, overwrite)
    output.deliver(_compute(loaded, negotiate=False, time_limit=time_limit, big_m=big_m, solver=solver.value))


def _negotiation_settings(
    strategy: str, rounds: int, seed: int, lp: Lp, behaviour: list[str] | None
) -> dict[str, Any]:
    behaviours = options.behaviours(behaviour)
    return {"strategy": strategy, "rounds": rounds, "seed": seed, "lp": lp.value, "behaviours": behaviours}


def _compute(case: Case, **settings: Any) -> Result:
    from experiments.runs import running

    with working() as tell:
        return running.run(case, progress=tell, **settings)


def _write_model(case: Case, path: Path, big_m: float | None, overwrite: bool) -> None:
    import verification

    check_new_file(path, overwrite)
    try:
        with writing_to(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            verification.write_model(case, path, big_m=big_m)
    except InfeasibleError:
        warn(f"{path} is not written, because the case is infeasible")
    else:
        say(f"Wrote the {'model' if big_m is None else 'printed formulation (unproven)'} to {path}")


@dataclass(frozen=True)
class _Output:
    folder: Path | None
    overwrite: bool
    figure_format: FigureFormat | None
    as_json: bool
    always_store: bool = False

    def prepare(self, source: str, assignments: list[str] | None) -> Case:
        """Find every fault of the input and of the folder before any long work."""
        from adg_agents.case import load_case

        case = load_case(source, options.overrides(assignments))
        if self.folder:
            layout.check_result_folder(self.folder, self.overwrite)
        elif self.always_store:
            check_writable(layout.RESULTS_HOME)
        return case

    def deliver(self, result: Result) -> None:
        """Print and store, so that the failure of one does not lose the other."""
        with deferred_interrupt():
            try:
                self._print(result)
            finally:
                folder = self._store(result)
        if folder and self.figure_format:
            from experiments.views.plots.catalogue import draw_figures
            from experiments.views.plots.style import save_figures

            with working() as tell:
                tell("Drawing the plots", "")
                save_figures(draw_figures(result), folder / layout.FIGURES, self.figure_format.value)
        if _has_no_outcome(result):
            raise typer.Exit(exits.NO_OUTCOME)

    def _print(self, result: Result) -> None:
        from experiments.cli.summary import print_summary
        from experiments.views.wording.runs import audit_warnings, headline

        for warning in audit_warnings(result):
            warn(warning)
        if not self.as_json:
            print_summary(result)
            return
        print_json(result.to_dict())
        if _has_no_outcome(result):
            say(headline(result).text)

    def _store(self, result: Result) -> Path | None:
        from experiments.runs.saving import save_result

        folder = self.folder or (layout.fresh_folder(result.case.name) if self.always_store else None)
        if folder:
            save_result(result, folder, overwrite=self.overwrite)
            say(f"Stored in {folder}")
        return folder


def _has_no_outcome(result: Result) -> bool:
    if result.negotiation:
        return result.negotiation.outcome is None
    return result.exact is not None and result.exact.status == "infeasible"
