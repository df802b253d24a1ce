"""The searchers of one tree, a thread for each, and what passes between them."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import TypeVar

import numpy as np

from adg_agents.arrays import Array
from verification.model.disjunctions import Disjunctions
from verification.model.kkt import KktModel
from verification.search.deadline import Deadline
from verification.search.lazy_lp import LazyLp
from verification.search.row_pool import Footing
from verification.search.threads import THREADS, Baton
from verification.search.tree.choices import Choices
from verification.search.tree.frontier import Frontier, Node, Start
from verification.search.tree.propagation import Propagation
from verification.search.tree.pseudocosts import Pseudocosts
from verification.search.tree.searcher import Finds, Searcher
from verification.search.tree.splitting import Splitter
from verification.search.tree.stairs import StairChoices

# A turn is as much work as this many solves of the tree have been. The root's are far longer, so they do not
# count. In a shorter turn the threads wait more for each other, and in a longer one they run out of nodes.
SOLVES_A_TURN = 10

Result = TypeVar("Result")


class Crew:
    """`form` is the model's."""

    def __init__(self, model: KktModel, form: Disjunctions, deadline: Deadline) -> None:
        self.choices, self._propagation = Choices(form), Propagation(form)
        self._stairs = StairChoices(model.stairs, model.milp.binary_columns(), form)
        self._kinds, self._deadline, self._baton = model.milp.binary_kinds, deadline, Baton()
        self._searchers: list[Searcher] = []
        self._pseudocosts: list[Pseudocosts] = []
        self._earlier_work = self._earlier_solves = 0

    @property
    def work(self) -> int:
        return sum(searcher.lp.work for searcher in self._searchers)

    @property
    def _solves(self) -> int:
        return sum(searcher.lp.solves for searcher in self._searchers)

    @property
    def nodes_done(self) -> int:
        return sum(searcher.nodes for searcher in self._searchers)

    @property
    def waiting(self) -> Array:
        """The bounds of the nodes that wait."""
        return np.array([least for searcher in self._searchers for least in searcher.frontier.bounds])

    @property
    def least(self) -> float:
        """No point of the tree costs less."""
        return min(min(searcher.least_closed, searcher.frontier.least) for searcher in self._searchers)

    def add_searcher(self, footing: Footing) -> Searcher:
        lp = LazyLp(self.choices.pool, footing, self._deadline, self._baton.handed_on)
        self._pseudocosts.append(Pseudocosts(self._kinds, self._stairs.family))
        splitter = Splitter(self.choices, self._stairs, self._propagation, lp, self._pseudocosts[-1])
        self._searchers.append(Searcher(self.choices, self._propagation, lp, splitter))
        return self._searchers[-1]

    def fill_up(self, footing: Footing) -> None:
        while len(self._searchers) < THREADS:
            self.add_searcher(footing)

    def start(self, threads: Executor, task: Callable[..., Result], *arguments: float) -> Future[Result]:
        def with_the_baton() -> Result:
            with self._baton.held:
                return task(*arguments)

        return threads.submit(with_the_baton)

    def start_turns(self, threads: Executor, cutoff: float) -> list[Future[Finds]]:
        work = self._work_of_a_turn()
        busy = [searcher for searcher in self._searchers if searcher.frontier]
        return [self.start(threads, searcher.take_turn, cutoff, work) for searcher in busy]

    def share_out(self) -> None:
        """What each has learnt, and the nodes that hold the bound back."""
        for teacher in self._pseudocosts:
            teacher.teach([one for one in self._pseudocosts if one is not teacher])
        frontiers = sorted((searcher.frontier for searcher in self._searchers), key=lambda one: one.least)
        frontiers[-1].add(frontiers[0].give_up_half_below(frontiers[-1].least))

    def begin(self, least: float, start: Start | None) -> None:
        """A new tree, from a root with this bound. What has been learnt is kept."""
        self._earlier_work, self._earlier_solves = self.work, self._solves
        for searcher in self._searchers:
            searcher.frontier, searcher.least_closed, searcher.nodes = Frontier(), np.inf, 0
        self._searchers[0].frontier.add([Node(least, self.choices.all_open(), start=start)])

    def _work_of_a_turn(self) -> float:
        """No more than one node while a thread waits for some."""
        if not all(searcher.frontier for searcher in self._searchers):
            return 0.0
        return SOLVES_A_TURN * (self.work - self._earlier_work) / max(self._solves - self._earlier_solves, 1)
