"""What moving trips saves.

python -m benchmarks.retiming --help
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.tools import LINE_165, line_days, run_cases, show
from connectors import read_timetable
from connectors.inputs.reading import needs_of
from crewsched import Rules, Timetable, load_rules, solve

HEADINGS = "Buses|Bound|Duties|Wages|Trips moved|Minutes moved|Seconds"


def line165(seeds: int = 10, time_limit: float = 20, first_and_last: bool = True) -> None:
    """With `joint`, under porto-alegre."""
    timetable = read_timetable(LINE_165)
    rules = load_rules("porto-alegre").changed({"retime": {"first_and_last": first_and_last}})
    rows = (
        [minutes, seed, *_row(timetable, rules, minutes, time_limit, seed)]
        for minutes in (2, 3)
        for seed in range(seeds)
    )
    show(f"Largest move|Seed|{HEADINGS}", rows)


def agencies(
    data: Path, time_limit: float = 300, minutes: tuple[int, ...] = (0, 1, 2, 3, 5)
) -> None:
    """The busiest day, pooled, of Cairns under clt and of Chattanooga under its own rules."""

    def rows() -> Iterator[list[Any]]:
        for name, feed, rules in (
            ("Cairns", data / "gtfs/cairns.zip", load_rules("clt")),
            (
                "Chattanooga",
                max(data.glob("chattanooga/*.zip")),
                load_rules(data / "chattanooga/rules.toml"),
            ),
        ):
            days = line_days(feed, pool=True, **needs_of(rules))
            timetable = max((day.timetable for day in days), key=lambda one: len(one.trips))
            yield from ([name, m, *_row(timetable, rules, m, time_limit, 0)] for m in minutes)

    show(f"Agency|Largest move|{HEADINGS}", rows())


def _row(
    timetable: Timetable, rules: Rules, minutes: int, time_limit: float, seed: int
) -> list[Any]:
    rules = rules.changed({"retime": {"max_minutes": minutes}})
    result = solve(timetable, rules, blocks="joint", time_limit=time_limit, seed=seed)
    kpis, shifts = result.kpis, result.schedule.shifts
    moved = len(shifts), sum(abs(shift.seconds) for shift in shifts) // 60
    figures = kpis.vehicles, result.vehicles_lower_bound, kpis.duties, kpis.wage_cost
    return [*figures, *moved, round(result.solve_s)]


if __name__ == "__main__":
    run_cases(line165, agencies)
