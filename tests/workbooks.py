"""The same cells as xlsx, xls and ods. A length of time is written as a spreadsheet's time cell."""

import datetime as dt
from xml.sax.saxutils import escape, quoteattr

import xlwt
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.builders import write_zip

FORMATS = ("xlsx", "xls", "ods")


def write_workbook(path, sheets, hidden=(), merged=None, from_1904=False):
    """`hidden` are rows, and `merged` is a column with its top and bottom row. All count from 0."""
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](
        path, sheets, hidden, merged, from_1904
    )
    return path


def _xlsx(path, sheets, hidden, merged, from_1904):
    book = Workbook()
    book.epoch = CALENDAR_MAC_1904 if from_1904 else book.epoch
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row, cells in enumerate(rows, 1):
            sheet.row_dimensions[row].hidden = row - 1 in hidden
            for column, value in enumerate(cells, 1):
                cell = sheet.cell(row, column, None if value == "" else value)
                if isinstance(value, dt.timedelta):
                    cell.value, cell.number_format = value / dt.timedelta(1), "hh:mm"
        if merged:
            column, top, bottom = (at + 1 for at in merged)
            sheet.merge_cells(None, top, column, bottom, column)
    book.save(path)


def _xls(path, sheets, hidden, merged, from_1904):
    book, clock = xlwt.Workbook(), xlwt.easyxf(num_format_str="hh:mm")
    book.dates_1904, dated = from_1904, xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for title, rows in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        for row, cells in enumerate(rows):
            sheet.row(row).hidden = row in hidden
            for column, value in enumerate(cells):
                if isinstance(value, dt.timedelta):
                    sheet.write(row, column, value / dt.timedelta(1), clock)
                elif isinstance(value, dt.datetime):
                    sheet.write(row, column, value, dated)
                elif value == "#N/A":
                    sheet.row(row).set_cell_error(column, 0x2A)
                else:
                    sheet.write(row, column, value)
        if merged:
            sheet.merge(*merged[1:], merged[0], merged[0])
    book.save(path)


def _ods(path, sheets, hidden, merged, _):
    def cell(row, column, value):
        about = 'office:value-type="string"'
        if isinstance(value, dt.timedelta):
            hours, minutes = divmod(value // dt.timedelta(minutes=1), 60)
            about = f'office:value-type="time" office:time-value="PT{hours}H{minutes}M00S"'
        elif isinstance(value, dt.datetime):
            moment = value.isoformat().removesuffix("T00:00:00")
            about = f'office:value-type="date" office:date-value="{moment}"'
        elif isinstance(value, int | float):
            about = f'office:value-type="float" office:value="{value}"'
        if merged and (column, row) == merged[:2]:
            about += f' table:number-rows-spanned="{merged[2] - row + 1}"'
        comment = "<office:annotation><text:p>1:23</text:p></office:annotation>"
        text = f"<text:p>{escape(str(value))}</text:p>"
        return f"<table:table-cell {about}>{comment}{text}</table:table-cell>"

    tables = ""
    for title, rows in sheets.items():
        tables += f"<table:table table:name={quoteattr(title)}>"
        for row, cells in enumerate(rows):
            tables += "<table:table-row" + ' table:visibility="collapse"' * (row in hidden) + ">"
            tables += "".join(cell(row, *pair) for pair in enumerate(cells))
            tables += '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
        tables += '<table:table-row table:number-rows-repeated="1048000"/></table:table>'
    content = f"<office:document-content>{tables}</office:document-content>"
    write_zip(
        path, {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content}
    )
