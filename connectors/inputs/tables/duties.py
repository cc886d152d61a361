"""An operator's own duties: a row per trip or per piece of work, or TODS run events."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from connectors.inputs.advice import Advice, RefusalError, means
from connectors.inputs.day_names import known_day_type
from connectors.inputs.encodings import guess_warning
from connectors.inputs.reading import Note, ReadOptions
from connectors.inputs.tables.activities import activity_named
from connectors.inputs.tables.headers import (
    Layout,
    NoHeaderError,
    Table,
    find_table,
    found_in,
    is_heading,
    is_labelled_once,
)
from connectors.inputs.tables.packages import RUN_EVENTS, duties_file, tables_in
from connectors.inputs.tables.sheets import Sheet, read_sheets
from connectors.inputs.tables.times import Column
from connectors.inputs.vocabulary import words_for, words_in
from connectors.spreadsheet_text import unguarded
from crewsched import InputError
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import MINUTE, fold

DUTIES = Layout(
    needs=(("duty_id",), ("trip_id",)),
    optional=("line", "day_type", "kind", "job"),
    example="Duties have one row per trip:\n  duty_id,trip_id\n  D01,1\n  D01,154\n  D02,2\nor per "
    "piece of work, with first_trip and last_trip, or with block_id, start and end.",
)
BY_TRIPS = DUTIES._replace(needs=(("duty_id",), ("first_trip",), ("last_trip",)))
BY_TIMES = DUTIES._replace(needs=(("duty_id",), ("block_id",), ("start",), ("end",)))
_FLAGS = {"1": True, "2": False}
_EDGES = ("start", "end")


class Assignment(NamedTuple):
    """One trip in one duty, or a piece of work. What the table does not say is blank."""

    duty_id: str
    trip_id: str
    """A piece's first, if the table names it."""
    line: str
    day_type: str
    exported: bool
    """From our own export, in which each line numbers its duties afresh."""
    times: tuple[int, int] | None = None
    """As written. They tell a part of a trip from the whole."""
    service: str = ""
    """Its days as written, which may be the id of a service."""
    is_tods: bool = False
    mid_trip: tuple[bool | None, bool | None] = (None, None)
    """Whether it begins, and ends, in the middle of its trip. None if the table does not say."""
    stops: tuple[str, str] = ("", "")
    """Where it begins and ends."""
    bus: tuple[str, str, str] = ("", "", "")
    """Its block, depot and type of bus."""
    last_trip_id: str | None = None
    """Only a piece has one. It is blank if the piece is known by its block and its times."""
    may_be_empty: bool = False
    """TODS gives its trip a type, so it is empty running unless the timetable has it."""


class Duties(NamedTuple):
    assignments: list[Assignment]
    notes: list[Note]
    headed_fields: set[str]
    """Those whose heading, as the user gave it, is in this file."""
    other_runs: set[str]
    """Those of TODS that drive no trip."""


def read_duties(path: Path, options: ReadOptions) -> Duties:
    """Rows with no trip are a duty's other events. Rows with no duty are unassigned trips, unless
    each duty is named on its first row alone."""
    duties, refusals = Duties([], [], set(), set()), list[NoHeaderError]()
    with tables_in(path, [RUN_EVENTS]) as members:
        if members == []:
            raise InputError(f"{path.name} has no {RUN_EVENTS}. {DUTIES.example}")
        file = members[0] if members else duties_file(path)
        sheets = read_sheets(
            file, file.name, lambda c: is_heading(c, options.columns), options.encoding
        )
    for sheet in (sheet for sheet in sheets if not sheet.hidden):
        try:
            table = _table_in(sheet, options)
        except NoHeaderError as refusal:
            refusals.append(refusal)
            continue
        if sheet.guessed_encoding:
            duties.notes.append(
                Note("warning", "encoding", guess_warning(sheet.where, sheet.guessed_encoding))
            )
        duties.headed_fields.update(found_in(sheet, options.columns))
        if "event_sequence" in table.headings:
            duties.other_runs.update(record["duty_id"] for _, record, _ in table.records())
        duties.assignments.extend(_assignments(table, options, duties.notes))
    duties.other_runs.difference_update(row.duty_id for row in duties.assignments)
    if not duties.assignments:
        nothing = InputError(f"{path.name} lists no duty. {DUTIES.example}")
        raise max(refusals, key=lambda refusal: refusal.recognised, default=nothing)
    return duties


def plain_heading(heading: str) -> str:
    return re.sub(r"[\W_]", "", fold(heading))


def _table_in(sheet: Sheet, options: ReadOptions) -> Table:
    # A heading given for the timetable's trip ids serves here too, if this table has it.
    given = {field: name for field, name in options.columns.items() if field == "duty_id"}
    refusals = []
    for layout in (BY_TRIPS, DUTIES, BY_TIMES):
        try:
            return find_table(sheet, layout, given | found_in(sheet, options.columns))
        except NoHeaderError as refusal:
            refusals.append(refusal)
    raise max(refusals[1], *refusals, key=lambda refusal: refusal.recognised)


def _assignments(table: Table, options: ReadOptions, notes: list[Note]) -> Iterator[Assignment]:
    headings, records = list(map(plain_heading, table.headings)), list(table.records())
    is_tods, above = "eventsequence" in headings, dict[str, str]()
    merged = [
        field
        for field in ("duty_id", "line", "day_type")
        if is_labelled_once([record.get(field, "") for _, record, _ in records])
    ]
    other_jobs = _other_jobs(table, options, notes)
    clock = Column(record.get(edge, "") for _, record, _ in records for edge in _EDGES)
    for number, record, row in records:
        cells = {field: unguarded(cell) for field, cell in record.items()}
        above = {field: cells[field] or above[field] for field in merged}
        cells |= above if fold(cells.get("kind", "")) != "unassigned" else {}
        trip_id = cells.get("trip_id") or cells.get("first_trip", "")
        if (
            not (cells["duty_id"] and (trip_id or cells.get("block_id")))
            or cells.get("job") in other_jobs
        ):
            continue
        kind, others = cells.get("kind", ""), dict(zip(headings, map(unguarded, row), strict=False))
        if (is_tods or not trip_id) and (
            activity_named(kind, options) in ("empty", "wait")
            or re.search("deadhead|pull", fold(kind))
        ):
            continue
        written = [
            cells.get(edge) or others.get(f"{edge}time") or others.get(edge, "") for edge in _EDGES
        ]
        start, end = map(clock.moment, written)
        for edge, moment in zip(_EDGES, (start, end), strict=True):
            if not (trip_id or moment):
                raise table.fault(number, edge, cells[edge], "Write a time such as 05:30.")
        days = cells.get("day_type") or known_day_type(table.sheet.title or "") or ""
        meant = options.meaning_of(days)
        block = cells.get("block_id") or others.get("blockid") or others.get("block", "")
        flags = [re.sub(r"[.,]0*$", "", others.get(f"{edge}midtrip", "")) for edge in _EDGES]
        stops = [
            others.get(f"{edge}stopid") or others.get(f"{edge}location", "") for edge in _EDGES
        ]
        yield Assignment(
            *(cells["duty_id"], trip_id, cells.get("line", "")),
            day_type="" if is_tods else known_day_type(meant) or meant,
            exported="kind" in headings and "trip_id" in cells,
            times=(_exact_s(start.seconds, others, "start"), _exact_s(end.seconds, others, "end"))
            if start and end
            else None,
            service=days,
            is_tods=is_tods,
            mid_trip=(_FLAGS.get(flags[0]), _FLAGS.get(flags[1])) if is_tods else (None, None),
            stops=(stops[0], stops[1]),
            bus=(block, others.get("depot", ""), others.get("vehicletype", "")),
            last_trip_id=None if "trip_id" in cells else cells.get("last_trip") or trip_id,
        )


def _exact_s(written_s: int, cells: dict[str, str], edge: str) -> int:
    """Our exports show minutes, and two reliefs can lie in one. Their seconds count, unless the
    time has been retyped."""
    exact = re.fullmatch(r"(\d{1,6})(?:[.,]0+)?", cells.get(f"{edge}s", ""), re.ASCII)
    return int(exact[1]) if exact and 0 <= int(exact[1]) - written_s < MINUTE else written_s


def _other_jobs(table: Table, options: ReadOptions, notes: list[Note]) -> list[str]:
    """Those of employees who are on a trip, and do not drive it."""
    on_trips = (record for _, record, _ in table.records() if record.get("trip_id"))
    jobs = sorted({record.get("job", "") for record in on_trips} - {""})
    others = [
        job for job in jobs if words_for("driver").isdisjoint(words_in(options.meaning_of(job)))
    ]
    if len(jobs) < 2 or not others:
        return []
    if others == jobs:
        choices = (Advice(f"If the {job} does, add", means(job, "driver")) for job in jobs)
        raise RefusalError(
            f"{table.sheet.where} has several jobs, and none is known to drive.", *choices
        )
    message = Message("Only drivers are judged, and not: {jobs}.", jobs=some(others))
    notes.append(Note("info", "other_jobs", message))
    return others
