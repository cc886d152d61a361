"""What is posted for crews to choose from: a row for each duty, and one for each roster."""

import datetime as dt
import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from connectors.files import write_file
from connectors.inputs.day_names import DAY_NAMES
from connectors.inputs.days import first_week
from connectors.outputs.exports.selection import Exported, roster_rows
from connectors.outputs.exports.sheets import Sheet, write_sheets
from connectors.spreadsheet_text import write_csv
from connectors.store.tables import Record
from crewsched.text import HOUR, clock

DUTY = {
    "line": "Line",
    "day_type": "Day type",
    "duty_id": "Duty",
    "duty_type": "Duty type",
    "depot": "Depot",
    "start_s": "Sign-on",
    "end_s": "Sign-off",
}
PIECE = {
    "bus_id": "bus",
    "block_id": "block",
    "lines": "lines",
    "start_s": "start",
    "origin_name": "from",
    "end_s": "end",
    "destination_name": "to",
}
PAY = {
    "spread_hours": "Spread hours",
    "unpaid_hours": "Unpaid hours",
    "paid_hours": "Paid hours",
    "overtime_hours": "Overtime hours",
    "wage_cost": "Wages",
}
ROSTER = {
    "roster_id": "Roster",
    "depot": "Depot",
    "monday_date": "Week of",
    **{day: day.capitalize() for day in DAY_NAMES},
    "working_days": "Days",
    "paid_hours": "Paid hours",
    "wage_cost": "Wages",
    "part_time": "Part-time",
    "next_roster_id": "Next week",
    "roster_kind": "Kind of roster",
}


def export_bid_sheet(schedules: Sequence[Exported], spares: list[Record], to: Path) -> list[str]:
    """A workbook if `to` is one. Else CSV, with the rosters in a file that is named after it."""
    duties = [row for schedule in schedules for row in _duties(schedule)]
    pieces = {
        f"piece_{number}_{name}": f"Piece {number} {heading}"
        for number in range(1, 1 + max((row["pieces"] for row in duties), default=0))
        for name, heading in PIECE.items()
    }
    blank = dict.fromkeys(pieces)
    sheets = [Sheet("Duties", DUTY | pieces | PAY, [blank | row for row in duties])]
    if rosters := list(_rosters(schedules, duties, spares)):
        sheets.append(Sheet("Rosters", ROSTER, rosters))
    path = to / "bid_sheet.csv" if to.is_dir() or not to.suffix else to
    if path.suffix.lower() == ".xlsx":
        write_sheets(sheets, path)
        return [f"Wrote {path}"]
    paths = (path, path.with_stem(f"{path.stem}_rosters"))[: len(sheets)]
    for file, (_, columns, rows) in zip(paths, sheets, strict=True):
        cells = ([_written(name, row[name]) for name in columns] for row in rows)
        write_csv(text := io.StringIO(), list(columns.values()), cells)
        write_file(file, text.getvalue().encode())
    return [f"Wrote {file}" for file in paths]


def _duties(schedule: Exported) -> Iterator[Record]:
    events = {duty: [*rows] for duty, rows in groupby(schedule.events, lambda row: row["duty_id"])}
    for duty in schedule.duties:
        of_duty = events[duty["duty_id"]]
        driven = (row for row in of_duty if row["block_id"])
        pieces = [[*rows] for _, rows in groupby(driven, lambda r: (r["piece"], r["block_id"]))]
        unpaid_s = sum(row["end_s"] - row["start_s"] for row in of_duty if not row["paid"])
        hours = {"spread_hours": duty["spread_minutes"] / 60, "unpaid_hours": unpaid_s / HOUR}
        yield duty | hours | {"pieces": len(pieces)} | dict(_piece_cells(pieces))


def _piece_cells(pieces: list[list[Record]]) -> Iterator[tuple[str, object]]:
    for number, events in enumerate(pieces, 1):
        lines = dict.fromkeys(row["trip_line"] for row in events if row["trip_line"])
        piece = events[0] | {name: events[-1][name] for name in ("end_s", "destination_name")}
        piece["lines"] = ", ".join(lines)
        yield from ((f"piece_{number}_{name}", piece[name]) for name in PIECE)


def _rosters(
    schedules: Sequence[Exported], duties: list[Record], spares: list[Record]
) -> Iterator[Record]:
    """Of the planned week."""
    wages = {(row["line"], row["day_type"], row["duty_id"]): row["wage_cost"] for row in duties}
    rows, has_lines = roster_rows(schedules), len({row["line"] for row in duties}) > 1
    week, of_rosters = first_week(row["date"] for row in rows), defaultdict(list)
    for row in (row for row in rows if row["date"] in week):
        of_rosters[row["roster_id"]].append(row)
    for days in of_rosters.values():
        worked = {DAY_NAMES[row["date"].weekday()]: _shift(row, has_lines) for row in days}
        yield (days[0] | dict.fromkeys(DAY_NAMES, "off") | worked) | {
            "monday_date": week[0],
            "working_days": len(days),
            "paid_hours": sum(row["paid_hours"] for row in days),
            "wage_cost": days[0]["weekly_wage"]
            or sum(wages[row["line"], row["day_type"], row["duty_id"]] for row in days),
        }
    for roster_id, found in groupby(
        (row for row in spares if row["date"] in week), itemgetter("roster_id")
    ):
        days = list(found)
        worked = {DAY_NAMES[row["date"].weekday()]: "stand-by" for row in days}
        about = {"roster_id": roster_id, "depot": days[0]["depot"], "roster_kind": "spare"}
        yield (dict.fromkeys(ROSTER) | dict.fromkeys(DAY_NAMES, "off") | worked | about) | {
            "monday_date": week[0],
            "working_days": len(days),
        }


def _shift(row: Record, with_line: bool) -> str:
    return f"{row['line']} " * with_line + f"{row['duty_id']} {row['start_time']}-{row['end_time']}"


def _written(name: str, value: str | float | dt.date | None) -> object:
    if name.endswith("_s") and isinstance(value, int):
        return clock(value)
    return round(value, 2) if isinstance(value, float) else value
