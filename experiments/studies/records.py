"""What a sweep stores. Within a format, fields may be added with a default; none is renamed or redefined."""

import hashlib
import json
from collections.abc import Iterator
from itertools import product
from math import prod
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from adg_agents.lp.milp.solvers import SolverName
from experiments.versions import library_versions
from verification import Comparison, Exact, compare

FORMAT = 1
CASE_KEY = "case"
ID_PATTERN = "[0-9a-f]{16}"

Id = Annotated[str, Field(pattern=f"^{ID_PATTERN}$")]
Label = int | float | str
SeriesByMicrogrid = dict[str, tuple[float, ...]]


def id_of(content: Any) -> str:
    """A record is filed under the ids of all that it depends on, so it cannot pass for another's."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True)


class Record(_Frozen):
    format: int = FORMAT
    versions: dict[str, str] = Field(default_factory=library_versions)


class Varied(_Frozen):
    key: str
    values: tuple[Label, ...] = Field(min_length=1)


class CaseEntry(_Frozen):
    """One combination of the varied values.

    `strategy_ids` stand in for the strategies' own, and also cover their varied parameters, the behaviours
    and `stop_at_gap`. A study with none of those has none.
    """

    id: Id
    currency: str
    strategy_ids: tuple[Id, ...] = Field((), exclude_if=lambda ids: not ids)


class StrategyEntry(_Frozen):
    """`id` covers the strategy's name and code, the ceiling on rounds, and the microgrids' solver."""

    id: Id
    name: str
    hears_costs: bool | None = None


class RunKey(NamedTuple):
    case_id: str
    strategy_id: str
    seed: int


class Manifest(Record):
    """The study as resolved. `cases` has an entry for each combination, the last key moving fastest."""

    name: str
    vary: tuple[Varied, ...]
    strategies: tuple[StrategyEntry, ...] = Field(min_length=1)
    seeds: tuple[int, ...] = Field(min_length=1)
    rounds: int = Field(ge=1)
    lp: Literal["scipy", "highspy"]
    exact: bool
    time_limit: float | None
    solver_id: Id
    cases: tuple[CaseEntry, ...]
    behaviours: dict[str, str] = {}
    stop_at_gap: float | None = None
    solver: SolverName = "highs"

    @model_validator(mode="after")
    def _a_case_for_each_combination(self) -> Self:
        if len(self.cases) != prod(len(varied.values) for varied in self.vary):
            raise ValueError("the cases do not fit the varied values")
        if any(len(case.strategy_ids) not in (0, len(self.strategies)) for case in self.cases):
            raise ValueError("a case's strategy ids do not fit the strategies")
        return self

    @property
    def has_behaviours(self) -> bool:
        return bool(self.behaviours) or any("behaviours." in varied.key for varied in self.vary)

    def combinations(self) -> Iterator[tuple[tuple[Label, ...], CaseEntry]]:
        return zip(product(*(varied.values for varied in self.vary)), self.cases, strict=True)

    def case_ids(self) -> list[str]:
        """Each once: two combinations may make the same case."""
        return list(dict.fromkeys(case.id for case in self.cases))

    def runs_of(self, case: CaseEntry) -> Iterator[tuple[StrategyEntry, RunKey]]:
        ids = case.strategy_ids or [strategy.id for strategy in self.strategies]
        for (strategy, strategy_id), seed in product(zip(self.strategies, ids, strict=True), self.seeds):
            yield strategy, RunKey(case.id, strategy_id, seed)

    def run_keys(self) -> list[RunKey]:
        """Each once, and those of one case together."""
        by_case: dict[str, dict[RunKey, None]] = {}
        for case in self.cases:
            by_case.setdefault(case.id, {}).update({key: None for _, key in self.runs_of(case)})
        return [key for keys in by_case.values() for key in keys]


class OutcomeRecord(Record):
    """The figures are given if there is an outcome, which has passed its audit unless it is a finding."""

    reason: str | None = None
    seconds: float | None = None
    profit: float | None = None
    worst_profit: float | None = None
    resource_cost: float | None = None
    prices: SeriesByMicrogrid | None = None
    exchange: SeriesByMicrogrid | None = None
    microgrid_cost: dict[str, float] | None = None
    buyback_prices: SeriesByMicrogrid | None = None
    sales: SeriesByMicrogrid | None = None


class RunRecord(OutcomeRecord):
    """One negotiation. `agreements` holds the round and the profit of each agreement that beat the last.

    `standing` holds rounds, each with the profit of the round that the strategy stands on from then on.
    A `finding` is an agreement among other behaviours that is no outcome of the least-cost game. `regret` and
    `true_cost` are kept of any run with behaviours, and are None for a microgrid that cannot deliver.
    """

    status: Literal["agreed", "no_agreement", "infeasible", "failed"]
    strategy: str
    seed: int
    rounds: int | None = None
    agreements: tuple[tuple[int, float], ...] = ()
    standing: tuple[tuple[int, float], ...] = ()
    stopped_by: str | None = None
    finding: bool = False
    regret: dict[str, float | None] | None = None
    true_cost: dict[str, float | None] | None = None


class ReferenceRecord(OutcomeRecord):
    """What every run of one case is held against: its exact solve and its centralised model."""

    status: Literal["optimal", "time_limit", "unproven", "infeasible", "skipped", "failed"]
    bound: float | None = None
    proven: bool = False
    negligible_profit: float = 0.0
    central_cost: float | None = None
    central_microgrid_cost: dict[str, float] | None = None

    def against(self, profit: float | None) -> Comparison | None:
        if self.status == "skipped" or self.status == "failed":
            return None
        return compare(
            profit,
            Exact(
                self.status,
                0.0,
                bound=self.bound,
                proven=self.proven,
                negligible_profit=self.negligible_profit,
            ),
        )
