"""Richer rules, and pooled lines.

python -m benchmarks.agreements --help
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.tools import LINE_165, ask, crewsched, line_days, multiplied, run_cases, show
from connectors import read_timetable
from crewsched import Timetable, load_rules, solve
from crewsched.rules import PRESETS

CP_SAT_SECONDS = 60


def ortools(data: Path) -> None:
    """The OR-Tools bus driver example beside CP-SAT, which needs the extra `benchmarks`."""
    from benchmarks.cpsat import fewest_duties

    rules = load_rules(data / "ortools/rules.toml")
    small, medium = (
        line_days(data / f"ortools/{name}.csv")[0].timetable for name in ("small", "medium")
    )

    def rows() -> Iterator[tuple[object, ...]]:
        for name, timetable in (
            ("small", small),
            ("medium", medium),
            ("medium x 7", multiplied(medium, 7)),
        ):
            ours = solve(timetable, rules)
            theirs = (
                fewest_duties(timetable, rules, CP_SAT_SECONDS)
                if len(timetable.trips) < 1000
                else "---"
            )
            yield (
                name,
                ours.kpis.trips,
                ours.kpis.duties,
                ours.duties_lower_bound,
                ours.solve_s,
                *theirs,
            )

    show("Problem|Trips|Duties|Bound|Seconds|CP-SAT duties|CP-SAT bound|CP-SAT seconds", rows())


def presets(data: Path) -> None:
    """Line 165, and a weekday of Cairns line by line, under each preset."""
    cairns = [day.timetable for day in line_days(data / "gtfs/cairns.zip", date="2014-06-04")]

    def figures(timetables: list[Timetable], preset: str) -> tuple[object, ...]:
        results = [solve(timetable, load_rules(preset)) for timetable in timetables]
        cost = sum(result.kpis.cost for result in results)
        bound = sum(result.cost_lower_bound for result in results)
        duties = sum(result.kpis.duties for result in results)
        unassigned = sum(result.kpis.unassigned for result in results)
        solve_s = sum(result.solve_s for result in results)
        return duties, unassigned, 100 * (cost / bound - 1), round(solve_s, 1)

    line = [read_timetable(LINE_165)]
    columns = "Duties|Unassigned|Cost over its bound (%)|Seconds"
    rows = ((name, *figures(line, name), *figures(cairns, name)) for name in PRESETS)
    show(f"Preset|Line 165: {columns}|Cairns: {columns}", rows)


def pools(data: Path) -> None:
    """Whole runs with --pool all."""

    def rows(scratch: Path) -> Iterator[tuple[object, ...]]:
        for name, date in (("cairns", "2014-06-04"), ("porto_alegre_daytime", "2019-04-17")):
            options = ("--date", date, "--pool", "all", "--direct", "--out", scratch / name)
            usage = crewsched("run", data / f"gtfs/{name}.zip", *options)
            found = ask(scratch / name, "SELECT trips, duties, duties_lower_bound FROM kpis")
            yield name, *found, round(usage.seconds), round(usage.megabytes)

    with tempfile.TemporaryDirectory() as scratch:
        show("Feed|Trips|Duties|Bound|Seconds|Memory (MB)", rows(Path(scratch)))


if __name__ == "__main__":
    run_cases(ortools, presets, pools)
