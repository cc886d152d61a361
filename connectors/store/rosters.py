"""Rosters as they are stored, and back."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from connectors.store.codec import decode_rules
from connectors.store.folder import Store
from connectors.store.tables import Record, read_records
from crewsched import DatedDuty, Roster, Rostering, Rules
from crewsched.model.rosters import Spare
from crewsched.text import HOUR


class StoredRosters(NamedTuple):
    run_id: str
    rules: Rules
    weeks: dict[dt.date, Rostering]
    """By their Mondays."""


class StoredDuties:
    """Each schedule's duties are read once."""

    def __init__(self, store: Store, *, with_needs: bool = False) -> None:
        """`with_needs` also reads the lines and the types of bus that each duty drives."""
        self._store, self._with_needs = store, with_needs
        self._known: dict[str, dict[str, Record]] = {}

    def on(self, date: dt.date, line: str, day_type: str, schedule_id: str) -> list[DatedDuty]:
        duties = self._of(schedule_id).values()
        return [DatedDuty(date, line=line, day_type=day_type, **fields) for fields in duties]

    def of_row(self, row: Record) -> DatedDuty:
        """That which a row of rosters or assignments names."""
        fields = self._of(row["schedule_id"])[row["duty_id"]]
        return DatedDuty(row["date"], line=row["line"], day_type=row["day_type"], **fields)

    def _of(self, schedule_id: str) -> dict[str, Record]:
        if schedule_id not in self._known:
            needs = self._needs(schedule_id) if self._with_needs else {}
            self._known[schedule_id] = {
                row["duty_id"]: _fields(row) | needs.get(row["duty_id"], {})
                for row in self._read(schedule_id, "duties")
            }
        return self._known[schedule_id]

    def _needs(self, schedule_id: str) -> dict[str, Record]:
        lines = {row["trip_id"]: row["trip_line"] for row in self._read(schedule_id, "trips")}
        types = {
            row["trip_id"]: row.get("vehicle_type") for row in self._read(schedule_id, "blocks")
        }
        trips = defaultdict(list)
        for row in self._read(schedule_id, "events"):
            if row["alternative"] == 1 and row["trip_id"]:
                trips[row["duty_id"]].append(row["trip_id"])
        return {
            duty_id: {
                field: tuple(sorted(set(filter(None, map(of_trip.get, trip_ids)))))
                for field, of_trip in (("lines", lines), ("vehicle_types", types))
            }
            for duty_id, trip_ids in trips.items()
        }

    def _read(self, schedule_id: str, table: str) -> list[Record]:
        return read_records(self._store.schedule_file(schedule_id, table))


def _fields(row: Record) -> Record:
    return {name: row.get(name) for name in ("start_s", "end_s", "duty_id", "duty_type")} | {
        "paid_s": round(row["paid_hours"] * HOUR),
        "overtime_s": round(row["overtime_hours"] * HOUR),
        "wage": row["wage_cost"],
        "depot": row.get("depot") or "",
    }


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
                "roster_kind": roster.kind,
                "weekly_wage": roster.wage,
                "wages_lower_bound": rostering.wages_lower_bound,
            }


def spare_records(rostering: Rostering, monday: dt.date) -> Iterator[Record]:
    for spare in rostering.spares:
        dates = (monday + dt.timedelta(day) for day in spare.weekdays)
        yield from ({"roster_id": spare.id, "date": d, "depot": spare.depot or None} for d in dates)


def holding_run_id(store: Store) -> str | None:
    """The run whose rosters hold now, if any do."""
    rows = (row for last in store.runs()[-1:] for row in read_records(last / "runs.parquet"))
    return next((row["roster_run_id"] for row in rows), None)


def stored_rosters(store: Store) -> Iterator[StoredRosters]:
    """The latest first."""
    duties = StoredDuties(store)

    def roster(rows: Sequence[Record]) -> Roster:
        first = rows[0]
        about = bool(first.get("part_time")), first.get("next_roster_id"), first.get("roster_kind")
        return Roster(first["roster_id"], tuple(sorted(map(duties.of_row, rows))), *about)

    def spare(rows: Sequence[Record]) -> Spare:
        weekdays = tuple(row["date"].weekday() for row in rows)
        return Spare(rows[0]["roster_id"], weekdays, rows[0]["depot"] or "")

    for folder in reversed(store.runs()):
        [run] = read_records(folder / "runs.parquet")
        if run["roster_run_id"] == run["run_id"]:
            spares = _by_week(folder / "spare_rosters.parquet")
            rosterings = {
                monday: Rostering(
                    tuple(map(roster, crews)),
                    crews[0][0]["crews_lower_bound"],
                    spares=tuple(map(spare, spares.get(monday, ()))),
                )
                for monday, crews in _by_week(folder / "rosters.parquet").items()
            }
            yield StoredRosters(run["run_id"], decode_rules(run["rules"]), rosterings)


def _by_week(file: Path) -> dict[dt.date, list[list[Record]]]:
    """By Monday, the rows of each roster."""
    weeks: dict[dt.date, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for row in read_records(file) if file.exists() else ():
        weeks[row["date"] - dt.timedelta(row["date"].weekday())][row["roster_id"]].append(row)
    return {monday: list(crews.values()) for monday, crews in weeks.items()}
