"""Depots and mid-trip reliefs on real feeds.

python -m benchmarks.depots --help
"""

import re
from collections.abc import Iterator
from pathlib import Path

from benchmarks.tools import line_days, run_cases, show
from connectors.inputs.reading import needs_of
from crewsched import Result, Rules, solve

# Made up, one near the city centre and one in the northern suburbs.
CITY = {"name": "City", "latitude": -16.93, "longitude": 145.76}
NORTH = {"name": "North", "latitude": -16.84, "longitude": 145.69}


def cairns(data: Path, seconds: float = 20) -> None:
    """A pooled weekday with one depot and with two, in each block mode."""
    [day] = line_days(data / "gtfs/cairns.zip", pool=True, date="2014-06-04")

    def rows() -> Iterator[tuple[object, ...]]:
        for depots in ([CITY], [CITY, NORTH]):
            rules = Rules().changed({"depot": depots, "travel": {"crew_travel": True}})
            for mode in ("free", "build", "feed"):
                result = solve(day.timetable, rules, blocks=mode, time_limit=seconds)
                kpis = result.kpis
                duties = kpis.unassigned, kpis.duties, result.duties_lower_bound
                yield len(depots), mode, *duties, kpis.vehicles, result.vehicles_lower_bound

    show("Depots|Blocks|Unassigned|Duties|Bound|Buses|Bound", rows())


def long_trips(data: Path, seconds: float = 10) -> None:
    """The lines with trips too long for one crew, before and after taking the reasons' advice."""

    def rows() -> Iterator[tuple[object, ...]]:
        for feed in ("fortaleza", "sao_paulo"):
            path, before, after, stops = data / f"gtfs/{feed}.zip", 0, 0, set[str]()
            # Under `standard`, a trip of up to three hours is a legal duty by itself.
            days = [
                d for d in line_days(path) if any(t.duration_s > 10_800 for t in d.timetable.trips)
            ]
            for day in days:
                result = solve(day.timetable, time_limit=seconds)
                before, stops = before + result.kpis.unassigned, stops | _advised(result)
            vehicle = {"mid_trip_reliefs": True, "relief_points": sorted(stops)}
            rules = Rules().changed({"vehicle": vehicle})
            lines = sorted({day.line for day in days})
            for day in line_days(path, lines=lines, **needs_of(rules)):
                after += solve(day.timetable, rules, time_limit=seconds).kpis.unassigned
            yield feed, before, len(stops), after

    show("Feed|Unassigned|Relief points advised|Unassigned with them", rows())


def _advised(result: Result) -> set[str]:
    found = (re.search(r"such as (\S+)", left.reason) for left in result.schedule.unassigned)
    return {match[1] for match in found if match}


if __name__ == "__main__":
    run_cases(cairns, long_trips)
