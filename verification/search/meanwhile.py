"""Looking for better prices on a second thread, for as long as a MILP solver works.

With a start, such a solver spends its time on the bound, and seldom finds a better outcome.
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


@contextmanager
def improving_meanwhile(
    heuristic: Heuristic | None, incumbent: Incumbent, deadline: Deadline
) -> Iterator[None]:
    """`incumbent` is the heuristic's. Within the block, no other thread may do more than read its profit."""
    if heuristic is None:
        yield
        return
    solver_ended = threading.Event()

    def improve() -> None:
        solver_ended.wait(min(HEAD_START * deadline.left, threading.TIMEOUT_MAX))
        own_deadline, idle = Deadline(deadline.left, solver_ended), 0
        with suppress(OutOfTime):
            while incumbent and own_deadline.left and idle < PATIENCE:
                profit = incumbent.profit
                heuristic.improve(1, own_deadline)
                incumbent.drop_those_that_fail()
                idle = 0 if incumbent.profit > profit else idle + 1

    with solver_threads() as threads:
        improving = threads.submit(improve)
        try:
            yield
        finally:
            solver_ended.set()
        improving.result()
