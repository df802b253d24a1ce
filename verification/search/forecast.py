"""How low a search can bring its bound with so many nodes. This only steers it, and is no part of the proof.

The logarithm of a tree's size grows a little faster than the way that its bound has come from the root.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from adg_agents.arrays import Array

STEEPNESS = 1.5
MOST_LOG_SIZE = 200.0


class Standing(NamedTuple):
    """A tree is to bring its bound from `root` to `target`. Nodes above that wait at these bounds."""

    root: float
    target: float
    done: int
    waiting: Array
    seconds: float


@dataclass(frozen=True)
class Forecast:
    """The whole tree of `standing` has e to the power of `log_size` nodes."""

    standing: Standing
    log_size: float

    @classmethod
    def of(cls, standing: Standing) -> "Forecast":
        """The size at which the nodes that are done, and the shares beneath those that wait, make a whole."""

        def surplus(log_size: float) -> float:
            beneath = cls(standing, log_size)._log_share_beneath()
            return float(max(standing.done, 2) * np.exp(-log_size) + np.exp(beneath) - 1)

        return cls(
            standing, brentq(surplus, 0, MOST_LOG_SIZE) if surplus(MOST_LOG_SIZE) < 0 else MOST_LOG_SIZE
        )

    def by_going_on(self, nodes: float) -> float:
        """The bound that so many more nodes can reach."""
        return self._bound_at(np.log(max(nodes, 1)) - self._log_share_beneath())

    def by_beginning_again(self, nodes: float) -> float:
        return self._bound_at(np.log(max(nodes, 1)))

    def _bound_at(self, log_size: float) -> float:
        root, target = self.standing.root, self.standing.target
        return float(root - (root - target) * (max(log_size, 0) / self.log_size) ** (1 / STEEPNESS))

    def _log_share_beneath(self) -> float:
        """A node counts for half of what lies beneath its bound, which its first new rows often lower."""
        root, target, _, waiting, _ = self.standing
        way = ((root - waiting) / (root - target)).clip(min=0)
        return float(np.logaddexp.reduce(-self.log_size * way**STEEPNESS) - np.log(2))
