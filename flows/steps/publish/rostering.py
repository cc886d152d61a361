"""The rosters of a run: made afresh, carried over, or gone."""

from contextlib import suppress
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from connectors.inputs.days import week_of
from connectors.store.succession import Entry
from connectors.store.tables import Record, read_records
from crewsched import DatedDuty, Rostering, make_rosters
from crewsched.errors import some
from crewsched.text import HOUR
from flows.steps.plan.planning import Run


@dataclass(frozen=True)
class RosterUpdate:
    run_id: str | None = None
    """Whose rosters hold from now on."""
    made: Rostering | None = None
    records: list[Record] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def update_rosters(run: Run, before: list[Entry], current: list[Entry]) -> RosterUpdate:
    """Rosters cover every current schedule of the planned week, whichever run made it."""
    if run.settings.rosters:
        return _make(run, current)
    earlier = [
        row["roster_run_id"]
        for last in run.store.runs()[-1:]
        for row in read_records(last / "runs.parquet")
    ]
    if not any(earlier):
        return RosterUpdate()
    if _dated(before) == _dated(current):
        return RosterUpdate(earlier[0])
    return RosterUpdate(
        notices=["The rosters no longer fit the duties. Make new ones with --rosters."]
    )


def _make(run: Run, current: list[Entry]) -> RosterUpdate:
    week = {day for entry in run.entries for date in entry.dates[:1] for day in week_of(date)}
    week = set(week_of(max(week))) if week else week
    duties: list[DatedDuty] = []
    ids, left_out = {}, []
    for entry in current:
        ids[entry.key] = entry.schedule_id
        if not (dates := week.intersection(entry.dates)):
            left_out.append(f"{entry.line} {entry.day_type}")
        for row in read_records(run.store.schedule_file(entry.schedule_id, "duties")):
            times = (row["start_s"], row["end_s"], round(row["paid_hours"] * HOUR))
            names = (*entry.key, row["duty_id"], row.get("depot") or "")
            duties += (DatedDuty(date, *times, *names) for date in dates)
    made = make_rosters(duties, run.rules, run.settings.seed, _timezone(run, current))
    records = [
        {
            "roster_id": roster.id,
            "date": duty.date,
            "line": duty.line,
            "day_type": duty.day_type,
            "duty_id": duty.duty_id,
            "schedule_id": ids[duty.line, duty.day_type],
            "crews_lower_bound": made.crews_lower_bound,
            "part_time": roster.part_time,
            "next_roster_id": roster.followed_by,
        }
        for roster in made.rosters
        for duty in roster.duties
    ]
    notices = [f"Not rostered, having no date in the planned week: {some(left_out)}."] * bool(
        left_out
    )
    fixed = [roster.id for roster in made.rosters if not (roster.followed_by or roster.part_time)]
    if run.rules.roster.rotating and fixed:
        notices.append(
            f"No rotation was found that keeps the rests of {some(fixed)}, which repeat."
        )
    return RosterUpdate(run.id, made, records, notices)


def _timezone(run: Run, current: list[Entry]) -> ZoneInfo | None:
    """A table names none, but the config file's schedules do."""
    named = (
        *(entry.timezone for entry in current),
        *(schedule.timezone for schedule in run.settings.schedules),
    )
    for name in filter(None, dict.fromkeys(named)):
        with suppress(ZoneInfoNotFoundError, ValueError, OSError):
            return ZoneInfo(name)
    return None


def _dated(entries: list[Entry]) -> set[tuple[object, ...]]:
    return {(entry.schedule_id, *entry.dates) for entry in entries}
