"""How much of a plan a change of timetable changes. DATA is the folder that docs/benchmarks.md
describes.

python -m benchmarks.stability --help
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.tools import ask, crewsched, run_cases, show
from connectors.warehouse.reader import open_warehouse
from crewsched.text import MINUTE

Weeks = dict[str, dict[int, tuple[str, int]]]
"""By roster and day of the week: the duty, and its start."""

SEATTLE = ("--rules", "us-transit", "--pool", "all", "--blocks", "feed", "--week", "2018-02-26")
CHATTANOOGA = {"2025-08": "2025-09-08", "2026-02": "2026-03-02", "2026-05": "2026-05-18"}
_DUTIES = """
    SELECT day_type || ' ' || duty_id AS name, bool_or(trip_line = ?) AS is_touched,
        list((e.start_s, e.end_s, e.origin) ORDER BY seq) AS trips
    FROM duty_events e JOIN trips USING (line, day_type, trip_id) GROUP BY ALL
"""
_ROSTERS = "SELECT roster_id, isodow(date), day_type || ' ' || duty_id, start_s FROM rosters"
_WAGES = "SELECT sum(wage_cost) FROM kpis JOIN day_types USING (line, day_type)"


def seattle(data: Path, retimed: Path, line: str = "555") -> None:
    """RETIMED is Seattle's feed with one line five minutes later."""

    def rows(scratch: Path) -> Iterator[tuple[object, ...]]:
        options = (*SEATTLE, "--rosters", "--direct", "--out")
        crewsched("run", retimed, *options, scratch / "fresh")
        for limit in ((), ("--time-limit", 5)):
            out = scratch / str(len(limit))
            first = crewsched("run", data / "gtfs/seattle.zip", *limit, *options, out)
            duties, weeks = _duties(out, line), _weeks(out)
            second = crewsched("run", retimed, *limit, *options, out)
            now, then = _duties(out, line), _weeks(out)
            untouched = {name for name, duty in duties.items() if not duty["is_touched"]}
            days = [(r, d) for r in weeks for d in weeks[r] if weeks[r][d][0] in untouched]
            yield (
                *(limit[1:] or ["none"]),
                f"{sum(now.get(name) != duties[name] for name in untouched)} of {len(untouched)}",
                f"{sum(then.get(r, {}).get(d) != weeks[r][d] for r, d in days)} of {len(days)}",
                f"{sum(then.get(r, {}).keys() != weeks[r].keys() for r in weeks)} of {len(weeks)}",
                *(first.seconds, second.seconds),
                100 * (ask(out, _WAGES)[0] / ask(scratch / "fresh", _WAGES)[0] - 1),
            )

    with tempfile.TemporaryDirectory() as scratch:
        show(
            "Limit (s)|Untouched duties changed|Their roster days changed|Crews with other days "
            "off|First run (s)|Second (s)|Dearer than fresh (%)",
            rows(Path(scratch)),
        )


def chattanooga(data: Path, seconds: float = 60) -> None:
    """Three real feeds in turn, in one folder."""

    def rows(out: Path) -> Iterator[tuple[object, ...]]:
        folder, weeks = data / "chattanooga", Weeks()
        options = (
            "--rules",
            folder / "rules.toml",
            "--pool",
            "all",
            "--blocks",
            "feed",
            "--direct",
        )
        for feed, week in CHATTANOOGA.items():
            more = ("--week", week, "--time-limit", seconds, "--rosters", "--out", out)
            usage = crewsched("run", folder / f"{feed}.zip", *options, *more)
            changes = (f"SELECT count(*) FROM {name}_changes" for name in ("duty", "roster"))
            before, weeks = weeks, _weeks(out)
            settled = sum(_is_settled(before[r], weeks[r]) for r in before.keys() & weeks.keys())
            crews = len(weeks), *ask(out, "SELECT crews_lower_bound FROM roster_kpis")
            yield feed, *(ask(out, query)[0] for query in changes), *crews, settled, usage.seconds

    with tempfile.TemporaryDirectory() as out:
        show(
            "Feed|Duties changed|Roster days changed|Crews|Bound|With their days off and starts|"
            "Seconds",
            rows(Path(out)),
        )


def _is_settled(before: dict[int, tuple[str, int]], after: dict[int, tuple[str, int]]) -> bool:
    shifts = (abs(before[day][1] - after[day][1]) for day in before)
    return before.keys() == after.keys() and max(shifts) <= 30 * MINUTE


def _duties(out: Path, line: str) -> dict[str, dict[str, Any]]:
    with open_warehouse(out) as warehouse:
        return {row["name"]: row for row in warehouse.records(_DUTIES, line)}


def _weeks(out: Path) -> Weeks:
    weeks = Weeks()
    with open_warehouse(out) as warehouse:
        for roster_id, day, duty, start_s in warehouse.ask(_ROSTERS)[1]:
            weeks.setdefault(roster_id, {})[day] = duty, start_s
    return weeks


if __name__ == "__main__":
    run_cases(seattle, chattanooga)
