"""Handing the MILP to a solver, and reading back only what can be trusted."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from adg_agents.arrays import Array
from adg_agents.lp.highs import HighsModel
from adg_agents.lp.milp.process import solve_milp_apart
from adg_agents.lp.milp.solvers import SolverName, solve_milp
from adg_agents.lp.milp.task import MilpState, MilpTask
from adg_agents.lp.tolerances import SEARCH_GAP, TIGHT_LP
from verification.model.kkt import KktModel
from verification.search.deadline import Deadline, OutOfTime
from verification.search.incumbent import Incumbent

# Told the best profit and the bound, now and then.
BoundListener = Callable[[float, float], None]
# The polishing LP may overrun the deadline by this much, or the last solution of a search would be lost.
POLISH_SECONDS = 1.0
# With fewer entries than this, HiGHS answers Ctrl-C within about a second, and a process would only cost
# time.
LARGE_MODEL = 20_000


@dataclass(frozen=True, eq=False)
class Branching:
    ending: Literal["closed", "infeasible", "stopped", "failed"]
    bound: float
    values: Array | None = None


def branch(
    model: KktModel,
    start: Array | None,
    deadline: Deadline,
    progress: BoundListener | None = None,
    *,
    solver: SolverName = "highs",
    gap: float = SEARCH_GAP,
    presolve: bool = True,
) -> Branching:
    """`start` holds values of the market's variables."""
    market, milp = model.market, model.milp
    deadline.check()
    task = MilpTask(
        milp.relaxation(),
        -milp.offset,
        milp.binary_columns(),
        start=None if start is None else model.switches_for(start)[1],
        seconds=deadline.left,
        relative_gap=gap,
        absolute_gap=SEARCH_GAP * market.negligible_profit / market.money_unit,
        presolve=presolve,
    )

    def watch(state: MilpState) -> bool:
        if progress:
            progress(-market.money_unit * state.best, -market.money_unit * state.least)
        return deadline.interrupt.is_set()

    apart = solver != "highs" or task.program.matrix.nnz > LARGE_MODEL
    state = (solve_milp_apart if apart else solve_milp)(solver, task, watch)
    assert state.ending != "running"
    return Branching(state.ending, -market.money_unit * state.least, state.values)


def collect(model: KktModel, values: Array | None, incumbent: Incumbent, deadline: Deadline) -> None:
    """Offer a solution's prices to the incumbent, after fixing its binaries and solving the LP again.

    A binary may miss 0 or 1 by the solver's tolerance, and a bound multiplies that into a real error.
    """
    if values is None:
        return
    binaries = model.milp.binary_columns()
    lp = HighsModel(model.milp.relaxation(), presolve="on", **TIGHT_LP)
    lp.set_bounds(values[binaries].round(), values[binaries].round(), binaries)
    with suppress(OutOfTime):
        if deadline.at_least(POLISH_SECONDS).reaches_optimum(lp):
            values = lp.values()
    incumbent.consider(model.tariffs_in(values))
