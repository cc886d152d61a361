"""Real rules at the size of a depot. DATA is the folder that docs/benchmarks.md describes.

python -m benchmarks.large --help
"""

import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import accumulate, starmap
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks import austria
from benchmarks.tools import LINE_165, ask, crewsched, line_days, multiplied, run_cases, show
from connectors import read_timetable
from connectors.inputs.reading import needs_of
from crewsched import Call, Place, Result, Rules, Timetable, Trip, load_rules, solve
from crewsched.deadline import stop_searches
from crewsched.model.result import Standing
from crewsched.model.schedule import BlockMode
from crewsched.warm_up import warm_up_for

GROWTH = (500, 1000, 2000, 5000, 10_000)


class Case(NamedTuple):
    name: str
    timetable: Timetable
    rules: Rules
    blocks: BlockMode = "free"

    def solve(
        self,
        time_limit: float | None = None,
        seed: int = 0,
        until: Callable[[Standing], bool] = lambda _: False,
    ) -> tuple[Result, float]:
        def watch(standing: Standing) -> None:
            if until(standing):
                stop_searches()

        warm_up_for(self.rules, self.blocks, has_time_limit=True)
        began, (_, timetable, rules, blocks) = time.perf_counter(), self
        result = solve(
            timetable, rules, blocks=blocks, time_limit=time_limit, seed=seed, watch=watch
        )
        return result, time.perf_counter() - began


def blocks(data: Path) -> None:
    """Duties cut from blocks."""
    [seattle] = line_days(data / "gtfs/seattle.zip", pool=True, date="2017-11-29")
    cases = (
        Case("Seattle, feed", seattle.timetable, Rules(), "feed"),
        Case("Line 165, build", read_timetable(LINE_165), load_rules("porto-alegre"), "build"),
    )
    rows = (
        (case.name, result.kpis.trips, result.kpis.duties, result.duties_lower_bound, seconds)
        for case in cases
        for result, seconds in [case.solve()]
    )
    show("Case|Trips|Duties|Bound|Seconds", rows)


def growth(data: Path, rules: str = "standard", sizes: tuple[int, ...] = GROWTH) -> None:
    """Time and memory of a whole run, as more and more of Fortaleza's lines are pooled."""
    feed, date = data / "gtfs/fortaleza.zip", "2019-09-18"
    days = line_days(feed, date=date)
    totals = list(accumulate(len(day.timetable.trips) for day in days))

    def rows(scratch: Path) -> Iterator[tuple[object, ...]]:
        for trips in sizes:
            lines = days[: 1 + sum(total < trips for total in totals)]
            chosen, out = [f"--line={day.line}" for day in lines], scratch / str(trips)
            options = ("--date", date, "--pool", "all", "--rules", rules, "--direct", "--out", out)
            usage = crewsched("run", feed, *chosen, *options)
            gap = "100 * (cost / cost_lower_bound - 1)"
            found = ask(out, f"SELECT trips, duties, duties_lower_bound, {gap} FROM kpis")
            yield *found, round(usage.seconds), round(usage.megabytes)

    with tempfile.TemporaryDirectory() as scratch:
        show("Trips|Duties|Bound|Cost over its bound (%)|Seconds|Memory (MB)", rows(Path(scratch)))


def reliefs() -> None:
    """Line 165 with 200 mid-trip relief points, of which each trip passes ten, in two seconds."""
    line, points = read_timetable(LINE_165), [Place(f"P{number}") for number in range(200)]

    def with_calls(number: int, trip: Trip) -> Trip:
        times_s = (trip.start_s + trip.duration_s * at // 11 for at in range(1, 11))
        return replace(trip, calls=tuple(map(Call, points[number % 20 :: 20], times_s)))

    keys = {"relief_points": [point.id for point in points], "mid_trip_reliefs": True}
    timetable = line.with_trips(starmap(with_calls, enumerate(line.trips)))
    result, seconds = Case("", timetable, Rules().changed({"vehicle": keys})).solve(2)
    show("Duties|Unassigned|Seconds", [(result.kpis.duties, result.kpis.unassigned, seconds)])


def haste(data: Path) -> None:
    """Each case with the default effort, with a fifth of that time, and on one core."""

    def rows() -> Iterator[tuple[object, ...]]:
        for case in _large_cases(data):
            full, seconds = case.solve()
            hurried, _ = case.solve(time_limit=seconds / 5)
            alone, alone_s = _on_one_core(case)
            yield (
                *(case.name, full.kpis.duties, full.kpis.cost, seconds),
                *(hurried.kpis.duties, 100 * (hurried.kpis.cost / full.kpis.cost - 1)),
                *(hurried.kpis.unassigned, alone_s / seconds, alone.schedule == full.schedule),
            )

    show(
        "Case|Duties|Cost|Seconds|In a fifth: duties|Dearer (%)|Unassigned|"
        "One core's time over two's|Same schedule",
        rows(),
    )


def cairns_case(data: Path) -> Case:
    [day] = line_days(data / "gtfs/cairns.zip", pool=True, date="2014-06-04")
    return Case("Cairns pooled, clt", day.timetable, load_rules("clt"))


def new_york_case(data: Path, name: str) -> Case:
    depot = data / "new_york" / name
    rules, travel = load_rules(depot / "rules.toml"), str(depot / "travel.csv")
    [day] = line_days(depot / "feed.zip", True, travel_times=travel, **needs_of(rules))
    return Case(f"New York, {name}", day.timetable, rules, "feed")


def _large_cases(data: Path) -> Iterator[Case]:
    thesis = load_rules("porto-alegre")
    yield Case("Line 165, ten times", multiplied(read_timetable(LINE_165), 10), thesis)
    yield cairns_case(data)
    yield new_york_case(data, "CA")
    table = read_timetable(
        data / "austria/100_46.csv", travel_times=str(data / "austria/100_46_travel.csv")
    )
    yield Case("Austria, 100_46", table, austria.RULES, "feed")


def _on_one_core(case: Case) -> tuple[Result, float]:
    process = psutil.Process()
    cores = process.cpu_affinity()
    process.cpu_affinity(cores[:1])
    try:
        return case.solve()
    finally:
        process.cpu_affinity(cores)


if __name__ == "__main__":
    run_cases(blocks, growth, reliefs, haste)
