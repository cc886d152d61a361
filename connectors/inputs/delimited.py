"""Delimited text, however it was saved."""

import csv
import io
from collections.abc import Iterator

from crewsched import InputError

SEPARATORS = ",;\t|"


def separator_in(heading: str) -> str:
    """Of a table whose first line is known to be its heading."""
    return max(SEPARATORS, key=heading.count)


def split_rows(text: str, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's number and trimmed cells."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number or (cells and cells[-1].endswith("\n")):
                _refuse_swallowed_rows(cells, separator, f"{name}, row {number}")
            yield number, [cell.strip() for cell in cells]
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, row {number}: {error}. Look for an unclosed quote.") from None


def _refuse_swallowed_rows(cells: list[str], separator: str, where: str) -> None:
    """A cell may span lines, but one that holds whole rows comes from a stray quote."""
    for cell in cells:
        head, _, rest = cell.partition("\n")
        if rest.count(separator) >= max(2, len(cells) - 1):
            raise InputError(f"{where}: the quote before {head[:30]!r} is not closed. Remove it.")
