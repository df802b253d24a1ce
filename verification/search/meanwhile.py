"""Looking for better prices on the other core, for as long as a MILP solver or a slow root keeps one busy.

With a start, a MILP solver spends its time on the bound, and seldom finds a better outcome.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from verification.search.deadline import Deadline, OutOfTime
from verification.search.incumbent import Incumbent
from verification.search.start import Heuristic
from verification.search.threads import solver_threads

# The share of the time that the solver has alone. A proof that ends within it takes the same course each run.
HEAD_START = 0.5
# Moves without a gain, after which the core is given back.
PATIENCE = 1000


def improve_until(
    solver_ended: threading.Event, heuristic: Heuristic | None, incumbent: Incumbent, deadline: Deadline
) -> None:
    """`incumbent` is the heuristic's. Meanwhile, no other thread may do more than read its profit."""
    solver_ended.wait(min(HEAD_START * deadline.left, threading.TIMEOUT_MAX))
    own_deadline, idle = Deadline(deadline.left, solver_ended), 0
    with suppress(OutOfTime):
        while heuristic and incumbent and own_deadline.left and idle < PATIENCE:
            profit = incumbent.profit
            heuristic.improve(1, own_deadline)
            incumbent.drop_those_that_fail()
            idle = 0 if incumbent.profit > profit else idle + 1


@contextmanager
def improving_meanwhile(
    heuristic: Heuristic | None, incumbent: Incumbent, deadline: Deadline
) -> Iterator[None]:
    """The same on a second thread, until the block ends."""
    solver_ended = threading.Event()
    with solver_threads() as threads:
        improving = threads.submit(improve_until, solver_ended, heuristic, incumbent, deadline)
        try:
            yield
        finally:
            solver_ended.set()
        improving.result()
