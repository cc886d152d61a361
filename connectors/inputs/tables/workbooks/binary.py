"""Excel's two binary formats."""

import datetime as dt
import io
from collections.abc import Iterator
from typing import Any

from connectors.inputs.tables.workbooks.pages import Page, as_texts

LONGEST_TIME_DAYS = 60
"""A cell in a format of time or date is a date if its number is above this."""


def read_xls(data: bytes) -> Iterator[Page]:
    """By xlrd, as calamine would read an error as an empty cell, and sees no hidden row."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value < LONGEST_TIME_DAYS:
            return dt.timedelta(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():
        hidden = (
            {at for at, line in lines.items() if line.hidden}
            for lines in (sheet.rowinfo_map, sheet.colinfo_map)
        )
        rows = as_texts(map(value, row) for row in sheet.get_rows())
        page = Page(sheet.name, rows, bool(sheet.visibility), *hidden)
        for top, below, column, _ in sheet.merged_cells:
            page.merge(column, top, below - 1)
        yield page


def read_xlsb(data: bytes) -> Iterator[Page]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in (sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet):
        rows = as_texts(book.get_sheet_by_name(about.name).to_python(skip_empty_area=False))
        yield Page(about.name, rows, about.visible != SheetVisibleEnum.Visible)
