"""One microgrid's least cost along a line of prices, and the kinks at which it changes its mind.

Each reply's cost is a straight line over the steps, and the least cost is the lowest of those lines. Where
two replies' lines cross, one offer either confirms a kink or turns up a cheaper reply in between.
"""

from bisect import insort
from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array
from adg_agents.lp.tolerances import SAME_POWER, SAME_PRICE


class Heard(NamedTuple):
    """One microgrid's reply."""

    amounts: Array
    own_cost: float

    def cost_at(self, prices: Array) -> float:
        return float(self.own_cost + self.amounts @ prices)


class Ray(NamedTuple):
    """The prices start + step × direction."""

    start: Array
    direction: Array

    def at(self, step: float) -> Array:
        return self.start + step * self.direction

    def crossing(self, one: Heard, other: Heard) -> float:
        """The step at which two replies cost the same."""
        slope = (one.amounts - other.amounts) @ self.direction
        return float((other.cost_at(self.start) - one.cost_at(self.start)) / slope)


class KinkFinder:
    """`line` holds the prices of interest, and `offered` the same with ties broken, for asking."""

    def __init__(self, line: Ray, offered: Ray, tolerance: float, at_start: Heard) -> None:
        self.ties: list[Array] = []  # changes of amounts to which the microgrid is indifferent at the start
        self._line, self._offered, self._tolerance = line, offered, tolerance
        self._replies = [at_start]
        self._confirmed: list[float] = []
        self._unconfirmed: list[tuple[Heard, Heard]] = []  # pairs with perhaps another reply between them

    @property
    def kinks(self) -> list[float]:
        """An unconfirmed one may be the mean of several."""
        return self._confirmed + [self._line.crossing(*pair) for pair in self._unconfirmed]

    def add_end(self, reply: Heard) -> None:
        self._add_pair(self._replies[0], reply)
        self._replies.append(reply)

    def next_step(self) -> float:
        """The step to ask about, where the replies jump most, or 0 when every kink is known."""
        return self._offered.crossing(*self._unconfirmed[-1]) if self._unconfirmed else 0.0

    def learn(self, step: float, reply: Heard) -> None:
        """Take the reply at the step that `next_step` gave."""
        (one, other), prices = self._unconfirmed.pop(), self._offered.at(step)
        if reply.cost_at(prices) < one.cost_at(prices) - self._tolerance:
            self._replies.append(reply)
            self._add_pair(one, reply)
            self._add_pair(reply, other)
        else:
            self._confirmed.append(self._line.crossing(one, other))

    def gains(self, steps: Array, marginal_cost: Array) -> Array:
        """The change in the Disco's margin on this microgrid at each step, on a kink's better side."""
        amounts = np.array([reply.amounts for reply in self._replies])
        extra_bill = np.outer(steps, amounts @ self._line.direction)  # [step, reply]
        costs = np.array([reply.cost_at(self._line.start) for reply in self._replies]) + extra_bill
        margins = amounts @ (self._line.start - marginal_cost)
        cheapest = costs <= costs.min(axis=1, keepdims=True) + 10 * self._tolerance
        return np.asarray(np.where(cheapest, margins + extra_bill, -np.inf).max(axis=1) - margins[0])

    def _add_pair(self, one: Heard, other: Heard) -> None:
        if self._jump((one, other)) <= SAME_POWER:
            return
        if abs(self._line.crossing(one, other)) > SAME_PRICE:
            insort(self._unconfirmed, (one, other), key=self._jump)
        else:
            self.ties.append(one.amounts - other.amounts)

    def _jump(self, pair: tuple[Heard, Heard]) -> float:
        one, other = pair
        return float(abs((one.amounts - other.amounts) @ self._line.direction))
