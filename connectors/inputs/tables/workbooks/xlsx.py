"""Excel's xlsx, by openpyxl. What its quick mode leaves out is taken from the markup."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator

from connectors.inputs.tables.workbooks.pages import NO_VALUE, Page, as_texts

_FORMULA = re.compile(rb"<(?:\w+:)?c ([^>]*[^/])><(?:\w+:)?f\b(.*?)</(?:\w+:)?c>", re.DOTALL)
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col)( [^>]*\bhidden="(?:1|true)"[^>]*)>')
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_TRANSITIONAL = rb"http://schemas.openxmlformats.org/\1/2006/"


def read_xlsx(data: bytes, archive: zipfile.ZipFile) -> Iterator[Page]:
    from openpyxl import load_workbook
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    file = (
        _transitional(archive) if _STRICT.search(archive.read("_rels/.rels")) else io.BytesIO(data)
    )
    with warnings.catch_warnings(action="ignore"):  # about styles that openpyxl cannot keep
        for sheet in load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs declare a size that leaves rows out
            rows = as_texts(sheet.iter_rows(values_only=True))
            page = Page(sheet.title, rows, sheet.sheet_state != "visible")
            markup = archive.read(sheet._worksheet_path)
            for cell in _formulas_without_values(markup):
                row, column = coordinate_to_tuple(cell)
                page.put(row - 1, column - 1, NO_VALUE + cell)
            for merged in _MERGED.findall(markup):
                column, top, _, bottom = range_boundaries(merged.decode())
                page.merge(column - 1, top - 1, bottom - 1)
            _note_hidden(markup, page)
            yield page


def _transitional(archive: zipfile.ZipFile) -> io.BytesIO:
    """Strict Open XML differs in the names of its namespaces, and openpyxl knows only the usual."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as copy:
        for member in archive.namelist():
            copy.writestr(member, _STRICT.sub(_TRANSITIONAL, archive.read(member)))
    return file


def _formulas_without_values(markup: bytes) -> list[str]:
    """A program that writes formulas and does not work them out leaves no value, or 0 in each."""
    values = {
        name[1].decode(): value[1] if (value := _VALUE.search(body)) else None
        for attributes, body in _FORMULA.findall(markup)
        if (name := re.search(rb'\br="(\w+)"', attributes)) and b't="str"' not in attributes
    }
    all_zero = len(values) > 1 and set(values.values()) == {b"0"}
    return [cell for cell, value in values.items() if value is None or all_zero]


def _note_hidden(markup: bytes, page: Page) -> None:
    for tag, attributes in _HIDDEN.findall(markup) if b"hidden=" in markup else ():
        numbers = {name: int(n) for name, n in re.findall(rb' (r|min|max)="(\d{1,7})"', attributes)}
        if tag == b"col":
            page.hidden_columns.update(range(numbers[b"min"] - 1, numbers[b"max"]))
        elif b"r" in numbers:
            page.hidden_rows.add(numbers[b"r"] - 1)
