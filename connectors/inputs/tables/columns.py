"""Columns read as a whole, with their doubts turned into messages."""

import re
from collections.abc import Sequence
from itertools import pairwise

from connectors.inputs.encodings import guess_warning
from connectors.inputs.reading import Reading
from connectors.inputs.tables.headers import Table, is_labelled_once
from connectors.inputs.tables.sheets import Sheet
from connectors.inputs.tables.times import Column, Doubt, Durations
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import HOUR, clock

Record = tuple[int, dict[str, str], list[str]]


def note_sheet(sheet: Sheet, reading: Reading) -> None:
    """Of one that is used."""
    if sheet.unseen:
        message = Message(
            "{sheet}: these rows or columns are hidden, and were read all the same: {names}. "
            "Delete what does not run.",
            sheet=sheet.where,
            names=some(sheet.unseen),
        )
        reading.warn("hidden_cells", message)
    if sheet.guessed_encoding:
        reading.warn("encoding", guess_warning(sheet.where, sheet.guessed_encoding))


def read_times(table: Table, records: Sequence[Record], reading: Reading) -> Column:
    fields = [field for field in ("start", "end") if field in table.columns]
    column = Column(record[field] for _, record, _ in records for field in fields)
    _refuse(column.doubt, table, records, fields)
    if column.decimal_hours:
        message = Message("{sheet}: read 6.75 as hours, that is 06:45.", sheet=table.sheet.where)
        reading.warn("decimal_hours", message)
    _judge_afternoons(table, records, column, reading)
    return column


def read_durations(
    table: Table, records: Sequence[Record], usual_s: tuple[int, int], reading: Reading
) -> Durations:
    durations = Durations((record.get("duration", "") for _, record, _ in records), usual_s)
    if "end" not in table.columns:
        _refuse(durations.doubt, table, records, ["duration"])
    if durations.minutes_and_seconds:
        message = Message(
            "{sheet}: read durations such as 25:00 as minutes and seconds.", sheet=table.sheet.where
        )
        reading.warn("minutes_and_seconds", message)
    return durations


def fill_down(table: Table, records: Sequence[Record], field: str, reading: Reading) -> None:
    """As where cells were merged, in a file that cannot say so."""
    cells = [record.get(field, "") for _, record, _ in records]
    if is_labelled_once(cells):
        above = ""
        for _, record, _ in records:
            above = record[field] = record[field] or above
        message = Message(
            "{sheet}: took each blank {heading} from the row above.",
            sheet=table.sheet.where,
            heading=table.taken[field],
        )
        reading.warn("filled_down", message)


def _refuse(
    doubt: Doubt | None, table: Table, records: Sequence[Record], fields: Sequence[str]
) -> None:
    for number, record, _ in records if doubt else ():
        for field in fields:
            if doubt and record[field] == doubt.cell:
                raise table.fault(number, field, *doubt)


def _judge_afternoons(
    table: Table, records: Sequence[Record], column: Column, reading: Reading
) -> None:
    """A day that goes from late morning to the small hours is on a twelve-hour clock."""
    starts = [
        (number, record["start"], moment.seconds)
        for number, record, _ in records
        if (moment := column.moment(record["start"])) and not moment.date
    ]
    unmarked = [start for start in starts if not any(half in start[1].lower() for half in "ap")]
    if not unmarked or max(start[2] for start in unmarked) >= 13 * HOUR:
        return
    for (_, _, before_s), (number, cell, start_s) in pairwise(starts):
        if HOUR <= start_s < min(before_s, starts[0][2]) and (number, cell, start_s) in unmarked:
            either = Message(
                "That is {time} or {other}. Write afternoons as 13:00 or 1:00 PM, and the small "
                "hours as 25:00.",
                time=clock(start_s),
                other=clock(start_s + 12 * HOUR),
            )
            if start_s < 3 * HOUR and before_s >= 10 * HOUR:
                raise table.fault(number, "start", cell, either)
            if starts[0][2] - start_s > HOUR:
                reading.warn("twelve_hours", table.remark(number, "start", cell, either))
                return
    if len(unmarked) < len(starts):
        number, cell, start_s = unmarked[0]
        taken = Message("Others have AM or PM, and this was read as {time}.", time=clock(start_s))
        reading.warn("twelve_hours", table.remark(number, "start", cell, taken))


def read_km(cell: str) -> float:
    """0 if the cell holds no length."""
    written = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?(?:km)?", cell)
    return float(written[1].replace(",", ".")) if written else 0.0
