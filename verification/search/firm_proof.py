"""The proof for a case with a firm margin: the same stages, on firm candidates and the firm model."""

from contextlib import suppress

from adg_agents.arrays import Array
from adg_agents.lp.highs import SolverError
from adg_agents.lp.milp.solvers import SolverName
from adg_agents.lp.tolerances import OPTIMAL_GAP
from adg_agents.protocol.firm.walk import Guide
from verification.auditing.diagnosis import explain_indifference
from verification.market import Market
from verification.model.firm.model import FirmModel
from verification.model.followers import Followers
from verification.model.kkt import KktModel, proven_model
from verification.model.ranges import Range
from verification.model.scaling import wide_powers
from verification.search.branching import BoundListener, Branching, branch, collect
from verification.search.deadline import Deadline, OutOfTime
from verification.search.firm_start import FirmIncumbent
from verification.search.incumbent import Incumbent
from verification.search.proof import Proof
from verification.search.start import Heuristic

# The walk ends after this many offers without a gain, for each pair of prices: short cases need few.
PATIENCE_PER_PAIR, MOST_PATIENCE = 4, 5000


class FirmProof(Proof):
    _incumbent: FirmIncumbent

    def __init__(
        self, market: Market, deadline: Deadline, solver: SolverName, progress: BoundListener | None
    ) -> None:
        super().__init__(market, deadline, solver, progress)
        self._incumbent = FirmIncumbent(market, deadline)

    def _find_good_prices(self, market: Market) -> None:
        """Good prices that rest on ties show the walk where to look."""
        self._deadline.check()
        band, optimistic = market.rules.tariffs, Incumbent(self._market)
        with suppress(OutOfTime, SolverError):
            heuristic = Heuristic(market, optimistic, self._deadline.share(0.1))
            if not wide_powers(market):
                self._add_bound(heuristic.relaxed_bound())
            heuristic.first_pass()
            heuristic.improve(band.periods * len(market.microgrids) // 2)
        guide = Guide(band.lawful(market.rules.wholesale_tariff), market.fixed_amounts)
        if optimistic:
            guide = Guide(optimistic.best.tariffs, self._market.amounts(optimistic.best.values))
        self._walk(guide, effort=1.0)

    def _walk(self, guide: Guide, effort: float) -> None:
        band = self._market.rules.tariffs
        patience = min(PATIENCE_PER_PAIR * band.cap.size * band.periods, MOST_PATIENCE)
        self._incumbent.walk(guide, int(effort * patience), self._deadline.share(0.25 * effort))

    def _model(self, market: Market, followers: Followers, price_box: Range, with_cuts: bool) -> KktModel:
        """It has cuts of its own, which need its binaries."""
        return FirmModel(market, followers, price_box, self._deadline.check)

    def _branch(
        self, model: KktModel, deadline: Deadline, progress: BoundListener, presolve: bool = True
    ) -> Branching:
        """Search again for as long as the best solution is not firm and can be cut off."""
        assert isinstance(model, FirmModel)
        if (start := self._start_for(model.market)) is not None:
            model.cut_off(model.switches_for(start)[1])
        while True:
            search = super()._branch(model, deadline, progress, presolve)
            if not self._distrust:
                self._add_bound(search.bound)
            if search.ending != "closed" or search.values is None or self._gap() <= OPTIMAL_GAP:
                return search
            if not model.cut_off(search.values[model.milp.binary_columns()]):
                return search
            collect(model, search.values, self._incumbent, self._deadline)
            # That solution was nearly firm, so the best firm prices are often beside it.
            amounts = model.market.amounts(search.values[model.variables] * model.scale)
            self._walk(Guide(model.tariffs_in(search.values), amounts), effort=0.15)

    def _why_infeasible(self) -> str:
        margin = self._market.rules.tariffs.firm_margin
        reason = f"no lawful prices are firm by {margin:g} and keep the Disco's limits"
        with suppress(OutOfTime, SolverError):
            if (tariffs := self._prices_without_margin()) is None:
                return super()._why_infeasible()
            if wavering := explain_indifference(self._market, tariffs):
                return f"{reason}: at prices that would do without the margin, {wavering}"
        return reason

    def _prices_without_margin(self) -> Array | None:
        model = proven_model(self._market)
        search = branch(model, None, self._deadline, solver=self._solver, gap=1.0)
        if search.values is None and search.ending != "infeasible":
            raise OutOfTime
        return None if search.values is None else model.tariffs_in(search.values)
