"""From the search's plans to schedules that the checker has passed."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from crewsched.checking.check import check
from crewsched.checking.kpis import measure
from crewsched.checking.layout import lay_out_tasks
from crewsched.checking.reasons import why_unassigned
from crewsched.checking.rules.fleets import why_no_bus
from crewsched.duties.hybrid.stability import earlier_duties
from crewsched.duties.plan import Plan
from crewsched.duties.problem import type_of
from crewsched.duties.search import Request, Searched, as_tasks
from crewsched.errors import IllegalScheduleError, InputError
from crewsched.model.result import Alternative
from crewsched.model.schedule import Schedule, Unassigned
from crewsched.network.vehicle_schedule import Task, VehicleSchedule


def checked_alternatives(
    rivals: list[tuple[Searched, Plan, int]], request: Request
) -> Iterator[Alternative]:
    for rank, ((vehicles, runs, *_), plan, iteration) in enumerate(rivals):
        timetable, rules = vehicles.timetable, vehicles.rules
        schedule = _schedule(plan, runs, vehicles, request)
        breaches = check(schedule, timetable, rules)
        if faults := [breach for breach in breaches if breach.rule != "depot_buses"]:
            raise IllegalScheduleError(f"The checker rejected the search's schedule: {faults[0]}")
        if not breaches:
            yield Alternative(schedule, measure(schedule, timetable, rules), iteration)
        elif not rank:
            mend = "Raise depot.buses, or use --blocks build or joint, which plan within it"
            raise InputError(f"{breaches[0].message} {mend}.")


def _duty_ids(plan: Plan, runs: list[list[Task]], request: Request) -> list[str]:
    """Kept duties have their own, and earlier ones theirs. No new duty takes an earlier one's."""
    earlier = request.previous.duties if request.previous else ()
    matched = earlier_duties(request.previous, runs) if request.previous else ()
    ids = {tasks: name for name, tasks, _ in matched if name not in request.keep}
    ids |= zip(as_tasks(list(request.keep.values()), runs), request.keep, strict=True)
    taken, width = (
        {*request.keep, *(duty.id for duty in earlier)},
        max(2, len(str(len(plan.duties)))),
    )
    fresh = (name for number in count(1) if (name := f"D{number:0{width}}") not in taken)
    return [ids.get(duty) or next(fresh) for duty in plan.duties]


def _schedule(
    plan: Plan, runs: list[list[Task]], vehicles: VehicleSchedule, request: Request
) -> Schedule:
    names, mode = list(vehicles.rules.by_type()), request.blocks
    types = type_of(np.array(plan.groups, np.int64))
    duties = tuple(
        lay_out_tasks(name, names[own], (task for row in duty for task in runs[row]), vehicles)
        for name, duty, own in zip(_duty_ids(plan, runs, request), plan.duties, types, strict=True)
    )
    schedule = Schedule(duties, (), vehicles.blocks)
    covered = {task[:2] for duty in plan.duties for index in duty for task in runs[index]}
    possible, unassigned = {task[:2] for run in runs for task in run}, []
    for trip in vehicles.timetable.trips:
        if mode != "free" and trip.id not in vehicles.block_of:
            unassigned.append(Unassigned(trip.id, why_no_bus(trip, vehicles, mode == "feed")))
            continue
        for task in (task for task in vehicles.tasks_of(trip.id) if task[:2] not in covered):
            reason = why_unassigned(task, schedule, vehicles, impossible=task[:2] not in possible)
            is_whole = task.starts_trip and task.ends_trip
            unassigned.append(Unassigned(trip.id, reason, None if is_whole else task[1:3]))
    return replace(schedule, unassigned=tuple(unassigned))
