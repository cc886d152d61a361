"""The Transit Operational Data Standard 2.1: runs, and supplements to the GTFS feed they work."""

import csv
import io
import zlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

from connectors.inputs.days import week_of
from connectors.inputs.tables.plans import OWN_ROSTERS, TODS_BUSES
from connectors.outputs.exports.block_ids import BlockId, block_ids
from connectors.outputs.exports.csv_files import as_csv
from connectors.outputs.exports.packing import write_package
from connectors.outputs.exports.selection import Exported, roster_rows
from connectors.outputs.exports.source_feed import SourceFeed
from connectors.store.folder import Store
from connectors.store.tables import Record
from crewsched import InputError
from crewsched.errors import some
from crewsched.text import clock, count

FILES = {
    "run_events": "service_id run_id event_sequence block_id job_type event_type trip_id "
    "start_location start_time end_location end_time start_mid_trip end_mid_trip",
    "calendar_dates_supplement": "service_id date exception_type",
    "routes_supplement": "route_id agency_id route_short_name route_type",
    "trips_supplement": "route_id service_id trip_id block_id TODS_trip_type",
    "stop_times_supplement": "trip_id arrival_time departure_time stop_id stop_sequence",
    "stops_supplement": "stop_id stop_name stop_lat stop_lon TODS_location_type",
    "employee_run_dates": "date service_id run_id employee_id",
}
ROSTER_EXTRAS = ("part_time", "next_roster_id")
"""TODS has no columns for these, so they are added where some roster has one."""
EVENT_TYPES = {
    "sign_on": "Sign-on",
    "trip": "Operator",
    "deadhead": "Deadhead",
    "pull_out": "Pull-out",
    "pull_in": "Pull-back",
    "travel": "Travel",
    "break": "Break",
    "idle": "Layover",
    "sign_off": "Sign-off",
}
TRIP_TYPES = {"deadhead": "deadhead", "pull_out": "pull-out", "pull_in": "pull-back"}
MID_TRIP: dict[bool | None, int] = {True: 1, False: 2}
DEADHEAD_ROUTE = "crewsched-deadhead"


class _Package:
    def __init__(self, schedules: Sequence[Exported]) -> None:
        self.tables: dict[str, dict[tuple[object, ...], None]] = defaultdict(dict)
        self.unreferenced = self.blockless = 0
        self.before_midnight = Counter[str]()
        self.unplaced: dict[str, None] = {}
        built = [schedule for schedule in schedules if schedule.kpis["blocks"] != "free"]
        self._block_ids = block_ids(built)
        self._bus_rows = [row for schedule in built for row in schedule.block_events]
        rosters = roster_rows(schedules)
        is_beyond_tods = any(row["has_drivers"] or row["roster_kind"] for row in rosters)
        self._own_rosters = rosters * is_beyond_tods
        has_extras = any(row[name] for row in rosters for name in ROSTER_EXTRAS)
        self._has_extras = has_extras and not is_beyond_tods

    def _block(self, schedule: Exported, row: Record) -> BlockId:
        return self._block_ids.get(
            (schedule.kpis["schedule_id"], row["block_id"]), BlockId("", True)
        )

    def add(self, table: str, *row: object) -> None:
        self.tables[table][row] = None

    def add_schedule(self, schedule: Exported, feed: SourceFeed | None) -> None:
        kpis, trip_ids = schedule.kpis, {row["trip_id"] for row in schedule.events} - {None}
        service = feed and feed.service_for(trip_ids, kpis["dates"])
        if not service:
            days = "".join(str(date.isoweekday()) for date in kpis["dates"])
            if kpis["dates"][-1] not in (week := week_of(kpis["dates"][0])):
                days = f"{zlib.crc32(repr(kpis['dates']).encode()):08x}"
            service = f"crewsched-{week[0]:%Y%m%d}-{days}"
            for date in kpis["dates"]:
                self.add("calendar_dates_supplement", service, f"{date:%Y%m%d}", 1)
        stand_ins = self._define_stops(schedule, feed)
        references = self._trips(schedule, service, feed)
        blocks = {row["block_id"]: references[row["trip_id"]][1] for row in _on_trips(schedule)}
        place = ""
        for row in schedule.events:
            run_id, (trip_id, block) = _run_id(row), references.get(row["trip_id"], ("", ""))
            row = row | {
                end: stand_ins.get(row[end], row[end]) for end in ("origin", "destination")
            }
            if row["start_s"] < 0:
                self.before_midnight[EVENT_TYPES[row["kind"]].lower()] += 1
            elif kind := TRIP_TYPES.get(row["kind"]):
                trip_id, block = f"{run_id}-{kind}-{row['seq']}", blocks.get(row["block_id"], "")
                agency = feed.agency if feed else ""
                self.add("routes_supplement", DEADHEAD_ROUTE, agency, "Deadhead", 3)
                is_named = (
                    not feed
                    or self._block(schedule, row).holds_every_day
                    or schedule.kpis["blocks"] == "feed"
                )
                self._define_trip(DEADHEAD_ROUTE, service, trip_id, block * is_named, [row], kind)
            # Where two stops count as one place, the wait between them shows the walk.
            origin = place if row["kind"] in ("idle", "break") else row["origin"]
            place = row["destination"]
            ends = (origin, _time(row["start_s"]), place, _time(row["end_s"]))
            flags = (row[f"{end}_mid_trip"] if trip_id else None for end in ("starts", "ends"))
            what = (block if trip_id else "", "Operator", EVENT_TYPES[row["kind"]], trip_id)
            marks = (MID_TRIP.get(flag, "") for flag in flags)
            self.add("run_events", service, run_id, row["seq"], *what, *ends, *marks)
        for row in (row for row in schedule.rosters if row["driver_id"] or not row["has_drivers"]):
            self.add(
                "employee_run_dates",
                f"{row['date']:%Y%m%d}",
                service,
                _run_id(row),
                row["driver_id"] or row["roster_id"],
                *((int(row["part_time"]), row["next_roster_id"]) if self._has_extras else ()),
            )

    def _define_stops(self, schedule: Exported, feed: SourceFeed | None) -> dict[str, str]:
        """No trip may call at a station, so a depot there gets a stop. Gives those by station."""
        depots = {row["place"]: row for row in schedule.depots}
        stand_ins = {
            stop: f"crewsched-depot-{stop}" for stop in depots if feed and stop in feed.stations
        }
        for stop, row in depots.items():
            if not feed or stop not in feed.stops or stop in stand_ins:
                spot = (row["latitude"], row["longitude"])
                self.add(
                    "stops_supplement",
                    stand_ins.get(stop, stop),
                    row["place_name"],
                    *spot,
                    "garage",
                )
                self.unplaced |= {row["place_name"]: None} if feed and None in spot else {}
        for row in () if feed else schedule.events:
            for end in (end for end in ("origin", "destination") if row[end] not in depots):
                self.add("stops_supplement", row[end], row[f"{end}_name"], "", "", "")
        return stand_ins

    def _trips(
        self, schedule: Exported, service: str, feed: SourceFeed | None
    ) -> dict[str, tuple[str, str]]:
        parts = defaultdict(list)
        for row in sorted(_on_trips(schedule), key=lambda row: row["start_s"]):
            parts[row["trip_id"]].append(row)
        return {
            trip_id: self._trip(schedule, rows, service, feed) for trip_id, rows in parts.items()
        }

    def _trip(
        self, schedule: Exported, parts: list[Record], service: str, feed: SourceFeed | None
    ) -> tuple[str, str]:
        """The trip and the block that a run's event refers to."""
        row = parts[0]
        block, holds_every_day = self._block(schedule, row)
        if feed is None:  # a table has no feed to refer to, so the supplements define everything
            trip_id = f"{row['line']}-{row['day_type']}-{row['trip_id']}"
            self.add("routes_supplement", row["trip_line"], "", row["trip_line"], 3)
            self._define_trip(row["trip_line"], service, trip_id, block, parts, "")
            return trip_id, block
        listed = feed.trips.get(row["trip_id"])
        if listed is None:
            self.unreferenced += 1
            return "", ""
        if block and schedule.kpis["blocks"] == "feed" and listed["block_id"] == row["block_id"]:
            return row["trip_id"], row["block_id"]
        if not holds_every_day:
            # trips.txt has one block for all days. A run may name its own where that has none.
            self.blockless += bool(listed["block_id"])
            return row["trip_id"], "" if listed["block_id"] else block
        if block:
            self.add(
                "trips_supplement",
                listed["route_id"],
                listed["service_id"],
                row["trip_id"],
                block,
                "",
            )
        return row["trip_id"], block

    def _define_trip(
        self, route: str, service: str, trip_id: str, block: str, parts: list[Record], kind: str
    ) -> None:
        self.add("trips_supplement", route, service, trip_id, block, kind)
        ends = (("start_s", "origin"), ("end_s", "destination"))
        calls = dict.fromkeys((row[time], row[stop]) for row in parts for time, stop in ends)
        for sequence, (at_s, stop) in enumerate(calls, 1):
            self.add("stop_times_supplement", trip_id, *[_time(at_s)] * 2, stop, sequence)

    def files(self) -> dict[str, bytes]:
        result = {TODS_BUSES: as_csv("block_events", self._bus_rows)} if self._bus_rows else {}
        if self._own_rosters:
            result[OWN_ROSTERS] = as_csv("rosters", self._own_rosters)
        for name, columns in FILES.items():
            extras = ROSTER_EXTRAS * (self._has_extras and name == "employee_run_dates")
            if self.tables[name] or name == "run_events":
                text = io.StringIO()
                csv.writer(text, lineterminator="\n").writerows(
                    [[*columns.split(), *extras], *self.tables[name]]
                )
                result[f"{name}.txt"] = text.getvalue().encode()
        return result


def export_tods(schedules: Sequence[Exported], to: Path, store: Store) -> list[str]:
    """`to` is a folder, or a zip file."""
    dated = [schedule for schedule in schedules if schedule.kpis["dates"]]
    if not dated:
        raise InputError(
            "TODS needs dates, and these day types have none. "
            "Name them weekday, saturday or sunday."
        )
    package, feeds = _Package(dated), {}
    for schedule in dated:
        sha256 = schedule.kpis["source_hash"]
        if schedule.kpis["source_kind"] == "gtfs" and sha256 not in feeds:
            feeds[sha256] = SourceFeed(schedule, store)
        package.add_schedule(schedule, feeds.get(sha256))
    write_package(
        package.files(), to, (TODS_BUSES, OWN_ROSTERS, *(f"{table}.txt" for table in FILES))
    )

    undated = [
        f"{schedule.kpis['line']} {schedule.kpis['day_type']}"
        for schedule in schedules
        if not schedule.kpis["dates"]
    ]
    early = (count(number, kind) for kind, number in package.before_midnight.items())
    caveats = (
        (undated, f"Not exported, having no dates: {some(undated)}."),
        (
            package.unreferenced,
            f"{count(package.unreferenced, 'trip')} made from frequencies.txt cannot be exported "
            "as trips, having no id in the feed. Their events have times and places only.",
        ),
        (
            package.before_midnight,
            f"TODS has no time before 00:00, so these are cut short there: {some(early)}.",
        ),
        (
            package.unplaced,
            f"GTFS needs a latitude and a longitude for the depots {some(package.unplaced)}.",
        ),
        (
            package.blockless,
            f"Trips with no block, as ours differ by day: {package.blockless:,}.",
        ),
        (len(feeds) > 1, "The schedules are of several feeds. Export each one's with --line."),
        (
            any(schedule.kpis["source_kind"] != "gtfs" for schedule in dated),
            "A table has no GTFS feed, so the supplements define its trips, without coordinates.",
        ),
    )
    return [f"Wrote {to}", *(caveat for applies, caveat in caveats if applies)]


def _on_trips(schedule: Exported) -> list[Record]:
    return [row for row in schedule.events if row["kind"] == "trip"]


def _run_id(row: Record) -> str:
    return f"{row['line']}-{row['day_type']}-{row['duty_id']}"


def _time(seconds: int) -> str:
    return f"{clock(max(0, seconds))}:{max(0, seconds) % 60:02}"
