"""The time left for an exact solve, which Ctrl-C cuts to nothing."""

import threading
from time import perf_counter
from typing import Any

from adg_agents.lp.highs import HighsModel, Status

SLICE_SECONDS = 1.0


class OutOfTime(Exception):
    """The deadline has passed."""


class Deadline:
    def __init__(self, seconds: float, interrupt: threading.Event) -> None:
        self.interrupt = interrupt
        self._start = perf_counter()
        self._end = self._start + seconds

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._start

    @property
    def left(self) -> float:
        return 0.0 if self.interrupt.is_set() else max(self._end - perf_counter(), 0.0)

    def share(self, share: float) -> "Deadline":
        """A deadline for one stage, with this share of what is left."""
        return Deadline(share * self.left, self.interrupt)

    def at_least(self, seconds: float) -> "Deadline":
        """A deadline that leaves these seconds even when this one has passed."""
        return self if self.left > seconds else Deadline(seconds, threading.Event())

    def check(self) -> None:
        if not self.left:
            raise OutOfTime

    def run(self, model: HighsModel) -> Any:
        """One attempt at an LP; gives its status. HiGHS cannot hear Ctrl-C, so it runs a slice at a time."""
        while True:
            self.check()
            # An LP's limit counts from the model's first solve.
            model.set_options(time_limit=model.highs.getRunTime() + min(self.left, SLICE_SECONDS))
            if (status := model.run()) != Status.kTimeLimit:
                return status

    def decide(self, model: HighsModel) -> Any:
        """Like `run`, but a warm start that ends undecided is tried again cold."""
        status = self.run(model)
        if status not in (Status.kOptimal, Status.kInfeasible, Status.kObjectiveBound):
            model.call(model.highs.clearSolver)
            status = self.run(model)
        return status

    def reaches_optimum(self, model: HighsModel) -> bool:
        return bool(self.decide(model) == Status.kOptimal)
