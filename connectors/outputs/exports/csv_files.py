"""CSV. The duties' file, edited by hand, is what `crewsched check` reads."""

import codecs
import io
from collections.abc import Sequence
from pathlib import Path

from connectors.files import write_file
from connectors.outputs.exports.selection import Exported, roster_rows
from connectors.spreadsheet_text import write_csv
from connectors.store.tables import Record

COLUMNS = {
    "duties": "line day_type duty_id seq kind trip_id trip_line block_id start_time end_time "
    "origin destination origin_name destination_name start_s end_s paid reason duty_type "
    "depot relieves relieved_by vehicle_type bus_id",
    "blocks": "line day_type block_id seq trip_id start_time end_time origin destination "
    "bus_id vehicle_type",
    "block_events": "line day_type block_id depot seq kind trip_id duty_id start_time end_time "
    "origin destination origin_name destination_name bus_id vehicle_type",
    "rosters": "roster_id date line day_type duty_id start_time end_time paid_hours depot "
    "part_time next_roster_id roster_kind driver_id",
}
OF_BATTERIES = ["battery_share", "start_s", "end_s"]
"""For `block_events`, where it has any. A charge need not begin on a whole minute."""


def export_csv(schedules: Sequence[Exported], to: Path) -> list[str]:
    """`to` is the duties' file, with the others named after it, or else a folder for all."""
    events = [row for schedule in schedules for row in (*schedule.events, *schedule.unassigned)]
    tables = {"duties": events}
    if any(schedule.kpis["blocks"] != "free" for schedule in schedules):
        tables["blocks"] = [row for schedule in schedules for row in schedule.blocks]
    if "blocks" in tables or any(schedule.depots for schedule in schedules):
        tables["block_events"] = [row for schedule in schedules for row in schedule.block_events]
    if rosters := roster_rows(schedules):
        tables["rosters"] = rosters
    written = []
    for name in COLUMNS:
        if to.is_dir() or not to.suffix:
            path = to / f"{name}.csv"
        else:
            path = to if name == "duties" else to.with_stem(f"{to.stem}_{name}")
        if name in tables:
            write_file(path, as_csv(name, tables[name]))
            written.append(f"Wrote {path}")
        elif path.is_file() and _is_ours(path, name):
            path.unlink()  # an earlier export's would be read back with these duties
            written.append(f"Removed {path}, of an earlier export")
    return written


def as_csv(table: str, rows: Sequence[Record]) -> bytes:
    text, columns = io.StringIO(), COLUMNS[table].split()
    columns += OF_BATTERIES * any(row.get("battery_share") is not None for row in rows)
    write_csv(text, columns, ([row[column] for column in columns] for row in rows))
    return text.getvalue().encode()


def _is_ours(path: Path, table: str) -> bool:
    """An earlier release wrote fewer columns."""
    heading = path.read_bytes().partition(b"\n")[0].rstrip()
    ours = ",".join([*COLUMNS[table].split(), *OF_BATTERIES]).encode()
    return heading.count(b",") > 5 and ours.startswith(heading.removeprefix(codecs.BOM_UTF8))
