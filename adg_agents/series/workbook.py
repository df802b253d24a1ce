"""The sheets of an xlsx workbook, as grids of cells."""

import io
import re
import warnings
import zipfile
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np

from adg_agents.series.decoding import MEGABYTE
from adg_agents.series.layout import MAX_CELLS, Grid
from adg_agents.series.request import DataError

MAX_UNPACKED_MEGABYTES = 500


def read_workbook(content: bytes) -> dict[str, Grid]:
    import openpyxl  # slow to import, and most files are text

    try:
        _check_archive(content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and other things that are not data
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return {sheet.title: _grid(sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"}
    except DataError:
        raise
    except Exception as error:  # a damaged file can make openpyxl raise nearly anything
        raise DataError(f"the workbook is damaged ({error}); save it again as xlsx or CSV") from None


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if not any(name.startswith("xl/") and name.endswith(".xml") for name in archive.namelist()):
            raise DataError("this is an archive but no xlsx workbook; unpack it, or save it as xlsx or CSV")
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MEGABYTES * MEGABYTE:
            raise DataError(f"unpacked, the workbook passes the limit of {MAX_UNPACKED_MEGABYTES} MB")


def _grid(sheet: Any) -> Grid:
    sheet.reset_dimensions()  # some writers state a wrong size
    rows = [[_as_text(value) for value in row] for row in sheet.iter_rows(values_only=True)]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    while rows and not rows[-1]:  # formatting alone can stretch a sheet to a million rows
        rows.pop()
    width = max(map(len, rows), default=0)
    if len(rows) * width > MAX_CELLS:
        raise DataError(f'the sheet "{sheet.title}" has more cells than the limit of {MAX_CELLS:,}')
    cells = np.full((len(rows), width), "", dtype=object)
    for index, row in enumerate(rows):
        cells[index, : len(row)] = row
    return Grid(cells, f'the sheet "{sheet.title}" of a workbook')


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        # A fourth decimal shows that the point in a true number is no thousands mark.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value).removesuffix(".0"))
    if isinstance(value, datetime) and value.year <= 1900:  # Excel's way to hold the time 24:00
        value = value - datetime(1899, 12, 31)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return str(value)
