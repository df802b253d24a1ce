"""Changes of price that look worth a descent."""

from dataclasses import dataclass

import numpy as np

from adg_agents.arrays import Array, Mask
from adg_agents.rules import Rules
from adg_agents.strategies.penalty.explorer import Point
from adg_agents.strategies.penalty.lines import SAME_PRICE

MAX_LEADS = 200


@dataclass(frozen=True, eq=False)
class Lead:
    """New `prices` for some `periods` of one tariff. It stays valid when other periods change."""

    gain: float
    tariff: int
    periods: Mask
    prices: Array

    def applied_to(self, tariffs: Array) -> Array:
        changed = tariffs.copy()
        changed[self.tariff, self.periods] = self.prices[self.periods]
        return changed


class Leads:
    """Leads that promise no gain as they stand, nearest miss first. Other prices may yet adapt to them."""

    def __init__(self) -> None:
        self._leads: list[Lead] = []
        self._tried: set[int] = set()

    def __bool__(self) -> bool:
        return bool(self._leads)

    def add(self, leads: list[Lead]) -> None:
        self._leads = sorted(self._leads + leads, key=lambda lead: lead.gain)[-MAX_LEADS:]

    def next_start(self, tariffs: Array) -> Array | None:
        while self._leads:
            start = self._leads.pop().applied_to(tariffs)
            key = hash(start.round(5).tobytes())
            if key not in self._tried and np.abs(start - tariffs).max() > SAME_PRICE:
                self._tried.add(key)
                return start
        return None


def splices(rules: Rules, best: Point, other: Point) -> list[Lead]:
    """Each run of periods in which another agreement's prices differ, with what it earned there and nearby."""
    margins = [(point.prices - rules.wholesale_price) * point.exchange for point in (other, best)]
    gains = (rules.tariff_totals @ (margins[0] - margins[1]).ravel()).reshape(rules.tariffs, -1)
    leads = []
    for tariff, gain in enumerate(gains):
        (differing,) = np.nonzero(np.abs(other.prices[tariff] - best.prices[tariff]) > SAME_PRICE)
        if not len(differing):
            continue
        run = np.cumsum(np.diff(differing, prepend=differing[0]) > 2)
        nearest_run = run[np.abs(np.arange(rules.periods)[:, None] - differing).argmin(axis=1)]
        for number, run_gain in enumerate(np.bincount(nearest_run, gain)):
            periods = np.isin(np.arange(rules.periods), differing[run == number])
            leads.append(Lead(float(run_gain), tariff, periods, other.prices[tariff]))
    return leads
