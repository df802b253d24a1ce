"""From a data file to one series."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

from adg_agents.errors import InputError
from adg_agents.series.decoding import decode, read_bytes
from adg_agents.series.reading import DateOrder, DecimalMark, Quantity, Reading, Stamps


def read_series(
    path: str | Path,
    *,
    column: str | None = None,
    day: str | date | None = None,
    where: Mapping[str, str] | None = None,
    time_column: str | None = None,
    stamps: Stamps | None = None,
    step_hours: float | None = None,
    quantity: Quantity | None = None,
    scale: float = 1,
    sheet: str | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    unit: str | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
) -> Reading:
    text, _ = decode(read_bytes(Path(path), 200), Path(path), encoding)
    try:
        return Reading(tuple(float(word) * scale for word in text.split()), step_hours or 1)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
