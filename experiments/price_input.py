"""Prices to check, from numbers, a data file or a stored result."""

import os
import re
import warnings
from pathlib import Path
from typing import Any

from adg_agents.case import Case
from adg_agents.errors import InputError
from adg_agents.series import DataWarning, read_series
from adg_agents.series.units import same_currency
from experiments.storage import layout
from experiments.storage.reading import read_document

Prices = list[float] | dict[str, list[float]]
PARTS = ("negotiated", "exact", "check")


def read_prices(source: str, case: Case, column: str | None = None, **file_options: Any) -> Prices:
    """`file_options` are those of `read_series`. In a stored result, `column` names the part."""
    numbers = _numbers(source)
    if numbers is not None:
        return numbers
    path = Path(source)
    if not os.path.exists(source):  # noqa: PTH110
        raise InputError(f"--prices: {source!r} is neither a file nor numbers with commas between them")
    if path.is_dir():
        return _stored(path / layout.RESULT, column)
    if path.suffix.lower() == ".json":
        return _stored(path, column)
    if column is not None or case.disco.pricing == "uniform":
        return _column(path, case, column, file_options)
    return _tariffs(path, case, file_options)


def _numbers(text: str) -> list[float] | None:
    words = text.replace("−", "-").strip().removeprefix("[").removesuffix("]").split(",")
    try:
        return [float(word) for word in words]
    except ValueError:
        # Path.exists would raise on a list too long to be a file's name.
        if len(words) > 1 and not os.path.exists(text):  # noqa: PTH110
            position, word = next((n, w) for n, w in enumerate(words, 1) if _numbers(w) is None)
            raise InputError(
                f"--prices: no such file, and value {position}, {word!r}, is no number"
            ) from None
        return None


def _stored(path: Path, part: str | None) -> Prices:
    document = read_document(path)
    held = [name for name in PARTS if isinstance(document.get(name), dict) and "prices" in document[name]]
    if not held:
        raise InputError(f"{path}: holds no prices")
    if part is not None and part not in held:
        raise InputError(f"{path}: --column: there are no {part} prices; choose {' or '.join(held)}")
    prices: Prices = document[part or held[0]]["prices"]
    return prices


def _tariffs(path: Path, case: Case, file_options: dict[str, Any]) -> Prices:
    """A column for each microgrid, or else the file's only series for all of them."""
    try:
        return {one.name: _column(path, case, one.name, file_options, whole=True) for one in case.microgrids}
    except InputError as error:
        try:
            shared = read_series(path, step_hours=case.step_hours, quantity="price", **file_options)
        except InputError:
            raise error from None
        if len(case.microgrids) > 1 and shared.column in (one.name for one in case.microgrids):
            raise
        return _column(path, case, None, file_options)


def _column(
    path: Path, case: Case, column: str | None, file_options: dict[str, Any], whole: bool = False
) -> list[float]:
    reading = read_series(path, column=column, step_hours=case.step_hours, quantity="price", **file_options)
    if whole and column and not _is_named(reading.column, column):
        raise InputError(f"{path}: has no column for the microgrid {column}; {reading.column!r} is not it")
    if len(reading.values) != case.periods:
        raise InputError(
            f"{path}: gives {len(reading.values)} prices, but the case has {case.periods} periods"
        )
    # A scale is how a user converts a currency.
    if (
        reading.currency
        and file_options.get("scale", 1) == 1
        and not same_currency(reading.currency, case.currency)
    ):
        message = f"{path}: the prices are in {reading.currency}, but the case is in {case.currency}"
        warnings.warn(f"{message}; nothing is converted", DataWarning, stacklevel=2)
    return list(reading.values)


def _is_named(header: str, name: str) -> bool:
    """A header may go on with a unit, but `MG10` is not the column of `MG1`."""
    return re.match(rf"{re.escape(name)}(?!\w)", header, re.IGNORECASE) is not None
