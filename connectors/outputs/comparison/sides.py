"""One side of a comparison: what a run published, or duties that were only judged."""

import datetime as dt
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from connectors.inputs.days import first_week
from connectors.store.codec import decode_rules, decode_schedule
from connectors.store.folder import Store
from connectors.store.succession import Entry
from connectors.store.tables import Record, read_records
from connectors.store.timetables import decode_timetable
from crewsched import Breach, InputError, Rules, Schedule, Timetable
from crewsched.messages import Message

COMPARED_SETTINGS = (
    *(Message("sources"), Message("solver"), Message("seed"), Message("effort")),
    *(Message("time_limit"), Message("travel_times"), Message("keep")),
)


@dataclass(frozen=True)
class Plan:
    """The schedule of one line and day type."""

    line: str
    day_type: str
    dates: Sequence[dt.date]
    timetable: Timetable
    rules: Rules
    schedule: Schedule
    figures: Record
    """Under the names of the view `kpis`."""
    breaches: Sequence[Breach] = ()

    def place_name(self, stop: str) -> str:
        """A depot that lies at no stop goes by its own name."""
        known = self.timetable.known_places
        return (stop in known and self.timetable.place(stop).name) or stop


@dataclass(frozen=True)
class Side:
    name: str
    plans: Sequence[Plan]
    rules: Rules
    """The general ones, before overrides."""
    crews: int | None = None
    """If there are rosters."""
    settings: Sequence[tuple[str, str]] = ()
    """Those of its run that bear on the result."""


def read_side(out: Path, number: int | None = None) -> Side:
    """The schedules that were current after a run, by default the latest."""
    store = Store(out)
    runs = {int(run.name): run for run in store.published_runs()}
    if number is not None and number not in runs:
        raise InputError(f"{out} has no run {number}. Its runs are {min(runs)} to {max(runs)}.")
    number = max(runs) if number is None else number
    [run] = read_records(runs[number] / "runs.parquet")
    plans = [stored_plan(store, entry) for entry in store.current_after(runs[number])]
    rosters = (
        read_records(folder / "rosters.parquet")
        for folder in reversed(runs.values())
        if run["roster_run_id"]
        and read_records(folder / "runs.parquet")[0]["run_id"] == run["roster_run_id"]
    )
    rows = next(rosters, [])
    week = first_week(row["date"] for row in rows)
    crews = len({row["roster_id"] for row in rows if row["date"] in week}) or None
    given = json.loads(run["settings"]) | {"sources": [Path(s).name for s in run["sources"]]}
    settings = [(name, _written(given.get(name))) for name in COMPARED_SETTINGS]
    name = Message("{out}, run {number}", out=str(out), number=number)
    return Side(name, plans, decode_rules(run["rules"]), crews, settings)


def _written(value: object) -> str:
    return ", ".join(value) if isinstance(value, list) else "" if value is None else str(value)


def stored_plan(store: Store, entry: Entry) -> Plan:
    tables = store.plan_tables(entry.schedule_id)
    figures = read_records(tables["figures"])[0]
    timetable = decode_timetable(store.trips_file(entry.schedule_id))
    rules, schedule = decode_rules(figures["rules"]), decode_schedule(tables)
    return Plan(*entry.key, entry.dates, timetable, rules, schedule, figures)
