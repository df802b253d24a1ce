"""The best outcome found so far. Only an audited one counts."""

from dataclasses import dataclass

import numpy as np

from adg_agents.arrays import Array
from adg_agents.game.outcome import Outcome
from adg_agents.lp.highs import SolverError
from adg_agents.lp.tolerances import LEAST_GAIN
from verification.auditing.audit import Audit, Inspection
from verification.auditing.ties import Ties
from verification.market import Market

CANDIDATES_KEPT = 4


@dataclass(eq=False)
class Candidate:
    """`values` are of the market's variables. `inspection` is None until it has been audited."""

    profit: float
    tariffs: Array
    values: Array
    inspection: Inspection | None = None


class Incumbent:
    """Candidates are prices alone. The LPs supply the schedules, so none can overstate a profit."""

    def __init__(self, market: Market) -> None:
        self.market, self._ties = market, Ties(market)
        self._candidates: list[Candidate] = []

    def __bool__(self) -> bool:
        return bool(self._candidates)

    @property
    def best(self) -> Candidate:
        return self._candidates[-1]

    @property
    def profit(self) -> float:
        return self.best.profit if self else -np.inf

    def consider(self, prices: Array) -> bool:
        """True if these prices, made lawful, earn more than the best so far."""
        market = self.market
        tariffs = market.rules.tariffs.lawful(prices)
        try:
            values = self._ties.best(tariffs)
        except SolverError:
            return False
        if values is None:
            return False
        profit = market.profit(tariffs, values)
        if profit <= self.profit + LEAST_GAIN * market.negligible_profit:
            return False
        # The best audited one stays, in case all that beat it fail.
        older, newer = self._candidates[: 1 - CANDIDATES_KEPT], self._candidates[1 - CANDIDATES_KEPT :]
        audited = [candidate for candidate in older if candidate.inspection][-1:]
        self._candidates = [*audited, *newer, Candidate(profit, tariffs, values)]
        return True

    def drop_those_that_fail(self) -> None:
        """Audit the best candidate, and the next if that fails, until one passes or none is left."""
        while self and not self.best.inspection:
            inspection = Inspection(self.market, self.market.outcome(self.best.tariffs, self.best.values))
            if inspection.problems:
                self._candidates.pop()
            else:
                self.best.inspection = inspection

    def reported(self) -> tuple[Outcome, Audit] | tuple[None, None]:
        self.drop_those_that_fail()
        inspection = self.best.inspection if self else None
        return (inspection.outcome, inspection.report()) if inspection else (None, None)
