"""Progress on standard error: a live line in a terminal, and a line now and then in a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from time import monotonic

from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from experiments.cli.console import say, stderr

SECONDS_BETWEEN_LOG_LINES = 10


@contextmanager
def working() -> Iterator[Callable[[str, str], None]]:
    """Gives a function of the stage and its state. Meanwhile, a user's class prints to standard error."""
    with redirect_stdout(sys.stderr):
        if not stderr.is_terminal:
            yield _Log().tell
            return
        columns = SpinnerColumn("line"), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
        with Progress(*columns, console=stderr, transient=True, refresh_per_second=4) as live:
            task = live.add_task("Starting", total=None)
            yield lambda stage, detail: live.update(task, description=_line(stage, detail))


class _Log:
    def __init__(self) -> None:
        self._stage, self._due = "", 0.0

    def tell(self, stage: str, detail: str) -> None:
        if stage != self._stage or monotonic() >= self._due:
            self._stage, self._due = stage, monotonic() + SECONDS_BETWEEN_LOG_LINES
            say(_line(stage, detail))


def _line(stage: str, detail: str) -> str:
    return f"{stage}: {detail}" if detail else stage
