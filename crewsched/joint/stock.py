"""The tasks of each trip, for every way in which it can lie in a block.

They depend on its depot, on whether its bus comes from there, and on where that goes next. The
search copies in those that its blocks call for.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Ints, inline
from crewsched.compiled.records import Records, from_columns
from crewsched.deadline import Deadline
from crewsched.duties.building import build_problem
from crewsched.duties.label import relink
from crewsched.duties.problem import Problem
from crewsched.joint.tuning import PLACES_NEAR_A_TRIP, STOCKING_TIME_SHARE
from crewsched.model.schedule import Event
from crewsched.model.timetable import Trip
from crewsched.network.tasks import Task
from crewsched.network.travel_times import Connection, Depot
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.vehicles.network import Network
from crewsched.vehicles.rules.connections import is_given
from crewsched.vehicles.rules.shared import NEVER, NONE


class Parts:
    """Of a trip, by their numbers among the tasks of a schedule with no blocks."""

    first: int
    last: int
    count: int


class Stock(NamedTuple):
    problem: Problem
    shelves: Ints
    """Per fleet and trip, where its tasks begin. They go by the way on, by whether the bus comes
    from the depot, and by part."""
    onward: Ints
    """Per trip and origin, the number of the way there. 0 is to the depot."""
    as_given: Ints
    """Per trip, the number of the way that the source gives, where that is not by the road."""
    parts: Records
    trip_of: Ints
    next_part: Ints
    """Per task."""


def near_places(network: Network) -> Flags:
    """Per trip, the few origins to which its bus may go on: the nearest with a later departure."""
    limits, trips = network.connections, network.trips
    last_departure = np.zeros(limits.roads.shape[1], np.int64)
    last_departure[limits.ends["origin"]] = trips["start"]
    roads = limits.roads[limits.ends["set_off"]]
    is_open = limits.may_drive & (trips["end"][:, None] + roads <= last_departure)
    nearness = np.argsort(np.argsort(np.where(is_open, roads, NEVER), kind="stable"))
    near: Flags = is_open & (nearness < PLACES_NEAR_A_TRIP)
    return near


def stock_of(network: Network, bare: VehicleSchedule, deadline: Deadline) -> Stock | None:
    """`bare` has no blocks. None if there would be too little time left to use the stock."""
    trips, limits = bare.timetable.trips, network.connections
    stops = dict(zip(limits.ends["origin"].tolist(), (trip.origin for trip in trips), strict=True))
    shelves, as_given = np.zeros_like(network.fleets.may_run, np.int64), np.zeros(len(trips), int)
    tasks, depots = list[Task](), [fleet.depot for fleet in bare.fleets.values()]
    in_time = deadline.share(STOCKING_TIME_SHARE)
    for number, (trip, ends) in enumerate(zip(trips, limits.ends, strict=True)):
        if in_time.passed:
            deadline.has_hurried = True
            return None
        roads = limits.roads[ends["set_off"]].tolist()
        ways = [(stops[to], roads[to]) for to in np.flatnonzero(limits.may_drive[number]).tolist()]
        given = ends["given"] if ends["tied_to"] == NONE else ends["tied_to"]
        if given != NONE:
            drive_s = bare.travel_times.connection(trip, trips[given], None).driving_s
            ways += {(trips[given].origin, drive_s)} - {*ways}
            as_given[number] = 1 + ways.index((trips[given].origin, drive_s))
        of_depots = dict[str | None, int]()
        for fleet in np.flatnonzero(network.fleets.may_run[:, number]).tolist():
            depot = depots[fleet]
            shelves[fleet, number] = of_depots.setdefault(depot.name if depot else None, len(tasks))
            if shelves[fleet, number] == len(tasks):
                tasks += _variants(trip, depot, ways, bare)
    problem = build_problem(bare, [[task] for task in tasks])
    return Stock(problem, shelves, limits.may_drive.cumsum(axis=1), as_given, *parts_of(bare))


@inline
def stock_up(
    stock: Stock, network: Network, problem: Problem, positions: Records, trip: int
) -> None:
    """Give a trip the tasks that its position calls for, if it has a bus."""
    position, parts = positions[trip], stock.parts[trip]
    before, after = position.before, position.after
    if position.fleet == NONE:
        return
    way, successor, stands = 0, NONE if after == NONE else stock.parts[after].first, 0
    if after != NONE and not position.by_depot:
        way = stock.onward[trip, network.connections.ends[after].origin]
        way = stock.as_given[trip] if is_given(network.connections, trip, after) else way
        stands = _standing(network, positions, trip)
    is_out = before != NONE and not positions[before].by_depot
    stood = _standing(network, positions, before) if is_out else 0
    source = stock.shelves[position.fleet, trip] + (2 * way + is_out) * parts.count
    task = parts.first
    while task != NONE:
        problem.tasks[task] = stock.problem.tasks[source]
        for duty_type in range(len(problem.parameters)):
            problem.attributes[duty_type, task] = stock.problem.attributes[duty_type, source]
        following = stock.next_part[task]
        if following == NONE:
            relink(problem, task, successor, stood, stands)
        else:
            relink(problem, task, following, stood, 0)
        source, task, stood = source + 1, following, 0


@inline
def _standing(network: Network, positions: Records, trip: int) -> int:
    """Of its bus after it, away from the depot."""
    position = positions[trip]
    if network.connections.pulls[position.fleet, position.after].starts_at_depot:
        return 0
    return int(network.trips[position.after].start - network.trips[trip].end - position.empty)


def _variants(
    trip: Trip, depot: Depot | None, ways: list[tuple[str, int]], bare: VehicleSchedule
) -> Iterator[Task]:
    """A way to or from the depot that does not exist is never asked for."""
    times, here = bare.travel_times, trip.destination
    has_way_out = not depot or times.pull_out(depot, trip.origin, trip.start_s) is not None
    has_way_in = not depot or times.pull_in(depot, here, trip.end_s) is not None
    opening = bare.opening(trip, depot) if has_way_out else Connection(trip.origin)
    closing = bare.closing(trip, depot) if has_way_in else Connection(here)
    deadheads = (
        Connection(to, (Event("deadhead", trip.end_s, trip.end_s + s, here, to),) * bool(s))
        for to, s in ways
    )
    for onward in (closing, *deadheads):
        successor = None if onward is closing else (trip.id, trip.start_s)  # any, until it is used
        for inward in (opening, Connection(trip.origin)):
            whole = bare.in_block(trip, depot, inward, onward)
            yield from bare.cut(
                whole._replace(is_taken_over=inward is not opening, successor=successor)
            )


def parts_of(vehicles: VehicleSchedule) -> tuple[Records, Ints, Ints]:
    """Per trip its parts, and per task its trip and the next part of that."""
    of_trips: dict[str, list[int]] = {trip.id: [] for trip in vehicles.timetable.trips}
    for number, task in enumerate(vehicles.tasks):
        of_trips[task.id].append(number)
    trip_of, next_part = np.full((2, len(vehicles.tasks)), NONE)
    for trip, tasks in enumerate(of_trips.values()):
        trip_of[tasks], next_part[tasks[:-1]] = trip, tasks[1:]
    first, last, count = np.array([(t[0], t[-1], len(t)) for t in of_trips.values()]).T
    return from_columns(Parts, len(first), first=first, last=last, count=count), trip_of, next_part
