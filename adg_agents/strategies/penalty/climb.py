"""Climbing from a point by lines of prices."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import maximum_filter1d

from adg_agents.arrays import Array, Mask
from adg_agents.lp.tolerances import SAME_PRICE
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.candidates import PriceChange
from adg_agents.strategies.penalty.descent import descend
from adg_agents.strategies.penalty.directions import Directions
from adg_agents.strategies.penalty.explorer import Explorer, Point
from adg_agents.strategies.penalty.lines import trace
from adg_agents.strategies.penalty.origin import Origin, origin_at
from adg_agents.strategies.penalty.price_step import Anchor

KINKS_KEPT, KINKS_TRIED = 5, 3
# So high that a descent keeps its starting prices and only tidies them.
TIDYING_PENALTY = 1000.0
# On each side of a change, so many periods' prices are left free of the anchor.
PERIODS_THAT_ADAPT = 4


class Climb:
    """Stands on `point`, and moves only to better ones. `confirm`, if given, must agree to each of them."""

    def __init__(
        self,
        explorer: Explorer,
        rng: np.random.Generator,
        point: Point,
        confirm: Callable[[Point], Moves[bool]] | None = None,
    ) -> None:
        self.point = point
        self.least_gain = 100 * float(explorer.tolerance.sum())
        self._explorer, self._band, self._confirm = explorer, explorer.rules.tariffs, confirm
        self._directions = [Directions(self._band, rng) for _ in range(self._band.count)]
        self._origin: Origin | None = None

    @property
    def tariffs(self) -> Array:
        return self.point.prices[: self._band.count]

    @property
    def to_gain(self) -> float:
        """The profit that a better point must exceed."""
        return self.point.profit + self.least_gain

    @property
    def sweeping(self) -> bool:
        """True while some price waits to be traced alone."""
        return any(directions.sweeping for directions in self._directions)

    def origin(self) -> Moves[Origin]:
        self._origin = self._origin or (yield from origin_at(self._explorer, self.point))
        return self._origin

    def differences(self, other: Point) -> Mask:
        return np.abs(other.prices[: self._band.count] - self.tariffs) > SAME_PRICE

    def look_only_near(self, changed: Mask) -> None:
        for directions, own in zip(self._directions, changed, strict=True):
            directions.start_near(own)

    def trace_next_lines(self, most: int = KINKS_KEPT) -> Moves[list[PriceChange]]:
        """The best kinks along each tariff's next line, so many of each at most."""
        tariffs, origin = self.tariffs, (yield from self.origin())
        directions = np.array(
            [own.next(prices) for own, prices in zip(self._directions, tariffs, strict=True)]
        )
        kinks = []
        for tariff, line in enumerate((yield from trace(self._explorer, origin, directions))):
            self._directions[tariff].note_ties(line.ties)
            moved, prices = (
                directions[tariff] != 0,
                tariffs[tariff] + np.outer(line.steps, directions[tariff]),
            )
            best = np.argsort(-line.gains)[:most]
            kinks += [PriceChange(float(line.gains[k]), tariff, moved, prices[k]) for k in best]
        return kinks

    def follow(self, candidates: list[PriceChange]) -> Moves[None]:
        """Try the candidates that promise a gain, together and then each alone."""
        promising = sorted(
            (candidate for candidate in candidates if candidate.gain > self.least_gain),
            key=lambda candidate: candidate.gain,
        )
        start = self.tariffs
        for candidate in promising:
            start = candidate.applied_to(start)
        if promising and not (yield from self._tidy(start)) and len(promising) > 1:
            for candidate in promising[: -KINKS_TRIED - 1 : -1]:
                yield from self._tidy(candidate.applied_to(self.tariffs))

    def move_to(self, point: Point) -> Moves[bool]:
        """True if it is better, and confirmed."""
        if point.profit <= self.to_gain or not (better := (yield from self._confirmed(point))):
            return False
        for directions, own in zip(self._directions, self.differences(better), strict=True):
            directions.revisit(own)
        self.point, self._origin = better, None
        return True

    def descend_from(
        self, tariffs: Array, penalty: float, to_beat: float, anchor: Anchor | None = None
    ) -> Moves[Point | None]:
        prices = self._band.by_microgrid(self._band.ordered(tariffs))
        return descend(self._explorer, prices, penalty, to_beat, anchor=anchor)

    def tidied(self, tariffs: Array, to_beat: float) -> Moves[Point | None]:
        """An agreement near these tariffs."""
        anchor = self._anchor_far_from_changes(tariffs) if self._explorer.is_long else None
        return self.descend_from(tariffs, TIDYING_PENALTY, to_beat, anchor)

    def _confirmed(self, point: Point) -> Moves[Point | None]:
        """A refused point is tidied once: regret that passes for none can be too much for a small bill."""
        if not self._confirm or (yield from self._confirm(point)):
            return point
        tariffs = point.prices[: self._band.count]
        tidy = yield from self.descend_from(tariffs, TIDYING_PENALTY, self.to_gain, Anchor(tariffs))
        return tidy if tidy and tidy.profit > self.to_gain and (yield from self._confirm(tidy)) else None

    def _anchor_far_from_changes(self, tariffs: Array) -> Anchor:
        band, start = self._band, self._band.ordered(tariffs)
        changed = band.by_period(np.abs(start - self.tariffs)) > SAME_PRICE
        near = maximum_filter1d(changed, 2 * PERIODS_THAT_ADAPT + 1, axis=1)
        return Anchor(band.lawful(start), ~near[:, band.period_of])

    def _tidy(self, tariffs: Array) -> Moves[bool]:
        point = yield from self.tidied(tariffs, self.to_gain)
        return point is not None and (yield from self.move_to(point))
