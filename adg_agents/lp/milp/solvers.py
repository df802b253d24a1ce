"""The MILP solvers by name."""

from importlib import import_module
from typing import Literal

from adg_agents.errors import InputError
from adg_agents.lp.milp.task import MilpState, MilpTask, Watcher

SolverName = Literal["highs", "scip", "gurobi"]
PACKAGES = {"highs": "highspy", "scip": "pyscipopt", "gurobi": "gurobipy"}


def check_solver(solver: str) -> None:
    """Raises InputError unless it is known and installed."""
    if solver not in PACKAGES:
        raise InputError(f"solver: {solver!r} is unknown; choose {', '.join(PACKAGES)}")
    try:
        import_module(PACKAGES[solver])
    except ImportError:
        raise InputError(
            f"solver: {solver} needs the package {PACKAGES[solver]}, which is not installed; "
            f'run pip install ".[{solver}]" in adg\'s folder, or use the default solver, highs'
        ) from None


def solve_milp(solver: SolverName, task: MilpTask, watch: Watcher) -> MilpState:
    state: MilpState = import_module(f"adg_agents.lp.milp.{solver}").solve(task, watch)
    return state
