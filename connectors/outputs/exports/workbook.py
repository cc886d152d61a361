"""An xlsx workbook: a summary, the rosters, the buses, and a sheet per schedule."""

import re
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from connectors.outputs.exports.selection import Exported, roster_rows
from connectors.outputs.exports.sheets import NOT_XML, Sheet, write_sheets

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
    "bus_id": "Bus",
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
OF_BATTERIES = {"battery_share": "Battery share", "origin": "Origin"}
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
    "roster_kind": "Kind of roster",
    "driver_id": "Driver",
}
LONGEST_TITLE = 31


def export_workbook(schedules: Sequence[Exported], to: Path) -> list[str]:
    path = to / "crewsched.xlsx" if to.is_dir() else to
    taken = {"summary", "rosters", "buses", "history"}  # Excel keeps the last
    titles = [
        _title(f"{schedule.kpis['line']} {schedule.kpis['day_type']}", taken)
        for schedule in schedules
    ]
    summary = [
        schedule.kpis | {"sheet": title} for schedule, title in zip(schedules, titles, strict=True)
    ]
    sheets = [Sheet("Summary", SUMMARY, summary)]
    if rosters := roster_rows(schedules):
        sheets.append(Sheet("Rosters", ROSTERS, rosters))
    planned = (
        schedule for schedule in schedules if schedule.depots or schedule.kpis["blocks"] != "free"
    )
    if moves := [row for schedule in planned for row in schedule.block_events]:
        has_batteries = any(row["battery_share"] is not None for row in moves)
        sheets.append(Sheet("Buses", BUSES | OF_BATTERIES if has_batteries else BUSES, moves))
    for schedule, title in zip(schedules, titles, strict=True):
        sheets.append(Sheet(title, EVENTS, [*schedule.events, *schedule.unassigned]))
    write_sheets(sheets, path)
    return [f"Wrote {path}"]


def _title(name: str, taken: set[str]) -> str:
    plain = re.sub(r"[\\/?*\[\]:'\x00-\x1f]", "_", NOT_XML.sub("_", name))
    if len(plain) > LONGEST_TITLE:  # the day type is at the end
        plain = f"{plain[: LONGEST_TITLE - 10]}…{plain[-9:]}"
    options = (plain if n == 1 else f"{plain[: LONGEST_TITLE - 6]} ({n})" for n in count(1))
    title = next(option for option in options if option.casefold() not in taken)
    taken.add(title.casefold())
    return title
