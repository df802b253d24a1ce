"""The moves that look for a better agreement than the best so far."""

import numpy as np

from adg_agents.arrays import log_uniform
from adg_agents.game.shaking import shaken
from adg_agents.lp.tolerances import STALL
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.candidates import Candidates, PriceChange
from adg_agents.strategies.penalty.climb import KINKS_TRIED, Climb
from adg_agents.strategies.penalty.explorer import Explorer, Point
from adg_agents.strategies.penalty.patcher import Patcher
from adg_agents.strategies.penalty.patience import Effort
from adg_agents.strategies.penalty.splicer import Splicer
from adg_agents.strategies.penalty.stretches import with_stretches_moved

# The share of the rounds that each move gets.
SHARES = {"line": 4, "near miss": 3, "hold": 1, "stretch": 7, "shake": 12, "detour": 3}
# On a long horizon, patches try many periods at once, and a detour has too many prices to trace.
LONG_SHARES = {"patch": 6, "line": 2, "near miss": 3, "hold": 2, "stretch": 7, "shake": 12}
RANDOM_DESCENTS = {"stretch", "shake"}
# A point that earns this share less than the best is still worth climbing from.
NEARLY = 0.02


class Search:
    def __init__(self, explorer: Explorer, rng: np.random.Generator, first: Point) -> None:
        self._explorer, self._band, self._rng = explorer, explorer.rules.tariffs, rng
        self._climb = Climb(explorer, rng, first, explorer.propose)
        self._splicer = Splicer(explorer, self._climb)
        self._patcher = Patcher(explorer, self._climb, rng)
        self._near_misses, self._to_hold = Candidates(), Candidates()
        self._rivals: list[Point] = []
        self._seen: set[int] = set()
        self._shares = LONG_SHARES if explorer.is_long else SHARES
        self._spent = dict.fromkeys(self._shares, 0)

    @property
    def best(self) -> Point:
        return self._climb.point

    def run(self, patience: Effort) -> Moves[None]:
        """Until this much has been spent without a gain."""
        idle = Effort()
        while not idle.covers(patience):
            profit = self.best.profit
            spent = yield from self._move()
            idle = Effort() if self.best.profit > profit + STALL * abs(profit) else idle.plus(spent)

    def _move(self) -> Moves[Effort]:
        """Make the move that is furthest behind its share."""
        self._rivals = [rival for rival in self._rivals if rival.profit > self._worth_a_climb]
        moves = {
            "patch": (self._patch, True),
            "line": (self._line, True),
            "near miss": (self._near_miss, bool(self._near_misses)),
            "hold": (self._hold, bool(self._to_hold)),
            "stretch": (self._stretch, True),
            "shake": (self._shake, True),
            "detour": (self._detour, bool(self._rivals)),
        }
        ready = [name for name in self._shares if moves[name][1]]
        name = min(ready, key=lambda name: (self._spent[name] + 1) / self._shares[name])
        self._explorer.phase, before = name, self._explorer.rounds
        yield from moves[name][0]()
        rounds = max(self._explorer.rounds - before, 1)
        self._spent[name] += rounds
        return Effort(rounds, int(name in RANDOM_DESCENTS))

    def consider(self, other: Point | None) -> Moves[None]:
        """Adopt another point if it is better, and try the parts in which the loser earned more."""
        if not other:
            return
        previous = self.best
        loser = previous if (yield from self._climb.move_to(other)) else other
        key = hash(loser.prices.round(4).tobytes())
        if key not in self._seen and self._climb.differences(loser).sum() > 1:
            self._seen.add(key)
            if loser is other:
                self._rivals.append(loser)
            yield from self._splice(loser)

    def _splice(self, loser: Point) -> Moves[None]:
        """For as long as that gains."""
        self._explorer.phase, spliced_into = "splice", None
        while spliced_into is not self.best:
            spliced_into = self.best
            yield from self._follow((yield from self._splicer.tested(loser)))

    @property
    def _worth_a_climb(self) -> float:
        return self.best.profit - NEARLY * abs(self.best.profit)

    def _patch(self) -> Moves[None]:
        """For as long as that gains."""
        patched = None
        while patched is not self.best:
            self._explorer.phase, patched = "patch", self.best
            if (start := (yield from self._patcher.patched())) is not None:
                yield from self.consider((yield from self._climb.tidied(start, -np.inf)))

    def _line(self) -> Moves[None]:
        kinks = yield from self._climb.trace_next_lines()
        yield from self._follow(kinks)

    def _follow(self, candidates: list[PriceChange]) -> Moves[None]:
        """Whatever comes of them now, they are kept for the moves that let other prices adapt."""
        yield from self._climb.follow(candidates)
        self._near_misses.add(candidates)
        self._to_hold.add(candidates)

    def _near_miss(self) -> Moves[None]:
        """Descend from a near miss, so that other prices can adapt to it."""
        if candidate := self._near_misses.take(self._climb.tariffs):
            start = candidate.applied_to(self._climb.tariffs)
            yield from self.consider(
                (
                    yield from self._climb.descend_from(
                        start, log_uniform(self._rng, 4, 30), self._climb.to_gain
                    )
                )
            )

    def _hold(self) -> Moves[None]:
        """The same, but the changed prices may not go back.

        A low penalty lets the others adapt far, yet by itself it tends to slide back to where it came from.
        """
        band, step, old = self._band, self._explorer.price_step, self._climb.tariffs
        if not (candidate := self._to_hold.take(old)):
            return
        start = band.lawful(candidate.applied_to(old))[: band.count]
        step.confine(
            floor=np.where(candidate.changed & (start > old), start, band.floor),
            cap=np.where(candidate.changed & (start < old), start, band.cap),
        )
        point = yield from self._climb.descend_from(
            start, log_uniform(self._rng, 1.5, 10), self._climb.to_gain
        )
        step.confine(band.floor, band.cap)
        yield from self.consider(point)

    def _stretch(self) -> Moves[None]:
        explorer = self._explorer
        start = with_stretches_moved(explorer.rules, explorer.step_hours, self._climb.tariffs, self._rng)
        yield from self.consider(
            (yield from self._climb.descend_from(start, log_uniform(self._rng, 1.5, 25), self._worth_a_climb))
        )

    def _shake(self) -> Moves[None]:
        start = shaken(self._band, self._explorer.step_hours, self.best, self._rng)
        yield from self.consider(
            (yield from self._climb.descend_from(start, log_uniform(self._rng, 4, 12), -np.inf))
        )

    def _detour(self) -> Moves[None]:
        """Climb from the best of the points that lost, along the prices in which it differs.

        The best agreement has been climbed from already, so a fresh point loses even on a higher hill.
        """
        self._rivals.sort(key=lambda rival: rival.profit)
        rival = self._rivals.pop()
        detour = Climb(self._explorer, self._rng, rival)
        detour.look_only_near(self._climb.differences(rival))
        while detour.sweeping and detour.point.profit < self.best.profit - detour.least_gain:
            kinks = yield from detour.trace_next_lines(KINKS_TRIED)
            yield from detour.follow(kinks)
        if detour.point is not rival:
            waiting = len(self._rivals)
            yield from self.consider(detour.point)
            del self._rivals[waiting:]
