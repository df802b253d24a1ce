"""Trying the good hours of an agreement that lost, within the best one."""

from dataclasses import replace

from adg_agents.game.splicing import splices
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.candidates import PriceChange, Tried
from adg_agents.strategies.penalty.climb import Climb
from adg_agents.strategies.penalty.explorer import Explorer, Point
from adg_agents.strategies.penalty.origin import estimate_gain
from adg_agents.strategies.penalty.stretches import whole_days

TESTS_A_DAY = 8


class Splicer:
    def __init__(self, explorer: Explorer, climb: Climb) -> None:
        self._explorer, self._climb = explorer, climb
        self._tests = TESTS_A_DAY * whole_days(explorer.rules.periods, explorer.step_hours)
        self._tried = Tried()

    def tested(self, other: Point) -> Moves[list[PriceChange]]:
        """The likeliest splices that are new, each with the gain that one offer shows."""
        climb, tested = self._climb, list[PriceChange]()
        for tariff, changed in splices(self._explorer.rules, climb.point, other, climb.least_gain):
            change = PriceChange(0.0, tariff, changed, other.prices[tariff])
            tariffs = change.applied_to(climb.tariffs)
            if self._tried.add(tariffs):
                gain = yield from estimate_gain(self._explorer, (yield from climb.origin()), tariffs)
                tested.append(replace(change, gain=gain))
            if len(tested) == self._tests:
                break
        return tested
