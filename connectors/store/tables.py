"""The stored tables, and Parquet that holds to their schemas."""

import json
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from connectors.glossary import COLUMNS
from crewsched import InputError

FORMAT_VERSION = 3
"""A format only adds columns, at the end, and tables. They are NULL or empty in older results."""

Record = dict[str, Any]

_PLACES = " ".join(
    f"{end}_{part}"
    for end in ("origin", "destination")
    for part in ("name", "station", "latitude", "longitude")
)
TRIPS = "schedule_id line day_type trip_id trip_line start_s end_s origin destination block_id "
TRIPS += f"{_PLACES} km headsign timepoints"
SCHEDULE_TABLES = {
    "figures": "schedule_id alternative iteration trips unassigned duties duties_lower_bound "
    "split_duties vehicles objective cost cost_lower_bound peak_cost internal_slack_minutes "
    "external_slack_minutes driving_minutes deadhead_minutes idle_minutes paid_hours "
    "overtime_hours wage_cost currency paid_to_driving solver seed solve_s stop_reason "
    "blocks rules travel_minutes bus_changes vehicles_lower_bound bus_cost kept_duties fresh_gap",
    "duties": "schedule_id duty_id start_s end_s trips split driving_minutes deadhead_minutes "
    "idle_minutes paid_hours overtime_hours wage_cost signature duty_type travel_minutes depot "
    "pinned",
    "events": "schedule_id alternative duty_id seq kind trip_id start_s end_s origin "
    "destination paid block_id relieves relieved_by piece",
    "blocks": "schedule_id block_id seq trip_id depot vehicle_type bus_id",
    "unassigned": "schedule_id trip_id reason start_s end_s wording",
    "progress": "schedule_id stage iteration current_cost goal_cost duties",
    "places": "schedule_id place place_name latitude longitude depot",
    "ways": "schedule_id origin destination mode from_s seconds is_given uses km",
    "pay": "schedule_id duty_id component hours amount",
    "battery": "schedule_id block_id kind start_s end_s place kwh battery_share chargers",
    "battery_blocks": "schedule_id block_id vehicle_type kwh needs_charging lowest_share lacks_kwh",
    "shifts": "schedule_id trip_id shift_s move_group buses_saved duties_saved wages_saved",
}
ADDED_TABLES = (
    *("places", "ways", "punctuality", "fragile", "pay", "roster_changes"),
    *("spare_rosters", "drivers", "bids", "driver_leave", "assignments"),
    *("battery", "battery_blocks", "shifts"),
)
"""The tables that older results lack, and those of them that a run with no use for them does."""
RUN_TABLES = {
    "runs": "run_id run_number started_at finished_at status solved reused failed sources "
    "source_hashes rules settings versions format_version roster_run_id request_id",
    "current": "run_id line day_type schedule_id settings_id lines dates trips source source_kind "
    "source_hash location agencies solved_run_id checked_run_id stale line_name timezone "
    "location_id unedited_id",
    "changes": "run_id line day_type change schedule_id previous_schedule_id earlier_schedule_id",
    "failures": "run_id line day_type trips error wording",
    "rosters": "run_id roster_id date line day_type duty_id schedule_id crews_lower_bound "
    "part_time next_roster_id roster_kind weekly_wage wages_lower_bound",
    "spare_rosters": "run_id roster_id date depot",
    "drivers": "run_id driver_id name seniority depots lines vehicle_types roster_id date reason "
    "wording",
    "bids": "run_id driver_id rank roster_id reason wording",
    "driver_leave": "run_id driver_id first_date last_date",
    "assignments": "run_id date driver_id roster_id line day_type duty_id schedule_id cause reason "
    "wording",
    "roster_changes": "run_id roster_id date change line duty_id start_s end_s previous_line "
    "previous_duty_id previous_start_s previous_end_s",
    "rejected": "run_id source trip_id reason wording",
    "notes": "run_id source severity code message wording",
    "punctuality": "run_id schedule_id running_times late_starts lost_breaks overruns "
    "low_battery_days",
    "fragile": "run_id schedule_id trip_id duty_id after_trip_id waits_for late_share",
}
TABLES = {
    name: text.split() for name, text in ({"trips": TRIPS} | SCHEDULE_TABLES | RUN_TABLES).items()
}

_TYPES = {
    "VARCHAR": pa.string(),
    "BIGINT": pa.int64(),
    "DOUBLE": pa.float64(),
    "BOOLEAN": pa.bool_(),
    "DATE": pa.date32(),
    "TIMESTAMP": pa.timestamp("us"),
    "VARCHAR[]": pa.list_(pa.string()),
    "DATE[]": pa.list_(pa.date32()),
}


@cache
def schema(table: str) -> pa.Schema:
    return pa.schema((name, _TYPES[COLUMNS[name].type]) for name in TABLES[table])


def to_parquet(
    table: str, records: Iterable[Mapping[str, Any]], extra: object = None, **shared: object
) -> bytes:
    """Each record must have every column that is not `shared` by all. `extra` rides along in the
    file's metadata."""
    rows = list(records)
    columns = [
        pa.repeat(pa.scalar(shared[name], kind), len(rows))
        if name in shared
        else pa.array([row[name] for row in rows], kind)
        for name, kind in zip(TABLES[table], schema(table).types, strict=True)
    ]
    metadata = {"crewsched": json.dumps({"format_version": FORMAT_VERSION, "extra": extra})}
    sink = pa.BufferOutputStream()
    # In files this small, dictionaries and statistics only add to the size and the time.
    lean = {"compression": "snappy", "use_dictionary": False, "write_statistics": False}
    pq.write_table(pa.table(columns, schema=schema(table).with_metadata(metadata)), sink, **lean)
    return bytes(sink.getvalue())


def from_parquet(file: Path | bytes) -> tuple[pa.Table, Any]:
    """The table and its `extra`."""
    data = pa.BufferReader(file if isinstance(file, bytes) else file.read_bytes())
    try:
        table = pq.ParquetFile(data, pre_buffer=False).read(use_threads=False)
    except (pa.ArrowException, OSError):
        raise InputError(f"{file!s:.200} is damaged. Restore it from a backup.") from None
    header = json.loads((table.schema.metadata or {}).get(b"crewsched", "{}"))
    check_format(header.get("format_version", FORMAT_VERSION), file)
    return table.replace_schema_metadata(), header.get("extra")


def read_records(file: Path | bytes) -> list[Record]:
    records: list[Record] = from_parquet(file)[0].to_pylist()
    return records


def check_format(version: int, where: object) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{where!s:.200} is in format {version}, and this crewsched reads up to format "
            f"{FORMAT_VERSION}. Upgrade crewsched, or choose another --out."
        )
