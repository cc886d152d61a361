"""The hybrid solver. DATA is the folder that docs/benchmarks.md describes.

python -m benchmarks.solver --help
"""

import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from unittest.mock import patch

from benchmarks.tools import (
    LINE_165,
    ask,
    crewsched,
    line_days,
    run_cases,
    show,
)
from connectors import read_timetable
from crewsched import Result, Standing, load_rules, solve
from crewsched.duties.hybrid import stages
from crewsched.duties.tuning import WHOLE

NETWORKS = (
    ("cairns", "2014-06-04"),
    ("porto_alegre_daytime", "2019-04-17"),
    ("seattle", "2017-11-29"),
)


def line165(baseline: Path) -> None:
    """Ten seeds beside a plain column generation script, which prints its solve_s as JSON."""
    timetable, rules = read_timetable(LINE_165), load_rules("porto-alegre")
    plain = json.loads(subprocess.check_output([sys.executable, baseline, LINE_165]))
    results = [solve(timetable, rules, seed=seed) for seed in range(10)]
    seconds = [result.solve_s for result in results]
    worst = max(results, key=lambda result: (result.kpis.duties, result.kpis.cost))
    bounds = (
        min(each.duties_lower_bound for each in results),
        min(each.cost_lower_bound for each in results),
    )
    show(
        "Solver|Duties|Cost|Duty bound|Cost bound|Median (s)|Slowest (s)|Slowest / baseline",
        [
            (
                "baseline",
                plain["duties"],
                plain["cost"],
                "-",
                plain["cost_lower_bound"],
                *[plain["solve_s"]] * 2,
                1,
            ),
            (
                "hybrid, worst of ten seeds",
                worst.kpis.duties,
                worst.kpis.cost,
                *bounds,
                median(seconds),
                max(seconds),
                max(seconds) / plain["solve_s"],
            ),
        ],
    )


def networks(data: Path) -> None:
    """One weekday of three networks, line by line."""
    rows = ((name, date, *_totals(_solve_network(data, name, date))) for name, date in NETWORKS)
    show("Feed|Date|Lines|Duties|Bound|Lines at their bound|Optimal in cost too|Cost|Seconds", rows)


def parts(data: Path) -> None:
    """What each stage contributes: the three networks together, with that stage left out."""
    without: dict[str, dict[str, object]] = {
        "nothing": {},
        "diving": {"WHOLE": WHOLE._replace(dives=0)},
        "subproblems": {"while_parts_gain": lambda *_: None, "LOSS_OF_A_DIVE": math.inf},
        "branching": {"WHOLE": WHOLE._replace(exact_work=0)},
    }

    def rows() -> Iterator[tuple[object, ...]]:
        for stage, changes in without.items():
            with ExitStack() as changed:
                for name, value in changes.items():
                    changed.enter_context(patch.object(stages, name, value))
                results = [
                    result for name, date in NETWORKS for result in _solve_network(data, name, date)
                ]
            yield stage, *_totals(results)[1:]

    show("Left out|Duties|Bound|Lines at their bound|Optimal in cost too|Cost|Seconds", rows())


def after_the_count(data: Path, every: int = 4) -> None:
    """What the search spends and gains once the number of duties is proven, in Fortaleza."""
    seconds, later_s, cost, saved = 0.0, 0.0, 0.0, 0.0
    for day in line_days(data / "gtfs/fortaleza.zip")[::every]:
        seen: list[Standing] = []
        result = solve(day.timetable, watch=seen.append)
        seconds, cost = seconds + result.solve_s, cost + result.kpis.cost
        if counted := next(
            (moment for moment in seen if moment.duties == moment.duties_lower_bound), None
        ):
            later_s += result.solve_s - counted.seconds
            saved += counted.cost - result.kpis.cost
    shares = 100 * later_s / seconds, 100 * saved / cost
    show("Search (s)|After the count is proven (%)|Cost saved then (%)", [(seconds, *shares)])


def city(data: Path) -> None:
    """All of Fortaleza through Prefect, on two workers and on one."""
    totals = "SELECT count(*), sum(trips), sum(unassigned), sum(duties), sum(duties_lower_bound)"

    def rows(scratch: Path) -> Iterator[tuple[object, ...]]:
        for workers in (2, 1):
            out = scratch / str(workers)
            usage = crewsched(
                "run", data / "gtfs/fortaleza.zip", "--workers", workers, "--out", out
            )
            yield (
                workers,
                *ask(out, f"{totals} FROM kpis"),
                round(usage.seconds),
                round(usage.megabytes),
            )

    with tempfile.TemporaryDirectory() as scratch:
        show(
            "Workers|Schedules|Trips|Unassigned|Duties|Bound|Seconds|Memory (MB)",
            rows(Path(scratch)),
        )


def _solve_network(data: Path, name: str, date: str) -> list[Result]:
    return [
        solve(day.timetable) for day in line_days(data / f"gtfs/{name}.zip", date=date, modes="all")
    ]


def _totals(results: list[Result]) -> tuple[object, ...]:
    return (
        len(results),
        sum(result.kpis.duties for result in results),
        sum(result.duties_lower_bound for result in results),
        sum(result.kpis.duties == result.duties_lower_bound for result in results),
        sum(result.stop_reason == "optimal" for result in results),
        round(sum(result.kpis.cost for result in results)),
        round(sum(result.solve_s for result in results), 1),
    )


if __name__ == "__main__":
    run_cases(line165, networks, parts, after_the_count, city)
