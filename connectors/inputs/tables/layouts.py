"""Which sheets are timetables, and of what layout."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TypeGuard

from connectors.inputs.advice import FILE, Advice, Option, RefusalError
from connectors.inputs.reading import Reading, ReadOptions
from connectors.inputs.tables.grids.journeys import Grid
from connectors.inputs.tables.grids.listing import as_table
from connectors.inputs.tables.grids.weighing import find_grid
from connectors.inputs.tables.headers import (
    Layout,
    NoHeaderError,
    Table,
    find_table,
    found_in,
    is_heading,
)
from connectors.inputs.tables.run_times import RUN_TIMES, RunTimes
from connectors.inputs.tables.sheets import Sheet, chosen_among, read_sheets
from connectors.inputs.tables.side_sheets import Found, pass_over, without_side_sheets
from crewsched import InputError
from crewsched.messages import Message
from crewsched.text import count, fold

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
    example="A timetable has one row per trip, or is a grid of stops:"
    "\n  start,end,origin,destination\n  05:30,06:07,Bairro,Centro\n"
    "  06:15,06:52,Centro,Bairro",
)
DEPARTURES = TRIPS._replace(needs=(("start",), ("origin",), ("destination",)))


def sheets_in(path: Path, name: str, options: ReadOptions) -> list[Sheet]:
    return read_sheets(path, name, lambda cell: is_heading(cell, options.columns), options.encoding)


def find_timetables(
    sheets: list[Sheet], run_times: list[Table], options: ReadOptions, reading: Reading
) -> tuple[list[Table], RunTimes]:
    """A cover, settings or a list of stops may lie beside them."""
    chosen = chosen_among(sheets, options.sheets)
    if not chosen:
        raise InputError(f"{reading.source.name} has no visible sheet.")
    for sheet in (sheet for sheet in sheets if sheet.hidden and sheet not in chosen):
        message = Message("{sheet} is hidden, and was skipped.", sheet=sheet.where)
        reading.warn("skipped_sheet", message)
    found = [(sheet, _layout_of(sheet, sheets, options)) for sheet in chosen]
    taken = [sheet for sheet, layout in found if not isinstance(layout, InputError)]
    others = [sheet for sheet in sheets if not sheet.hidden and sheet not in taken]
    beside = [table for sheet in others if (table := _as(sheet, RUN_TIMES, options))]
    if any(_lacks_ends(layout) for _, layout in found):
        run_times = [*beside, *run_times]
    if len(found) > 1 and not any(fold(s.title or "") in map(fold, options.sheets) for s in chosen):
        found = _timetables_among(found, beside, run_times, options, reading)
    found = [
        (sheet, _lack_of_run_times(layout, others, options))
        if not run_times and _lacks_ends(layout)
        else (sheet, layout)
        for sheet, layout in found
        if all(sheet != table.sheet for table in run_times)
    ]
    return list(_tables(found, reading)), RunTimes(run_times, reading)


def _timetables_among(
    found: list[tuple[Sheet, Found]],
    beside: list[Table],
    used: list[Table],
    options: ReadOptions,
    reading: Reading,
) -> list[tuple[Sheet, Found]]:
    """`beside` are the sheets of run times, which hold times but no trips."""
    for table in (table for table in beside if table not in used):
        pass_over(table.sheet, reading)
    rest = [(s, layout) for s, layout in found if all(s is not table.sheet for table in beside)]
    return list(without_side_sheets(rest or found, options, reading))


def _tables(found: list[tuple[Sheet, Found]], reading: Reading) -> Iterator[Table]:
    readable = [sheet.title or "" for sheet, layout in found if not isinstance(layout, InputError)]
    for _, layout in found:
        if isinstance(layout, InputError):
            raise _beside(layout, readable) if readable else layout
        yield as_table(layout, reading) if isinstance(layout, Grid) else layout


def _layout_of(sheet: Sheet, book: list[Sheet], options: ReadOptions) -> Found:
    elsewhere = {field for other in book for field in found_in(other, options.columns)}
    strays = {field: name for field, name in options.columns.items() if field not in elsewhere}
    try:
        return find_table(sheet, TRIPS, found_in(sheet, options.columns) | strays)
    except NoHeaderError as refusal:
        try:
            if layout := _as(sheet, DEPARTURES, options) or find_grid(sheet, options):
                return layout
            for number, cells in sheet.rows:
                sheet.refuse_errors(number, cells)
        except InputError as fault:
            return fault
        try:
            find_table(sheet, DEPARTURES, found_in(sheet, options.columns))
        except NoHeaderError as as_departures:
            return as_departures if as_departures.advice and not refusal.advice else refusal
        return refusal


def _as(sheet: Sheet, layout: Layout, options: ReadOptions) -> Table | None:
    with suppress(NoHeaderError):
        return find_table(sheet, layout, found_in(sheet, options.columns))
    return None


def _lacks_ends(layout: Found) -> TypeGuard[Table | Grid]:
    if isinstance(layout, Grid):
        return any(len(journey.calls) == 1 for journey in layout.journeys)
    return isinstance(layout, Table) and not layout.columns.keys() & {"end", "duration"}


def _lack_of_run_times(
    layout: Table | Grid, others: list[Sheet], options: ReadOptions
) -> InputError:
    advice = [Advice("If another file has them, add", Option("run-times", FILE))]
    if isinstance(layout, Grid):
        departures: str = count(len(layout.journeys), "departure")
        if len(layout.stops) == 2 and not layout.faults:
            lead = f"If each {layout.way[:-1]} is rather one trip, add"
            advice.append(Advice(lead, Option("trips-in", layout.way)))
    else:
        departures = "departures"
        near = [*_near_misses(layout.sheet, TRIPS, options)]
        for other in others:
            for at, one in enumerate(_near_misses(other, RUN_TIMES, options)):
                lead = one.lead if at else f"Sheet {other.title!r} may have them. {one.lead}"
                near.append(Advice(lead, *one.options))
        advice = [*near, *advice]
    cause = f"{layout.sheet.where} lists {departures}, with no arrivals or run times."
    return RefusalError(cause, *advice, example=RUN_TIMES.example)


def _near_misses(sheet: Sheet, layout: Layout, options: ReadOptions) -> tuple[Advice, ...]:
    """The advice under which a sheet that nearly has a layout would have it."""
    try:
        find_table(sheet, layout, found_in(sheet, options.columns))
    except NoHeaderError as refusal:
        return tuple(refusal.advice) if refusal.recognised > 1 else ()
    return ()


def _beside(refusal: InputError, readable: list[str]) -> RefusalError:
    cause, advice = (
        (refusal.cause, refusal.advice) if isinstance(refusal, RefusalError) else (str(refusal), ())
    )
    sheets = (Option("sheet", title) for title in readable)
    return RefusalError(cause, *advice, Advice("To pass over that sheet, add", *sheets))
