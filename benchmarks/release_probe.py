"""What `benchmarks.release` runs in each tree. It uses only names that both have."""

import csv
import json
import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from benchmarks import orlib
from benchmarks.tools import LINE_165, line_days
from connectors import read_timetable
from crewsched import Result, load_rules, solve

Figures = list[float]
"""Duties, their bound, cost and seconds."""


def cases(data: Path) -> Iterator[tuple[str, Figures]]:
    line, began = read_timetable(LINE_165), time.perf_counter()
    solve(line.with_trips(line.trips[:2]))
    yield "Compiling", [0, 0, 0, time.perf_counter() - began]
    thesis = load_rules("porto-alegre")
    yield "Line 165, ten seeds", _sums(solve(line, thesis, seed=seed) for seed in range(10))
    for name, date in (("cairns", "2014-06-04"), ("porto_alegre_daytime", "2019-04-17")):
        days = line_days(data / f"gtfs/{name}.zip", date=date)
        yield name, _sums(solve(day.timetable) for day in days)
    clt = load_rules("clt")
    for name, date, pool in (
        ("cairns", "2014-06-04", True),
        ("porto_alegre_daytime", "2019-04-17", False),
    ):
        days = line_days(data / f"gtfs/{name}.zip", pool, date=date)
        yield f"{name}{', pooled' * pool}, clt", _sums(solve(day.timetable, clt) for day in days)
    yield "OR-Library", [sum(column) for column in zip(*_orlib(data / "orlib"), strict=True)]


def _orlib(folder: Path) -> Iterator[Figures]:
    for known in csv.DictReader((folder / "optimal.csv").read_text().splitlines()):
        problem, _ = orlib.read_problem(folder / f"{known['instance']}.txt", int(known["duties"]))
        search = orlib.solve(problem)
        best = search.best
        yield [len(best.duties), search.fewest_duties, best.cost, search.deadline.elapsed_s]


def _sums(results: Iterable[Result]) -> Figures:
    rows = ((r.kpis.duties, r.duties_lower_bound, r.kpis.cost, r.solve_s) for r in results)
    return [sum(column) for column in zip(*rows, strict=True)]


if __name__ == "__main__":
    print(json.dumps(dict(cases(Path(sys.argv[1])))))
