"""Rows as the sheets of an xlsx workbook, in which text stays text and times are times."""

import datetime as dt
import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from connectors.files import write_file
from connectors.store.tables import Record
from crewsched.text import clock

WIDEST_COLUMN = 45
NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Sheet(NamedTuple):
    title: str
    columns: dict[str, str]
    """Each with its heading. One whose name ends in `_s` holds times."""
    rows: list[Record]


def write_sheets(sheets: Iterable[Sheet], path: Path) -> None:
    book = Workbook(write_only=True)
    for sheet in sheets:
        _add_sheet(book, *sheet)
    book.save(packed := io.BytesIO())
    write_file(path, packed.getvalue())


def _add_sheet(book: Workbook, title: str, columns: dict[str, str], rows: list[Record]) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(rows) + 1}"
    for position, (name, heading) in enumerate(columns.items(), 1):
        texts = (row[name] for row in rows if isinstance(row[name], str))
        width = max(len(heading) + 3, 10, *map(len, texts)) + 1
        sheet.column_dimensions[get_column_letter(position)].width = min(width, WIDEST_COLUMN)
    headings = [WriteOnlyCell(sheet, heading) for heading in columns.values()]
    for cell in headings:
        cell.font, cell.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", "1B2430")
    sheet.append(headings)
    for row in rows:
        sheet.append([_cell(sheet, name, row[name]) for name in columns])
    sheet.close()  # or a city's sheets would each hold a file open


def _cell(sheet: Any, name: str, value: Any) -> Any:
    if name.endswith("_s") and value is not None:
        if value < 0:  # a spreadsheet shows a negative time as ####
            return _cell(sheet, "", clock(value))
        cell = WriteOnlyCell(sheet, dt.timedelta(seconds=value))
        cell.number_format = "[hh]:mm"
        return cell
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, NOT_XML.sub("\ufffd", value))
        cell.data_type = "s"  # openpyxl would take `=...` for a formula
        return cell
    return round(value, 2) if isinstance(value, float) else value
