"""A stored sweep, as tables and figures."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from adg_agents.errors import InputError
from experiments.storage.formats import strict
from experiments.study.folder import MANIFEST, StudyFolder, read_record
from experiments.study.records import FORMAT, Manifest
from experiments.study.rows import Row, read_rows, runs_table
from experiments.study.statistics import gains_table, gap_curves, summarise

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Sweep:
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
        return read_rows(self._stored)

    def summary(self, *keys: str) -> pd.DataFrame:
        """A row for each strategy, or for each value of these varied keys and each strategy."""
        if unknown := [key for key in keys if key not in self.keys]:
            raise InputError(
                f"{unknown[0]} was not varied; the study varied {', '.join(self.keys) or 'nothing'}"
            )
        return summarise(self.runs, keys)

    def convergence(self) -> pd.DataFrame:
        """The gap of each run, in the rows of `runs`, after each round; of a long run, after some 300.

        It is infinite before the first agreement, and NaN if there is nothing to measure it against.
        In a study without the exact solve, it is the shortfall from the best profit found for the case.
        """
        return gap_curves(self.records(), self.runs, self.manifest.exact)

    def gains(self) -> pd.DataFrame:
        """What each party gains in each case against the centralised model, at the best known outcome."""
        return gains_table(self.records(), self.keys)

    def figures(self) -> dict[str, Figure]:
        """`convergence`, `sensitivity_1` and so on for the varied keys, and `gains`: those that apply."""
        from experiments.study.plots import draw_plots

        return {plot.name: plot.figure for plot in draw_plots(self)}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        settings = self.manifest.model_dump(include={"seeds", "rounds", "lp", "exact", "time_limit"})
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
        return f"Sweep(name={self.manifest.name!r}, folder={str(self.folder)!r})"


def load_study(folder: str | Path) -> Sweep:
    """A sweep that is finished, stopped or still running. What it lacks has the status `pending`."""
    folder = Path(folder)
    manifest = read_record(folder / MANIFEST, Manifest)
    if manifest is None:
        raise InputError(f"{folder}: holds no sweep: there is no {MANIFEST}")
    return Sweep(StudyFolder(folder, manifest))
