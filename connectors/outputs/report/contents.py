"""What the report says, taken from the warehouse."""

from collections.abc import Sequence
from typing import Any

from duckdb import DuckDBPyConnection

from connectors.inputs.days import day_type_order, days_in_first_week
from connectors.outputs.report.needs import needs_by_day, totals
from connectors.outputs.report.rendering import Json
from connectors.outputs.report.splits import split_positions
from connectors.outputs.wage_units import wage_unit
from connectors.store.codec import decode_rules
from connectors.store.tables import Record
from connectors.warehouse.reader import Warehouse
from crewsched import Duty, Event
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
                coalesce(round(destination_longitude - origin_longitude, 3), 0)],
                origin, destination, pattern)
            ORDER BY b.block_id NULLS LAST, start_s, trip_id))
        FROM (
            SELECT *,
                dense_rank() OVER (PARTITION BY schedule_id ORDER BY timepoints) - 1 AS pattern
            FROM stored.planned_trips
        ) LEFT JOIN stored.blocks b USING (schedule_id, trip_id)""",
    "timepoints": """
        SELECT schedule_id, to_json(list(timepoints::JSON ORDER BY timepoints))
        FROM (SELECT DISTINCT schedule_id, timepoints FROM stored.trips)""",
    "events": """
        SELECT schedule_id, to_json(list(
            json_array(alternative, duty_id, kind, trip_id, start_s, end_s, origin, destination,
                paid, block_id, relieves, relieved_by, piece)
            ORDER BY alternative, duty_id, seq))
        FROM stored.events""",
    "duties": """
        SELECT schedule_id, list(
            (duty_id, duty_type, paid_hours, driving_minutes + deadhead_minutes) ORDER BY duty_id)
        FROM stored.duties""",
    "places": """
        SELECT schedule_id, list_sort(list_distinct(
            list([origin, origin_name]) || list([destination, destination_name])))
        FROM stored.trips""",
    "other_places": """
        SELECT schedule_id, list([place, place_name, depot] ORDER BY place) FROM stored.places""",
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
        SELECT schedule_id,
            list((trip_id, reason, wording, start_s, end_s) ORDER BY trip_id, start_s)
        FROM stored.unassigned""",
    "fragile": """
        SELECT schedule_id, list((trip_id, after_trip_id, waits_for, late_share)
            ORDER BY late_share DESC, trip_id)
        FROM fragile_connections JOIN schedules USING (line, day_type)""",
    "buses": """
        SELECT schedule_id, list_sort(list_distinct(list([block_id, bus_id, vehicle_type])))
        FROM stored.blocks""",
    "shifts": """
        SELECT schedule_id, list(
            (move_group, buses_saved, duties_saved, wages_saved, trip_id, trip_line, origin_name,
                timetabled_time, start_time, shift_s)
            ORDER BY move_group, timetabled_time, trip_id)
        FROM retimed_trips JOIN schedules USING (line, day_type)""",
    "battery": """
        SELECT schedule_id, to_json(list(
            json_array(block_id, kind, start_s, end_s, round(battery_share, 3), kwh, place)
            ORDER BY start_s, end_s))
        FROM stored.battery""",
    "chargers": """
        SELECT schedule_id, list((place_name, chargers, start_s, buses, kw) ORDER BY place, start_s)
        FROM charger_use JOIN schedules USING (line, day_type)""",
    "battery_blocks": """
        SELECT schedule_id, list(
            (block_id, vehicle_type, kwh, needs_charging, lowest_share, lacks_kwh, is_planned)
            ORDER BY lacks_kwh DESC, block_id, vehicle_type)
        FROM battery_blocks JOIN schedules USING (line, day_type)""",
}
_RULES = """
    SELECT schedule_id, rules, split_duties FROM stored.figures
    WHERE alternative = 1 AND schedule_id IN ({})"""
_SPLIT_DUTIES = """
    SELECT schedule_id, duty_id, duty_type,
        list((kind, e.start_s, e.end_s, origin, destination, trip_id, paid) ORDER BY seq)
    FROM stored.duties JOIN stored.events e USING (schedule_id, duty_id)
    WHERE split AND alternative = 1 AND schedule_id IN ({})
    GROUP BY ALL ORDER BY schedule_id, duty_id"""


def overview(warehouse: Warehouse) -> dict[str, Any]:
    schedules = warehouse.records("""
        SELECT schedule_id, k.*, lines, coalesce(dates, []) AS dates,
            late_starts, lost_breaks, overruns, low_battery_days,
            (f.rules->>'$.pay.hourly_rate')::DOUBLE AS rate
        FROM kpis k JOIN schedules USING (line, day_type)
        JOIN (SELECT schedule_id, rules FROM stored.figures WHERE alternative = 1) f
            USING (schedule_id)
        LEFT JOIN punctuality USING (line, day_type)
        LEFT JOIN (
            SELECT line, day_type, list(date ORDER BY date) AS dates FROM day_types GROUP BY ALL
        ) USING (line, day_type)
    """)
    schedules.sort(key=lambda row: (natural_order(row["line"]), day_type_order(row["day_type"])))
    rules_of = dict(warehouse.database.sql("SELECT run_id, rules FROM runs").fetchall())
    for row, days in zip(
        schedules, days_in_first_week([s["dates"] for s in schedules]), strict=True
    ):
        general = decode_rules(rules_of[row["run_id"]])
        row["days_in_week"] = days
        row["wage_unit"] = wage_unit(general, row["day_type"], row.pop("rate"), row["currency"])
    notes = warehouse.records("FROM input_notes ORDER BY source, code, message")

    def listed(query: str) -> dict[str, Any]:
        total = warehouse.records(f"SELECT count(*) AS total FROM ({query})")[0]["total"]
        return {
            "total": total,
            "rows": warehouse.records(f"{query} ORDER BY ALL LIMIT {MOST_LISTED}"),
        }

    return {
        "schedules": schedules,
        "days": needs_by_day(schedules),
        "week": totals([row for row in schedules for _ in range(row["days_in_week"])]),
        "dates": sorted({date for row in schedules for date in row["dates"]}),
        "sources": sorted(
            row["source"] for row in warehouse.records("SELECT DISTINCT source FROM schedules")
        ),
        "published": warehouse.records("SELECT max(finished_at) AS at FROM runs")[0]["at"],
        "unassigned": listed(
            "SELECT line, day_type, start_time, trip_id, reason, wording FROM unassigned_trips"
        ),
        "rejected": listed("SELECT source, trip_id, reason, wording FROM rejected_trips"),
        "failures": listed("SELECT line, day_type, error, wording FROM failures"),
        "stale": [row for row in schedules if row["stale"]],
        "warnings": [note for note in notes if note["severity"] == "warning"],
        "notes": [note for note in notes if note["severity"] != "warning"],
        "open_duties": listed(
            "SELECT date, start_time, line, duty_id, reason, wording FROM open_duties"
        ),
        "headcount": next(iter(warehouse.records("FROM roster_kpis")), None),
    }


def details(warehouse: Warehouse, schedule_ids: Sequence[str]) -> dict[str, Record]:
    """All that the page of each schedule shows, by its id."""
    pages: dict[str, Record] = {
        schedule_id: {name: [] for name in (*_DETAILS, "splits")} for schedule_id in schedule_ids
    }
    chosen = ", ".join("?" * len(pages))

    def ask(query: str) -> DuckDBPyConnection:
        return warehouse.database.execute(query, list(pages))

    for name, query in _DETAILS.items():
        cursor = ask(f"{query} WHERE schedule_id IN ({chosen}) GROUP BY schedule_id")
        is_json = str(cursor.description[1][1]) == "JSON"
        for schedule_id, rows in cursor.fetchall():
            pages[schedule_id][name] = Json(rows) if is_json else rows
    figures = ask(_RULES.format(chosen)).fetchall()
    stored_rules = {schedule_id: rules for schedule_id, rules, _ in figures}
    if any(split_duties for *_, split_duties in figures):
        for schedule_id, duty_id, duty_type, rows in ask(_SPLIT_DUTIES.format(chosen)).fetchall():
            duty = Duty(duty_id, tuple(Event(*row) for row in rows), True, duty_type)
            positions = split_positions(duty, decode_rules(stored_rules[schedule_id]))
            pages[schedule_id]["splits"].append((duty_id, positions))
    return pages


def roster_rows(warehouse: Warehouse) -> list[Any]:
    return warehouse.database.sql("""
        SELECT roster_id, isodow(date) - 1, schedule_id, duty_id, start_s, end_s, paid_hours,
            depot, part_time, next_roster_id, date, roster_kind, weekly_wage
        FROM rosters JOIN schedules USING (line, day_type)
        WHERE date_trunc('week', date) = (SELECT date_trunc('week', min(date)) FROM rosters)
        UNION ALL
        SELECT roster_id, isodow(date) - 1, NULL, NULL, NULL, NULL, 0, depot, false, NULL, date,
            NULL, NULL
        FROM spare_rosters
        WHERE date_trunc('week', date) = (SELECT date_trunc('week', min(date)) FROM rosters)
        ORDER BY roster_id, date
    """).fetchall()
