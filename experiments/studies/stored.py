"""A stored sweep, as tables."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import pandas as pd

from adg_agents.errors import InputError
from experiments.storage.formats import strict
from experiments.studies.folder import StudyFolder
from experiments.studies.records import FORMAT
from experiments.studies.rows import Row, read_rows, runs_table
from experiments.studies.statistics import gains_by_case, gap_curves, summarise


class StoredSweep:
    """A view of a sweep's folder. Records are read when they are needed, and nothing is solved."""

    def __init__(self, stored: StudyFolder) -> None:
        self.folder = stored.path
        self.manifest = stored.manifest
        self._stored = StudyFolder(stored.path.absolute(), stored.manifest)

    @property
    def keys(self) -> list[str]:
        """What was varied, as the columns of `runs` name it."""
        return [varied.key for varied in self.manifest.vary]

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The table of runs.csv, and each run's `seconds`."""
        return runs_table(self._stored)

    def records(self) -> Iterator[Row]:
        """For each row of `runs`, all that is stored: its `run`, and its case's `reference`."""
        yield from read_rows(self._stored)  # which keeps the sweep, and so a temporary folder, alive

    def summary(self, *keys: str) -> pd.DataFrame:
        """A row for each strategy, or for each value of these varied keys and each strategy."""
        if unknown := [key for key in keys if key not in self.keys]:
            raise InputError(
                f"{unknown[0]} was not varied; the study varied {', '.join(self.keys) or 'nothing'}"
            )
        return summarise(self.runs, keys)

    def convergence(self, current: bool = False) -> pd.DataFrame:
        """The gap of each run, in the rows of `runs`, after each round; of a long run, after some 300.

        It is infinite before the first agreement, and NaN if there is nothing to measure it against.
        In a study without the exact solve, it is the shortfall from the best profit found for the case.
        With `current`, it is the gap of the round that the strategy stands on, which is no agreement: it is
        negative where that round earns more by breaking a limit.
        """
        return gap_curves(self.records(), self.runs, self.manifest.exact, current)

    def gains(self) -> pd.DataFrame:
        """What each party gains in each case against the centralised model, at the best known outcome."""
        return gains_by_case(self.records(), self.keys)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        settings = self.manifest.model_dump(include={"seeds", "rounds", "lp", "exact", "time_limit"})
        if self.manifest.behaviours:
            settings["behaviours"] = self.manifest.behaviours
        if self.manifest.solver != "highs":
            settings["solver"] = self.manifest.solver
        if self.manifest.stop_at_gap is not None:
            settings["stop_at_gap"] = self.manifest.stop_at_gap
        document = {
            "format": FORMAT,
            "study": self.manifest.name,
            "varied": self.keys,
            "settings": settings,
            "strategies": self.summary().reset_index().to_dict("records"),
            "runs": self.runs.replace({float("inf"): "inf"}).to_dict("records"),
            "versions": self.manifest.versions,
        }
        return dict(strict(document))

    def __repr__(self) -> str:
        return f"{type(self).__name__}(name={self.manifest.name!r}, folder={str(self.folder)!r})"
