"""A whole plan, as our exports hold it: the duties, and beside them the buses and the rosters."""

import datetime as dt
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from connectors.inputs.tables.duties import Assignment, plain_heading, read_assignments, tables_in
from connectors.inputs.tables.sheets import Sheet, read_sheets
from connectors.spreadsheet_text import unguarded
from crewsched import InputError

TODS_BUSES, TODS_ROSTERS = "crewsched_block_events.txt", "employee_run_dates.txt"
_WORKBOOK_HEADINGS = {"block": "blockid", "trip": "tripid", "roster": "rosterid", "duty": "dutyid"}
_HEADINGS = _WORKBOOK_HEADINGS | {
    "nextweek": "nextrosterid",
    "employeeid": "rosterid",
    "runid": "dutyid",
}


class BusRow(NamedTuple):
    line: str
    day_type: str
    trip_id: str
    block_id: str
    depot: str
    vehicle_type: str


class RosterRow(NamedTuple):
    roster_id: str
    date: dt.date
    line: str
    """Blank in TODS, whose run id holds it."""
    duty_id: str
    part_time: bool
    next_roster_id: str


class GivenPlan(NamedTuple):
    assignments: list[Assignment]
    buses: list[BusRow]
    rosters: list[RosterRow]


def read_plan(
    path: Path,
    columns: Mapping[str, str],
    encoding: str | None = None,
    warn: Callable[[str], None] = warnings.warn,
) -> GivenPlan:
    """Any table of duties is a plan with no more than that."""
    plan = GivenPlan(read_assignments(path, columns, encoding, warn), [], [])
    with tables_in(path, (TODS_BUSES, TODS_ROSTERS)) as members:
        files = members if members is not None else companions(path)
        sheets = [s for f in files for s in read_sheets(f, f.name, _is_heading, encoding)]
    for sheet in (sheet for sheet in sheets if sheet.title in (None, "Buses", "Rosters")):
        for number, cells in _records(sheet):
            if cells.get("rosterid") and cells.get("dutyid"):
                plan.rosters.append(_roster_row(cells, f"{sheet.where}, row {number}"))
            elif cells.get("blockid") and cells.get("tripid"):
                names = ("line", "daytype", "tripid", "blockid", "depot", "vehicletype")
                plan.buses.append(BusRow(*(cells.get(name, "") for name in names)))
    return plan


def companions(path: Path) -> list[Path]:
    """The files that hold the rest of the plan whose duties are at this path."""
    if path.is_dir():
        names = [TODS_BUSES, TODS_ROSTERS, "block_events.csv", "rosters.csv"]
        return [path / name for name in names if (path / name).is_file()]
    if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        return [path]
    names = [f"{path.stem}_{table}{path.suffix}" for table in ("block_events", "rosters")]
    names += ["block_events.csv", "rosters.csv"] * (path.name == "duties.csv")
    names += [TODS_BUSES, TODS_ROSTERS] * (path.name == "run_events.txt")
    found = [path.with_name(name) for name in names if path.with_name(name).is_file()]
    return list({file.name.rpartition("_")[2]: file for file in reversed(found)}.values())


def _is_heading(cell: str) -> bool:
    return _name(cell) in ("blockid", "tripid", "rosterid", "dutyid", "date", "line")


def _name(heading: str) -> str:
    return _HEADINGS.get(plain_heading(heading), plain_heading(heading))


def _records(sheet: Sheet) -> Iterator[tuple[int, dict[str, str]]]:
    headings = [_name(heading) for _, cells in sheet.rows[:1] for heading in cells]
    for number, cells in sheet.rows[1:]:
        yield number, dict(zip(headings, map(unguarded, cells), strict=False))


def _roster_row(cells: dict[str, str], where: str) -> RosterRow:
    written = re.sub(r"[ T]00:00(:00)?$", "", cells.get("date", ""))
    try:
        date = dt.date.fromisoformat(written)
    except ValueError:
        raise InputError(f"{where}: the date is {written!r}. Write it as YYYY-MM-DD.") from None
    part_time = cells.get("parttime", "").casefold() in ("true", "1")
    names = cells.get("line", ""), cells["dutyid"]
    return RosterRow(cells["rosterid"], date, *names, part_time, cells.get("nextrosterid", ""))
