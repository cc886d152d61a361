"""One line and day type to solve. A job carries its data, so that a worker needs no shared disk."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from connectors.store.codec import About, decode_schedule, encode_result
from connectors.store.tables import Record, read_records
from connectors.store.timetables import decode_timetable
from crewsched import Rules, solve
from crewsched.model.result import gap_between
from crewsched.solve import finish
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
    day_premium: float = 0.0
    """That which is in the rules' hourly rate."""
    unfinished: Tables | None = None
    """The best schedule of a run of this job that was stopped."""
    follows: str | None = None
    """A schedule of the same run, which is to be `previous` once it is solved."""
    pinned: tuple[str, ...] = ()
    """Those of the kept duties that the editor has pinned."""
    code: str = field(default_factory=lambda: SOLVING_CODE)
    """Of the process that made the job, and so of the schedule's id."""


def solve_job(job: Job, watch: Watch) -> Tables:
    """The checked schedule, as Parquet. `watch` hears nothing of a search that ends soon."""
    if job.code != SOLVING_CODE:
        raise RuntimeError("The worker has another version of crewsched. Install the same on each.")
    previous = decode_schedule(job.previous) if job.previous else None
    timetable = decode_timetable(job.trips)
    search = partial(finish, decode_schedule(job.unfinished)) if job.unfinished else solve
    with sampled(watch) as note:
        result = search(timetable, job.rules, previous=previous, watch=note, **job.options)
    fresh_gap = fresh_gap_of(read_records(job.previous["figures"])[0]) if job.previous else None
    about = About(job.schedule_id, job.options["blocks"], job.day_premium, fresh_gap, job.pinned)
    return encode_result(result, timetable, job.rules, about)


def fresh_gap_of(figures: Record) -> float:
    """That of the last search in this schedule's line that started afresh."""
    inherited: float | None = figures.get("fresh_gap")
    return cost_gap(figures) if inherited is None else inherited


def cost_gap(figures: Record) -> float:
    return gap_between(figures["cost"], figures["cost_lower_bound"])
