"""Blocks and rosters.

python -m benchmarks.fleet --help
"""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.tools import LINE_165, ask, crewsched, line_days, run_cases, show
from connectors import read_timetable
from connectors.inputs.days import next_week
from crewsched import DatedDuty, Rules, load_rules, make_rosters, solve
from crewsched.checking.rules.pay import paid_s
from crewsched.vehicles.blocks import BlockRequest, make_blocks

BROKEN_BLOCKS = """
    SELECT count(*) FROM trips t LEFT JOIN block_trips b USING (line, day_type, trip_id)
    WHERE t.block_id IS DISTINCT FROM b.block_id
"""


def blocks(data: Path) -> None:
    """The fewest blocks for Fortaleza, and duties cut from Seattle's own blocks."""
    days = line_days(data / "gtfs/fortaleza.zip", date="2019-09-18")
    began = time.perf_counter()
    built = sum(len(make_blocks(day.timetable, Rules(), BlockRequest("build"))) for day in days)
    show("Lines|Blocks|Seconds", [(len(days), built, time.perf_counter() - began)])
    with tempfile.TemporaryDirectory() as out:
        options = ("--date", "2017-11-29", "--blocks", "feed", "--direct", "--out", out)
        usage = crewsched("run", data / "gtfs/seattle.zip", *options)
        summed = ("trips", "vehicles", "unassigned", "duties", "duties_lower_bound")
        found = ask(Path(out), f"SELECT {', '.join(f'sum({name})' for name in summed)} FROM kpis")
        row = (*found, *ask(Path(out), BROKEN_BLOCKS), round(usage.seconds))
        show("Trips|Blocks|Unassigned|Duties|Bound|Trips out of their block|Seconds", [row])


def rosters(data: Path) -> None:
    """Whole runs with --rosters."""

    def rows(scratch: Path) -> Iterator[tuple[object, ...]]:
        for name in ("cairns", "porto_alegre_daytime"):
            options = ("--rosters", "--direct", "--out", scratch / name)
            usage = crewsched("run", data / f"gtfs/{name}.zip", *options)
            found = ask(scratch / name, "SELECT duties, crews, crews_lower_bound FROM roster_kpis")
            yield name, *found, round(usage.seconds)

    with tempfile.TemporaryDirectory() as scratch:
        show("Feed|Dated duties|Crews|Bound|Seconds", rows(Path(scratch)))


def weeks() -> None:
    """Line 165's `clt` duties on every day of a week of five days and 40 hours."""
    clt = load_rules("clt").changed({"roster": {"max_working_days": 5, "max_weekly_hours": 40}})
    duties = [
        DatedDuty(date, duty.start_s, duty.end_s, paid_s(duty, clt), "165", "daily", duty.id)
        for duty in solve(read_timetable(LINE_165), clt).schedule.duties
        for date in next_week()
    ]

    def row(rotating: bool) -> tuple[object, ...]:
        made = make_rosters(duties, clt.changed({"roster": {"rotating": rotating}}))
        return rotating, len(duties), len(made.rosters), made.crews_lower_bound

    show("Rotating|Dated duties|Crews|Bound", map(row, (False, True)))


if __name__ == "__main__":
    run_cases(blocks, rosters, weeks)
