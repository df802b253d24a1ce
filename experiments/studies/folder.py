"""A sweep's folder. Every file is written whole or not at all, and only by the holder of the lock."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from adg_agents.errors import InputError
from experiments.storage import layout
from experiments.storage.files import StorageError, check_new_file, check_writable, write_file, writing_to
from experiments.storage.formats import json_text
from experiments.studies.lock import locked
from experiments.studies.records import FORMAT, ID_PATTERN, Manifest, Record, RunKey

MANIFEST = "sweep.json"
RUNS = "runs.csv"
STORE = "store"

_STORED_NAME = re.compile(rf"{ID_PATTERN}(\.yaml|-{ID_PATTERN}(-\d+)?\.json)")
_DRAFT_NAME = re.compile(r"\.[0-9a-f]{12}\.partial")
_FIGURE_NAME = re.compile(r"(convergence|gains|sensitivity_\d+)\.(png|svg|pdf)")
Stored = TypeVar("Stored", bound=Record)


class DamagedError(InputError):
    """A stored file is not as it was written."""


def is_study(folder: str | Path) -> bool:
    return (Path(folder) / MANIFEST).is_file()


@dataclass(frozen=True)
class StudyFolder:
    path: Path
    manifest: Manifest

    def case_file(self, case_id: str) -> Path:
        return self.path / STORE / "cases" / f"{case_id}.yaml"

    def reference_file(self, case_id: str) -> Path:
        return self.path / STORE / "references" / f"{case_id}-{self.manifest.solver_id}.json"

    def run_file(self, key: RunKey) -> Path:
        return self.path / STORE / "runs" / f"{key.case_id}-{key.strategy_id}-{key.seed}.json"


def read_record(path: Path, kind: type[Stored]) -> Stored | None:
    """None if there is no such file."""
    try:
        document = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise DamagedError(f"{path}: is damaged, or is not JSON: {error}") from error
    number = document.get("format") if isinstance(document, dict) else None
    if type(number) is not int:
        raise DamagedError(f"{path}: is not a file of a sweep: it has no format number")
    if number > FORMAT:
        raise InputError(f"{path}: has format {number}, but this adg reads up to format {FORMAT}; upgrade it")
    try:
        return kind.model_validate(document)
    except ValidationError as error:
        fault = error.errors()[0]
        raise DamagedError(
            f"{path}: is damaged: {'.'.join(map(str, fault['loc']))}: {fault['msg']}"
        ) from None


def open_folder(path: Path) -> StudyFolder:
    """For reading, which needs no lock."""
    manifest = read_record(path / MANIFEST, Manifest)
    if manifest is None:
        raise InputError(f"{path}: holds no sweep: there is no {MANIFEST}")
    return StudyFolder(path, manifest)


def write_record(path: Path, record: Record) -> None:
    write_file(path, json_text(record.model_dump()))


@contextmanager
def claimed(path: Path, manifest: Manifest, overwrite: bool) -> Iterator[StudyFolder]:
    """The folder, locked and set up for this study. `overwrite` lets it replace another."""
    check_writable(path)
    _check_free(path, overwrite)
    with locked(path / STORE):
        _remove([path, *(path / STORE).glob("*/")], _DRAFT_NAME)
        yield _set_up(StudyFolder(path, manifest), overwrite)


def _check_free(path: Path, overwrite: bool) -> None:
    if (path / layout.RESULT).exists():
        raise StorageError(f"{path}: holds the result of a single run; choose another folder")
    if not is_study(path):
        for name in (RUNS, layout.REPORT):
            check_new_file(path / name, overwrite)


def _set_up(folder: StudyFolder, overwrite: bool) -> StudyFolder:
    try:
        stored = read_record(folder.path / MANIFEST, Manifest)
    except DamagedError as error:
        if not overwrite:
            raise DamagedError(f"{error}; give --overwrite to write it again") from None
        stored = None
    if stored and not (changes := _changes(stored, folder.manifest)):
        return StudyFolder(folder.path, stored)
    if stored and not overwrite:
        raise StorageError(
            f"{folder.path}: holds another study; what changed: {changes}. Choose another folder, or give "
            "--overwrite to replace that study; the runs that the two share are kept"
        )
    # In this order, a kill at any point leaves no table or figure beside a study that is not its own.
    with writing_to(folder.path):
        for name in (RUNS, layout.REPORT):
            (folder.path / name).unlink(missing_ok=True)
    if stored:
        _remove([folder.path / layout.FIGURES], _FIGURE_NAME)
    write_record(folder.path / MANIFEST, folder.manifest)
    if stored:
        _prune(folder)
    return folder


def _changes(old: Manifest, new: Manifest) -> str:
    settings = ("vary", "seeds", "rounds", "lp", "exact", "time_limit", "solver", "behaviours", "stop_at_gap")
    changed = [name for name in settings if getattr(old, name) != getattr(new, name)]
    if [each.name for each in old.strategies] != [each.name for each in new.strategies]:
        changed.append("strategies")
    elif [each.id for each in old.strategies] != [each.id for each in new.strategies] and not {
        "rounds",
        "lp",
    } & set(changed):
        changed.append("a strategy's code")
    if [each.id for each in old.cases] != [each.id for each in new.cases] and "vary" not in changed:
        changed.append("the case or a data file")
    if old.cases != new.cases and not changed:
        changed.append("a behaviour's code")
    return ", ".join(changed)


def _prune(folder: StudyFolder) -> None:
    cases = folder.manifest.case_ids()
    kept = {file(case_id).name for case_id in cases for file in (folder.case_file, folder.reference_file)}
    kept |= {folder.run_file(key).name for key in folder.manifest.run_keys()}
    _remove(list((folder.path / STORE).glob("*/")), _STORED_NAME, frozenset(kept))


def _remove(folders: list[Path], names: re.Pattern[str], kept: frozenset[str] = frozenset()) -> None:
    for file in (file for folder in folders for file in folder.glob("*")):
        if names.fullmatch(file.name) and file.name not in kept:
            with writing_to(file):
                file.unlink()
