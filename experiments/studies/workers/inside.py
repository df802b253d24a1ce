"""What happens inside a worker. Nothing slow is imported until its signals are set."""

from __future__ import annotations

import os
import signal
import sys
import threading
import warnings
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

    from experiments.studies.records import OutcomeRecord
    from experiments.studies.tasks import Task

_this_thread = threading.local()


def serve_parent(lifeline: Connection) -> None:
    """Leave Ctrl-C and standard output to the parent, and end when it does, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(OSError):  # a windowed program has no streams
        os.dup2(2, 1)
    sys.stdout = sys.stderr
    threading.Thread(target=_exit_when_cut, args=(lifeline,), daemon=True).start()


def _exit_when_cut(lifeline: Connection) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)


def work_on(task: Task) -> OutcomeRecord:
    if not getattr(_this_thread, "is_set_up", False):
        _keep_highs_to_one_thread()
        _this_thread.is_set_up = True
    return task.perform()


def _keep_highs_to_one_thread() -> None:
    """SciPy has a copy of HiGHS, with a pool of its own."""
    from scipy.optimize import milp

    from adg_agents.lp.highs import keep_to_one_thread

    keep_to_one_thread()
    with warnings.catch_warnings(action="ignore"):  # that the option is passed on unchecked
        milp([1.0], options={"threads": 1})
