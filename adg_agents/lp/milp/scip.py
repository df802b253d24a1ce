"""Solving a MILP with SCIP."""

from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING

from adg_agents.arrays import Array
from adg_agents.lp.milp.task import MilpState, MilpTask, Watcher


def solve(task: MilpTask, watch: Watcher) -> MilpState:
    model = pyscipopt.Model()
    model.hideOutput()
    columns = _write(model, task)
    _set_options(model, task)

    def cost(value: float) -> float:
        return value * np.inf if model.isInfinity(abs(value)) else value

    def best_values() -> Array | None:
        solution = model.getBestSol() if model.getNSols() else None
        return None if solution is None else np.array([solution[column] for column in columns])

    def look_in(_: Any, event: Any) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            watch(MilpState("running", best=model.getSolObjVal(model.getBestSol()), values=best_values()))
        elif watch(MilpState("running", cost(model.getDualbound()), cost(model.getPrimalbound()))):
            model.interruptSolve()

    model.attachEventHandlerCallback(look_in, [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.NODESOLVED])
    model.optimizeNogil()
    status, found = (
        model.getStatus(),
        (cost(model.getDualbound()), cost(model.getPrimalbound()), best_values()),
    )
    if status in ("optimal", "gaplimit"):
        return MilpState("closed", *found)
    if status in ("timelimit", "userinterrupt"):
        return MilpState("stopped", *found)
    # The game's profit is bounded, so the one can only be the other.
    return MilpState("infeasible" if status in ("infeasible", "inforunbd") else "failed")


def _write(model: pyscipopt.Model, task: MilpTask) -> list[pyscipopt.Variable]:
    program, binaries = task.program, set(task.binaries.tolist())
    columns = [
        model.addVar(vtype="B" if number in binaries else "C", lb=_end(lower), ub=_end(upper), obj=cost)
        for number, (lower, upper, cost) in enumerate(
            zip(program.lower, program.upper, program.cost, strict=True)
        )
    ]
    model.addObjoffset(task.offset)
    matrix = program.matrix
    for row, (lower, upper) in enumerate(zip(program.row_lower, program.row_upper, strict=True)):
        entries = slice(*matrix.indptr[row : row + 2])
        terms = zip(matrix.data[entries].tolist(), matrix.indices[entries], strict=True)
        activity = pyscipopt.quicksum(entry * columns[column] for entry, column in terms)
        if np.isfinite(lower) or np.isfinite(upper):
            model.addCons(pyscipopt.ExprCons(activity, _end(lower), _end(upper)))
    if task.start is not None:
        start = model.createPartialSol()
        for column, value in zip(task.binaries, task.start, strict=True):
            model.setSolVal(start, columns[column], value)
        model.addSol(start)
    return columns


def _set_options(model: pyscipopt.Model, task: MilpTask) -> None:
    # On these models SCIP's cuts, and after a good start its heuristics, cost more time than they save.
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    if task.start is not None:
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        # This one completes the start.
        model.setParams({"heuristics/completesol/freq": 0, "heuristics/completesol/maxunknownrate": 1.0})
    if not task.presolve:
        model.setPresolve(SCIP_PARAMSETTING.OFF)
    limits = {
        "time": min(task.seconds, model.infinity()),
        "gap": task.relative_gap,
        "absgap": task.absolute_gap,
    }
    model.setParams({f"limits/{name}": value for name, value in limits.items()})


def _end(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
