"""Solving a MILP with HiGHS."""

from typing import Any

import highspy
import numpy as np

from adg_agents.lp.highs import HighsModel, Status
from adg_agents.lp.milp.task import MilpState, MilpTask, Watcher

# With a good start, HiGHS's own heuristics and restarts take most of the time and add nothing.
WITH_A_START: dict[str, Any] = {
    "mip_allow_restart": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def solve(task: MilpTask, watch: Watcher) -> MilpState:
    model = HighsModel(
        task.program,
        presolve="choose" if task.presolve else "off",
        time_limit=task.seconds,
        mip_rel_gap=task.relative_gap,
        mip_abs_gap=task.absolute_gap,
        **({} if task.start is None else WITH_A_START),
    )
    highs = model.highs
    model.call(highs.changeObjectiveOffset, task.offset)
    model.make_integer(task.binaries)
    if task.start is not None:
        model.call(highs.setSolution, len(task.binaries), task.binaries, task.start)

    def look_in(event: Any) -> None:
        if watch(MilpState("running", event.data_out.mip_dual_bound, event.data_out.mip_primal_bound)):
            event.interrupt()

    def pass_on(event: Any) -> None:
        found = event.data_out
        watch(MilpState("running", best=found.objective_function_value, values=np.array(found.mip_solution)))

    highs.cbMipInterrupt.subscribe(look_in)
    highs.cbMipImprovingSolution.subscribe(pass_on)
    status, info = model.run(), highs.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    best, values = (info.objective_function_value, model.values()) if found else (np.inf, None)
    if status == Status.kOptimal:
        return MilpState("closed", info.mip_dual_bound if len(task.binaries) else best, best, values)
    if status in (Status.kTimeLimit, Status.kInterrupt):
        searched = len(task.binaries) and info.mip_node_count >= 0
        return MilpState("stopped", info.mip_dual_bound if searched else -np.inf, best, values)
    return MilpState("infeasible" if status == Status.kInfeasible else "failed")
