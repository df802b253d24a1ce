"""Solving a MILP with Gurobi."""

import gurobipy
import numpy as np
from gurobipy import GRB

from adg_agents.lp.highs import SolverError
from adg_agents.lp.milp.task import MilpState, MilpTask, Watcher


def solve(task: MilpTask, watch: Watcher) -> MilpState:
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
            return _optimise(model, _write(model, task), watch)
    except gurobipy.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            program = task.program
            # Gurobi gets a row for each end of a range.
            ranges = np.isfinite(program.row_upper - program.row_lower) & (
                program.row_lower < program.row_upper
            )
            rows, columns = len(ranges) + int(ranges.sum()), len(program.cost)
            raise SolverError(
                f"your Gurobi licence is too small for this model of {columns:,} variables and {rows:,} "
                "rows; install a full or academic licence, or use the solver highs or scip"
            ) from None
        if error.errno == GRB.Error.NO_LICENSE:
            raise SolverError(
                f"Gurobi has no valid licence ({error}); use the solver highs or scip"
            ) from None
        raise SolverError(f"Gurobi stopped with: {error}") from None


def _write(model: gurobipy.Model, task: MilpTask) -> gurobipy.MVar:
    program = task.program
    kinds = np.full(len(program.cost), GRB.CONTINUOUS)
    kinds[task.binaries] = GRB.BINARY
    columns = model.addMVar(len(kinds), program.lower, program.upper, program.cost, kinds)
    model.ObjCon = task.offset
    equal = program.row_lower == program.row_upper
    for sense, ends, wanted in (
        (GRB.EQUAL, program.row_lower, equal),
        (GRB.GREATER_EQUAL, program.row_lower, ~equal),
        (GRB.LESS_EQUAL, program.row_upper, ~equal),
    ):
        (rows,) = np.nonzero(wanted & np.isfinite(ends))
        model.addMConstr(program.matrix[rows], columns, sense, ends[rows])
    if task.start is not None and len(task.binaries):
        columns[task.binaries.tolist()].setAttr("Start", task.start)
    settings = model.Params
    settings.TimeLimit, settings.MIPGap, settings.MIPGapAbs = (
        task.seconds,
        task.relative_gap,
        task.absolute_gap,
    )
    settings.Presolve = -1 if task.presolve else 0
    # As tight as HiGHS's, for which the model's scaling is judged.
    settings.IntFeasTol = 1e-6
    return columns


def _optimise(model: gurobipy.Model, columns: gurobipy.MVar, watch: Watcher) -> MilpState:
    def look_in(_: gurobipy.Model, where: int) -> None:
        if where == GRB.Callback.MIPSOL:
            cost, values = model.cbGet(GRB.Callback.MIPSOL_OBJ), model.cbGetSolution(columns)
            if cost <= model.cbGet(GRB.Callback.MIPSOL_OBJBST):
                watch(MilpState("running", best=cost, values=np.asarray(values)))
        elif where == GRB.Callback.MIP:
            least, best = model.cbGet(GRB.Callback.MIP_OBJBND), model.cbGet(GRB.Callback.MIP_OBJBST)
            if watch(MilpState("running", _unless_vast(least), _unless_vast(best))):
                model.terminate()

    model.optimize(look_in)
    best, values = (model.ObjVal, np.asarray(columns.X)) if model.SolCount else (np.inf, None)
    if model.Status == GRB.OPTIMAL:
        return MilpState("closed", model.ObjBound if model.IsMIP else best, best, values)
    if model.Status in (GRB.TIME_LIMIT, GRB.INTERRUPTED):
        return MilpState("stopped", _unless_vast(model.ObjBound) if model.IsMIP else -np.inf, best, values)
    # The game's profit is bounded, so the one can only be the other.
    return MilpState("infeasible" if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD) else "failed")


def _unless_vast(cost: float) -> float:
    return cost if abs(cost) < GRB.INFINITY else cost * np.inf
