"""Late running, simulated for the schedules of a run."""

from dataclasses import dataclass, field
from pathlib import Path

from connectors.inputs.tables.running_times import read_running_times
from connectors.store.codec import decode_schedule
from connectors.store.succession import Entry
from connectors.store.tables import Record, read_records
from connectors.store.timetables import decode_timetable
from crewsched import Rules, simulate
from crewsched.errors import some
from flows.steps.plan.planning import Run


@dataclass(frozen=True)
class Delays:
    punctuality: list[Record] = field(default_factory=list)
    fragile: list[Record] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def simulate_delays(run: Run, entries: list[Entry]) -> Delays:
    if not (given := run.settings.delays):
        return Delays()
    running_times, delays, unseen = read_running_times(given), Delays(), dict[str, None]()
    for entry in entries:
        tables = run.store.plan_tables(entry.schedule_id)
        timetable = decode_timetable(run.store.trips_file(entry.schedule_id))
        [figures, *_] = read_records(tables["figures"])
        rules, schedule = Rules.model_validate_json(figures["rules"]), decode_schedule(tables)
        found = simulate(schedule, timetable, rules, running_times, seed=run.settings.seed)
        labels = {"schedule_id": entry.schedule_id, "running_times": Path(given).name}
        delays.punctuality.append(figures | labels | vars(found))
        delays.fragile.extend(labels | connection._asdict() for connection in found.fragile)
        seen = zip(timetable.trips, running_times.seen(timetable), strict=True)
        unseen |= {trip.line: None for trip, ratios in seen if not ratios}
    if running_times.observed and unseen:
        delays.notices.append(
            f"{Path(given).name} has no times for the lines {some(unseen)}, so they were given a "
            f"spread of {running_times.spread:.0%}."
        )
    return delays
