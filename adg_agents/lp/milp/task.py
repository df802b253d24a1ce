"""What a MILP solver is asked, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from adg_agents.arrays import Array, Indices
from adg_agents.lp.program import LinearProgram


@dataclass(frozen=True, eq=False)
class MilpTask:
    """Minimise the program's cost plus `offset`, with the `binaries` whole, to within either gap.

    `start` has values for the binaries. It is taken to be nearly the best, so the time goes to the bound.
    """

    program: LinearProgram
    offset: float
    binaries: Indices
    start: Array | None
    seconds: float
    relative_gap: float
    absolute_gap: float
    presolve: bool = True


@dataclass(frozen=True, eq=False)
class MilpState:
    """No solution costs less than `least`. The best so far costs `best`; its `values` may be left out."""

    ending: Literal["running", "closed", "infeasible", "stopped", "failed"]
    least: float = -np.inf
    best: float = np.inf
    values: Array | None = None


# Hears the state now and then, and answers True to stop the search.
Watcher = Callable[[MilpState], bool]
