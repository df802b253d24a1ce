"""The threads on which a proof solves LPs side by side. HiGHS lets other threads run while it works."""

from concurrent.futures import ThreadPoolExecutor

from adg_agents.lp.highs import keep_to_one_thread

# The same on every machine, since the work is dealt out by this number and results must not depend on it.
THREADS = 2


def solver_threads() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(THREADS, "adg-proof", initializer=keep_to_one_thread)
