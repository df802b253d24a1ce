"""Carrying out a study: do what its folder lacks, and store each record as it arrives."""

import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from itertools import chain, groupby
from pathlib import Path

from loky import cpu_count

from adg_agents.case import dump_case, load_case
from experiments.storage.files import write_file, writing_to
from experiments.studies.folder import RUNS, DamagedError, StudyFolder, read_record, write_record
from experiments.studies.planning import CountListener, Plan
from experiments.studies.records import OutcomeRecord, ReferenceRecord, RunKey, RunRecord
from experiments.studies.tasks import ReferenceTask, RunTask, Target, Task
from experiments.studies.workers.local import on_local_cores

STAGE = "Runs and exact solves"


def complete(
    plan: Plan, folder: StudyFolder, jobs: int | None, scheduler: str | None, retry: bool, tell: CountListener
) -> None:
    manifest = folder.manifest
    cases, keys = manifest.case_ids(), manifest.run_keys()
    references = [each for each in cases if _is_due(folder.reference_file(each), ReferenceRecord, retry)]
    runs = [key for key in keys if _is_due(folder.run_file(key), RunRecord, retry)]
    needed = {*references, *(key.case_id for key in runs)}
    for case_id, case in plan.cases(needed):
        write_file(folder.case_file(case_id), dump_case(case))
    if not needed:
        return
    with writing_to(folder.path / RUNS):
        (folder.path / RUNS).unlink(missing_ok=True)  # it marks a finished sweep

    total = len(cases) + len(keys)
    done = total - len(references) - len(runs)
    tell(STAGE, done, total)

    def waiting() -> None:
        tell("Waiting for a worker", done, total)

    # Exact solves go first, since one may take longer than all else. To stop at a gap, runs await them.
    stages = [_reference_tasks(folder, references), _run_tasks(plan, folder, runs)]
    for tasks in stages if manifest.stop_at_gap is not None else [chain(*stages)]:
        with closing(_performed(tasks, jobs, scheduler, waiting)) as work:
            for task, record in work:
                write_record(_file_of(folder, task), record)
                done += 1
                tell(STAGE, done, total)


def _is_due(file: Path, kind: type[RunRecord | ReferenceRecord], retry_failed: bool) -> bool:
    try:
        record = read_record(file, kind)
    except DamagedError as error:
        warnings.warn(f"{error}; it is computed again", stacklevel=2)
        return True
    return record is None or (retry_failed and record.status == "failed")  # type: ignore[attr-defined]


def _reference_tasks(folder: StudyFolder, case_ids: list[str]) -> Iterator[Task]:
    manifest = folder.manifest
    for case_id in case_ids:
        yield ReferenceTask(
            load_case(folder.case_file(case_id)),
            case_id,
            manifest.exact,
            manifest.time_limit,
            manifest.solver,
        )


def _run_tasks(plan: Plan, folder: StudyFolder, runs: list[RunKey]) -> Iterator[Task]:
    manifest = plan.manifest
    for case_id, keys in groupby(runs, key=lambda key: key.case_id):
        case, target = load_case(folder.case_file(case_id)), None
        if manifest.stop_at_gap is not None:
            reference = read_record(folder.reference_file(case_id), ReferenceRecord)
            target = Target(reference, manifest.stop_at_gap) if reference else None
        for key in keys:
            yield RunTask(case, key, plan.casts[key.strategy_id], manifest.rounds, manifest.lp, target)


def _file_of(folder: StudyFolder, task: Task) -> Path:
    if isinstance(task, RunTask):
        return folder.run_file(task.key)
    assert isinstance(task, ReferenceTask)
    return folder.reference_file(task.case_id)


def _performed(
    tasks: Iterator[Task], jobs: int | None, scheduler: str | None, waiting: Callable[[], None]
) -> Generator[tuple[Task, OutcomeRecord]]:
    if scheduler is not None:
        from experiments.studies.workers.cluster import on_cluster

        return on_cluster(tasks, scheduler, waiting)
    if jobs == 0:
        return ((task, task.perform()) for task in tasks)
    return on_local_cores(tasks, jobs or cpu_count())
