"""What the dashboard offers, and the model that it steps."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import nan
from typing import Any, Self

from adg_agents.case import BUILTIN_CASES, Case, load_case
from adg_agents.errors import InfeasibleError
from adg_agents.lp.milp.solvers import SolverName
from adg_agents.lp.solvers import Backend
from adg_agents.protocol.choices import Choice
from adg_agents.protocol.model import NegotiationModel
from adg_agents.protocol.negotiation import Negotiation
from adg_agents.protocol.strategy import BUILT_IN_STRATEGIES, strategy_class
from experiments.runs.result import Result
from experiments.runs.running import StageListener, solve_with_progress
from verification import Exact


@dataclass(frozen=True, eq=False)
class Menu:
    """The first case and the first strategy are the ones shown at the start."""

    cases: dict[str, Case]
    strategies: dict[str, Choice]
    rounds: int
    seed: int
    lp: Backend
    time_limit: float
    solver: SolverName = "highs"
    _solved: dict[str, Exact] = field(default_factory=dict)
    _solving: threading.Lock = field(default_factory=threading.Lock)

    @classmethod
    def around(
        cls,
        case: str,
        overrides: Mapping[str, Any],
        strategy: str,
        *,
        rounds: int,
        seed: int,
        lp: Backend,
        time_limit: float,
        solver: SolverName = "highs",
    ) -> Self:
        strategy_class(strategy)
        cases = {case: load_case(case, overrides)}
        cases |= {name: load_case(name) for name in BUILTIN_CASES if name != case}
        first = Choice.parse(strategy)
        strategies = {first.name: first} | {
            name: Choice(name) for name in BUILT_IN_STRATEGIES if name != first.name
        }
        return cls(cases, strategies, rounds, seed, lp, time_limit, solver)

    def prepare(self, tell: StageListener) -> None:
        """Solve the first case, so that an infeasible one is refused before there is a page."""
        exact = self.exact(next(iter(self.cases)), tell)
        if exact.status == "infeasible":
            raise InfeasibleError(exact.reason)

    def solved(self, case: str) -> Exact | None:
        return self._solved.get(case)

    def exact(self, case: str, tell: StageListener = lambda stage, detail: None) -> Exact:
        """Solved once, however many pages ask."""
        with self._solving:
            if case not in self._solved:
                self._solved[case] = solve_with_progress(
                    self.cases[case], tell, self.time_limit, solver=self.solver
                )
        return self._solved[case]


class LiveNegotiation(NegotiationModel):
    """Mesa's Reset button calls this class with the values of the controls."""

    def __init__(self, menu: Menu, case: str, strategy: str, seed: int) -> None:
        super().__init__(menu.cases[case], strategy, rounds=menu.rounds, seed=seed, lp=menu.lp)
        self.case_source, self.chosen_strategy, self.chosen_seed = case, strategy, seed
        self._menu = menu
        self._turn = threading.Lock()

    def step(self) -> None:
        with self._turn:
            super().step()

    @contextmanager
    def held_still(self) -> Iterator[Result]:
        """The negotiation so far. No round is held meanwhile, so what is drawn of it is not out of date."""
        with self._turn:
            so_far = Negotiation(
                self.chosen_strategy,
                self.chosen_seed,
                self.outcome(),
                self.history(),
                stopped_by="rounds",
                seconds=nan,
                solver_seconds=nan,
                hears_costs=self.disco.strategy.hears_costs,
            )
            source = self.case_source
            yield Result(self._menu.cases[source], so_far, exact=self._menu.solved(source), versions={})
