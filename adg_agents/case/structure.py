"""Finding parts and series from the schema's annotations, so that a new device needs no list of its own."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from adg_agents.case.quantities import SeriesOf

Location = tuple[str | int, ...]


def _within(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _within(argument)


@cache
def part_under(model: type[BaseModel], key: str) -> type[BaseModel] | None:
    """The model that a field holds, alone or in a list."""
    field = model.model_fields.get(key)
    for kind in _within(field.annotation if field else None):
        if get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel):
            return kind
    return None


def holds_list(model: type[BaseModel], key: str) -> bool:
    return get_origin(model.model_fields[key].annotation) is tuple


@cache
def series_mark(model: type[BaseModel], key: str) -> SeriesOf | None:
    field = model.model_fields.get(key)
    marks = [*field.metadata, *_within(field.annotation)] if field else []
    return next((mark for mark in marks if isinstance(mark, SeriesOf)), None)


def find_series(
    model: type[BaseModel], data: Any, at: Location = ()
) -> Iterator[tuple[Location, SeriesOf, Any]]:
    """Every series in data that is not yet validated."""
    if isinstance(data, list | tuple):
        for index, item in enumerate(data):
            if isinstance(item, Mapping):
                yield from find_series(model, item, (*at, index))
    elif isinstance(data, Mapping):
        for key, value in data.items():
            if mark := series_mark(model, key):
                yield (*at, key), mark, value
            elif part := part_under(model, key):
                yield from find_series(part, value, (*at, key))


def plain_copy(data: Any) -> Any:
    """A copy in dicts and lists that shares nothing, so that a change to it has one effect."""
    if isinstance(data, BaseModel):
        data = data.model_dump(exclude_none=True)
    if isinstance(data, Mapping):
        return {key: plain_copy(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [item if type(item) is float else plain_copy(item) for item in data]
    return data


def put(data: Any, at: Location, value: Any) -> None:
    for key in at[:-1]:
        data = data[key]
    data[at[-1]] = value
