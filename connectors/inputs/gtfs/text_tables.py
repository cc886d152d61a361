"""A feed's tables as trimmed text. Nothing is converted here, so ids such as NA and 007 survive."""

import re
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from connectors.inputs import limits
from connectors.inputs.delimited import separator_in, split_rows
from connectors.inputs.encodings import guess_code_page, guess_warning, needs_code_page, to_utf8
from connectors.inputs.gtfs.files import FeedFiles
from connectors.inputs.reading import Reading
from crewsched import InputError
from crewsched.errors import some
from crewsched.messages import Message

NAMED_TABLES = ("agency.txt", "routes.txt", "stops.txt", "trips.txt")
FREE_TEXT = ("_name", "_desc", "_headsign")
"""How the names of the columns end in which a stray comma is likely."""
TYPED = {
    "direction_id": "[01]?",
    "route_type": r"\d*",
    "stop_lat": r"[-+\d.,]*",
    "stop_lon": r"[-+\d.,]*",
}


class TextTables:
    def __init__(self, files: FeedFiles, reading: Reading, encoding: str | None = None) -> None:
        self._files, self._reading, self._encoding = files, reading, encoding
        self.headers: dict[str, bytes] = {}

    @cached_property
    def _code_page(self) -> str:
        """One for the feed, since a table of routes may have too few names to tell."""
        if self._encoding:
            return self._encoding
        texts = (self._files.read(table) or b"" for table in NAMED_TABLES)
        guess = guess_code_page(filter(needs_code_page, texts))
        self._reading.warn("encoding", guess_warning(self._files.name, guess))
        return guess

    def where(self, table: str, row: int | None = None) -> str:
        return f"{self._files.name}, {table}" + (f", row {row}" if row else "")

    def read(
        self, table: str, required: str, optional: str = "", needed: bool = False
    ) -> pd.DataFrame:
        """The columns named, indexed by row number. A missing optional column is blank, and so is
        a missing table unless it is `needed`."""
        wanted, where = [*required.split(), *optional.split()], self.where(table)
        data = self._files.read(table) or b""
        data = to_utf8(data, where, self._code_page if needs_code_page(data) else "utf-8")
        self.headers[table] = data[:4096].lstrip().partition(b"\n")[0]
        limits.at_most(
            limits.FEED_ROWS, data.count(b"\n"), f"{where} has {{}} rows", "Split the feed."
        )
        mended: list[int] = []
        columns = _parse(data, wanted, required.split(), where, mended)
        if mended:
            message = Message(
                "{file}, row {rows}: there are more values than headings. Put quotes round any "
                "name with a comma.",
                file=table,
                rows=some(map(str, mended)),
            )
            self._reading.warn("stray_comma", message)
        frame = columns.to_pandas().set_index("row")
        if frame.columns.empty or (frame.iloc[:, 0] == "").any():
            frame = frame[(frame != "").any(axis=1)]
        if frame.empty and needed:
            raise InputError(f"{where} is missing or has no rows. A feed cannot do without it.")
        return frame.assign(**{name: "" for name in wanted if name not in frame})

    def without_repeats(self, table: str, frame: pd.DataFrame, key: str) -> pd.DataFrame:
        """Drop rows that repeat another, and refuse those that share only its key."""
        distinct = frame.drop_duplicates()
        self.refuse_repeats(table, distinct, key)
        if len(distinct) < len(frame):
            message = Message(
                "{file} repeats {number:,} of its rows; each counts once.",
                file=table,
                number=len(frame) - len(distinct),
            )
            self._reading.inform("repeated_rows", message)
        return distinct

    def refuse_repeats(self, table: str, frame: pd.DataFrame, key: str) -> None:
        for row, value in frame.loc[frame[key].duplicated(), key].head(1).items():
            earlier = frame.index[frame[key] == value][0]
            raise InputError(
                f"{self.where(table, row)}: {key} {value!r} is already used in row {earlier}. "
                "Give each its own id, or remove one."
            )

    def refuse_unless(self, valid: pd.Series, table: str, values: pd.Series, mend: str) -> None:
        for row, value in values[~valid].head(1).items():
            raise InputError(f"{self.where(table, row)}: {values.name} is {value!r}. {mend}")


def among(values: pd.Series | pd.Index, others: pd.Series) -> NDArray[np.bool_]:
    """As `isin`, which takes seconds when there are many `others`."""
    found = pc.is_in(pa.array(values, pa.large_string()), pa.array(others, pa.large_string()))
    return np.asarray(found, np.bool_)


def _parse(
    data: bytes, wanted: list[str], required: list[str], where: str, mended: list[int]
) -> pa.Table:
    """The wanted columns that are present, and each row's number as `row`."""
    start = len(data[:4096]) - len(data[:4096].lstrip())
    end = data.find(b"\n", start) % (len(data) + 1)
    heading, first_row = data[start:end].decode(), data.count(b"\n", 0, start) + 2
    separator = separator_in(heading)
    names = [cell.strip().strip('"').strip().lower() for cell in heading.split(separator)]
    if not data[end : end + 4096].strip() and not data[end:].strip():
        return _table({name: [] for name in wanted}, [])
    for name in wanted:
        if names.count(name) > 1:
            raise InputError(f"{where} has two columns called {name}. Remove one.")
        if name in required and name not in names:
            raise InputError(f"{where} has no column {name}. Its header is: {heading[:200]}")
    positions = {name: names.index(name) for name in wanted if name in names}
    try:
        if b'"' not in data or not _has_awkward_quotes(data, separator):
            return _parse_regular(data, end + 1, separator, len(names), positions, first_row)
    except pa.ArrowInvalid:
        pass
    return _parse_ragged(data.decode(), separator, names, positions, first_row, where, mended)


def _has_awkward_quotes(data: bytes, separator: str) -> bool:
    return (
        data.count(b'"') % 2 == 1
        or f'{separator} "'.encode() in data
        or b'  "' in data
        or b'\n "' in data
    )


def _parse_regular(
    data: bytes, body_at: int, separator: str, width: int, positions: dict[str, int], first_row: int
) -> pa.Table:
    lines = data.count(b"\n", body_at) + (not data.endswith(b"\n"))
    used = [str(position) for position in positions.values()]
    table = pyarrow.csv.read_csv(
        pa.py_buffer(data)[body_at:],
        pyarrow.csv.ReadOptions(column_names=[str(position) for position in range(width)]),
        pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(
            include_columns=used, column_types=dict.fromkeys(used, pa.string())
        ),
    )
    if len(table) != lines:
        raise pa.ArrowInvalid("a value spans lines")
    columns = {name: table[str(at)] for name, at in positions.items()}
    if b" " in data or b"\t" in data or not data.isascii():
        columns = {name: pc.utf8_trim_whitespace(column) for name, column in columns.items()}
    return pa.table(columns | {"row": pa.arange(first_row, first_row + len(table))})


def _parse_ragged(
    text: str,
    separator: str,
    names: list[str],
    positions: dict[str, int],
    first_row: int,
    where: str,
    mended: list[int],
) -> pa.Table:
    """The slow way, for rows that are short or have commas to spare."""
    columns: dict[str, list[str]] = {name: [] for name in positions}
    numbers, width = [], len(names)
    for number, cells in split_rows(text, separator, where):
        if len(cells) > width and (joined := _rejoined(cells, names, positions, separator)):
            cells = joined
            mended.append(number)
        if any(cells[width:]):
            raise InputError(
                f"{where}, row {number}: {next(filter(None, cells[width:]))!r} lies beyond the "
                f"header's {width} columns. Put quotes round any value that holds {separator!r}."
            )
        if number >= first_row:
            numbers.append(number)
            for name, position in positions.items():
                columns[name].append(cells[position] if position < len(cells) else "")
    return _table(columns, numbers)


def _rejoined(
    cells: list[str], names: list[str], positions: dict[str, int], separator: str
) -> list[str] | None:
    """With a name that a separator has cut put together again, if only one name can be meant."""
    texts = [at for at, name in enumerate(names) if name.endswith(FREE_TEXT)]

    def fits(row: list[str]) -> bool:
        typed = (
            re.fullmatch(TYPED.get(name, ".*"), cell)
            for name, cell in zip(names, row, strict=False)
        )
        return all(typed) and not any(row[len(names) :])

    between = (at for at in positions.values() if texts and texts[0] < at < texts[-1])
    if not texts or fits(cells) or any(at not in texts for at in between):
        return None
    # A short name seldom has a comma.
    at = next((at for at in texts if "short" not in names[at]), texts[0])
    for surplus in range(1, len(cells) - len(names) + 1):
        name = f"{separator} ".join(cells[at : at + surplus + 1])
        if fits(row := [*cells[:at], name, *cells[at + surplus + 1 :]]):
            return row
    return None


def _table(columns: dict[str, list[str]], numbers: list[int]) -> pa.Table:
    arrays = {name: pa.array(values, pa.string()) for name, values in columns.items()}
    return pa.table(arrays | {"row": pa.array(numbers, pa.int64())})
