"""Buses of several depots and types, and a source's own blocks. DATA is the folder that
docs/benchmarks.md describes.

python -m benchmarks.buses --help
"""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.depots import CITY, NORTH
from benchmarks.large import Case, cairns_case, new_york_case
from benchmarks.tools import line_days, run_cases, show
from connectors.inputs.reading import needs_of
from crewsched import check, load_rules
from crewsched.model.schedule import BlockMode
from crewsched.warm_up import warm_up_for

MODES: tuple[BlockMode, ...] = ("feed", "build", "joint")
FIGURES = "Breaches|Unassigned|Duties|Buses|Bound|Wages|Cost of buses|Seconds over the limit"


def mixed(data: Path, seconds: float = 60) -> None:
    """Two depots and two types, one of which has a range, under a time limit."""
    cases = (mixed_new_york(data), mixed_cairns(data))
    show(f"Case|Blocks|{FIGURES}", (row for case in cases for row in _rows(case, seconds)))


def source(data: Path, seconds: tuple[float, ...] = (10, 60)) -> None:
    """`joint` beside the source's own blocks, under the same time limits."""
    case = chattanooga(data)
    rows = ((limit, *row[1:]) for limit in seconds for row in _rows(case, limit))
    show(f"Limit (s)|Blocks|{FIGURES}", rows)


def chattanooga(data: Path) -> Case:
    rules = load_rules(data / "chattanooga/rules.toml")
    days = line_days(data / "chattanooga/2026-05.zip", True, **needs_of(rules))
    weekday = max(days, key=lambda day: len(day.timetable.trips))
    return Case("Chattanooga", weekday.timetable, rules)


def mixed_new_york(data: Path) -> Case:
    """The second depot is made up, and lies at the terminal of the first trip."""
    case = new_york_case(data, "MQ")
    [depot] = case.rules.model_dump(exclude_defaults=True)["depot"]
    second = {"name": "Second", "place": case.timetable.trips[0].origin}
    changes = {"depot": [depot, second], "vehicle_type": _types({depot["name"]: 20, "Second": 20})}
    return case._replace(rules=case.rules.changed(changes))


def mixed_cairns(data: Path) -> Case:
    case, types = cairns_case(data), _types({"City": 8, "North": 8})
    changes = {"depot": [CITY, NORTH], "vehicle_type": types, "travel": {"crew_travel": True}}
    return case._replace(rules=case.rules.changed(changes))


def _types(with_a_range: dict[str, int]) -> list[dict[str, object]]:
    short = {"name": "short", "range_km": 200, "recharge_minutes": 60, "buses": with_a_range}
    return [{"name": "long", "cost_per_day": 300.0}, short | {"cost_per_day": 250.0}]


def _rows(case: Case, limit: float) -> Iterator[tuple[object, ...]]:
    for mode in MODES:
        warm_up_for(case.rules, mode, has_time_limit=True)
        result, seconds = case._replace(blocks=mode).solve(limit)
        kpis, breaches = result.kpis, check(result.schedule, case.timetable, case.rules)
        counts = len(breaches), kpis.unassigned, kpis.duties, kpis.vehicles
        money = kpis.wage_cost, kpis.bus_cost
        yield case.name, mode, *counts, result.vehicles_lower_bound, *money, seconds / limit


if __name__ == "__main__":
    run_cases(mixed, source)
