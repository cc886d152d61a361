"""Agencies and agreements that the solver was not made for.

python -m benchmarks.agencies --help
"""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.buses import chattanooga
from benchmarks.large import Case
from benchmarks.tools import LINE_165, line_days, run_cases, show
from connectors import read_timetable
from crewsched import Result, Timetable, load_rules
from crewsched.model.result import Standing, gap_between
from crewsched.rules import PRESETS

SOURCES = {
    "Cairns": ("gtfs/cairns.zip", {"date": "2014-06-04"}),
    "Chattanooga": ("chattanooga/2026-05.zip", {"date": "2026-05-20"}),
    "Seattle": ("gtfs/seattle.zip", {"date": "2017-11-29"}),
    "Sweden": ("sweden/trips.csv", {}),
}
LIMIT_S, GAP = 60, 0.015
HURRIED_S, HURRIED_GAP = 10, 0.05


def table(data: Path, agencies: tuple[str, ...] = tuple(SOURCES)) -> None:
    """Every preset, on each agency's pooled weekday. Each cell has the gap under a limit of a
    minute, and how much dearer a search of ten seconds is. The longer search is stopped once both
    are surely on target."""
    timetables = [_weekday(data, agency) for agency in agencies]

    def rows() -> Iterator[tuple[object, ...]]:
        for preset in PRESETS:
            for blocks in ("free", "feed"):
                cases = (Case(preset, each, load_rules(preset), blocks) for each in timetables)
                yield f"`{preset}`", f"`{blocks}`", *map(_cell, cases)

    show("|".join(("Preset", "Blocks", *agencies)), rows())


def hardest(data: Path) -> None:
    """Chattanooga under its own rules, and line 165 under rules that were made for blocks."""
    cases = (
        (chattanooga(data)._replace(blocks="feed"), None),
        (Case("Line 165, `austria`", read_timetable(LINE_165), load_rules("austria")), 20),
    )
    rows = (
        (case.name, limit or "none", result.kpis.duties, result.kpis.cost, _gap(result), round(s))
        for case, limit in cases
        for result, s in [case.solve(limit)]
    )
    show("Case|Limit|Duties|Cost|Gap|Seconds", rows)


def _weekday(data: Path, agency: str) -> Timetable:
    source, options = SOURCES[agency]
    travel = next((data / source).parent.glob("travel.csv"), None)
    [day] = line_days(data / source, True, travel_times=travel and str(travel), **options)
    return day.timetable


def _cell(case: Case) -> str:
    hurried, _ = case.solve(HURRIED_S)
    is_pay = case.rules.objective == "pay"

    def is_met(now: Standing) -> bool:
        """Bounds only rise, so the rest of the minute could not undo this."""
        gap, over = gap_between(now.cost, now.cost_lower_bound), now.duties - now.duties_lower_bound
        is_near = hurried.kpis.cost <= (1 + HURRIED_GAP) * now.cost_lower_bound
        return (gap <= GAP if is_pay else over <= 1) and is_near and not now.unassigned

    full, seconds = case.solve(LIMIT_S, until=is_met)
    gap = _gap(full) if is_pay else f"+{full.kpis.duties - full.duties_lower_bound}"
    left = hurried.kpis.unassigned - full.kpis.unassigned
    dearer = f"{left} uncovered" if left > 0 else f"{hurried.kpis.cost / full.kpis.cost - 1:+.1%}"
    return f"{gap} in {seconds:.0f} s ({dearer})"


def _gap(result: Result) -> str:
    return f"{gap_between(result.kpis.cost, result.cost_lower_bound):.1%}"


if __name__ == "__main__":
    run_cases(table, hardest)
