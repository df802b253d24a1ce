"""The stages of a proof: find good prices, narrow the rest, branch, and audit."""

from contextlib import suppress
from threading import Event

import numpy as np

from adg_agents.arrays import Array
from adg_agents.errors import InfeasibleError
from adg_agents.game.outcome import Outcome
from adg_agents.lp.highs import SolverError
from adg_agents.lp.milp.solvers import SolverName
from adg_agents.lp.tolerances import OPTIMAL_GAP
from verification.auditing.audit import vectors_of
from verification.auditing.central import central_dispatch
from verification.auditing.diagnosis import describe_miss
from verification.auditing.ties import Ties
from verification.market import Market
from verification.model.capping import capped, resource_budget
from verification.model.cuts.reach import cuts_pay, pools_may_pay
from verification.model.followers import Followers, followers_of
from verification.model.kkt import KktModel, proven_model
from verification.model.ranges import Range
from verification.model.scaling import ill_scaling, wide_powers
from verification.search.branching import BoundListener, Branching, branch, collect
from verification.search.deadline import Deadline, OutOfTime
from verification.search.incumbent import Incumbent
from verification.search.meanwhile import improve_until, improving_meanwhile
from verification.search.narrowing import narrow
from verification.search.rebuilding import on_narrower_prices, with_pooled_prices, with_stored_values
from verification.search.stages import Stages
from verification.search.start import Heuristic
from verification.search.tree.search import TreeSearch
from verification.verdict import Exact, ExactStatus, relative_gap

# The root's relative gap times the choices that it breaks foretells the size of the tree. Above this,
# narrowing saves more time than it takes. A second round does not.
NARROW_ABOVE = 1.0
# In pivots. A tree that was foretold to be small, and outgrows this, is narrowed after all.
WORK_OF_A_SMALL_TREE = 50_000
# A root that breaks so many choices for each period of a microgrid has prices all over the generators' costs.
# Pooling them is then tried, and kept if it leaves less than this share of the gap.
POOL_ABOVE, POOLED_SHARE = 0.7, 0.7
# A tree that is not small gets cuts on its batteries' stored values, if they leave less than this share.
VALUED_SHARE = 0.9
# With fewer periods of microgrids than this, a small tree finds better prices sooner than random moves do.
LARGE_MARKET = 100
# A model with more columns than this for each such period is as slow as that of a larger market.
COLUMNS_OF_A_PERIOD = 36
MOVES_FOR_A_LEAD = 2
# With pooled prices a pivot takes about so many times as long, so the local search makes as many times more
# moves to keep its share of the time.
SLOWER_IF_POOLED = 4


class Proof:
    """Outcomes are judged in the market as it is. Models are built on a copy with vast limits lowered."""

    def __init__(
        self, market: Market, deadline: Deadline, solver: SolverName, progress: BoundListener | None
    ) -> None:
        central_dispatch(market)
        self._solver = solver
        self._heuristic: Heuristic | None = None
        self._market, self._deadline, self._progress = market, deadline, progress
        self._periods_in_all = len(market.microgrids) * market.rules.periods
        self._size: float = self._periods_in_all  # sets how much the local search does
        self._incumbent = Incumbent(market)
        self._bounds = [market.crude_bound()]
        self._distrust: str | None = None  # why the MILP solver's bound does not count

    def run(self, start: Outcome | None) -> Exact:
        if start is not None:
            self._incumbent.consider(vectors_of(self._market, start)[0][: self._market.rules.tariffs.count])
            self._incumbent.drop_those_that_fail()
        status: ExactStatus = "unproven"
        reason: str | None = "the solver's tolerances are too coarse to close this gap"
        try:
            self._prove()
        except OutOfTime:
            status, reason = "time_limit", None
        except SolverError as error:
            reason = str(error)
        outcome, report = self._incumbent.reported()
        if self._gap() <= OPTIMAL_GAP:
            status, reason = "optimal", None
        elif self._distrust:
            reason = (
                f"the model is too ill-scaled to trust a MILP solver's bound ({self._distrust}), "
                "and the slower search on safe bounds left this gap"
            )
        return Exact(
            status,
            self._deadline.elapsed,
            outcome,
            report,
            bound=max(self._bound, self._incumbent.profit),
            negligible_profit=self._market.negligible_profit,
            interrupted=self._deadline.interrupt.is_set(),
            reason=reason,
        )

    def _prove(self) -> None:
        market = capped(self._market)
        self._find_good_prices(market)
        if not self._is_open:
            return
        if self._incumbent:
            best = self._incumbent.best
            market = capped(market, resource_budget(self._market, best.tariffs, best.values))
        model = self._first_model(market)
        # The other solvers make cuts of their own, and any MILP solver is better at finding a first outcome.
        if model.with_cuts and self._solver == "highs" and self._incumbent:
            self._search_with_cuts(model)
        else:
            self._improve_prices()
            self._search_without_cuts(self._narrowed(model))

    def _search_with_cuts(self, model: KktModel) -> None:
        """With them, the tree search is several times faster than HiGHS's own."""
        self._size = max(self._size, model.milp.width / COLUMNS_OF_A_PERIOD)
        tree = self._tree(model)
        self._solve_root(tree)
        breaks_many = tree.root.broken > POOL_ABOVE * self._periods_in_all
        if self._is_open and breaks_many and pools_may_pay(model.followers):
            tree = self._tighter(tree, with_pooled_prices(tree, self._deadline), POOLED_SHARE)
        if self._is_open and self._gap() * tree.root.broken <= NARROW_ABOVE:
            self._search_while_small(tree)
        # With pooled prices the LP is so slow that more of either would take the tree's time.
        if self._is_open and not tree.model.pooled:
            tree = on_narrower_prices(tree, self._deadline)
            self._search_while_small(tree)
            if self._is_open:
                tree = self._tighter(tree, with_stored_values(tree, self._deadline), VALUED_SHARE)
        if self._is_open:
            self._accept(Stages(tree, self._deadline, self._report).run())

    def _solve_root(self, tree: TreeSearch) -> None:
        def meanwhile(solved: Event) -> None:
            self._improve_prices(_effort_beside(tree.model))
            improve_until(solved, self._heuristic, self._incumbent, self._deadline)

        root = tree.solve_root(meanwhile) if self._size > LARGE_MARKET else tree.solve_root()
        self._add_bound(root.bound)

    def _tighter(self, tree: TreeSearch, slower: TreeSearch, share: float) -> TreeSearch:
        """The slower tree, if its root leaves less than this share of the gap that the other's does."""
        if slower is tree:
            return tree
        self._solve_root(slower)
        profit = self._incumbent.profit
        return slower if slower.root.bound - profit < share * (tree.root.bound - profit) else tree

    def _search_while_small(self, tree: TreeSearch) -> None:
        self._add_bound(tree.run(self._report, lambda: tree.work <= WORK_OF_A_SMALL_TREE).bound)

    def _search_without_cuts(self, model: KktModel) -> None:
        """The tree search only takes over where a MILP solver's bound is distrusted, or does not close."""
        if not self._is_open:
            return
        self._distrust = ill_scaling(model)
        if self._distrust:
            with suppress(OutOfTime, SolverError):
                self._branch(model, self._deadline.share(0.2), lambda profit, _: self._report(profit, np.inf))
        else:
            search = self._branch(model, self._deadline, self._report)
            if search.ending == "infeasible" and not self._incumbent:
                search = self._branch(model, self._deadline, self._report, presolve=False)
            self._accept(search)
        if self._is_open:
            self._accept(Stages(self._tree(model), self._deadline, self._report).run())

    def _find_good_prices(self, market: Market) -> None:
        with suppress(OutOfTime, SolverError):
            heuristic = self._heuristic = Heuristic(market, self._incumbent, self._deadline.share(0.3))
            if not wide_powers(market):
                self._add_bound(heuristic.relaxed_bound())
            heuristic.first_pass()
        self._incumbent.drop_those_that_fail()
        for prices in (market.rules.tariffs.cap, market.rules.wholesale_tariff, market.rules.tariffs.floor):
            if not self._incumbent:
                self._incumbent.consider(prices)
                self._incumbent.drop_those_that_fail()

    def _improve_prices(self, effort: int = 1) -> None:
        if self._heuristic:
            moves = effort * int(min(self._size**2 / 600, self._size / 4))
            with suppress(OutOfTime):
                self._heuristic.improve(moves, self._deadline.share(0.25))
        self._incumbent.drop_those_that_fail()

    def _first_model(self, market: Market) -> KktModel:
        followers = followers_of(market, check_time=self._deadline.check)
        model = self._model(market, followers, followers.price_band, cuts_pay(market, followers))
        # Products of vast numbers would lose the digits that make a cut true.
        if model.with_cuts and ill_scaling(model):
            return self._model(market, followers, followers.price_band, with_cuts=False)
        return model

    def _narrowed(self, model: KktModel) -> KktModel:
        """A model without cuts, on narrower prices.

        Those tighten the relaxation, which narrows them again; but hardly, if it had cuts the first time.
        """
        for _ in range(1 if model.with_cuts else 2):
            box = model.price_box
            if self._incumbent:
                narrowing = narrow(model, self._incumbent.profit, self._deadline.share(0.2))
                self._add_bound(narrowing.bound)
                box = narrowing.box
            unchanged = box.width == model.price_box.width and not model.with_cuts
            if unchanged or not self._is_open:
                break
            model = self._model(model.market, model.followers, box, with_cuts=False)
        return model

    def _model(self, market: Market, followers: Followers, price_box: Range, with_cuts: bool) -> KktModel:
        return proven_model(market, followers, price_box, self._deadline.check, with_cuts=with_cuts)

    def _tree(self, model: KktModel) -> TreeSearch:
        return TreeSearch(model, self._incumbent, self._deadline, self._explore)

    def _explore(self, tariffs: Array, tree: TreeSearch) -> None:
        if not self._heuristic:
            return
        if self._incumbent and (self._size > LARGE_MARKET or tree.work > WORK_OF_A_SMALL_TREE):
            self._heuristic.explore(tariffs, _effort_beside(tree.model) * MOVES_FOR_A_LEAD, self._deadline)
        else:
            self._heuristic.follow(tariffs, self._deadline)

    def _branch(
        self, model: KktModel, deadline: Deadline, progress: BoundListener, presolve: bool = True
    ) -> Branching:
        start = self._start_for(model.market)
        with improving_meanwhile(self._heuristic, self._incumbent, deadline):
            search = branch(model, start, deadline, progress, solver=self._solver, presolve=presolve)
        collect(model, search.values, self._incumbent, self._deadline)
        self._incumbent.drop_those_that_fail()
        return search

    def _start_for(self, market: Market) -> Array | None:
        if not self._incumbent:
            return None
        best = self._incumbent.best
        values = best.values if market is self._market else Ties(market).best(best.tariffs)
        return None if values is None else market.netted(values)

    def _accept(self, search: Branching) -> None:
        self._add_bound(search.bound)
        if search.ending == "stopped":
            raise OutOfTime
        if search.ending == "infeasible" and not self._incumbent:
            raise InfeasibleError(self._why_infeasible())

    def _why_infeasible(self) -> str:
        return f"no lawful price keeps {self._unkept_limits()}"

    def _unkept_limits(self) -> str:
        """What the lawful prices that come closest still miss."""
        with suppress(OutOfTime, SolverError):
            model = proven_model(self._market, least_breach=True)
            values = branch(model, None, self._deadline, gap=0.01).values
            if values is not None:
                return describe_miss(self._market, values[model.variables] * model.scale)
        return "the Disco's limits"

    @property
    def _is_open(self) -> bool:
        return self._gap() > OPTIMAL_GAP

    def _gap(self) -> float:
        return relative_gap(self._bound, self._incumbent.profit, self._market.negligible_profit)

    @property
    def _bound(self) -> float:
        """The least bound. One below an earned profit is a solver's error, and does not count."""
        profit, negligible = self._incumbent.profit, self._market.negligible_profit
        sound = [
            bound for bound in self._bounds if not relative_gap(bound, profit, negligible) < -OPTIMAL_GAP
        ]
        return min(sound, default=self._bounds[0])

    def _add_bound(self, bound: float) -> None:
        if np.isfinite(bound):
            self._bounds.append(bound)
        self._report(self._incumbent.profit, self._bound)

    def _report(self, profit: float, bound: float) -> None:
        if self._progress:
            profit = max(profit, self._incumbent.profit)
            self._progress(profit if np.isfinite(profit) else np.nan, min(bound, self._bound))


def _effort_beside(model: KktModel) -> int:
    """How many times its usual moves the local search makes while this model is searched."""
    return SLOWER_IF_POOLED if model.pooled else 1
