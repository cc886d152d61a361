"""The rows that every export is made of."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from connectors.inputs.day_names import known_day_type
from connectors.inputs.days import day_type_order
from connectors.store.tables import Record
from connectors.warehouse.reader import Warehouse
from crewsched import InputError
from crewsched.errors import suggest
from crewsched.text import natural_order


@dataclass(frozen=True)
class Exported:
    """One current schedule."""

    kpis: Record
    """With its source and its dates."""
    events: list[Record]
    unassigned: list[Record]
    """Shaped like events, with no duty."""
    blocks: list[Record]
    rosters: list[Record]
    block_events: list[Record]
    depots: list[Record]
    ways: list[Record]
    duties: list[Record]
    shifts: list[Record]


_NAMES = """
    coalesce(o.place_name, e.origin) AS origin_name,
    coalesce(d.place_name, e.destination) AS destination_name
"""
_PLACES = """
    LEFT JOIN places o ON (o.line, o.day_type, o.place) = (e.line, e.day_type, e.origin)
    LEFT JOIN places d ON (d.line, d.day_type, d.place) = (e.line, e.day_type, e.destination)
"""
_QUERIES = (
    f"""
    SELECT e.*, trip_line, NULL AS reason, duty_type, u.depot, b.vehicle_type, {_NAMES},
        e.start_s > t.start_s AS starts_mid_trip, e.end_s < t.end_s AS ends_mid_trip
    FROM duty_events e
    JOIN duties u USING (line, day_type, duty_id)
    LEFT JOIN trips t USING (line, day_type, trip_id) {_PLACES}
    LEFT JOIN (SELECT DISTINCT line, day_type, block_id, vehicle_type FROM block_trips) b
        ON (b.line, b.day_type, b.block_id) = (e.line, e.day_type, e.block_id)
    ORDER BY duty_id, e.seq
    """,
    """
    SELECT t.* REPLACE (
            b.block_id AS block_id, u.start_s AS start_s, u.end_s AS end_s,
            u.start_time AS start_time, u.end_time AS end_time
        ), NULL AS duty_id, NULL AS seq, 'unassigned' AS kind, NULL AS paid, reason,
        NULL AS duty_type, NULL AS depot, NULL AS relieves, NULL AS relieved_by,
        b.vehicle_type, b.bus_id
    FROM trips t JOIN unassigned_trips u USING (line, day_type, trip_id)
    LEFT JOIN block_trips b USING (line, day_type, trip_id)
    ORDER BY u.start_s, trip_id
    """,
    "FROM block_trips ORDER BY block_id, seq",
    """
    SELECT r.*, driver_id, (SELECT count(*) > 0 FROM drivers) AS has_drivers
    FROM rosters r LEFT JOIN assignments USING (date, line, day_type, duty_id)
    ORDER BY r.roster_id, date
    """,
    f"SELECT e.*, {_NAMES} FROM block_events e {_PLACES} ORDER BY block_id, seq",
    "FROM places WHERE depot IS NOT NULL ORDER BY depot",
    f"SELECT e.*, {_NAMES} FROM travel_times e {_PLACES}",
    "FROM duties ORDER BY length(duty_id), duty_id",
    "FROM retimed_trips",
)


def select(warehouse: Warehouse, lines: Sequence[str], day_types: Sequence[str]) -> list[Exported]:
    """The current schedules, or only those of some lines and day types."""
    schedules = warehouse.records("""
        SELECT k.*, source, source_kind, source_hash, schedule_id,
            (SELECT list(date ORDER BY date) FROM day_types d
             WHERE (d.line, d.day_type) = (k.line, k.day_type)) AS dates
        FROM kpis k JOIN schedules USING (line, day_type)
    """)
    schedules.sort(key=lambda row: (natural_order(row["line"]), day_type_order(row["day_type"])))
    schedules = chosen(schedules, lines, day_types)
    tables = []
    for query in _QUERIES:
        grouped = defaultdict(list)
        for row in warehouse.records(query):
            grouped[row["line"], row["day_type"]].append(row)
        tables.append(grouped)
    return [
        Exported(row, *(table[row["line"], row["day_type"]] for table in tables))
        for row in schedules
    ]


def chosen(schedules: list[Record], lines: Sequence[str], day_types: Sequence[str]) -> list[Record]:
    for column, wanted in (
        ("line", lines),
        ("day_type", [known_day_type(day) or day for day in day_types]),
    ):
        present = list(dict.fromkeys(row[column] for row in schedules))
        for name in wanted:
            if name not in present:
                what = column.replace("_", " ")
                raise InputError(
                    f"There is no schedule for {what} {name!r}. {suggest(name, present)}"
                )
        schedules = [row for row in schedules if not wanted or row[column] in wanted]
    return schedules


def roster_rows(schedules: Sequence[Exported]) -> list[Record]:
    rows = (row for schedule in schedules for row in schedule.rosters)
    return sorted(rows, key=lambda row: (row["roster_id"], row["date"]))
