"""OpenDocument spreadsheets. Calamine loses their merged cells, hidden rows, errors and times past
24:00, and odfpy builds the whole document in Python objects, so the markup is walked here."""

import datetime as dt
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from connectors.inputs import limits
from connectors.inputs.tables.workbooks.pages import NO_VALUE, Page, as_text, column_name

MOST_COLUMNS = 16_384
_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = ("text:s", "text:tab", "text:line-break")
_LENGTH = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_EPOCH = dt.datetime(1899, 12, 30)

Attributes = dict[str, str]


def read_ods(archive: zipfile.ZipFile, name: str) -> Iterator[Page]:
    walk, parser = _Walk(name), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = walk.begin, walk.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = walk.text, _refuse_entity
    with archive.open("content.xml") as content:
        parser.ParseFile(content)
    return iter(walk.pages)


def _refuse_entity(*_: Any) -> None:
    raise ValueError("a spreadsheet declares no entities")


class _Walk:
    """A run of like rows or cells is written once, and blank ones may fill the whole sheet."""

    def __init__(self, name: str) -> None:
        self.pages, self._name, self._cells = list[Page](), name, 0
        self._style, self._hiding_styles = "", set[str]()
        self._row = self._column = self._declared = self._in_comment = 0
        self._of_row, self._of_cell = Attributes(), Attributes()
        self._paragraphs, self._texts = list[str](), list[str]()
        self._merged: list[tuple[int, int, int]] = []
        self._in_paragraph = False

    def begin(self, tag: str, attributes: Attributes) -> None:
        if tag == "office:annotation" or self._in_comment:
            self._in_comment += 1
        elif tag in _CELLS:
            self._of_cell, self._paragraphs = attributes, []
        elif tag == "text:p":
            self._paragraphs.append("")
            self._in_paragraph = True
        elif tag in _SPACES:
            self.text(" ")
        elif tag == "table:table-row":
            self._of_row, self._texts, self._column = attributes, [], 0
        elif tag == "table:table-column":
            columns = range(self._declared, self._declared + _repeats(attributes, "columns"))
            self._declared = columns.stop
            self.pages[-1].hidden_columns.update(columns[: MOST_COLUMNS * _is_hidden(attributes)])
        elif tag == "table:table":
            is_hidden = attributes.get("table:style-name") in self._hiding_styles
            self.pages.append(Page(attributes.get("table:name", ""), [], is_hidden))
            self._row, self._declared, self._merged = 0, 0, []
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif attributes.get("table:display") == "false" and tag == "style:table-properties":
            self._hiding_styles.add(self._style)

    def text(self, characters: str) -> None:
        if self._in_paragraph and self._paragraphs and not self._in_comment:
            self._paragraphs[-1] += characters

    def end(self, tag: str) -> None:
        if self._in_comment:
            self._in_comment -= 1
        elif tag == "text:p":
            self._in_paragraph = False
        elif tag in _CELLS:
            self._end_cell()
        elif tag == "table:table-row":
            self._end_row()
        elif tag == "table:table":
            for merged in self._merged:
                self.pages[-1].merge(*merged)

    def _end_cell(self) -> None:
        repeats = _repeats(self._of_cell, "columns")
        text = _value(self._of_cell, self._paragraphs)
        if text and self._column < MOST_COLUMNS:
            text += f"{column_name(self._column)}{self._row + 1}" * (text == NO_VALUE)
            self._texts += [""] * (self._column - len(self._texts))
            self._texts += [text] * min(repeats, MOST_COLUMNS)
        if (rows := int(self._of_cell.get("table:number-rows-spanned", 1))) > 1:
            self._merged.append((self._column, self._row, self._row + rows - 1))
        self._column += repeats

    def _end_row(self) -> None:
        page, rows = self.pages[-1], range(self._row, self._row + _repeats(self._of_row, "rows"))
        self._row = rows.stop
        if self._texts:
            self._cells += len(rows) * len(self._texts)
            limits.at_most(
                2 * limits.TABLE_ROWS, rows.stop, f"{self._name} has {{}} rows", "Split it."
            )
            limits.at_most(
                limits.TABLE_CELLS, self._cells, f"{self._name} has {{}} cells", "Split it."
            )
            page.rows += ([] for _ in range(rows.start - len(page.rows)))
            page.rows += (self._texts.copy() for _ in rows)
            page.hidden_rows.update(rows if _is_hidden(self._of_row) else ())


def _repeats(attributes: Attributes, of: str) -> int:
    return int(attributes.get(f"table:number-{of}-repeated", 1))


def _is_hidden(attributes: Attributes) -> bool:
    return attributes.get("table:visibility", "visible") != "visible"


def _value(cell: Attributes, paragraphs: list[str]) -> str:
    kind, shown = cell.get("office:value-type"), "\n".join(paragraphs)
    if cell.get("calcext:value-type") == "error":
        return shown or "#VALUE!"
    if kind in ("float", "percentage", "currency"):
        return as_text(float(cell["office:value"]))
    if kind == "time" and (length := _LENGTH.fullmatch(cell["office:time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in length.groups())
        return as_text(dt.timedelta(days, seconds, hours=hours, minutes=minutes))
    if kind == "date":
        moment = dt.datetime.fromisoformat(cell["office:date-value"]).replace(tzinfo=None)
        return as_text(moment - _EPOCH if moment.year <= 1900 else moment)
    if kind == "boolean":
        return as_text(cell["office:boolean-value"] == "true")
    if "table:formula" in cell and not kind and not paragraphs:
        return NO_VALUE
    return as_text(cell.get("office:string-value") or shown)
