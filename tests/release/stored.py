"""A small output folder, as a user would have it. `python -m tests.release.stored ZIP` packs one.

Run that at each release that writes a new format. The folder has two runs, a changed line, a split
duty, blocks from a depot, types of bus, rosters, late running, an unassigned trip and an analyst's
own table and view.
"""

import contextlib
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import duckdb

import connectors
from flows.cli import main
from tests.builders import shuttle, write_table

RULES = """\
extends = "clt"

[travel]
garage_minutes = { A = 10, B = 15, C = 5 }

[recovery]
minutes = 2

[[depot]]
name = "Garage"

[[vehicle_type]]
name = "battery"
buses = 1
range_km = 150
recharge_minutes = 30
cost_per_day = 1

[[vehicle_type]]
name = "diesel"
cost_per_day = 2
"""
CONFIG = """\
source = "trips.csv"
rules = "rules.toml"
travel_times = "travel.csv"
blocks = "build"
rosters = true
delays = "10%"
week = 2026-03-02
direct = true
"""
OTHER_LINES = (
    *(row for hour in range(5, 9) for row in shuttle(f"early{hour}", 2, first=f"{hour}:00")),
    "split,am,06:00,09:00,A,B",
    "split,pm,13:00,16:00,B,A",
    "split,x,06:00,07:00,C,C",
    "split,y,06:10,07:10,C,C",
    "split,z,06:20,07:20,C,C",
    "split,long,04:00,23:00,A,B",
)


def write_trips(trips_of_line_1):
    write_table(Path("trips.csv"), *shuttle("1", trips_of_line_1, every=75), *OTHER_LINES)


def make_folder():
    Path("rules.toml").write_text(RULES)
    Path("weekly.toml").write_text(CONFIG)
    Path("travel.csv").write_text("origin,destination,minutes\nA,B,10\n")
    for trips in (8, 10):
        write_trips(trips)
        assert main(["run", "--config", "weekly.toml"]) == 3
    with duckdb.connect("out/crewsched.duckdb") as database:
        database.execute("CREATE TABLE notes AS SELECT line, duties, 'seen' AS remark FROM kpis")
        database.execute("CREATE VIEW long_duties AS FROM duties WHERE spread_minutes > 300")
    shutil.rmtree("out/report")


@contextlib.contextmanager
def _relative_paths():
    """What is stored names its files, and must not say where this folder happened to be."""
    source = sys.modules[connectors.read_timetable.__module__].Source

    def relative(*fields):
        return replace(source(*fields), location=fields[0])

    with (
        patch(f"{connectors.read_timetable.__module__}.Source", relative),
        patch("flows.settings._anchored", lambda values, _: values),
    ):
        yield


if __name__ == "__main__":
    target = Path(sys.argv[1]).absolute()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), _relative_paths():
        make_folder()
        shutil.make_archive(str(target.with_suffix("")), "zip")
