"""The audit: each microgrid is solved again, on its own, and nothing in the outcome is taken on trust."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from adg_agents.arrays import Array
from adg_agents.case import CaseSource, load_case
from adg_agents.errors import InputError
from adg_agents.game.firmness import why_not_firm
from adg_agents.game.microgrid import MicrogridProgram
from adg_agents.game.outcome import Outcome, reported_supply
from adg_agents.game.scheduling import Scheduler
from adg_agents.game.tariffs import amounts_of, exchange_of, join_prices
from adg_agents.lp import tolerances
from verification.auditing.dispatch import cycling_warnings, plant_balance, schedule_table
from verification.auditing.power_flow import FeederReport, feeder_report
from verification.auditing.ties import Ties
from verification.auditing.worst_ties import ties_can_break_limits, worst_tie
from verification.market import Market


class AuditError(RuntimeError):
    """An outcome of ours failed its audit, so it is not a result."""


@dataclass(frozen=True, eq=False)
class Audit:
    """`regret` and `true_cost` are by microgrid, NaN where it cannot deliver. The rest needs no `problems`.

    Unless `worst_profit_exact`, the worst tie earns `worst_profit` or less. `plant` is the Disco's own
    schedule.
    """

    problems: tuple[str, ...]
    worst_profit: float | None = None
    resource_cost: float | None = None
    schedules: pd.DataFrame | None = None
    warnings: tuple[str, ...] = ()
    worst_profit_exact: bool = True
    ties_can_break_limits: bool | None = None
    plant: pd.DataFrame | None = None
    feeder: FeederReport | None = None
    regret: pd.Series | None = None
    true_cost: pd.Series | None = None

    @property
    def passed(self) -> bool:
        return not self.problems


def audit(case: CaseSource, outcome: Outcome) -> Audit:
    """Check that prices are lawful, limits hold, each exchange is a best reply, and the sums add up."""
    return Inspection(Market.of(load_case(case)), outcome).report()


@dataclass(frozen=True, eq=False)
class _Finding:
    """Of one microgrid. `values` is its cheapest way to deliver."""

    values: Array
    cost: float = np.nan
    regret: float = np.nan
    problem: str | None = None


class Inspection:
    """Finds an outcome's `problems` at once. The `report` takes longer, so a search asks for it only once."""

    def __init__(self, market: Market, outcome: Outcome) -> None:
        self.outcome, self._market, rules = outcome, market, market.rules
        self._prices, self._amounts = vectors_of(market, outcome)
        self._profit = rules.profit_on(self._prices, self._amounts)
        problems = [rules.tariffs.fault(self._prices)]
        if missed := rules.limit_fault(self._amounts):
            problems.append(f"the exchanges do not keep {missed}")
        if not _agree(self._profit, outcome.profit, market.negligible_profit):
            problems.append(f"the profit is {self._profit:.8g}, not {outcome.profit:.8g}")
        self._findings = [
            self._inspect(*own) for own in zip(market.microgrids, self._prices, self._amounts, strict=True)
        ]
        problems += [finding.problem for finding in self._findings]
        self.problems = tuple(problem for problem in problems if problem)

    def report(self) -> Audit:
        market, rules = self._market, self._market.rules
        names = pd.Index(rules.microgrids, name="microgrid")
        regret = pd.Series([finding.regret for finding in self._findings], names, name="regret")
        true_cost = pd.Series([finding.cost for finding in self._findings], names, name="true_cost")
        if self.problems:
            return Audit(self.problems, regret=regret, true_cost=true_cost)
        schedules, supply = (
            [finding.values for finding in self._findings],
            reported_supply(rules, self._amounts),
        )
        ties = Ties(market)
        worst, feeder = worst_tie(ties, self._prices), feeder_report(rules, supply)
        return Audit(
            problems=(),
            worst_profit=min(worst.profit, self._profit),
            resource_cost=float(self.outcome.microgrid_cost.sum()) - self._profit,
            schedules=schedule_table(market.microgrids, schedules),
            warnings=cycling_warnings(market, schedules, supply) + (feeder.warnings if feeder else ()),
            worst_profit_exact=worst.exact,
            ties_can_break_limits=ties_can_break_limits(ties, self._prices),
            plant=plant_balance(rules.disco, supply),
            feeder=feeder,
            regret=regret,
            true_cost=true_cost,
        )

    def _inspect(self, microgrid: MicrogridProgram, prices: Array, amounts: Array) -> _Finding:
        name, scheduler = microgrid.name, Scheduler(microgrid)
        wear = tolerances.WEAR * self._market.rules.tariffs.price_size
        values = scheduler.delivering(prices, amounts, wear=wear)
        if values is None:
            values = scheduler.delivering(
                prices, amounts, tolerances.LIMIT_SHARE * np.abs(amounts).max(), wear
            )
        if values is None:
            return _Finding(scheduler.cheapest(prices), problem=f"{name} cannot deliver its exchange")
        cost, claimed = microgrid.total_cost(prices, values), float(self.outcome.microgrid_cost[name])
        allowed = scheduler.allowed_regret(prices, values, tolerances.AUDITED_REGRET)
        allowed += tolerances.ROUNDING * self._market.negligible_profit  # for prices that are all but zero
        width = tolerances.AUDITED_TIE * tolerances.tie_width(prices)
        if scheduler.regret_beyond_ties(prices, values, width) > allowed:
            regret = cost - microgrid.total_cost(prices, scheduler.cheapest(prices))
            return _Finding(values, cost, regret, f"{name} would save {regret:.6g} with another schedule")
        if not _agree(
            cost, claimed, scheduler.allowed_regret(prices, values, 1.0) + microgrid.own_cost(np.abs(values))
        ):
            return _Finding(values, cost, 0.0, f"the cost of {name} is {cost:.8g}, not {claimed:.8g}")
        wavering = why_not_firm(microgrid, prices, exchange_of(amounts, microgrid.periods))
        return _Finding(values, cost, 0.0, wavering and f"the prices are not firm: {wavering}")


def vectors_of(market: Market, outcome: Outcome) -> tuple[Array, Array]:
    """An outcome's prices and amounts, a row for each microgrid."""
    rules = market.rules
    names = list(rules.microgrids)

    def rows_of(table: pd.DataFrame | None) -> Array:
        if table is None or len(table) != rules.periods or set(table.columns) != set(names):
            raise InputError(
                "the outcome is not of this case: its periods, microgrids or kinds of price differ"
            )
        return np.asarray(table[names].to_numpy(dtype=float).T)

    prices, exchange = rows_of(outcome.prices), rows_of(outcome.exchange)
    if not rules.tariffs.two_prices:
        return prices, exchange
    return join_prices(prices, rows_of(outcome.buyback_prices)), amounts_of(exchange, rows_of(outcome.sales))


def _agree(ours: float, stated: float, size: float) -> bool:
    return abs(ours - stated) <= tolerances.AUDITED_SUM * max(abs(ours), abs(size))
