"""Rosters as they are stored, and back."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from connectors.inputs.days import week_of
from connectors.store.codec import decode_rules
from connectors.store.folder import Store
from connectors.store.tables import Record, read_records
from crewsched import DatedDuty, Roster, Rostering, Rules
from crewsched.text import HOUR


class StoredRosters(NamedTuple):
    run_id: str
    rules: Rules
    weeks: dict[dt.date, Rostering]
    """By their Mondays."""


def dated_duty(row: Record, date: dt.date, line: str, day_type: str) -> DatedDuty:
    """From a row of a schedule's duties."""
    times = row["start_s"], row["end_s"], round(row["paid_hours"] * HOUR)
    return DatedDuty(date, *times, line, day_type, row["duty_id"], row.get("depot") or "")


def roster_records(
    rostering: Rostering, schedule_ids: Mapping[tuple[str, str], str]
) -> Iterator[Record]:
    for roster in rostering.rosters:
        for duty in roster.duties:
            yield {
                "roster_id": roster.id,
                "date": duty.date,
                "line": duty.line,
                "day_type": duty.day_type,
                "duty_id": duty.duty_id,
                "schedule_id": schedule_ids[duty.line, duty.day_type],
                "crews_lower_bound": rostering.crews_lower_bound,
                "part_time": roster.part_time,
                "next_roster_id": roster.followed_by,
            }


def holding_run_id(store: Store) -> str | None:
    """The run whose rosters hold now, if any do."""
    rows = (row for last in store.runs()[-1:] for row in read_records(last / "runs.parquet"))
    return next((row["roster_run_id"] for row in rows), None)


def stored_rosters(store: Store) -> Iterator[StoredRosters]:
    """The latest first."""

    @cache
    def duties_of(schedule_id: str) -> dict[str, Record]:
        rows = read_records(store.schedule_file(schedule_id, "duties"))
        return {row["duty_id"]: row for row in rows}

    def roster(rows: Sequence[Record]) -> Roster:
        duties = (
            dated_duty(
                duties_of(r["schedule_id"])[r["duty_id"]], r["date"], r["line"], r["day_type"]
            )
            for r in rows
        )
        about = bool(rows[0].get("part_time")), rows[0].get("next_roster_id")
        return Roster(rows[0]["roster_id"], tuple(sorted(duties)), *about)

    for folder in reversed(store.runs()):
        [run] = read_records(folder / "runs.parquet")
        if run["roster_run_id"] == run["run_id"]:
            weeks: dict[dt.date, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
            bounds = {}
            for row in read_records(folder / "rosters.parquet"):
                weeks[monday := week_of(row["date"])[0]][row["roster_id"]].append(row)
                bounds[monday] = row["crews_lower_bound"]
            rosterings = {
                monday: Rostering(tuple(map(roster, crews.values())), bounds[monday])
                for monday, crews in weeks.items()
            }
            yield StoredRosters(run["run_id"], decode_rules(run["rules"]), rosterings)
