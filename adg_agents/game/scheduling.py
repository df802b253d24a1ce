"""The questions put to a microgrid's LP: its best schedule, one for given amounts, and why it has none."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array
from adg_agents.errors import InfeasibleError
from adg_agents.game.microgrid import MicrogridProgram
from adg_agents.lp.program import LinearProgram
from adg_agents.lp.solvers import Backend, Solver, WarmSolver, check_backend, make_solver
from adg_agents.lp.tolerances import CANCELLATION, MENTION_SHARE
from adg_agents.wording import name_periods


class Scheduler:
    """Prices and amounts are the vectors of game/meter.py."""

    def __init__(self, microgrid: MicrogridProgram, backend: Backend = "highspy") -> None:
        check_backend(backend)
        self.microgrid, self._backend = microgrid, backend

    @cached_property
    def _solver(self) -> Solver:
        return make_solver(self.microgrid.block.program, self.microgrid.power_size, self._backend)

    def cheapest(self, prices: Array) -> Array:
        values = self._solver.minimise(self.microgrid.net_cost(prices))
        if values is None:
            raise InfeasibleError(explain_shortfall(self.microgrid))
        return values

    def delivering(
        self, prices: Array, target: Array, leeway: float = 0.0, wear: float = 0.0
    ) -> Array | None:
        """The cheapest schedule that meets a target, give or take `leeway` MW, or None.

        The target is the expected amounts, or the expected exchanges alone. `wear` is a price on every flow,
        which settles ties in favour of idle devices.
        """
        microgrid = self.microgrid
        cost = microgrid.probability * (microgrid.net_cost(prices) + wear * microgrid.device_flow)
        values = self._solver_near(self._held_to(target, leeway), target).minimise(cost)
        return None if values is None else microgrid.netted(values)

    def regret_beyond_ties(self, prices: Array, values: Array, width: float) -> float:
        """What the best schedule saves on this one, when each MWh by which it differs costs `width` more.

        That is zero just when this schedule is the cheapest at some prices within `width` of these.
        """
        microgrid = self.microgrid
        best, distance = self.cheapest_near(prices, microgrid.amounts(values), width)
        saving = (microgrid.probability * microgrid.net_cost(prices)) @ (values - best)
        return microgrid.step_hours * float(saving - width * distance)

    def cheapest_near(self, prices: Array, amounts: Array, width: float) -> tuple[Array, float]:
        """The cheapest schedule when each MW away from these amounts costs `width`, and those MW."""
        microgrid = self.microgrid
        program = self._held_to(amounts).with_elastic_rows(len(amounts))
        cost = microgrid.probability * microgrid.net_cost(prices)
        cost = np.concatenate([cost, np.full(2 * len(amounts), width)])
        best = self._solver_near(program, amounts).minimise(cost)
        if best is None:
            raise InfeasibleError(explain_shortfall(microgrid))
        return best[: microgrid.block.size], float(best[microgrid.block.size :].sum())

    def allowed_regret(self, prices: Array, values: Array, share: float) -> float:
        """A share of this schedule's bill, and what rounding leaves of its other costs."""
        microgrid = self.microgrid
        bill = np.abs(prices) @ np.abs(microgrid.amounts(values))
        turnover = np.abs(microgrid.net_cost(prices)) @ np.abs(microgrid.probability * values)
        demand = np.abs(prices).sum() * microgrid.peak_demand
        return microgrid.step_hours * float(share * bill + CANCELLATION * (turnover + demand))

    def _held_to(self, target: Array, leeway: float = 0.0) -> LinearProgram:
        microgrid = self.microgrid
        rows, fixed = microgrid.billing, microgrid.fixed_amounts
        if len(target) < len(fixed):
            periods = microgrid.periods
            rows, fixed = sparse.csr_array(rows[:periods] + rows[periods:]), fixed[:periods] + fixed[periods:]
        return microgrid.block.program.with_rows(rows, target - fixed - leeway, target - fixed + leeway)

    def _solver_near(self, program: LinearProgram, target: Array) -> Solver:
        """A plant of 1e9 MW that is asked for 3 MW must be scaled by the 3."""
        microgrid = self.microgrid
        forced = max(microgrid.peak_demand, np.abs(microgrid.plant.program.lower).max(initial=0))
        at_hand = max(100 * np.abs(target).max(), forced) or np.inf
        return make_solver(program, min(microgrid.power_size, at_hand), self._backend)


def explain_shortfall(microgrid: MicrogridProgram) -> str:
    """Let the balance give way in each scenario, and report the one where it must give most."""
    worst = np.zeros((2, microgrid.periods))
    for group in microgrid.groups:
        program, (periods,) = group.block.program, np.nonzero(group.meter.metered)
        elastic = program.with_elastic_rows(len(periods))
        stretched = np.arange(len(elastic.cost)) >= len(program.cost)
        values = WarmSolver(elastic, microgrid.power_size).minimise(stretched * 1.0)
        if values is None:
            return f"{microgrid.name}'s devices cannot keep their own limits"
        if values[stretched].sum() > worst.sum():
            worst[:] = 0
            worst[:, periods] = values[stretched].reshape(2, -1)
    scenario = " in its hardest scenario" if len(microgrid.groups) > 1 else ""
    way_out = "; raise its exchange_limit (and export_limit to match), or give it spill: true"
    endings = (f"short{scenario}", f"over{scenario}{way_out * could_spill(microgrid)}")
    faults = []
    for miss, task, ending in zip(worst, ("meet its demand", "shed its surplus"), endings, strict=True):
        (periods,) = np.nonzero(miss > MENTION_SHARE * worst.max())
        if len(periods):
            amount = f"{'up to ' * (len(periods) > 1)}{miss.max():.4g} MW {ending}"
            faults.append(f"{microgrid.name} cannot {task} in {name_periods(periods)}: {amount}")
    return "; ".join(faults) or f"{microgrid.name} has no feasible schedule"


def could_spill(microgrid: MicrogridProgram) -> bool:
    """True if it must take wind or sun that `spill` would let it throw away."""
    return not microgrid.spills and bool(microgrid.expected.spillable.any())


def way_out_of_surplus(missed: str, microgrids: Sequence[MicrogridProgram]) -> str:
    """What to add to words on the limits that are missed, where wind or sun may be the cause."""
    if "exports within" not in missed or not any(map(could_spill, microgrids)):
        return ""
    return "; raise disco.export_limit, or let the microgrids throw surplus away with spill: true"
