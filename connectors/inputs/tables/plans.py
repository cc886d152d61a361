"""A whole plan, as our exports hold it: the duties, and beside them the buses and the rosters."""

import datetime as dt
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from connectors.inputs.reading import Note, PlanBeside, ReadOptions
from connectors.inputs.tables.dates import is_date, read_dates
from connectors.inputs.tables.duties import Assignment, Duties, plain_heading, read_duties
from connectors.inputs.tables.packages import read_supplements, tables_in, trips_out_of_service
from connectors.inputs.tables.sheets import Sheet, read_sheets
from connectors.inputs.tables.times import Column
from connectors.spreadsheet_text import unguarded
from crewsched import Charge, InputError
from crewsched.text import clock

TODS_BUSES, TODS_ROSTERS = "crewsched_block_events.txt", "employee_run_dates.txt"
OWN_ROSTERS = "crewsched_rosters.txt"
"""Beside TODS whose employees are named drivers, who may cover for each other."""
_IN_TODS = (TODS_BUSES, OWN_ROSTERS, TODS_ROSTERS)
_WORKBOOK_HEADINGS = {"block": "blockid", "trip": "tripid", "roster": "rosterid", "duty": "dutyid"}
_WORKBOOK_HEADINGS |= {"bus": "busid", "start": "starttime", "end": "endtime"}
_HEADINGS = _WORKBOOK_HEADINGS | {
    "nextweek": "nextrosterid",
    "employeeid": "rosterid",
    "runid": "dutyid",
    "kindofroster": "rosterkind",
}
_BUS_HEADINGS = ("line", "daytype", "tripid", "blockid", "depot", "vehicletype", "busid")

Records = dict[int, dict[str, str]]
"""By the number of the row, and then by heading."""


class BusRow(NamedTuple):
    line: str
    day_type: str
    trip_id: str
    block_id: str
    depot: str
    vehicle_type: str
    bus_id: str = ""
    charge: Charge | None = None
    """In place of a trip."""


class RosterRow(NamedTuple):
    roster_id: str
    date: dt.date
    line: str
    """Blank in TODS, whose run id holds it."""
    duty_id: str
    part_time: bool
    next_roster_id: str
    kind: str


class GivenPlan(NamedTuple):
    assignments: list[Assignment]
    buses: list[BusRow]
    rosters: list[RosterRow]
    notes: list[Note]
    beside: PlanBeside


def read_plan(path: Path, options: ReadOptions) -> GivenPlan:
    """Any table of duties is a plan with no more than that."""
    duties = read_duties(path, options)
    beside, encoding = (
        PlanBeside(frozenset(duties.headed_fields), read_supplements(path)),
        options.encoding,
    )
    empty = trips_out_of_service(beside.supplements.get("trips.txt", b""))
    rows = [row._replace(may_be_empty=row.trip_id in empty) for row in duties.assignments]
    plan = GivenPlan(rows, [], [], duties.notes, beside)
    with tables_in(path, _IN_TODS) as members:
        files = members if members is not None else companions(path)
        if any(file.name == OWN_ROSTERS for file in files):
            files = [file for file in files if file.name != TODS_ROSTERS]
        sheets = [s for f in files for s in read_sheets(f, f.name, _is_heading, encoding)]
    for sheet in (sheet for sheet in sheets if sheet.title in (None, "Buses", "Rosters")):
        records = _records(sheet)
        plan.rosters.extend(_of_drivers(_roster_rows(records, sheet.where), duties))
        plan.buses.extend(_bus_rows(records, sheet.where))
    return plan


def companions(path: Path) -> list[Path]:
    """The files that hold the rest of the plan whose duties are at this path."""
    if path.is_dir():
        names = [*_IN_TODS, "block_events.csv", "rosters.csv"]
        return [path / name for name in names if (path / name).is_file()]
    if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        return [path]
    names = [f"{path.stem}_{table}{path.suffix}" for table in ("block_events", "rosters")]
    names += ["block_events.csv", "rosters.csv"] * (path.name == "duties.csv")
    names += [*_IN_TODS] * (path.name == "run_events.txt")
    found = [path.with_name(name) for name in names if path.with_name(name).is_file()]
    return list({file.name.rpartition("_")[2]: file for file in reversed(found)}.values())


def _is_heading(cell: str) -> bool:
    return _name(cell) in ("blockid", "tripid", "rosterid", "dutyid", "date", "line")


def _name(heading: str) -> str:
    return _HEADINGS.get(plain_heading(heading), plain_heading(heading))


def _records(sheet: Sheet) -> Records:
    for at, (_, cells) in enumerate(sheet.rows):
        headings = list(map(_name, cells))
        if {*headings} >= {"blockid", "tripid"} or {*headings} >= {"rosterid", "dutyid"}:
            return {
                number: dict(zip(headings, map(unguarded, row), strict=False))
                for number, row in sheet.rows[at + 1 :]
            }
    raise InputError(
        f"{sheet.where} has no headings block_id and trip_id, nor roster_id and duty_id. Put them "
        "back, or move it away from the duties."
    )


def _bus_rows(records: Records, where: str) -> Iterator[BusRow]:
    clocks = Column(
        row.get(edge, "") for row in records.values() for edge in ("starttime", "endtime")
    )

    def seconds(number: int, cells: dict[str, str], edge: str) -> int:
        """The exact ones count unless the time beside them was edited."""
        written = cells.get(f"{edge}time", "")
        exact = re.sub(r"[.,]00?$|[^\d-]", "", cells.get(f"{edge}s", ""))  # as in 25,470.0
        moment = clocks.moment(written.removeprefix("-"))
        at_s = moment and (-moment.seconds if written.startswith("-") else moment.seconds)
        shown = written if at_s is None else clock(at_s)
        if re.fullmatch(r"-?\d{1,7}", exact) and clock(int(exact)) == shown:
            return int(exact)
        if at_s is None:
            raise InputError(
                f"{where}, row {number}: the {edge} of a charge is {written!r}. Write it as HH:MM."
            )
        return at_s

    for number, cells in records.items():
        row = BusRow._make([*(cells.get(name, "") for name in _BUS_HEADINGS), None])
        if row.block_id and row.trip_id:
            yield row
        elif row.block_id and cells.get("kind", "").casefold() == "charge":
            start_s, end_s = (seconds(number, cells, edge) for edge in ("start", "end"))
            if end_s <= start_s:
                raise InputError(
                    f"{where}, row {number}: the charge ends at {clock(end_s)}, which is not after "
                    "its start. Write times after midnight as 24:00 or later."
                )
            yield row._replace(
                charge=Charge(cells.get("origin") or cells.get("from", ""), start_s, end_s)
            )


def _roster_rows(records: Records, where: str) -> Iterator[RosterRow]:
    rows = {at: row for at, row in records.items() if row.get("rosterid") and row.get("dutyid")}
    dates = _dates({number: cells.get("date", "") for number, cells in rows.items()}, where)
    for cells in rows.values():
        part_time = cells.get("parttime", "").casefold() in ("true", "1")
        duty = dates[cells["date"]], cells.get("line", ""), cells["dutyid"]
        about = cells.get("nextrosterid", ""), cells.get("rosterkind", "")
        yield RosterRow(cells["rosterid"], *duty, part_time, *about)


def _of_drivers(rows: Iterator[RosterRow], duties: Duties) -> Iterator[RosterRow]:
    """TODS also rosters those who drive no trip."""
    return (row for row in rows if row.line or row.duty_id not in duties.other_runs)


def _dates(texts: dict[int, str], where: str) -> dict[str, dt.date]:
    """A spreadsheet saves dates in its own way. Those of rosters lie close together, which tells
    the day from the month."""
    readings = read_dates({*texts.values()})
    spans = [max(dates.values()) - min(dates.values()) for dates in readings if dates]
    if not readings or len({*spans}) < len(spans):
        number = next((number for number in texts if not is_date(texts[number])), min(texts))
        raise InputError(
            f"{where}, row {number}: the date is {texts[number]!r}. Write it as YYYY-MM-DD."
        )
    return readings[spans.index(min(spans))] if spans else {}
