"""Checking a whole study, by reading every one of its cases, before anything runs."""

import math
import warnings
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from adg_agents.case import Case, CaseSource, load_case
from adg_agents.case.parsed_input import Fault
from adg_agents.errors import InputError
from adg_agents.lp.milp.solvers import check_solver
from experiments.studies.axes import MAX_CASES, Axis
from experiments.studies.casts import Cast, Caster
from experiments.studies.dotted_keys import is_agents_key
from experiments.studies.packing import Packed
from experiments.studies.records import CASE_KEY, CaseEntry, Manifest, StrategyEntry, Varied, id_of
from experiments.studies.study_file import MAX_RUNS, Study, StudySource, read_study

CountListener = Callable[[str, int, int], None]
"""Is given the name of the stage, how much of it is done, and of how much."""
Combination = tuple[int, ...]
"""Which case, and which value of each varied key."""


@dataclass(frozen=True)
class Plan:
    study: Study
    manifest: Manifest
    casts: Mapping[str, Cast]
    """By the strategy id of their runs."""

    def cases(self, wanted: Container[str]) -> Iterator[tuple[str, Case]]:
        """By id. They are read again, because a year of large cases would fill the memory."""
        given = set()
        for combination, entry in zip(_combinations(self.study), self.manifest.cases, strict=True):
            if entry.id in wanted and entry.id not in given:
                given.add(entry.id)
                with warnings.catch_warnings(action="ignore"):  # given at the first reading
                    case = _load(self.study, combination)
                if _case_id(case) != entry.id:
                    raise InputError(f"{self.study.document.source}: a file changed while it was being read")
                yield entry.id, case


def plan_study(
    source: StudySource,
    settings: Mapping[str, Any] | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    name: str = "study",
    progress: CountListener | None = None,
) -> Plan:
    """An InputError lists every fault of the study and of its cases, with file, line and field.

    `settings` replace the study's own, and `overrides` set dotted keys in each of its cases.
    """
    study = read_study(source, settings or {}, overrides or {}, name)
    count = _checked_size(study)
    entries, blame = [], _Blame(study)
    casts: dict[str, Cast] = {}
    caster = Caster(study.strategies, study.behaviours, study.vary, study.home)
    for done, combination in enumerate(_combinations(study)):
        if progress:
            progress("Checking the cases", done, count)
        try:
            case = _load(study, combination)
        except InputError as error:
            blame.note(combination, error)
            continue
        microgrids = [microgrid.name for microgrid in case.microgrids]
        own = {_cast_id(study, cast): cast for cast in caster.casts(combination[1:], microgrids)}
        is_plain = list(own) == [_strategy_id(study, strategy) for strategy in study.strategies]
        entries.append(
            CaseEntry(id=_case_id(case), currency=case.currency, strategy_ids=() if is_plain else tuple(own))
        )
        casts |= own
    if faults := [*study.faults, *blame.faults(), *caster.faults]:
        raise study.document.error(faults)
    return Plan(study, _manifest(study, entries), casts)


def plan_comparison(
    cases: CaseSource | Iterable[CaseSource],
    settings: Mapping[str, object],
    overrides: Mapping[str, Any] | None,
    progress: CountListener | None,
) -> Plan:
    """A study whose only varied key is the case."""
    listed = [cases] if isinstance(cases, str | Path | Mapping | Case) else list(cases)
    return plan_study({"case": listed, **settings}, overrides=overrides, name="comparison", progress=progress)


def _checked_size(study: Study) -> int:
    cases = math.prod(len(axis.values) for axis in _axes(study))
    runs = cases * len(study.strategies) * len(study.settings.seeds)
    if cases > MAX_CASES or runs > MAX_RUNS:
        message = f"has {cases:,} cases and {runs:,} runs; the limits are {MAX_CASES:,} and {MAX_RUNS:,}"
        raise study.document.error([*study.faults, Fault((), message)])
    return cases


def _axes(study: Study) -> tuple[Axis, ...]:
    return study.cases, *study.vary


def _combinations(study: Study) -> Iterator[Combination]:
    return product(*(range(len(axis.values)) for axis in _axes(study)))


def _load(study: Study, combination: Combination, without: Container[str] = ()) -> Case:
    source = study.cases.values[combination[0]]
    varied = {
        key: axis.values[index]
        for axis, index in zip(study.vary, combination[1:], strict=True)
        for key in axis.keys
        if key not in without and not is_agents_key(key)
    }
    return load_case(
        source,
        {**study.overrides, **varied},
        folder=study.home if isinstance(source, Mapping | Case) else None,
    )


def _case_id(case: Case) -> str:
    # Without defaults, so that a field added in a later release leaves the id as it was.
    return id_of(case.model_dump(exclude_defaults=True))


def _strategy_id(study: Study, strategy: Packed) -> str:
    return id_of([strategy.name, strategy.code_id, study.settings.rounds, study.settings.lp])


def _cast_id(study: Study, cast: Cast) -> str:
    settings, additions = study.settings, cast.additions
    if settings.stop_at_gap is not None:
        additions["stop_at_gap"] = [settings.stop_at_gap, *_what_decides_the_bound(study)]
    plain = _strategy_id(study, cast.strategy)
    return id_of([plain, additions]) if additions else plain


def _what_decides_the_bound(study: Study) -> list[object]:
    """The default solver goes unnamed, so that the ids of stored sweeps stay as they are."""
    settings = study.settings
    return [_time_limit(study), *[settings.solver] * (settings.exact and settings.solver != "highs")]


def _time_limit(study: Study) -> float | None:
    settings = study.settings
    return settings.time_limit if settings.exact and math.isfinite(settings.time_limit) else None


def _manifest(study: Study, cases: list[CaseEntry]) -> Manifest:
    settings, time_limit = study.settings, _time_limit(study)
    if settings.exact:
        check_solver(settings.solver)
    columns = _axes(study) if study.lists_cases else study.vary
    return Manifest(
        name=study.name,
        vary=tuple(Varied(key=axis.name, values=axis.labels) for axis in columns),
        strategies=tuple(
            StrategyEntry(
                id=_strategy_id(study, each), name=each.name, hears_costs=bool(each.original.hears_costs)
            )
            for each in study.strategies
        ),
        seeds=settings.seeds,
        rounds=settings.rounds,
        lp=settings.lp,
        exact=settings.exact,
        time_limit=time_limit,
        solver_id=id_of([settings.exact, *_what_decides_the_bound(study)]),
        cases=tuple(cases),
        behaviours={name: behaviour.name for name, behaviour in study.behaviours.items()},
        stop_at_gap=settings.stop_at_gap,
        solver=settings.solver,
    )


class _Blame:
    """Gives each fault of the cases once, at the value that all the cases with that fault share."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._shared: dict[str, list[int | None]] = {}

    def note(self, combination: Combination, error: InputError) -> None:
        messages = str(error).splitlines()
        # The case's reader stops at a key that fits nothing, and the other values may have faults too.
        unknown = [key for axis in self._study.vary for key in axis.keys if f"set {key}:" in str(error)]
        if unknown:
            try:
                _load(self._study, combination, without=unknown)
            except InputError as further:
                messages += str(further).splitlines()
        for message in messages:
            shared = self._shared.setdefault(message, list(combination))
            shared[:] = [old if old == new else None for old, new in zip(shared, combination, strict=True)]

    def faults(self) -> list[Fault]:
        return [self._fault(message, shared) for message, shared in self._shared.items()]

    def _fault(self, message: str, shared: list[int | None]) -> Fault:
        varied = list(zip(self._study.vary, shared[1:], strict=True))
        named = [
            pair for pair in varied if any(f" {key}{end}" in message for key in pair[0].keys for end in ": ")
        ]
        telling = [(axis, index) for axis, index in varied if index is not None and len(axis.values) > 1]
        if not (named or telling):
            return Fault((CASE_KEY,), message, item=shared[0] if self._study.lists_cases else None)
        blamed, item = (named or telling)[0]
        others = [f"{axis.name} = {axis.labels[index]}" for axis, index in telling if axis is not blamed]
        values = [str(blamed.labels[item])] * (len(blamed.values) > 1) if item is not None else []
        context = f"with {' and '.join(values + others)}: " if values or others else ""
        return Fault(("vary", blamed.name), context + message.replace(" (as overridden)", ""), item=item)
