"""What one solve of an LP showed. Each part is worked out when first asked for, since most never are."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from adg_agents.arrays import Array
from adg_agents.lp.highs import Solution
from verification.search.safe_bounds import DualBound


@dataclass(eq=False)
class Relaxed:
    """`cost` is the solver's word, which may guide a search but proves nothing."""

    cost: float
    prove: Callable[[], DualBound]
    optimum: Solution | None = None

    @cached_property
    def bound(self) -> DualBound:
        return self.prove()

    @property
    def least(self) -> float:
        """No point costs less."""
        return self.bound.least

    @property
    def values(self) -> Array | None:
        return self.optimum.values if self.optimum else None

    def reaches(self, cutoff: float) -> bool:
        return self.cost >= cutoff and self.least >= cutoff


INFEASIBLE = Relaxed(np.inf, lambda: DualBound(np.inf))
UNDECIDED = Relaxed(-np.inf, lambda: DualBound(-np.inf))
