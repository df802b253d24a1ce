"""A walk from one set of firm replies to the next.

A step moves a few prices past a kink, mends the limits, and prices the new replies at their best.
"""

from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array, Mask
from adg_agents.lp.tolerances import LIMIT_SHARE, STALL
from adg_agents.protocol.firm.pricing import Posting, Pricer
from adg_agents.protocol.firm.pushes import Pushes
from adg_agents.protocol.strategy import Moves

STEPS_PER_EXCURSION = 6
MENDS_PER_STEP = 3
# The shares of the steps that go far past a kink, and of the excursions that begin at the guide's prices.
FAR_SHARE, GUIDED_SHARE = 0.35, 0.25
# What a step may typically lose, as a share of what a typical amount costs at a typical price.
TEMPERATURES = (0.01, 0.03, 0.1)
SHAKES_PER_PRICE = 2
GUIDED_STARTS = 3
# At a wide margin, the replies of a start can seldom be made firm in all periods at the first try.
TRIES_PER_START = 24
# The share of the short pushes whose replies are expected, not asked for.
EXPECTED_SHARE = 0.85
# The share of the excursions that go where the guide earns more. The rest visit each price in turn.
LAGGING_SHARE = 0.7


class Guide(NamedTuple):
    """Good tariffs that need not be firm, and the amounts that make them good."""

    tariffs: Array
    amounts: Array


class Walk:
    """`best` is the best point that all have accepted."""

    def __init__(self, pricer: Pricer, rng: np.random.Generator, guide: Guide) -> None:
        self.best: Posting | None = None
        self._pricer, self._rules, self._band, self._rng = pricer, pricer.rules, pricer.rules.tariffs, rng
        self._pushes, self._guide = Pushes(pricer, rng), guide
        self._places: list[int] = []
        self._starts = 0

    def run(self, patience: float) -> Moves[None]:
        """Walk until `patience` rounds pass without a gain. Then win back what wrong guesses cost."""
        pricer = self._pricer
        last_gain = pricer.rounds
        while pricer.rounds <= last_gain + patience:
            before = self.best
            yield from self._excursion(self.best) if self.best else self._start()
            if self.best is not before:
                last_gain = pricer.rounds
        if self.best:
            yield from self._adopt((yield from pricer.firmed(self.best, self.best.profit)))

    def _adopt(self, point: Posting | None) -> Moves[None]:
        """Propose a point that is better than the best. If it is refused, test it in every period first."""
        pricer, to_beat = self._pricer, self.best.profit if self.best else -np.inf
        if point and point.profit > to_beat and not (yield from pricer.propose(point)):
            point = yield from pricer.priced(point, to_beat, range(self._band.periods))
            point = point if point and (yield from pricer.propose(point)) else None
        if point and point.profit > to_beat:
            self.best = point

    def _start(self) -> Moves[None]:
        """At the guide's prices, and after a few failures anywhere on the way from them to other prices."""
        band, tariffs = self._band, self._guide.tariffs
        self._starts += 1
        if self._starts > GUIDED_STARTS:
            astray = self._rng.choice([self._rng.random(), 1.0])
            tariffs = band.lawful(tariffs + astray * (self._pushes.anywhere() - tariffs))
        yield from self._start_near(tariffs)

    def _start_near(self, tariffs: Array) -> Moves[None]:
        """Shake all prices, and then those too near a kink, until the replies can be made firm."""
        pricer, band = self._pricer, self._band
        point, window = None, np.ones(tariffs.shape, bool)
        for _ in range(TRIES_PER_START):
            settled = yield from self._ties_settled(tariffs, window, point)
            if not (point := (yield from self._mended(settled, 3 * band.cap.size))):
                return
            yield from self._adopt((yield from pricer.priced(point, tested=range(band.periods))))
            tariffs, window = point.tariffs, pricer.near_a_kink(point)
            if self.best or not window.any():
                return

    def _excursion(self, home: Posting) -> Moves[None]:
        """A few steps near one price, which may lose a little on the way. The best is kept if it gains."""
        rng, band = self._rng, self._band
        place, current, best = self._next_place(home), home, home
        typical_bill = band.price_size * self._rules.step_hours * float(np.abs(home.amounts).mean())
        temperature = typical_bill * rng.choice(TEMPERATURES)
        guided = rng.random() < GUIDED_SHARE
        for step in range(STEPS_PER_EXCURSION):
            to_beat = current.profit - temperature * rng.exponential()
            if guided and not step:
                window = self._pushes.window(place, int(rng.integers(1, 6)))
                point = yield from self._ties_settled(
                    np.where(window, self._guide.tariffs, home.tariffs), window, home
                )
                to_beat -= typical_bill * max(TEMPERATURES)
            else:
                far = rng.random() < FAR_SHARE
                tariffs = self._pushes.near(current, place, far=far)
                point = yield from (self._pricer.ask if far else self._expected)(tariffs, current)
            mended = yield from self._mended(point, MENDS_PER_STEP)
            if mended and _differing(mended.amounts, current.amounts).any():
                current = (yield from self._pricer.priced(mended, to_beat)) or current
            if current.profit > best.profit + STALL * max(abs(best.profit), typical_bill):
                best = current
        if best is not home:
            changed = _differing(best.tariffs, home.tariffs) | _differing(best.amounts, home.amounts)
            tested = np.unique(band.period_of[changed]).tolist()
            yield from self._adopt((yield from self._pricer.priced(best, home.profit, tested)))

    def _next_place(self, home: Posting) -> int:
        rng, band, guide = self._rng, self._band, self._guide
        wholesale = self._rules.wholesale_tariff
        lag = (guide.tariffs - wholesale) * guide.amounts - (home.tariffs - wholesale) * home.amounts
        # Ramps and batteries carry profit from one period to the next.
        nearby = np.abs(band.period_of[:, None] - band.period_of) <= 2
        weights = ((band.totals @ lag.ravel()).reshape(band.cap.shape) @ nearby).clip(min=0).ravel()
        if weights.any() and rng.random() < LAGGING_SHARE:
            return int(rng.choice(len(weights), p=weights / weights.sum()))
        self._places = self._places or rng.permutation(band.cap.size).tolist()
        return self._places.pop()

    def _expected(self, tariffs: Array, coming_from: Posting) -> Moves[Posting]:
        """Most steps lead nowhere, and the price LP can often tell without a single offer."""
        point = self._pricer.expect(tariffs, coming_from) if self._rng.random() < EXPECTED_SHARE else None
        return point or (yield from self._pricer.ask(tariffs, coming_from))

    def _ties_settled(self, tariffs: Array, window: Mask, coming_from: Posting | None) -> Moves[Posting]:
        """Let the ties in a window fall, and again near a broken limit for as long as that helps."""
        pushes, rng = self._pushes, self._rng
        point = yield from self._pricer.ask(pushes.shaken(tariffs, window), coming_from)
        for _ in range(SHAKES_PER_PRICE * np.count_nonzero(window)):
            pressure = self._rules.breach_directions(point.amounts)
            if not pressure.any():
                break
            again = pushes.window(rng.choice(np.flatnonzero(pressure)), int(rng.integers(3)))
            shaken = pushes.shaken(np.where(again, tariffs, point.tariffs), again, lean=pressure / 2)
            other = yield from self._pricer.ask(shaken, point)
            point = min(other, point, key=self._breach)
        return point

    def _mended(self, point: Posting, tries: int) -> Moves[Posting | None]:
        for _ in range(tries):
            pressure = self._rules.breach_directions(point.amounts)
            if not pressure.any():
                break
            point = yield from self._expected(self._pushes.against(point, pressure), point)
        return None if self._breach(point) else point

    def _breach(self, point: Posting) -> float:
        return float(self._rules.supply(point.amounts).breach.max(axis=0).sum())


def _differing(one: Array, other: Array) -> Mask:
    """The columns in which two tables differ."""
    return np.asarray((np.abs(one - other) > LIMIT_SHARE * np.abs(other).max()).any(axis=0))
