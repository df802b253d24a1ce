"""How a sweep scales: its speed on two workers, and its memory at ten times the runs."""

import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, sleep
from typing import Any, NamedTuple

import pandas as pd
import psutil

SECONDS_BETWEEN_SAMPLES = 0.25


class _Cost(NamedTuple):
    seconds: float
    megabytes: float


def measure(quick: bool) -> pd.DataFrame:
    """Each figure is of a whole `adg sweep` command. A quick study is too short to repay a second worker."""
    cases, seeds, rounds = (1, 2, 50) if quick else (8, 8, 500)
    caps = list(range(90, 90 - cases, -1))
    long_runs = {"case": "paper", "vary": {"disco.price_cap": caps}, "seeds": seeds, "rounds": rounds}
    one, two = (_cost(long_runs, jobs) for jobs in (1, 2))

    few = 5 if quick else 200
    short_runs = {"case": "vehicles", "rounds": 30, "lp": "highspy"}
    small, large = (_cost(short_runs | {"seeds": runs}, jobs=2) for runs in (few, 10 * few))
    rows = [
        (f"{cases * seeds} runs on one worker (s)", one.seconds, ""),
        (f"{cases * seeds} runs on two workers (s)", two.seconds, ""),
        ("speed of two workers against one", one.seconds / two.seconds, "at least 1.7"),
        (f"peak memory of all processes, {few:,} runs (MB)", small.megabytes, ""),
        (f"peak memory of all processes, {10 * few:,} runs (MB)", large.megabytes, ""),
        ("memory at ten times the runs", large.megabytes / small.megabytes, "at most 1.1"),
    ]
    return pd.DataFrame(rows, columns=["measure", "value", "target"])


def _cost(study: dict[str, Any], jobs: int) -> _Cost:
    with TemporaryDirectory() as name:
        file, log = Path(name, "study.json"), Path(name, "log")
        file.write_text(json.dumps(study), encoding="utf-8")
        command = [sys.executable, "-m", "experiments", "sweep", str(file), f"--out={name}", f"--jobs={jobs}"]
        began, peak = perf_counter(), 0
        with (
            log.open("wb") as output,
            psutil.Popen(command, stdout=output, stderr=subprocess.STDOUT) as sweep,
        ):
            while sweep.poll() is None:
                with suppress(psutil.Error):  # a process may end while it is read
                    peak = max(peak, sum(each.memory_info().rss for each in (sweep, *sweep.children())))
                sleep(SECONDS_BETWEEN_SAMPLES)
        if sweep.returncode:
            raise RuntimeError(f"the sweep failed: {log.read_text(encoding='utf-8', errors='replace')}")
        return _Cost(perf_counter() - began, peak / 1e6)
