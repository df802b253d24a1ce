"""One stray cell far from A1, which calamine would answer by aborting the process."""

import re
import struct
import zipfile

import openpyxl
import pytest

from adg_agents.errors import InputError
from adg_agents.series import DataWarning, read_series

SPREADSHEET = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def archive(path, members):
    with zipfile.ZipFile(path, "w") as file:
        for name, content in members.items():
            file.writestr(name, content)
    return path


def xlsx(path, **sheets):
    book = openpyxl.Workbook()
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for place, value in cells.items():
            sheet[place] = value
    book.save(path)
    return path


def xlsb(path, last_row, last_column):
    def record(kind, body=b""):
        return (
            (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7]))
            + bytes([len(body)])
            + body
        )

    def text(word):
        return struct.pack("<I", len(word)) + word.encode("utf-16-le")

    def cell(row, column, value):
        return record(0, struct.pack("<I", row) + bytes(13)) + record(
            5, struct.pack("<IId", column, 0, value)
        )

    book = record(156, bytes(8) + text("rId1") + text("Data")) + record(144) + record(157) + record(132)
    cells = cell(0, 0, 41) + cell(last_row, last_column, 38)
    sheet = record(129) + record(148, bytes(16)) + record(145) + cells + record(146) + record(130)
    link = f'<Relationship Id="rId1" Type="{SPREADSHEET}/worksheet" Target="worksheets/sheet1.bin"/>'
    main = f'<Relationship Id="rId1" Type="{SPREADSHEET}/officeDocument" Target="xl/workbook.bin"/>'
    members = {
        "_rels/.rels": f"<Relationships>{main}</Relationships>",
        "xl/workbook.bin": book,
        "xl/_rels/workbook.bin.rels": f"<Relationships>{link}</Relationships>",
        "xl/worksheets/sheet1.bin": sheet,
    }
    return archive(path, members)


def xls(path, last_row, last_column):
    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def opening(kind):
        return record(0x809, struct.pack("<HH", 0x600, kind) + bytes(12))

    def cell(row, column, value):
        return record(0x203, struct.pack("<HHHd", row, column, 0, value))

    book = opening(5) + record(0x85, struct.pack("<IHBB", 40, 0, 4, 0) + b"Data") + record(10)
    stream = (book + opening(16) + cell(0, 0, 41) + cell(last_row, last_column, 38) + record(10)).ljust(
        4096, b"\0"
    )

    def entry(name, kind, child, start, size):
        title = (name + "\0").encode("utf-16-le")
        links = struct.pack("<HBBiii", len(title), kind, 1, -1, -1, child)
        return title.ljust(64, b"\0") + links + bytes(36) + struct.pack("<iQ", start, size)

    # A compound file: its header, the table of sectors, the directory, and the stream in sectors 2 to 9.
    header = (
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16) + struct.pack("<5H", 62, 3, 0xFFFE, 9, 6) + bytes(6)
    )
    header += struct.pack("<10i", 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    sectors = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    folder = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    path.write_bytes(
        header.ljust(512, b"\xff") + sectors.ljust(512, b"\xff") + folder.ljust(512, b"\0") + stream
    )
    return path


def ods(path, last_row, last_column):
    def cell(value):
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    rows = f"<table:table-row>{cell(41)}</table:table-row>"
    if last_column:
        rows += f'<table:table-row table:number-rows-repeated="{last_row - 1}">'
        rows += "<table:table-cell/></table:table-row>"
    gap = f'<table:table-cell table:number-columns-repeated="{last_column}"/>' if last_column else ""
    rows += f"<table:table-row>{gap}{cell(38)}</table:table-row>"
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<table:table table:name="Data">{rows}</table:table>',
    }
    return archive(path, members)


PRICES = {"A1": "Price", "A2": 41, "A3": 38}


@pytest.mark.parametrize("stray", [{"XFD1048576": 1}, {"A1": 1, "XFD1048576": 1}], ids=str)
def test_a_side_sheet_is_skipped_aloud(tmp_path, stray):
    with pytest.warns(DataWarning, match='"Side" is skipped.*stray cell'):
        assert read_series(xlsx(tmp_path / "data.xlsx", Side=stray, Prices=PRICES)).values == (41, 38)


def test_the_sheet_asked_for_is_refused_with_the_cause(tmp_path):
    path = xlsx(tmp_path / "data.xlsx", Prices=PRICES | {"XFD1048576": 1}, Other=PRICES)
    with pytest.raises(InputError, match="stray cell"):
        read_series(path, sheet="Prices")


@pytest.mark.parametrize(
    ("write", "corner"), [(xls, (65535, 65535)), (xlsb, (1048575, 16383)), (ods, (1048575, 16383))]
)
def test_the_other_formats(tmp_path, write, corner):
    assert read_series(write(tmp_path / "near", 1, 0)).values == (41, 38)
    with pytest.raises(InputError, match="stray cell"):
        read_series(write(tmp_path / "far", *corner))


@pytest.mark.parametrize(("claim", "stray"), [("A1:XFD1048576", {}), ("A1", {"XFD1048576": 1})], ids=str)
def test_the_stated_dimension_is_not_trusted(tmp_path, claim, stray):
    with zipfile.ZipFile(xlsx(tmp_path / "true.xlsx", Prices=PRICES | stray)) as book:
        lie = f'<dimension ref="{claim}"'.encode()
        members = {name: re.sub(rb'<dimension ref="[^"]*"', lie, book.read(name)) for name in book.namelist()}
    path = archive(tmp_path / "data.xlsx", members)
    if stray:
        with pytest.raises(InputError, match="stray cell"):
            read_series(path)
    else:
        assert read_series(path).values == (41, 38)


def test_a_worker_that_aborts_is_survived(tmp_path, monkeypatch):
    (tmp_path / "python_calamine.py").write_text("import os; os._exit(134)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(InputError, match="memory ran out"):
        read_series(xlsx(tmp_path / "data.xlsx", Prices=PRICES))
