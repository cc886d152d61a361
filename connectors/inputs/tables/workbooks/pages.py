"""What the reader of each format fills in. Times become text that `times` can read."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from connectors.inputs import limits

NO_VALUE = "#FORMULA "
"""Stands, with the cell's name, for a formula whose value was not saved."""
MOST_ROWS = 2 * limits.TABLE_ROWS


@dataclass
class Page:
    """Rows and columns count from 0."""

    title: str
    rows: list[list[str]]
    hidden: bool
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)

    def put(self, row: int, column: int, text: str) -> None:
        self.rows += ([] for _ in range(row + 1 - len(self.rows)))
        self.rows[row] += [""] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = text

    def merge(self, column: int, top: int, bottom: int) -> None:
        """A merged cell holds for each of its rows."""
        if top < len(self.rows) and column < len(self.rows[top]):
            for row in range(top + 1, min(bottom + 1, len(self.rows))):
                if any(self.rows[row]):
                    self.put(row, column, self.rows[top][column])


def column_name(column: int) -> str:
    return (column_name(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def as_texts(rows: Iterable[Iterable[object]]) -> list[list[str]]:
    texts = [list(map(as_text, row)) for row in islice(rows, MOST_ROWS)]
    for row in texts:
        while row and not row[-1]:
            row.pop()
    return texts


def as_text(cell: object) -> str:
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(dt.date.min, cell) - dt.datetime.min
    if type(cell) is dt.date:
        cell = dt.datetime.combine(cell, dt.time())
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
