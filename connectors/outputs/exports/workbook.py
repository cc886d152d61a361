"""An xlsx workbook: a summary, the rosters, the buses, and a sheet per schedule."""

import datetime as dt
import io
import re
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from connectors.files import write_file
from connectors.outputs.exports.selection import Exported, roster_rows
from connectors.store.tables import Record
from crewsched.text import clock

SUMMARY = {
    "line": "Line",
    "day_type": "Day type",
    "sheet": "Sheet",
    "trips": "Trips",
    "unassigned": "Unassigned",
    "duties": "Duties",
    "duties_lower_bound": "Bound",
    "vehicles": "Buses",
    "idle_minutes": "Idle minutes",
    "deadhead_minutes": "Deadhead minutes",
    "paid_hours": "Paid hours",
    "overtime_hours": "Overtime hours",
    "wage_cost": "Wage cost",
    "paid_to_driving": "Paid / driving",
    "cost": "Cost",
    "stop_reason": "Stopped at",
    "stale": "Stale",
    "travel_minutes": "Travel minutes",
    "bus_changes": "Changes of bus",
    "vehicles_lower_bound": "Bound on buses",
    "bus_cost": "Cost of buses",
}
EVENTS = {
    "duty_id": "Duty",
    "kind": "Kind",
    "start_s": "Start",
    "end_s": "End",
    "origin_name": "From",
    "destination_name": "To",
    "trip_id": "Trip",
    "trip_line": "Trip's line",
    "block_id": "Block",
    "paid": "Paid",
    "reason": "Reason",
    "line": "Line",
    "day_type": "Day type",
    "duty_type": "Duty type",
    "depot": "Depot",
    "relieves": "Relieves",
    "relieved_by": "Relieved by",
    "vehicle_type": "Vehicle type",
}
BUSES = {
    "line": "Line",
    "day_type": "Day type",
    "block_id": "Block",
    "depot": "Depot",
    "kind": "Kind",
    "start_s": "Start",
    "end_s": "End",
    "origin_name": "From",
    "destination_name": "To",
    "trip_id": "Trip",
    "duty_id": "Crew's duty",
    "bus_id": "Bus",
    "vehicle_type": "Vehicle type",
}
ROSTERS = {
    "roster_id": "Roster",
    "date": "Date",
    "line": "Line",
    "day_type": "Day type",
    "duty_id": "Duty",
    "start_s": "Start",
    "end_s": "End",
    "paid_hours": "Paid hours",
    "depot": "Depot",
    "part_time": "Part-time",
    "next_roster_id": "Next week",
}
LONGEST_TITLE = 31
WIDEST_COLUMN = 45
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def export_workbook(schedules: Sequence[Exported], to: Path) -> list[str]:
    path = to / "crewsched.xlsx" if to.is_dir() else to
    book = Workbook(write_only=True)
    taken = {"summary", "rosters", "buses", "history"}  # Excel keeps the last
    titles = [
        _title(f"{schedule.kpis['line']} {schedule.kpis['day_type']}", taken)
        for schedule in schedules
    ]
    summary = [
        schedule.kpis | {"sheet": title} for schedule, title in zip(schedules, titles, strict=True)
    ]
    _add_sheet(book, "Summary", SUMMARY, summary)
    if rosters := roster_rows(schedules):
        _add_sheet(book, "Rosters", ROSTERS, rosters)
    planned = (
        schedule for schedule in schedules if schedule.depots or schedule.kpis["blocks"] != "free"
    )
    if moves := [row for schedule in planned for row in schedule.block_events]:
        _add_sheet(book, "Buses", BUSES, moves)
    for schedule, title in zip(schedules, titles, strict=True):
        _add_sheet(book, title, EVENTS, [*schedule.events, *schedule.unassigned])
    book.save(packed := io.BytesIO())
    write_file(path, packed.getvalue())
    return [f"Wrote {path}"]


def _title(name: str, taken: set[str]) -> str:
    plain = re.sub(r"[\\/?*\[\]:'\x00-\x1f]", "_", _NOT_XML.sub("_", name))
    if len(plain) > LONGEST_TITLE:  # the day type is at the end
        plain = f"{plain[: LONGEST_TITLE - 10]}…{plain[-9:]}"
    options = (plain if n == 1 else f"{plain[: LONGEST_TITLE - 6]} ({n})" for n in count(1))
    title = next(option for option in options if option.casefold() not in taken)
    taken.add(title.casefold())
    return title


def _add_sheet(book: Workbook, title: str, columns: dict[str, str], rows: list[Record]) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(rows) + 1}"
    for position, (name, heading) in enumerate(columns.items(), 1):
        texts = (row[name] for row in rows if isinstance(row[name], str))
        width = max(len(heading) + 3, 10, *map(len, texts)) + 1
        sheet.column_dimensions[get_column_letter(position)].width = min(width, WIDEST_COLUMN)
    headings = [WriteOnlyCell(sheet, heading) for heading in columns.values()]
    for cell in headings:
        cell.font, cell.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", "1B2430")
    sheet.append(headings)
    for row in rows:
        sheet.append([_cell(sheet, name, row[name]) for name in columns])
    sheet.close()  # or a city's sheets would each hold a file open


def _cell(sheet: Any, name: str, value: Any) -> Any:
    if name.endswith("_s"):
        if value < 0:  # a spreadsheet shows a negative time as ####
            return _cell(sheet, "", clock(value))
        cell = WriteOnlyCell(sheet, dt.timedelta(seconds=value))
        cell.number_format = "[hh]:mm"
        return cell
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, _NOT_XML.sub("\ufffd", value))
        cell.data_type = "s"  # openpyxl would take `=...` for a formula
        return cell
    return round(value, 2) if isinstance(value, float) else value
