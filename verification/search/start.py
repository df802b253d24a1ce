"""Good prices to start from, by a penalty alternating-direction method on the microgrids' full LPs.

Nothing here is part of the proof but `relaxed_bound`. A good start only lets the search discard more.
"""

from collections import deque
from contextlib import suppress
from itertools import islice

import numpy as np

from adg_agents.arrays import Array, log_uniform
from adg_agents.game.shaking import drawn_anew, jiggled, shaken
from adg_agents.game.splicing import splices
from adg_agents.game.tariffs import Trade
from adg_agents.lp.highs import SolverError
from adg_agents.lp.tolerances import ROUNDING, STALL
from verification.market import Market
from verification.search.deadline import Deadline
from verification.search.incumbent import Incumbent
from verification.search.penalties import Penalties
from verification.search.steps import Steps, Turn

MAX_PENALTY = 1e4
# The ranges of a descent's first penalty. A low one lets it go far, but mostly to where others went before.
PENALTY_FROM_AFAR, PENALTY_AFTER_A_SHAKE, PENALTY_TO_STAY_NEAR = (2, 15), (4, 12), (30, 1000)
GROWTH = 1.5
# Past this penalty little is left to trade off, so it may rise fast.
HIGH_PENALTY, FAST_GROWTH = 50.0, 3.0
# For as long as no outcome is known. At the cap the microgrids draw least, which suits most limits.
RESTARTS, PENALTY_FROM_THE_CAP = 8, (2, 1000)
SPLICES_TRIED = 6
MORE_AFTER_A_GAIN = 4
# One kind of move gives way to the next when it has gained nothing so many times in a row.
FAILURES_OF_A_MOVE = 4


class Heuristic:
    """Works in the market's units."""

    def __init__(self, market: Market, incumbent: Incumbent, deadline: Deadline) -> None:
        self._market, self._incumbent, self._steps = market, incumbent, Steps(market, deadline)
        self._band, self._rng = market.scaled_rules.tariffs, np.random.default_rng(0)
        # Each leaves local optima that the others seldom do. Early on, shakes gain most.
        self._moves, self._failures = deque([self._shake, self._jiggle, self._start_anew]), 0

    def relaxed_bound(self) -> float:
        """Profit is the microgrids' least cost less the resource cost, so take the best of each."""
        _, least_cost = self._steps.clearing()
        return (least_cost - self._steps.least_resource_cost()) * self._market.money_unit

    def first_pass(self) -> None:
        """A slow descent from the clearing prices. Failing that, some from the cap."""
        self._descend(self._steps.clearing()[0], 1.05, 1.2, self._best_profit)
        for _ in range(RESTARTS):
            if not self._incumbent:
                self._try_from(self._band.lawful(self._band.cap), PENALTY_FROM_THE_CAP, to_beat=-np.inf)

    def improve(self, moves: int, deadline: Deadline | None = None) -> None:
        """Descend from other prices, near the best and far from them, so many times."""
        self._steps.deadline = deadline or self._steps.deadline
        for _ in range(moves if self._incumbent else 0):
            before = self._incumbent.profit
            self._moves[0]()
            self._failures = 0 if self._incumbent.profit > before else self._failures + 1
            if self._failures == FAILURES_OF_A_MOVE:
                self._moves.rotate(-1)
                self._failures = 0

    def follow(self, lead: Array, deadline: Deadline) -> None:
        """Descend from these tariffs, in the case's units, but give up as soon as that falls behind."""
        self._steps.deadline = deadline
        self._try_from(lead / self._market.price_unit, PENALTY_FROM_AFAR, self._best_profit)

    def explore(self, lead: Array, moves: int, deadline: Deadline) -> None:
        """Splice from these tariffs, in the case's units. Then make so many moves, and more after a gain.

        There must be an incumbent.
        """
        self._steps.deadline, before = deadline, self._incumbent.profit
        self._splice_from(lead / self._market.price_unit, PENALTY_AFTER_A_SHAKE)
        self.improve(moves)
        if self._incumbent.profit > before:
            self.improve(MORE_AFTER_A_GAIN * moves)

    def _shake(self) -> None:
        start = shaken(self._band, self._market.rules.step_hours, self._best_trade, self._rng)
        self._splice_from(start, PENALTY_AFTER_A_SHAKE)

    def _jiggle(self) -> None:
        start = jiggled(self._band, self._market.rules.step_hours, self._best_tariffs, self._rng)
        self._splice_from(start, PENALTY_TO_STAY_NEAR)

    def _start_anew(self) -> None:
        self._splice_from(drawn_anew(self._band, self._rng), PENALTY_FROM_AFAR)

    def _splice_from(self, tariffs: Array, penalties: tuple[float, float]) -> None:
        """Descend to the end. Then put each run of hours that gained into the best prices, and descend."""
        if (end := self._try_from(tariffs, penalties, to_beat=-np.inf)) is None:
            return
        other = self._trade(end.prices.reshape(self._band.cap.shape), end.values)
        market, least_gain = self._market, STALL * (abs(self._best_profit) + 1)
        likeliest = islice(splices(market.scaled_rules, self._best_trade, other, least_gain), SPLICES_TRIED)
        for tariff, changed in likeliest:
            spliced = self._best_tariffs
            spliced[tariff, changed] = other.prices[tariff, changed]
            self._try_from(spliced, PENALTY_TO_STAY_NEAR, self._best_profit)

    def _try_from(self, tariffs: Array, penalties: tuple[float, float], to_beat: float) -> Turn | None:
        """HiGHS fails on a step now and then, which costs this descent alone."""
        with suppress(SolverError):
            return self._descend(tariffs.ravel(), log_uniform(self._rng, *penalties), GROWTH, to_beat)
        return None

    def _descend(self, prices: Array, penalty: float, growth: float, to_beat: float) -> Turn | None:
        """Its last turn, whose prices the incumbent is told of. None if it stalls at or below `to_beat`."""
        penalties, value = Penalties(penalty, self._band.microgrids), -np.inf
        while True:
            turn = self._steps.turn(prices, 1 / penalties.least, penalties.weights)
            prices, reached = turn.prices, turn.profit - penalties.charge_for(turn.regrets)
            little = STALL * (abs(reached) + 1)
            if reached <= value + little:
                if reached <= to_beat + little:
                    return None
                willing = turn.regrets.sum() < ROUNDING * (abs(turn.least_cost) + 1)
                penalties.grow(turn.regrets, growth if penalties.least < HIGH_PENALTY else FAST_GROWTH)
                if willing or penalties.are_beyond(MAX_PENALTY):
                    self._incumbent.consider(prices.reshape(self._band.cap.shape) * self._market.price_unit)
                    return turn
            value = turn.profit - penalties.charge_for(turn.regrets)

    @property
    def _best_profit(self) -> float:
        return self._incumbent.profit / self._market.money_unit

    @property
    def _best_tariffs(self) -> Array:
        """A copy."""
        return self._incumbent.best.tariffs / self._market.price_unit

    @property
    def _best_trade(self) -> Trade:
        return self._trade(self._best_tariffs, self._incumbent.best.values)

    def _trade(self, tariffs: Array, values: Array) -> Trade:
        return Trade(self._band.by_microgrid(tariffs), self._market.amounts(values) / self._market.power_unit)
