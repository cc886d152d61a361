"""What holds of each task under any blocks, and needs no search."""

import numpy as np

from crewsched.compiled.records import from_columns
from crewsched.duties.building import build_problem
from crewsched.duties.columns.bounds import duties_by_counting
from crewsched.duties.problem import NEVER, Problem
from crewsched.duties.rules.shared import CrewConnection
from crewsched.network.source_blocks import given_connections
from crewsched.network.tasks import Task
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import MINUTE


def outline_of(bare: VehicleSchedule) -> Problem:
    """`bare` has no blocks. Its tasks have no empty running, the shortest signing of any place, and
    about the least time between them. It serves to count and to propose, and judges no duty."""
    problem, times = build_problem(bare), bare.travel_times
    ends, starts = (
        [bare.tasks[at] for at in np.unique(problem.tasks[side], return_index=True)[1]]
        for side in ("exit", "entry")
    )
    given = _given_ways(bare)
    ways = [
        [min(_way_s(one, to, bare), given.get((one.left_at, to.taken_at), NEVER)) for to in starts]
        for one in ends
    ]
    stops = {stop for task in bare.tasks for stop in (task.origin, task.destination)}
    stops |= {depot.stop for depot in times.depots.values()} | {c.stop for c in times.chargers}
    for attributes, rules in zip(problem.attributes, bare.rules.by_type().values(), strict=True):
        duty = rules.duty
        for name, usual, by_name in (
            ("signing_on", duty.sign_on_minutes, duty.sign_on_minutes_at),
            ("signing_off", duty.sign_off_minutes, duty.sign_off_minutes_at),
        ):
            attributes["spread"][name] = min(
                MINUTE * times.place(stop).look_up(by_name, usual) + times.garage_s(stop)
                for stop in stops
            )
    shape = len(ends), len(starts)
    return problem._replace(connections=from_columns(CrewConnection, shape, time=ways))


def by_counting(outline: Problem, unassigned: int, duties: int = 0) -> tuple[int, float]:
    """The fewest duties, if more than those, and their least cost. All work is paid for."""
    duties = max(duties, duties_by_counting(outline, unassigned))
    trips_s = np.sort(outline.tasks["on_trip"])[: max(0, outline.size - unassigned)].sum()
    work_s = trips_s + duties * sum(int(times.min()) for times in outline.signing)
    rate = min(parameters.pay.per_paid for parameters in outline.duty_types)
    return duties, float(max(rate * work_s, duties * outline.resource_bounds.least_cost))


def _way_s(before: Task, after: Task, bare: VehicleSchedule) -> int:
    times, way = bare.travel_times, (before.left_at, after.taken_at)
    known = [times.deadhead_s(*way, before.end_s), times.change_s(*way, before.end_s)]
    for depot in times.depots.values():
        home_s = times.seconds(before.left_at, depot.stop, "bus", before.end_s)
        known.append(home_s and home_s + (times.seconds(depot.stop, way[1], "bus", 0) or 0))
    return min((seconds for seconds in known if seconds is not None), default=NEVER)


def _given_ways(bare: VehicleSchedule) -> dict[tuple[str, str], int]:
    timetable, least = bare.timetable, dict[tuple[str, str], int]()
    for pair in (*given_connections(timetable).items(), *timetable.through.items()):
        before, after = map(timetable.trip, pair)
        way = before.destination, after.origin
        drive_s = bare.travel_times.connection(before, after, None).driving_s
        least[way] = min(drive_s, least.get(way, NEVER))
    return least
