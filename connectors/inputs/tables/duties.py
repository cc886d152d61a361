"""An operator's own duties: a table of duty id and trip id, or TODS run events."""

import re
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from connectors.inputs import limits
from connectors.inputs.day_names import known_day_type
from connectors.inputs.encodings import guess_warning
from connectors.inputs.tables.headers import (
    Layout,
    NoHeaderError,
    Table,
    find_table,
    found_in,
    is_heading,
    is_labelled_once,
)
from connectors.inputs.tables.sheets import read_sheets
from connectors.inputs.tables.times import Column
from connectors.spreadsheet_text import unguarded
from crewsched import InputError
from crewsched.text import fold

DUTIES = Layout(
    needs=(("duty_id",), ("trip_id",)),
    optional=("line", "day_type", "kind"),
    example="Duties have one row per trip:\n  duty_id,trip_id\n  D01,1\n  D01,154\n  D02,2",
)
RUN_EVENTS = "run_events.txt"


class Assignment(NamedTuple):
    """One trip in one duty. The line and the day type are blank where the table has none."""

    duty_id: str
    trip_id: str
    line: str
    day_type: str
    exported: bool
    """From our own export, in which each line numbers its duties afresh."""
    times: tuple[int, int] | None = None
    """As written. They tell a part of a trip from the whole."""
    service: str | None = None
    """Of a TODS run, whose day it stands for."""
    is_mid_trip: bool = False
    """TODS says so."""
    bus: tuple[str, str, str] = ("", "", "")
    """Its block, depot and type of bus, where the table has them."""


def read_assignments(
    path: Path,
    columns: Mapping[str, str],
    encoding: str | None = None,
    warn: Callable[[str], None] = warnings.warn,
) -> list[Assignment]:
    """Rows with no trip are a duty's other events. Rows with no duty are unassigned trips, unless
    each duty is named on its first row alone."""
    duty_heading = {field: name for field, name in columns.items() if field == "duty_id"}
    assignments, refusals = list[Assignment](), []
    with tables_in(path, [RUN_EVENTS]) as members:
        if members == []:
            raise InputError(f"{path.name} has no {RUN_EVENTS}. {DUTIES.example}")
        file = members[0] if members else duties_file(path)
        sheets = read_sheets(file, file.name, lambda cell: is_heading(cell, columns), encoding)
    for sheet in sheets:
        if sheet.guessed_encoding:
            warn(guess_warning(sheet.where, sheet.guessed_encoding))
        # A heading given for the timetable's trip ids serves here too, if this table has it.
        given = duty_heading | found_in(sheet, columns)
        try:
            table = find_table(sheet, DUTIES, given)
        except NoHeaderError as refusal:
            refusals.append(refusal)
            continue
        assignments += () if sheet.hidden else _assignments(table)
    if not assignments:
        raise next(iter(refusals), InputError(f"{path.name} lists no duty. {DUTIES.example}"))
    return assignments


def duties_file(path: Path) -> Path:
    """A folder stands for its run events, or for the duties of our CSV export."""
    if not path.is_dir():
        return path
    has_csv = (path / "duties.csv").exists() and not (path / RUN_EVENTS).exists()
    return path / ("duties.csv" if has_csv else RUN_EVENTS)


def plain_heading(heading: str) -> str:
    return re.sub(r"[\W_]", "", fold(heading))


@contextmanager
def tables_in(path: Path, names: Sequence[str]) -> Iterator[list[Path] | None]:
    """Those of these files that a zip has, unpacked. None if it is no zip."""
    if path.is_dir() or path.suffix.lower() != ".zip" or not zipfile.is_zipfile(path):
        yield None
        return
    with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory() as scratch:
        members = {PurePosixPath(m.filename).name: m for m in reversed(archive.infolist())}
        for name in (found := [name for name in names if name in members]):
            what, size = f"{path.name}: {name} unpacks to {{}} bytes", members[name].file_size
            limits.at_most(limits.TABLE_BYTES, size, what, "Check fewer runs at a time.")
            try:
                Path(scratch, name).write_bytes(archive.read(members[name]))
            except (zipfile.BadZipFile, RuntimeError, NotImplementedError) as error:
                raise InputError(f"Cannot unpack {path.name}: {error}.") from None
        yield [Path(scratch, name) for name in found]


def _assignments(table: Table) -> Iterator[Assignment]:
    headings = list(map(plain_heading, table.headings))
    plain = Column(())
    is_tods = "eventsequence" in headings
    records, above = list(table.records()), dict[str, str]()
    merged = [
        field
        for field in ("duty_id", "line", "day_type")
        if is_labelled_once([record.get(field, "") for _, record, _ in records])
    ]
    for _, record, row in records:
        cells = {field: unguarded(cell) for field, cell in record.items()}
        above = {field: cells[field] or above[field] for field in merged}
        cells |= above if fold(cells.get("kind", "")) != "unassigned" else {}
        if not (cells["duty_id"] and cells["trip_id"]):
            continue
        others = dict(zip(headings, row, strict=False))
        start, end = (
            plain.moment(others.get(f"{edge}time") or others.get(edge, ""))
            for edge in ("start", "end")
        )
        times = (start.seconds, end.seconds) if start and end else None
        ids = (cells["duty_id"], cells["trip_id"], cells.get("line", ""))
        day = cells.get("day_type") or known_day_type(table.sheet.title or "") or ""
        block = others.get("blockid") or others.get("block", "")
        depot, vehicle_type = (unguarded(others.get(n, "")) for n in ("depot", "vehicletype"))
        bus = unguarded(block), depot, vehicle_type
        if not is_tods:
            yield Assignment(*ids, known_day_type(day) or day, "kind" in headings, times, bus=bus)
        elif not re.search("deadhead|pull", fold(cells.get("kind", ""))):
            flags = (others.get(f"{edge}midtrip", "") for edge in ("start", "end"))
            is_mid_trip = any(re.fullmatch(r"1([.,]0*)?", flag) for flag in flags)
            yield Assignment(*ids, "", False, times, day, is_mid_trip, bus)
