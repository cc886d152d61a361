"""What the report says, taken from the warehouse."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from connectors.inputs.days import day_type_order
from connectors.outputs.report.rendering import Json
from connectors.store.tables import Record
from connectors.warehouse.reader import Warehouse
from crewsched.text import natural_order

MOST_LISTED = 50

# One row per schedule and table, holding its rows as lists, which keeps the files small.
# DuckDB writes the long ones as JSON itself, which is five times as fast as through Python.
_DETAILS = {
    "trips": """
        SELECT schedule_id, to_json(list(
            json_array(trip_id, trip_line, start_s, end_s, b.block_id, headsign, [
                coalesce(round(destination_latitude - origin_latitude, 3),
                    if(origin > destination, -1, 1)),
                coalesce(round(destination_longitude - origin_longitude, 3), 0)])
            ORDER BY b.block_id NULLS LAST, start_s, trip_id))
        FROM stored.trips LEFT JOIN stored.blocks b USING (schedule_id, trip_id)""",
    "events": """
        SELECT schedule_id, to_json(list(
            json_array(alternative, duty_id, kind, trip_id, start_s, end_s, origin, destination,
                paid, block_id, relieves, relieved_by)
            ORDER BY alternative, duty_id, seq))
        FROM stored.events""",
    "types": """
        SELECT schedule_id, list((duty_id, duty_type, split, paid_hours) ORDER BY duty_id)
        FROM stored.duties""",
    "rules": "SELECT schedule_id, any_value(rules) FROM stored.figures",
    "places": """
        SELECT schedule_id, list_sort(list_distinct(
            list([origin, origin_name]) || list([destination, destination_name])))
        FROM stored.trips""",
    "other_places": """
        SELECT schedule_id, list([place, place_name] ORDER BY place) FROM stored.places""",
    "alternatives": """
        SELECT schedule_id, list({'number': alternative, 'duties': duties, 'cost': cost,
            'vehicles': vehicles, 'bus_cost': coalesce(bus_cost, 0), 'unassigned': unassigned,
            'idle_minutes': idle_minutes, 'deadhead_minutes': deadhead_minutes}
            ORDER BY alternative)
        FROM stored.figures""",
    "progress": """
        SELECT schedule_id, list((iteration, round(current_cost, 2), round(goal_cost, 1), stage)
            ORDER BY iteration)
        FROM stored.progress""",
    "unassigned": """
        SELECT schedule_id, list((trip_id, reason) ORDER BY trip_id) FROM stored.unassigned""",
    "fragile": """
        SELECT schedule_id, list((trip_id, after_trip_id, waits_for, late_share)
            ORDER BY late_share DESC, trip_id)
        FROM fragile_connections JOIN schedules USING (line, day_type)""",
    "buses": """
        SELECT schedule_id, list_sort(list_distinct(list([block_id, bus_id, vehicle_type])))
        FROM stored.blocks""",
}


def overview(warehouse: Warehouse) -> dict[str, Any]:
    schedules = warehouse.records("""
        SELECT schedule_id, k.*, lines, coalesce(dates, []) AS dates,
            late_starts, lost_breaks, overruns
        FROM kpis k JOIN schedules USING (line, day_type)
        LEFT JOIN punctuality USING (line, day_type)
        LEFT JOIN (
            SELECT line, day_type, list(date ORDER BY date) AS dates FROM day_types GROUP BY ALL
        ) USING (line, day_type)
    """)
    schedules.sort(key=lambda row: (natural_order(row["line"]), day_type_order(row["day_type"])))
    notes = warehouse.records("FROM input_notes ORDER BY source, code, message")

    def listed(query: str) -> dict[str, Any]:
        total = warehouse.records(f"SELECT count(*) AS total FROM ({query})")[0]["total"]
        return {
            "total": total,
            "rows": warehouse.records(f"{query} ORDER BY ALL LIMIT {MOST_LISTED}"),
        }

    return {
        "schedules": schedules,
        "days": _by_day_type(schedules),
        "dates": sorted({date for row in schedules for date in row["dates"]}),
        "sources": sorted(
            row["source"] for row in warehouse.records("SELECT DISTINCT source FROM schedules")
        ),
        "published": warehouse.records("SELECT max(finished_at) AS at FROM runs")[0]["at"],
        "unassigned": listed(
            "SELECT line, day_type, start_time, trip_id, reason FROM unassigned_trips"
        ),
        "rejected": listed("SELECT source, trip_id, reason FROM rejected_trips"),
        "failures": listed("SELECT line, day_type, error FROM failures"),
        "stale": [row for row in schedules if row["stale"]],
        "warnings": [note for note in notes if note["severity"] == "warning"],
        "notes": [note for note in notes if note["severity"] != "warning"],
        "headcount": next(iter(warehouse.records("FROM roster_kpis")), None),
    }


def details(warehouse: Warehouse, schedule_ids: Sequence[str]) -> Iterator[tuple[str, Record]]:
    """All that the page of each schedule shows."""
    found: dict[str, Record] = {own: {name: [] for name in _DETAILS} for own in schedule_ids}
    chosen = f"WHERE schedule_id IN ({', '.join('?' * len(found))}) GROUP BY schedule_id"
    for name, query in _DETAILS.items():
        cursor = warehouse.database.execute(f"{query} {chosen}", list(found))
        is_json = str(cursor.description[1][1]) == "JSON"
        for schedule_id, rows in cursor.fetchall():
            found[schedule_id][name] = Json(rows) if is_json else rows
    for schedule_id, own in found.items():
        rules = json.loads(own["rules"])
        rate, split = rules["pay"]["hourly_rate"], rules["split"].get("min_gap_minutes")
        yield schedule_id, own | {"rules": {"hourly_rate": rate, "split_minutes": split}}


def roster_rows(warehouse: Warehouse) -> list[Any]:
    return warehouse.database.sql("""
        SELECT roster_id, isodow(date) - 1, schedule_id, duty_id, start_s, end_s, paid_hours,
            depot, part_time, next_roster_id
        FROM rosters JOIN schedules USING (line, day_type) ORDER BY roster_id, date
    """).fetchall()


def _by_day_type(schedules: list[Record]) -> list[Record]:
    groups = defaultdict(list)
    for row in schedules:
        groups[row["day_type"]].append(row)
    summed = "trips duties duties_lower_bound vehicles idle_minutes paid_hours driving_minutes cost"
    return [
        {"day_type": day_type, "lines": len(groups[day_type])}
        | {name: sum(row[name] for row in groups[day_type]) for name in summed.split()}
        for day_type in sorted(groups, key=day_type_order)
    ]
