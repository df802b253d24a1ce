"""Solving a MILP in a process of its own, which can be ended at any moment.

A solver listens for an interrupt, and looks at its clock, only between steps that take many seconds on a
large model. Some also take Ctrl-C for themselves, or print.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from time import monotonic
from typing import IO

from adg_agents.lp.highs import SolverError
from adg_agents.lp.milp.solvers import SolverName, solve_milp
from adg_agents.lp.milp.task import MilpState, MilpTask, Watcher

LOOK_SECONDS = 0.1
# Past its time limit, the solver has this long to hand in its last state.
GRACE_SECONDS = 0.5
# The child finds adg where its parent does, and never in the working folder by itself.
_CHILD = (
    f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from {__name__} import serve; serve()"
)


def solve_milp_apart(solver: SolverName, task: MilpTask, watch: Watcher) -> MilpState:
    """Like `solve_milp`. When it is stopped, the last bound and solution that were reported stand."""
    end, known = monotonic() + task.seconds + GRACE_SECONDS, MilpState("running")
    command = [sys.executable, "-P", "-c", _CHILD]
    # In its own session it does not get the terminal's Ctrl-C.
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
    ) as child:
        news: queue.SimpleQueue[MilpState | SolverError] = queue.SimpleQueue()
        talker = threading.Thread(
            target=_talk, args=(child.stdin, child.stdout, (solver, task), news), daemon=True
        )
        talker.start()
        try:
            while not watch(known) and monotonic() < end:
                with suppress(queue.Empty):
                    state = news.get(timeout=LOOK_SECONDS)
                    if isinstance(state, SolverError):
                        raise state
                    if state.ending != "running":
                        return state
                    values = known.values if state.values is None else state.values
                    known = MilpState(
                        "running", max(known.least, state.least), min(known.best, state.best), values
                    )
            return replace(known, ending="stopped")
        finally:
            child.kill()
            talker.join()


def _talk(
    to_child: IO[bytes],
    from_child: IO[bytes],
    order: tuple[SolverName, MilpTask],
    news: "queue.SimpleQueue[MilpState | SolverError]",
) -> None:
    try:
        pickle.dump(sys.path, to_child)
        pickle.dump(order, to_child)
        to_child.flush()
        while True:
            news.put(pickle.load(from_child))
    except (EOFError, OSError, pickle.UnpicklingError):
        news.put(SolverError("the solver's process ended without an answer; it may have run out of memory"))
        with suppress(OSError):
            to_child.close()


def serve() -> None:
    """The child's side."""
    (solver, task), last_told = pickle.load(sys.stdin.buffer), 0.0
    # Whatever the solver prints must not get among the messages.
    to_parent = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    threading.Thread(target=_end_with_parent, daemon=True).start()

    def send(message: MilpState | SolverError) -> None:
        pickle.dump(message, to_parent)
        to_parent.flush()

    def tell(state: MilpState) -> bool:
        nonlocal last_told
        if state.values is not None or monotonic() > last_told + LOOK_SECONDS:
            last_told = monotonic()
            send(state)
        return False

    try:
        send(solve_milp(solver, task, tell))
    except SolverError as error:
        send(error)
    os._exit(0)


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)
