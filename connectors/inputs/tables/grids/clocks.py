"""Which cells of a sheet are times."""

import re
from collections import Counter
from typing import NamedTuple

from connectors.inputs.tables.sheets import Sheet
from connectors.inputs.tables.times import Column, Doubt
from crewsched.text import HOUR

_STYLES = (
    r"(?i)'?(\S{10}[ t])?(\d[.d] ?)?\d{1,2} ?[:hu] ?\d\d.{0,10}"
    r"|\d{1,2}\.\d\d ?([ap]\.?m?\.?|uhr|h)",
    r"(?i)\d{3,4} ?([ap]\.?m?\.?|uhr)",
    r"\d{1,2}([.,]\d+)?",
    r"\d{3,4}",
)
"""The surest come first. A sheet has one, so that a trip 101A or a length of 2.50 is no time."""
SURE_WEIGHT = 4
LONGEST_LENGTH_S = 4 * HOUR
"""A value under this may be a running time or a layover, and not a time of day."""


class Clocks(NamedTuple):
    seconds: dict[str, int]
    """By cell."""
    are_numbers: bool
    doubt: Doubt | None


def clocks_in(sheet: Sheet) -> Clocks | None:
    """In the style that has the most different times. A sure one counts more, unless all its
    values could be lengths of time."""
    cells, found = Counter(cell for _, row in sheet.rows for cell in row), []
    for rank, style in enumerate(_STYLES):
        written = {cell for cell in cells if re.fullmatch(style, cell)}
        if sum(cells[cell] for cell in written if not cell.isdecimal() or len(cell) > 2) > 1:
            column = Column(written)
            moments = ((cell, column.moment(cell)) for cell in written)
            seconds = {cell: moment.seconds for cell, moment in moments if moment}
            is_sure = rank < 2 and max(seconds.values(), default=0) >= LONGEST_LENGTH_S
            weight = len(seconds) * (SURE_WEIGHT / (1 + rank) if is_sure else 1)
            found.append((weight, -rank, Clocks(seconds, rank > 1, column.doubt)))
    return max(found)[2] if found else None
