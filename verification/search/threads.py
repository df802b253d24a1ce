"""The threads on which a proof solves LPs side by side. HiGHS lets other threads run while it works."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Lock

from adg_agents.lp.highs import keep_to_one_thread

# The same on every machine, since the work is dealt out by this number and results must not depend on it.
THREADS = 2


def solver_threads() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(THREADS, "adg-proof", initializer=keep_to_one_thread)


class Baton:
    """Of the threads that share it, only the one that holds it runs Python.

    Otherwise they swap Python's own lock at nearly every call to NumPy, which costs what a second core gains.
    """

    def __init__(self) -> None:
        self.held = Lock()

    @contextmanager
    def handed_on(self) -> Iterator[None]:
        """While its holder is in HiGHS."""
        self.held.release()
        try:
            yield
        finally:
            self.held.acquire()
