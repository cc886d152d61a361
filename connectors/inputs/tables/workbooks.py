"""The cells of a workbook as text. Times become text that `times` can read."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from connectors.inputs import limits
from crewsched import InputError

NO_VALUE = "#FORMULA "
"""Stands, with the cell's name, for a formula whose value was not saved."""
_FORMULA = re.compile(rb"<(?:\w+:)?c ([^>]*[^/])><(?:\w+:)?f\b(.*?)</(?:\w+:)?c>", re.DOTALL)
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')


class Page(NamedTuple):
    title: str
    rows: list[list[str]]
    hidden: bool


def read_workbook(data: bytes, name: str) -> list[Page]:
    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                unpacked = sum(entry.file_size for entry in archive.infolist())
                limits.check_packing(name, len(data), unpacked)
                what = f"{name} unpacks to {{}} bytes"
                limits.at_most(limits.TABLE_BYTES, unpacked, what, "Split it.")
                if "content.xml" in archive.namelist():
                    _refuse_spoilt_ods(archive.read("content.xml"), name)
                elif "xl/workbook.bin" not in archive.namelist():
                    return list(_read_xlsx(data, archive))
        return list(_read_other(data))
    except InputError:
        raise
    except Exception as error:  # the readers let the errors of zipfile and XML parsers through
        message = f"{name} is locked, or is not a readable workbook. Save it as xlsx or CSV."
        raise InputError(message) from error


def _read_xlsx(data: bytes, archive: zipfile.ZipFile) -> Iterator[Page]:
    """By openpyxl, as calamine would read an error as an empty cell."""
    from openpyxl import load_workbook
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    with warnings.catch_warnings(action="ignore"):  # about styles that openpyxl cannot keep
        for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs declare a size that leaves rows out
            rows = _as_texts(sheet.iter_rows(values_only=True))
            markup = archive.read(sheet._worksheet_path)
            for cell in _formulas_without_values(markup):
                row, column = coordinate_to_tuple(cell)
                _put(rows, row - 1, column - 1, NO_VALUE + cell)
            for merged in _MERGED.findall(markup):
                column, top, _, bottom = range_boundaries(merged.decode())
                _fill_down(rows, column - 1, top - 1, bottom - 1)
            yield Page(sheet.title, rows, sheet.sheet_state != "visible")


def _formulas_without_values(markup: bytes) -> list[str]:
    """A program that writes formulas and does not work them out leaves no value, or 0 in each."""
    values = {
        name[1].decode(): value[1] if (value := _VALUE.search(body)) else None
        for attributes, body in _FORMULA.findall(markup)
        if (name := re.search(rb'\br="(\w+)"', attributes)) and b't="str"' not in attributes
    }
    all_zero = len(values) > 1 and set(values.values()) == {b"0"}
    return [cell for cell, value in values.items() if value is None or all_zero]


def _refuse_spoilt_ods(content: bytes, name: str) -> None:
    for cell in re.findall(rb"<table:table-cell [^>]*table:formula=[^>]*>", content):
        if b'value-type="error"' in cell or b"office:value-type" not in cell:
            formula = re.sub(rb'.*table:formula="(?:\w+:)?([^"]*).*', rb"\1", cell, flags=re.S)
            raise InputError(
                f"{name}: the formula {formula.decode()[:60]} has an error or no value. Mend it, "
                "and save the workbook again."
            )


def _read_other(data: bytes) -> Iterator[Page]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in (sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet):
        sheet = book.get_sheet_by_name(about.name)
        rows = _as_texts(sheet.to_python(skip_empty_area=False))
        for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
            _fill_down(rows, column, top, bottom)
        yield Page(about.name, rows, about.visible != SheetVisibleEnum.Visible)


def _fill_down(rows: list[list[str]], column: int, top: int, bottom: int) -> None:
    """A merged cell holds for each of its rows."""
    if top < len(rows) and column < len(rows[top]):
        for row in range(top + 1, min(bottom + 1, len(rows))):
            if any(rows[row]):
                _put(rows, row, column, rows[top][column])


def _put(rows: list[list[str]], row: int, column: int, text: str) -> None:
    rows += ([] for _ in range(row + 1 - len(rows)))
    rows[row] += [""] * (column + 1 - len(rows[row]))
    rows[row][column] = text


def _as_texts(rows: Iterable[Iterable[object]]) -> list[list[str]]:
    texts = [list(map(_as_text, row)) for row in islice(rows, 2 * limits.TABLE_ROWS)]
    for row in texts:
        while row and not row[-1]:
            row.pop()
    return texts


def _as_text(cell: object) -> str:
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(dt.date.min, cell) - dt.datetime.min
    if isinstance(cell, dt.datetime):
        if cell.year > 1904:
            return f"{cell + dt.timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
        # A time past 24:00 in a clock-formatted cell comes back as a date just after the epoch.
        epoch = dt.datetime(1904, 1, 1) if cell.year == 1904 else dt.datetime(1899, 12, 31)
        cell = cell - epoch if cell >= epoch else cell - dt.datetime(1899, 12, 30)
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else str(cell).strip()
