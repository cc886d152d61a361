"""The commands that show and hand on what has been published."""

from pathlib import Path
from typing import Literal

from connectors.outputs.report.words import Language
from connectors.spreadsheet_text import write_csv
from crewsched import InputError
from crewsched.text import count
from flows.cli.paths import UserPath
from flows.cli.terminal import as_file, say, show_table

MOST_TABLE_ROWS = 2000
FATE_OF_UNASSIGNED = {
    "tods": "left out, as TODS has no place for them",
    "bid-sheet": "on no row",
    "gtfs": "in the feed like the others",
}


def report(*, out: UserPath = Path("out"), lang: Language | None = None) -> None:
    """Write the report again.

    Args:
        out: The folder of results. Default: out.
        lang: The folder remembers it. Default: en.
    """
    from connectors.outputs.report.site import write_report
    from connectors.store.folder import Store
    from connectors.warehouse.reader import open_warehouse

    with open_warehouse(out):
        pass  # refuses a folder with no results, before the lock would make one
    with Store(out).publishing():
        say(f"Report: {write_report(out, lang, afresh=True)}")


def export(
    *,
    format: Literal["csv", "xlsx", "bid-sheet", "gtfs", "tods", "travel-times"],
    to: UserPath,
    out: UserPath = Path("out"),
    line: list[str] | None = None,
    day_type: list[str] | None = None,
) -> None:
    """Write the current schedules for a spreadsheet or a dispatch system.

    Args:
        format: bid-sheet has a row for each duty and each roster. gtfs is the source's feed with
            our blocks. tods is the Transit Operational Data Standard, version 2.1. travel-times are
            those that the duties rely on, to correct and give back.
        to: A file or a folder. For gtfs and tods, a folder or a zip file. A bid sheet may be xlsx.
        out: The folder of results. Default: out.
        line: Only this line; repeat for more.
        day_type: Only this day type; repeat for more.
    """
    from connectors.outputs.exports.selection import select
    from connectors.store.folder import Store
    from connectors.warehouse.reader import open_warehouse

    with open_warehouse(out) as warehouse:
        schedules = select(warehouse, line or (), day_type or ())
        spares = warehouse.records("FROM spare_rosters ORDER BY roster_id, date")
    try:
        if format == "csv":
            from connectors.outputs.exports.csv_files import export_csv

            messages = export_csv(schedules, to)
        elif format == "xlsx":
            from connectors.outputs.exports.workbook import export_workbook

            messages = export_workbook(schedules, to)
        elif format == "bid-sheet":
            from connectors.outputs.exports.bid_sheet import export_bid_sheet

            messages = export_bid_sheet(schedules, spares, to)
        elif format == "gtfs":
            from connectors.outputs.exports.gtfs import export_gtfs

            messages = export_gtfs(schedules, to, Store(out))
        elif format == "travel-times":
            from connectors.outputs.exports.travel_times import export_travel_times

            say(*export_travel_times(schedules, to))
            return
        else:
            from connectors.outputs.exports.tods import export_tods

            messages = export_tods(schedules, to, Store(out))
    except (FileExistsError, IsADirectoryError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"Cannot write to {to}: {error.strerror}. Choose another --to.") from None
    for message in messages:
        say(message)
    if left := sum(len(schedule.unassigned) for schedule in schedules):
        fate = FATE_OF_UNASSIGNED.get(format, "listed with no duty")
        say(f"Unassigned trips are {fate}: {left:,}.", "yellow")
    if stale := sum(schedule.kpis["stale"] for schedule in schedules):
        say(f"The export includes {count(stale, 'stale schedule')}.", "yellow")


def sql(query: str, /, *, out: UserPath = Path("out"), csv: bool = False) -> None:
    """Ask the warehouse a question. It is opened read-only.

    Args:
        query: SQL for DuckDB, such as "FROM kpis".
        out: The folder of results. Default: out.
        csv: Print CSV rather than a table.
    """
    from connectors.warehouse.reader import open_warehouse

    with open_warehouse(out) as warehouse:
        headings, rows = warehouse.ask(query)
    if csv:
        write_csv(as_file(), headings, rows)
        return
    rounded = (
        [round(cell, 4) if type(cell) is float else cell for cell in row]
        for row in rows[:MOST_TABLE_ROWS]
    )
    show_table(headings, rounded)
    if len(rows) > MOST_TABLE_ROWS:
        say(f"The first {MOST_TABLE_ROWS:,} of {len(rows):,} rows. Add --csv for all.", "yellow")
