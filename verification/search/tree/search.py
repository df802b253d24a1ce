"""The search as a whole: the root, and then turns in which each thread works on its own part of the tree."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from time import perf_counter
from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array
from adg_agents.lp.tolerances import OPTIMAL_GAP
from verification.model.disjunctions import Disjunctions
from verification.model.kkt import KktModel
from verification.model.ranges import Range
from verification.search.branching import BoundListener, Branching
from verification.search.deadline import Deadline, OutOfTime
from verification.search.incumbent import Incumbent
from verification.search.narrowing import narrow_from
from verification.search.row_pool import Footing
from verification.search.threads import solver_threads
from verification.search.tree.crew import Crew
from verification.search.tree.frontier import Node

# A node's prices are tried as an outcome though it breaks choices: at first often, later after so much work.
WORK_BETWEEN_TRIES = 4000
# With less time left than this share of the time spent, the bound matters more than finishing.
LAST_STRETCH = 0.5
# The first splits matter most, and are chosen before anything is known. So with this many nodes waiting the
# search begins again, once, if the time left is this many times that spent.
RESTART_NODES, RESTART_TIME = 200, 4.0
SECONDS_BETWEEN_REPORTS = 0.2


class Root(NamedTuple):
    """The relaxation's bound in money, how many choices its solution breaks, and where its LP stood."""

    bound: float
    broken: int
    footing: Footing


class TreeSearch:
    """Works on the LP's cost: the negated profit in the market's units, without the MILP's offset.

    `explore` is given some nodes' tariffs, near which it may look for a better incumbent. The threads hear of
    each other and of the incumbent only between turns, so until time runs short every run takes one course.
    """

    def __init__(
        self,
        model: KktModel,
        incumbent: Incumbent,
        deadline: Deadline,
        explore: Callable[[Array], None] = lambda tariffs: None,
    ) -> None:
        self._model, self._incumbent, self._deadline, self._explore = model, incumbent, deadline, explore
        self._form = Disjunctions.of(model.milp)
        self._crew = Crew(self._form, model.milp.binary_kinds, deadline)
        self._root_node = Node(-np.inf, self._crew.choices.all_open())
        self._root: Root | None = None
        self._leads: list[Array] = []
        self._work_at_last_try, self._next_report, self._bound_at_restart = 0, -np.inf, np.inf

    def solve_root(self, meanwhile: Callable[[], None] = lambda: None) -> Root:
        """Another thread solves it, while this one calls `meanwhile`. It may raise OutOfTime."""
        searcher = self._crew.add_searcher(self._crew.choices.pool.cold)
        with solver_threads() as threads:
            solving = self._crew.start(threads, searcher.lp.solve_from_cold, self._cutoff)
            meanwhile()
            relaxed = solving.result()
        self._root_node.least = relaxed.least
        self._crew.begin_at(self._root_node)
        broken = 0
        if relaxed.values is not None and relaxed.least < self._cutoff:
            broken = self._crew.choices.count_broken(relaxed.values)
            self._follow(relaxed.values)
        self._root = Root(self._bound, broken, searcher.lp.footing)
        return self._root

    def narrowed_box(self, deadline: Deadline) -> Range:
        root = self._root or self.solve_root()
        return narrow_from(self._model, self._form, root.footing, self._incumbent.profit, deadline)

    def run(self, progress: BoundListener, most_work: float = np.inf) -> Branching:
        """It stops at the deadline, or once its LPs have done this much work. It can then be run again."""
        try:
            root = self._root or self.solve_root()
        except OutOfTime:
            return Branching("stopped", np.inf)
        self._crew.fill_up(root.footing)
        with solver_threads() as threads:
            while self._crew.nodes_waiting:
                self._report(progress)
                if not self._deadline.left or self._crew.work > most_work:
                    return Branching("stopped", self._bound)
                self._change_course()
                self._take_turns(threads)
        return Branching("infeasible" if self._bound == -np.inf else "closed", self._bound)

    def _change_course(self) -> None:
        left, spent = self._deadline.left, self._deadline.elapsed
        is_large = self._crew.nodes_waiting > RESTART_NODES
        if left < LAST_STRETCH * spent:
            self._crew.shorten_sweeps()
        elif is_large and self._bound_at_restart == np.inf and left > RESTART_TIME * spent:
            self._bound_at_restart = self._bound
            self._crew.begin_at(self._root_node)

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
            self._explore(tariffs)
        self._incumbent.drop_those_that_fail()

    def _tariffs_in(self, values: Array) -> Array:
        columns = np.zeros(self._model.milp.width)
        columns[self._form.columns] = values
        return self._model.tariffs_in(columns)

    def _report(self, progress: BoundListener) -> None:
        if perf_counter() > self._next_report:
            self._next_report = perf_counter() + SECONDS_BETWEEN_REPORTS
            progress(self._incumbent.profit, self._bound)

    @property
    def _cutoff(self) -> float:
        """A node that cannot cost less than this cannot beat the incumbent by enough to matter."""
        if not self._incumbent:
            return np.inf
        market, profit = self._model.market, self._incumbent.profit
        enough = profit + OPTIMAL_GAP / 2 * max(abs(profit), self._incumbent.market.negligible_profit)
        return self._model.milp.offset - enough / market.money_unit

    @property
    def _bound(self) -> float:
        bound = (self._model.milp.offset - self._crew.least) * self._model.market.money_unit
        return min(bound, self._bound_at_restart)
