"""Rosters for the least wages, and a city's sign-up. DATA is the folder of docs/benchmarks.md.

python -m benchmarks.signing_up --help
"""

import datetime as dt
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random

from benchmarks.tools import ask, crewsched, run_cases, show
from connectors.warehouse.reader import open_warehouse

FIVE_DAYS = "[roster]\nmax_working_days = 5\ndays_off_together = 2\nguaranteed_weekly_hours = 40\n"
FIRST_DAY, WEEKS, ON_LEAVE, SPARE, BIDS = dt.date(2019, 4, 15), 12, 0.08, 0.12, 20
_ROSTERS = "SELECT crews, crews_lower_bound, wage_cost, wages_lower_bound FROM roster_kpis"
_COVER = """
    SELECT count(*) AS duties, count(cause) / count(*) * 100 AS need, count(*) - count(driver_id)
    FROM assignments"""


def wages(data: Path, seconds: float = 20) -> None:
    """Chattanooga's week. The duties are solved first, so that the time is that of the rosters."""

    def rows(scratch: Path) -> Iterator[tuple[object, ...]]:
        extends, rules = (
            json.dumps(str(data.absolute() / "chattanooga/rules.toml")),
            scratch / "r.toml",
        )
        run = ("run", data / "chattanooga/2026-05.zip", "--pool", "all", "--blocks", "feed")
        options = ("--rules", rules, "--time-limit", seconds, "--direct", "--out", scratch / "out")
        rules.write_text(f"extends = {extends}")
        crewsched(*run, *options)
        for name, keys in (
            ("Five days, two off together, 40 hours", ""),
            ("The same, rotating", "rotating = true"),
            ("The same, with overtime after 40", "overtime_after_weekly_hours = 40"),
        ):
            rules.write_text(f"extends = {extends}\n{FIVE_DAYS}{keys}")
            usage = crewsched(*run, *options, "--rosters")
            *found, cost, bound = ask(scratch / "out", _ROSTERS)
            yield name, *found, cost, bound, 100 * (cost / bound - 1), round(usage.seconds)

    with tempfile.TemporaryDirectory() as scratch:
        show("Rules|Crews|Bound|Wages|Bound|Over it (%)|Seconds", rows(Path(scratch)))


def city(data: Path) -> None:
    """Porto Alegre for twelve weeks, from an empty folder. Then one more driver takes leave."""
    with tempfile.TemporaryDirectory() as name:
        scratch, last = Path(name), FIRST_DAY + dt.timedelta(7 * WEEKS - 1)
        run = ("run", data / "gtfs/porto_alegre_daytime.zip", "--week", FIRST_DAY, "--direct")
        crewsched(*run, "--rosters", "--out", scratch / "posted")
        with open_warehouse(scratch / "posted") as warehouse:
            ids = [row["roster_id"] for row in warehouse.records("FROM roster_weeks ORDER BY 1")]
        files = _write_staff(ids, scratch)
        show(
            "Run|Crews|Dated duties|Needing cover (%)|Open|Changed|Seconds|Memory (MB)",
            _signed_up(
                (*run, "--until", last, *files, "--out", scratch / "out"), scratch, len(ids)
            ),
        )


def _signed_up(run: tuple[object, ...], scratch: Path, crews: int) -> Iterator[tuple[object, ...]]:
    had = set[tuple[object, ...]]()
    for name in ("First", "A week more of leave"):
        usage = crewsched(*run)
        with open_warehouse(scratch / "out") as warehouse:
            query = "SELECT date, line, duty_id, driver_id FROM assignments"
            has = set(warehouse.database.sql(query).fetchall())
        changed, had = len(has - had) if had else "", has
        yield (
            name,
            crews,
            *ask(scratch / "out", _COVER),
            changed,
            round(usage.seconds),
            round(usage.megabytes),
        )
        with (scratch / "leave.csv").open("a") as leave:
            leave.write(f"1,{FIRST_DAY + dt.timedelta(14)},{FIRST_DAY + dt.timedelta(20)}\n")


def _write_staff(roster_ids: list[str], folder: Path) -> list[object]:
    """Everybody bids. In each fortnight, a share of the drivers is away."""
    rng, drivers = Random(0), range(1, 1 + round(len(roster_ids) * (1 + SPARE)))
    fortnights = [FIRST_DAY + dt.timedelta(day) for day in range(0, 7 * WEEKS, 14)]
    tables = {
        "drivers": ["driver_id,seniority", *(f"{driver},{driver}" for driver in drivers)],
        "bids": ["driver_id,rank,roster_id"]
        + [
            f"{driver},{rank},{roster_id}"
            for driver in drivers
            for rank, roster_id in enumerate(rng.sample(roster_ids, BIDS), 1)
        ],
        "leave": ["driver_id,from,to"]
        + [
            f"{driver},{first},{first + dt.timedelta(13)}"
            for first in fortnights
            for driver in rng.sample(drivers[1:], round(ON_LEAVE * len(drivers)))
        ],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return [part for name in tables for part in (f"--{name}", folder / f"{name}.csv")]


if __name__ == "__main__":
    run_cases(wages, city)
