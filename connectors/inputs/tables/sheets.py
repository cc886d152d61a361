"""A file as sheets of text cells."""

import re
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import NamedTuple

from connectors.inputs import limits
from connectors.inputs.delimited import SEPARATORS, split_rows
from connectors.inputs.encodings import guess_code_page, needs_code_page, to_utf8
from connectors.inputs.tables.workbooks.opening import SIGNATURES, read_workbook
from connectors.inputs.tables.workbooks.pages import NO_VALUE, Page, column_name
from crewsched import InputError
from crewsched.messages import Message
from crewsched.text import fold

Row = tuple[int, list[str]]
"""A row's number and its cells."""

ROWS_ABOVE_HEADER = 50
XML_MEND = "Convert TransXChange or NeTEx to GTFS, or save a table as CSV."
_ERROR = re.compile(r"#(N/[AD]|NV|N/B|[A-ZÀ-Ü¡¿/0]{3,12}[!?]|#{2,})|Err:\d+")


class Sheet(NamedTuple):
    where: str
    """The file's name, or a message that adds the sheet's."""
    title: str | None
    """None in a text file."""
    rows: list[Row]
    hidden: bool = False
    guessed_encoding: str | None = None
    unseen: tuple[str, ...] = ()
    """The hidden rows and columns that hold something."""

    def refuse_errors(self, number: int, cells: Iterable[str]) -> None:
        for cell in (cell for cell in cells if cell[:1] in ("#", "E")):
            if cell.startswith(NO_VALUE):
                raise InputError(
                    f"{self.where}, row {number}: cell {cell.removeprefix(NO_VALUE)} has a formula "
                    "with no stored value. Open the workbook in a spreadsheet, and save it again."
                )
            if _ERROR.fullmatch(cell):
                raise InputError(
                    f"{self.where}, row {number}: {cell} is a spreadsheet's error. Mend that cell."
                )


def read_sheets(
    path: Path, name: str, is_heading: Callable[[str], bool], encoding: str | None = None
) -> list[Sheet]:
    """The rows that are not blank. The separator is the one that reveals the most headings."""
    try:
        size = path.stat().st_size
        limits.at_most(limits.TABLE_BYTES, size, f"{name} has {{}} bytes", "Split it by line.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if data.startswith(SIGNATURES):
        return _workbook_sheets(data, name)
    if data.startswith(b"%PDF"):
        raise InputError(f"{name} is a PDF, which is not read. Give a workbook or a CSV table.")
    guess = guess_code_page([data]) if not encoding and needs_code_page(data) else None
    data = to_utf8(data, name, encoding or guess or "utf-8")
    if re.match(rb"\s*<[?!A-Za-z]", data):
        raise InputError(f"{name} is XML or a web page, which is not read. {XML_MEND}")
    what = f"{name} has {{}} rows"
    limits.at_most(limits.TABLE_ROWS, data.count(b"\n"), what, "Split it by line.")
    text = data.decode()
    top = text[:100_000].split("\n")[:ROWS_ABOVE_HEADER]

    def revealed(separator: str) -> tuple[int, int]:
        rows = [[cell.strip(' "') for cell in line.split(separator)] for line in top]
        return max(sum(map(is_heading, cells)) for cells in rows), sum(map(len, rows))

    rows = _filled(split_rows(text, max(SEPARATORS, key=revealed), name))
    return [Sheet(name, None, rows, guessed_encoding=guess)]


def chosen_among(sheets: list[Sheet], names: Collection[str]) -> list[Sheet]:
    """Those of these names. If the names are meant for another file, all that are not hidden."""
    named = [sheet for sheet in sheets if sheet.title and fold(sheet.title) in map(fold, names)]
    return named or [sheet for sheet in sheets if not sheet.hidden]


def _workbook_sheets(data: bytes, name: str) -> list[Sheet]:
    sheets = []
    for page in read_workbook(data, name):
        rows = _filled(enumerate(page.rows, 1))
        where = Message("{file}, sheet {title!r}", file=name, title=page.title)
        limits.at_most(limits.TABLE_ROWS, len(rows), f"{where} has {{}} rows", "Split it.")
        sheets.append(
            Sheet(where, page.title.strip(), rows, page.hidden, None, _unseen(page, rows))
        )
    return sheets


def _unseen(page: Page, rows: list[Row]) -> tuple[str, ...]:
    used = {at for _, row in rows if page.hidden_columns for at, cell in enumerate(row) if cell}
    return (
        *(str(number) for number, _ in rows if number - 1 in page.hidden_rows),
        *map(column_name, sorted(used & page.hidden_columns)),
    )


def _filled(rows: Iterable[Row]) -> list[Row]:
    return [(number, cells) for number, cells in rows if any(cells)]
