"""Reading a study. Its faults are gathered, not raised, so that those of its cases can join them."""

import numbers
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationError

from adg_agents.case import BUILTIN_CASES, Case, CaseSource, read_yaml
from adg_agents.case.faults import faults_of
from adg_agents.case.parsed_input import Fault, ParsedInput
from adg_agents.case.quantities import Number, as_list, describe
from adg_agents.errors import InputError
from adg_agents.lp.milp.solvers import SolverName
from adg_agents.protocol.choices import rejoined, split_choices
from adg_agents.protocol.strategy import Strategy, strategy_class
from experiments.defaults import DEFAULT_ROUNDS, DEFAULT_STRATEGY, DEFAULT_TIME_LIMIT
from experiments.studies.axes import Axis, read_axis
from experiments.studies.casts import pack_behaviour, without_subject
from experiments.studies.dotted_keys import BEHAVIOURS_KEY, TEXT_FIELDS
from experiments.studies.packing import Packed, pack
from experiments.studies.records import CASE_KEY

MAX_RUNS = 1_000_000
StudySource = str | Path | Mapping[str, Any]


def _whole(value: Any, least: int) -> int:
    if isinstance(value, str) and value.strip().isdecimal():
        value = int(value)
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and least <= value < 2**63 and value == int(value)):
        raise ValueError(f"must be a whole number of at least {least}, not {describe(value)}")
    return int(value)


def _seeds(value: Any) -> tuple[int, ...]:
    if (listed := as_list(value)) is None:
        if _whole(value, 1) > MAX_RUNS:
            raise ValueError(f"is above the limit of {MAX_RUNS:,} runs; for one chosen seed write [{value}]")
        return tuple(range(int(value)))
    if not listed:
        raise ValueError("has no values; give a count, or list the seeds")
    return tuple(dict.fromkeys(_whole(seed, 0) for seed in listed))


def _seconds(value: Any) -> float:
    if not (seconds := Number(may_be_infinite=True).parse(value)) > 0:
        raise ValueError(f"must be above 0, not {seconds:g}")
    return seconds


def _gap(value: Any) -> float:
    if not (gap := Number().parse(value)) >= 0:
        raise ValueError(f"must be 0 or more, not {gap:g}")
    return gap


class Settings(BaseModel):
    """The keys of a study file. The first four are checked as they are resolved."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    case: Any
    vary: Any = None
    strategies: Any = DEFAULT_STRATEGY
    behaviours: Any = None
    seeds: Annotated[tuple[int, ...], PlainValidator(_seeds)] = (0,)
    rounds: Annotated[int, PlainValidator(lambda value: _whole(value, 1))] = DEFAULT_ROUNDS
    exact: bool = True
    lp: Literal["scipy", "highspy"] = "scipy"
    time_limit: Annotated[float, PlainValidator(_seconds)] = DEFAULT_TIME_LIMIT
    solver: SolverName = "highs"
    stop_at_gap: Annotated[float | None, PlainValidator(_gap)] = None


@dataclass(frozen=True)
class Study:
    """What could be read of a study. `lists_cases` says whether the case is a column of the result."""

    name: str
    home: Path
    document: ParsedInput
    faults: list[Fault]
    settings: Settings
    cases: Axis
    lists_cases: bool
    overrides: Mapping[str, Any]
    """Dotted keys that are set in every case, before the varied ones."""
    vary: tuple[Axis, ...]
    strategies: tuple[Packed, ...]
    behaviours: Mapping[str, Packed]


def read_study(
    source: StudySource, replaced: Mapping[str, Any], overrides: Mapping[str, Any], name: str
) -> Study:
    """`replaced` goes over the study's own settings. `name` is for a study that has no file."""
    faults: list[Fault] = []
    if isinstance(source, Mapping):
        document, home = ParsedInput(source, name), Path()
    else:
        path = Path(source)
        document, home, name = read_yaml(path, text_keys=TEXT_FIELDS, faults=faults), path.parent, path.stem
    if not isinstance(document.data, Mapping):
        found = describe(document.data)
        raise InputError(f"{document.source}: a study has keys such as case and vary, not {found}")
    if "disco" in document.data and "case" not in document.data:
        raise InputError(f"{document.source}: is a case, not a study; name it under case: in a study file")
    data = {key: value for key, value in document.data.items() if value is not None} | dict(replaced)
    document = replace(document, data=data, overridden=tuple((key,) for key in replaced))
    settings = _settings(data, faults)
    if settings.stop_at_gap is not None and not settings.exact:
        faults.append(
            Fault(("stop_at_gap",), "needs the exact solve's bound, so it cannot go with exact: false")
        )
    return Study(
        name=name,
        home=home,
        document=document,
        faults=faults,
        settings=settings,
        cases=_cases(settings.case, home, faults),
        lists_cases=isinstance(settings.case, list | tuple),
        overrides=overrides,
        vary=_axes(settings.vary, overrides, home, faults),
        strategies=_strategies(settings.strategies, home, faults),
        behaviours=_behaviours(settings.behaviours, home, faults),
    )


def _settings(data: dict[str, Any], faults: list[Fault]) -> Settings:
    try:
        return Settings.model_validate(data)
    except ValidationError as error:
        faults += faults_of(error, Settings)
    unchecked = {key: data[key] for key in ("case", "vary", "strategies", BEHAVIOURS_KEY) if key in data}
    return Settings.model_validate({"case": None} | unchecked)


def _cases(given: Any, home: Path, faults: list[Fault]) -> Axis:
    listed = given if isinstance(given, list | tuple) else [] if given is None else [given]
    if given is not None and not listed:
        faults.append(Fault((CASE_KEY,), "has no values; name a case file, or a built-in case"))
    sources = [case if isinstance(case, Mapping | Case) else _located(case, home) for case in listed]
    return Axis(CASE_KEY, (), tuple(sources), _distinct([_case_name(source) for source in sources]))


def _located(case: Any, home: Path) -> str | Path:
    if isinstance(case, str) and case in BUILTIN_CASES:
        return case
    # A study written on Windows has backslashes.
    return home / Path(case if isinstance(case, Path) else str(case).replace("\\", "/")).expanduser()


def _case_name(source: CaseSource) -> str:
    if isinstance(source, Case):
        return source.name
    return str(source.get("name") or "case") if isinstance(source, Mapping) else Path(source).stem


def _distinct(names: list[str]) -> tuple[str, ...]:
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return tuple(distinct)


def _axes(given: Any, overrides: Mapping[str, Any], home: Path, faults: list[Fault]) -> tuple[Axis, ...]:
    if not isinstance(given, Mapping | None):
        example = "disco.price_cap: [70, 80, 90]"
        faults.append(Fault(("vary",), f"must be keys and values, as in {example}, not {describe(given)}"))
        return ()
    axes: list[Axis] = []
    for name, values in (given or {}).items():
        try:
            axis = read_axis(str(name), values, home)
            _check_apart(overrides, axis, "is overridden for the whole study")
            for earlier in axes:
                _check_apart(earlier.keys, axis, "is varied above it")
            axes.append(axis)
        except ValueError as error:
            faults.append(Fault(("vary", name), str(error)))
    return tuple(axes)


def _check_apart(earlier: Collection[str], later: Axis, how: str) -> None:
    for key in later.keys:
        if undone := [other for other in earlier if f"{other}.".startswith(f"{key}.")]:
            raise ValueError(f"would undo {undone[0]}, which {how}")


def _strategies(given: Any, home: Path, faults: list[Fault]) -> tuple[Packed, ...]:
    listed = split_choices(given) if isinstance(given, str) else as_list(given)
    if listed == []:
        faults.append(Fault(("strategies",), "has no values; leave it out, or list the strategies"))
    packed: dict[str | type[Strategy], Packed] = {}
    for index, choice in enumerate([given] if listed is None else rejoined(list(listed))):
        try:
            if not isinstance(choice, str | type):
                raise InputError(f"must be a name or module:Class, with no space, not {describe(choice)}")
            packed[choice] = pack(
                choice if isinstance(choice, str) else strategy_class(choice), strategy_class, home
            )
        except InputError as error:
            faults.append(Fault(("strategies",), without_subject(error), item=index))
    names = _distinct([strategy.name for strategy in packed.values()])
    return tuple(replace(strategy, name=name) for strategy, name in zip(packed.values(), names, strict=True))


def _behaviours(given: Any, home: Path, faults: list[Fault]) -> dict[str, Packed]:
    if not isinstance(given, Mapping | None):
        example = '{MG2: inertia} or {"*": noisy}'
        faults.append(
            Fault((BEHAVIOURS_KEY,), f"must name microgrids, as in {example}, not {describe(given)}")
        )
        return {}
    packed = {}
    for name, choice in (given or {}).items():
        try:
            packed[str(name)] = pack_behaviour(choice, home)
        except InputError as error:
            # YAML cuts `{MG2: own:Mine(a=1, b=2)}` at the comma.
            advice = "; if it has a comma, put it in quotes" * str(error).startswith("cannot read")
            faults.append(Fault((BEHAVIOURS_KEY, str(name)), without_subject(error) + advice))
    return packed
