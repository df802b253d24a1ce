"""The search as a whole: the root, and then turns in which each thread works on its own part of the tree."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from threading import Event
from time import perf_counter
from typing import NamedTuple, TypeVar

import numpy as np

from adg_agents.arrays import Array
from adg_agents.lp.tolerances import OPTIMAL_GAP
from verification.model.disjunctions import Disjunctions
from verification.model.kkt import KktModel
from verification.model.ranges import Range
from verification.search.branching import BoundListener, Branching
from verification.search.deadline import Deadline, OutOfTime
from verification.search.forecast import Standing
from verification.search.incumbent import Incumbent
from verification.search.narrowing import narrow_from
from verification.search.row_pool import Footing
from verification.search.threads import solver_threads
from verification.search.tree.crew import Crew
from verification.search.tree.frontier import Start

# A node's prices are tried as an outcome though it breaks choices: at first often, later after so much work.
WORK_BETWEEN_TRIES = 4000
SECONDS_BETWEEN_REPORTS = 0.2

Money = TypeVar("Money", float, Array)


class Root(NamedTuple):
    """The relaxation's bound in money, how many choices its solution breaks, and where its LP stood.

    `values` are that solution's, by the MILP's columns, unless it has none that could beat the incumbent.
    """

    bound: float
    broken: int
    footing: Footing
    values: Array | None


class TreeSearch:
    """Works on the LP's cost: the negated profit in the market's units, without the MILP's offset.

    `explore` is given some nodes' tariffs, near which it may look for a better incumbent. The threads hear of
    each other and of the incumbent only between turns, so until time runs short every run takes one course.

    It looks only for outcomes that earn more than `aim`, so its bound is never lower. The aim may be raised
    at any time, but lowered only as the search begins again.
    """

    def __init__(
        self,
        model: KktModel,
        incumbent: Incumbent,
        deadline: Deadline,
        explore: Callable[[Array, "TreeSearch"], None] = lambda tariffs, tree: None,
        aim: float = -np.inf,
    ) -> None:
        self.model, self._incumbent, self._deadline, self._explore = model, incumbent, deadline, explore
        self._form = Disjunctions.of(model.milp)
        self._crew = Crew(model, self._form, deadline)
        self.aim, self._least_at_root, self._seconds = aim, -np.inf, 0.0
        self._root: Root | None = None
        self._start: Start | None = None
        self._leads: list[Array] = []
        self._work_at_last_try, self._next_report, self._earlier_bound = 0, -np.inf, np.inf

    @property
    def work(self) -> int:
        return self._crew.work

    @property
    def root(self) -> Root:
        """Solved if need be, which may raise OutOfTime."""
        return self._root or self.solve_root()

    @property
    def proof_at(self) -> float:
        """A bound this low proves the incumbent."""
        if not self._incumbent:
            return -np.inf
        profit = self._incumbent.profit
        return profit + OPTIMAL_GAP / 2 * max(abs(profit), self._incumbent.market.negligible_profit)

    @property
    def is_aiming(self) -> bool:
        """It will not prove the incumbent, even if it ends."""
        return self.aim > self.proof_at

    @property
    def standing(self) -> Standing:
        """In money."""
        waiting, cutoff = self._crew.waiting, self._cutoff
        root, target = self._in_money(self._least_at_root), self._in_money(cutoff)
        return Standing(
            root, target, self._crew.nodes_done, self._in_money(waiting[waiting < cutoff]), self._seconds
        )

    def on(self, model: KktModel) -> "TreeSearch":
        """A new search with the same aim. The model must hold every outcome that beats it."""
        return TreeSearch(model, self._incumbent, self._deadline, self._explore, self.aim)

    def solve_root(
        self, meanwhile: Callable[[Event], None] = lambda solved: None, thorough: bool = False
    ) -> Root:
        """Another thread solves it, while this one calls `meanwhile` with an event that says when it has.

        It may raise OutOfTime.
        """
        searcher, solved = self._crew.add_searcher(self._crew.choices.pool.cold), Event()
        with solver_threads() as threads:
            solving = self._crew.start(threads, searcher.lp.solve_from_cold, self._cutoff, thorough)
            solving.add_done_callback(lambda _: solved.set())
            meanwhile(solved)
            relaxed = solving.result()
        self._least_at_root, footing = relaxed.least, searcher.lp.footing
        self._start = Start(footing, relaxed.values) if relaxed.values is not None and footing.basis else None
        self._crew.begin(relaxed.least, self._start)
        broken, values = 0, None
        if relaxed.values is not None and relaxed.least < self._cutoff:
            broken, values = self._crew.choices.count_broken(relaxed.values), self._by_column(relaxed.values)
            self._follow(relaxed.values)
        self._root = Root(self._bound, broken, footing, values)
        return self._root

    def narrowed_box(self, deadline: Deadline) -> Range:
        """It holds every outcome that beats both the incumbent and the aim."""
        root, profit = self.root, max(self._incumbent.profit, self.aim)
        return narrow_from(self.model, self._form, root.footing, profit, deadline)

    def begin_again(self, aim: float) -> None:
        """From the root, with all that it has learnt about where to split."""
        self._earlier_bound, self.aim, self._seconds = self._bound, aim, 0.0
        self._crew.begin(self._least_at_root, self._start)

    def run(self, progress: BoundListener, goes_on: Callable[[], bool] = lambda: True) -> Branching:
        """It stops at the deadline, or when `goes_on` says so between turns. It can then be run again."""
        try:
            root = self.root
        except OutOfTime:
            return Branching("stopped", np.inf)
        self._crew.fill_up(root.footing)
        with solver_threads() as threads:
            while len(self._crew.waiting):
                self._report(progress)
                if not self._deadline.left or not goes_on():
                    return Branching("stopped", self._bound)
                start = perf_counter()
                self._take_turns(threads)
                self._seconds += perf_counter() - start
        return Branching("infeasible" if self._bound == -np.inf else "closed", self._bound)

    def _take_turns(self, threads: Executor) -> None:
        """This thread follows leads from the last turn meanwhile."""
        leads = self._leads_to_try()
        turns = self._crew.start_turns(threads, self._cutoff)
        for lead in leads:
            self._follow(lead)
        finds = [turn.result() for turn in turns]
        self._leads = [lead for found in finds for lead in found.leads]
        for found in finds:
            for values in found.outcomes:
                self._incumbent.consider(self._tariffs_in(values))
        self._incumbent.drop_those_that_fail()
        self._crew.share_out()

    def _leads_to_try(self) -> list[Array]:
        work = self._crew.work
        tries = int((work - self._work_at_last_try) / min(work / 4, WORK_BETWEEN_TRIES))
        if leads := self._leads[::-1][:tries]:
            self._work_at_last_try = work
        return leads

    def _follow(self, values: Array) -> None:
        tariffs = self._tariffs_in(values)
        self._incumbent.consider(tariffs)
        with suppress(OutOfTime):
            self._explore(tariffs, self)
        self._incumbent.drop_those_that_fail()

    def _tariffs_in(self, values: Array) -> Array:
        return self.model.tariffs_in(self._by_column(values))

    def _by_column(self, values: Array) -> Array:
        """The LP's values as the MILP's, with zero for the binaries that it has left out."""
        columns = np.zeros(self.model.milp.width)
        columns[self._form.columns] = values
        return columns

    def _report(self, progress: BoundListener) -> None:
        if perf_counter() > self._next_report:
            self._next_report = perf_counter() + SECONDS_BETWEEN_REPORTS
            progress(self._incumbent.profit, self._bound)

    @property
    def _cutoff(self) -> float:
        """A node that cannot cost less than this holds nothing that the search is looking for."""
        return self.model.milp.offset - max(self.proof_at, self.aim) / self.model.market.money_unit

    @property
    def _bound(self) -> float:
        return min(max(self._in_money(self._crew.least), self.aim), self._earlier_bound)

    def _in_money(self, cost: Money) -> Money:
        return (self.model.milp.offset - cost) * self.model.market.money_unit
