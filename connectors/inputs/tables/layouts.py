"""Which sheets are timetables, and of what layout."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from connectors.inputs.reading import Reading, ReadOptions
from connectors.inputs.tables.grids import find_grid
from connectors.inputs.tables.headers import (
    Layout,
    NoHeaderError,
    Table,
    find_table,
    found_in,
    is_heading,
)
from connectors.inputs.tables.run_times import RUN_TIMES, RunTimes
from connectors.inputs.tables.sheets import Sheet, read_sheets
from connectors.inputs.tables.times import Column
from crewsched import InputError

TRIPS = Layout(
    needs=(("start",), ("end", "duration"), ("origin",), ("destination",)),
    optional=(
        "trip_id",
        "line",
        "day_type",
        "date",
        "block_id",
        "passes",
        "km",
        "kind",
        "direction",
        "headsign",
    ),
    example="A timetable has one row per trip, or is a grid of stops, or lists departures beside "
    "--run-times:\n  start,end,origin,destination\n  05:30,06:07,Bairro,Centro\n"
    "  06:15,06:52,Centro,Bairro",
)
DEPARTURES = TRIPS._replace(needs=(("start",), ("origin",), ("destination",)))


class Found(NamedTuple):
    table: Table
    is_grid: bool = False


def sheets_in(path: Path, name: str, options: ReadOptions) -> list[Sheet]:
    return read_sheets(path, name, lambda cell: is_heading(cell, options.columns), options.encoding)


def find_timetables(
    sheets: list[Sheet], options: ReadOptions, reading: Reading
) -> tuple[list[Found], RunTimes]:
    """A cover or a page of notes may lie beside them."""
    for sheet in (sheet for sheet in sheets if sheet.hidden):
        reading.warn("skipped_sheet", f"{sheet.where} is hidden, and was skipped.")
    found, refused = list[Found](), list[tuple[Sheet, NoHeaderError]]()
    for sheet in (sheet for sheet in sheets if not sheet.hidden):
        try:
            found.append(Found(find_table(sheet, TRIPS, options.columns)))
        except NoHeaderError as error:
            refused.append((sheet, error))
    departures = [table for sheet, _ in refused if (table := _as(sheet, DEPARTURES, options))]
    others = [
        sheet for sheet, _ in refused if all(table.sheet is not sheet for table in departures)
    ]
    timed = [table for sheet in others if departures and (table := _as(sheet, RUN_TIMES, options))]
    if options.run_times:
        [sheet, *_] = sheets_in(path := Path(options.run_times), path.name, options)
        timed.append(find_table(sheet, RUN_TIMES, found_in(sheet, options.columns)))
    found += map(Found, departures if timed else ())
    used = [table.sheet for table in (*departures, *timed) if timed]
    for sheet, refusal in ((sheet, error) for sheet, error in refused if sheet not in used):
        if grid := find_grid(sheet, reading):
            found.append(Found(grid, is_grid=True))
            continue
        for number, cells in sheet.rows if not found else ():
            sheet.refuse_errors(number, cells)
        if _has_times(sheet):
            raise refusal
        if sheet.rows:
            reading.inform("skipped_sheet", f"{sheet.where} holds no timetable.")
    if not found:
        fallback = InputError(f"{reading.source.name} has no visible sheet.")
        errors = [error for _, error in refused]
        raise max(errors, key=lambda error: error.recognised, default=fallback)
    return found, RunTimes(timed, reading)


def _as(sheet: Sheet, layout: Layout, options: ReadOptions) -> Table | None:
    with suppress(NoHeaderError):
        return find_table(sheet, layout, found_in(sheet, options.columns))
    return None


def _has_times(sheet: Sheet) -> bool:
    plain = Column(())
    rows = (
        any(":" in cell and plain.moment(cell) for cell in cells) for _, cells in sheet.rows[:200]
    )
    return sum(rows) > 1
