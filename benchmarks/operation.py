"""Reading, rerunning and publishing.

python -m benchmarks.operation --help
"""

import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import duckdb
import gtfs_kit
import numpy as np

from benchmarks.tools import LINE_165, ask, crewsched, line_days, run_cases, show, write_table
from connectors import read_timetable
from connectors.store.tables import RUN_TABLES, SCHEDULE_TABLES
from crewsched import load_rules, solve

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


def stability() -> None:
    """Line 165 with three random trips moved by five minutes, ten times."""
    timetable, rng = read_timetable(LINE_165), np.random.default_rng(0)

    def rows(scratch: Path) -> Iterator[tuple[object, ...]]:
        for trial in range(10):
            out, shifts = scratch / str(trial), np.zeros(len(timetable.trips), int)
            shifts[rng.choice(len(shifts), 3, replace=False)] = rng.choice([-300, 300], 3)
            moved = timetable.with_trips(
                replace(trip, start_s=trip.start_s + shift, end_s=trip.end_s + shift)
                for trip, shift in zip(timetable.trips, shifts.tolist(), strict=True)
            )
            run = ("run", scratch / "165.csv", "--rules", "porto-alegre", "--direct", "--out", out)
            for version in (timetable, moved):
                write_table(version, scratch / "165.csv")
                crewsched(*run)
            duties, kept, cost = ask(out, "SELECT duties, duties_kept, cost FROM changes")
            fresh = solve(moved, load_rules("porto-alegre")).kpis
            yield duties, fresh.duties, kept, 100 * (cost / fresh.cost - 1)

    with tempfile.TemporaryDirectory() as scratch:
        show("Duties|Fresh solve|Kept|Cost over fresh (%)", rows(Path(scratch)))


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
    run_cases(inputs, rerun, stability)
