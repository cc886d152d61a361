"""One line and day type to solve. A job carries its data, so that a worker needs no shared disk."""

from dataclasses import dataclass, field
from typing import Any

from connectors.store.codec import decode_schedule, decode_timetable, encode_result
from crewsched import Rules, solve
from flows.standings import Watch, sampled
from flows.steps.code import SOLVING_CODE

Tables = dict[str, bytes]


@dataclass(frozen=True)
class Job:
    schedule_id: str
    name: str
    size: int
    trips: bytes
    rules: Rules
    options: dict[str, Any]
    """Keyword arguments of `solve`."""
    previous: Tables | None
    code: str = field(default_factory=lambda: SOLVING_CODE)
    """Of the process that made the job, and so of the schedule's id."""


def solve_job(job: Job, watch: Watch) -> Tables:
    """The checked schedule, as Parquet. `watch` hears nothing of a search that ends soon."""
    if job.code != SOLVING_CODE:
        raise RuntimeError("The worker has another version of crewsched. Install the same on each.")
    previous = decode_schedule(job.previous) if job.previous else None
    timetable = decode_timetable(job.trips)
    with sampled(watch) as note:
        result = solve(timetable, job.rules, previous=previous, watch=note, **job.options)
    return encode_result(result, timetable, job.rules, job.options["blocks"], job.schedule_id)
