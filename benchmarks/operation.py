"""Reading, rerunning and publishing.

python -m benchmarks.operation --help
"""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import duckdb
import gtfs_kit

from benchmarks.tools import crewsched, line_days, run_cases, show
from connectors.store.tables import RUN_TABLES, SCHEDULE_TABLES

WEEKS = 104


def inputs(data: Path) -> None:
    """What each feed and table holds, and the time to read Fortaleza beside gtfs-kit's."""

    def rows() -> Iterator[tuple[object, ...]]:
        for path in sorted([*data.glob("gtfs/*"), *data.glob("tables/*")]):
            days = line_days(path, modes="all")
            weekday = sum(len(day.timetable.trips) for day in days if day.day_type == "weekday")
            yield path.name, len(days), sum(len(day.timetable.trips) for day in days), weekday

    show("File|Schedules|Trips|Of them on weekday", rows())
    began = time.perf_counter()
    gtfs_kit.read_feed(data / "gtfs/fortaleza.zip", dist_units="km")
    theirs = time.perf_counter() - began
    line_days(data / "gtfs/fortaleza.zip")
    ours = time.perf_counter() - began - theirs
    show("gtfs-kit (s)|Read and normalise (s)|Ratio", [(theirs, ours, ours / theirs)])


def rerun(data: Path) -> None:
    """Porto Alegre twice, and then after two years of weekly runs in which every line changed."""
    with tempfile.TemporaryDirectory() as scratch:
        run = ("run", data / "gtfs/porto_alegre_daytime.zip", "--direct", "--out", scratch)
        first, again = crewsched(*run).seconds, crewsched(*run).seconds
        warehouse = Path(scratch, "crewsched.duckdb")
        _add_history(warehouse)
        aged = crewsched(*run).seconds
        size = round(warehouse.stat().st_size / 1e6)
        show(
            "First (s)|Unchanged (s)|Ratio|Unchanged, after two years (s)|Warehouse then (MB)",
            [(first, again, again / first, aged, size)],
        )


def _add_history(warehouse: Path) -> None:
    """Copy every stored row under other ids, once for each earlier week."""
    with duckdb.connect(warehouse) as database:
        for table in ("trips", *SCHEDULE_TABLES, *RUN_TABLES):
            key = "run_id" if table in RUN_TABLES else "schedule_id"
            database.execute(
                f'INSERT INTO stored."{table}" SELECT loaded.* REPLACE ({key} || week AS {key}) '
                f'FROM range({WEEKS}) weeks(week), stored."{table}" loaded ORDER BY week'
            )


if __name__ == "__main__":
    run_cases(inputs, rerun)
