"""Every way in which each trip can lie in a block, as arrays.

A trip's tasks depend on whether it opens its block, and on where its bus goes next. The stock has
them for each case, and the search copies in those that its blocks call for.
"""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Ints
from crewsched.compiled.records import Records, to_records
from crewsched.duties.building import build_problem
from crewsched.duties.problem import NEVER, Problem
from crewsched.joint.tuning import PLACES_NEAR_A_TRIP
from crewsched.model.schedule import Event
from crewsched.model.timetable import Trip
from crewsched.network.fleets import Fleet
from crewsched.network.travel_times import Connection
from crewsched.network.vehicle_schedule import Task, VehicleSchedule
from crewsched.text import MINUTE
from crewsched.vehicles.chaining import Outing

NONE = -1


class Journey(NamedTuple):
    """A trip, as its bus sees it."""

    start: int
    end: int
    origin: int
    layover: int
    km: float
    fleet: int
    pull_out: int
    pull_in: int
    """NEVER where there is no way."""
    leaves: int
    returns: int
    """The moments from which its bus is out, if it opens a block, and back, if it closes one."""
    first_later: int
    """The first trip to start once it has ended."""
    first_task: int
    last_task: int
    stock: int
    """Where its tasks begin: per onward way, opening a block or not, and part."""
    parts: int
    is_tied: bool
    """To the trip that follows it, as in a through journey."""


class Linking(NamedTuple):
    journeys: Records
    drive: Ints
    """Per trip and place of departure. NONE where its bus does not go."""
    onward: Ints
    """The same, for the number of that way. 0 closes the block."""
    trip_of: Ints
    next_part: Ints
    """Per leg."""
    max_standing: int


def link_up(
    outings: Sequence[Outing], fleets: list[Fleet], tasks: list[Task], vehicles: VehicleSchedule
) -> tuple[Linking, Problem, list[Trip]]:
    """With the stock, and the trips in the order of their numbers. Each stays with its fleet."""
    travel_times, fleet_of = (
        vehicles.travel_times,
        {t.id: fleet for fleet, own in outings for t in own},
    )
    trips = [trip for trip in vehicles.timetable.trips if trip.id in fleet_of]
    follower = {a.id: b for _, own in outings for a, b in pairwise(own)}
    last_departures = {trip.origin: trip.start_s for trip in trips}
    places = {stop: at for at, stop in enumerate(last_departures)}
    tasks_of: dict[str, list[int]] = {trip.id: [] for trip in trips}
    for index, task in enumerate(tasks):
        tasks_of[task.id].append(index)
    spans = np.array([fleet_of[trip.id].span([trip]) for trip in trips])
    moments, starts = np.unique(spans[:, 0]), [trip.start_s for trip in trips]
    drive, onward = np.full((2, len(trips), len(places)), NONE)
    trip_of, next_part = np.full((2, len(tasks)), NONE)
    journeys, stock, nearest = (
        list[Journey](),
        list[Task](),
        dict[tuple[str, int], dict[str, int]](),
    )
    for number, trip in enumerate(trips):
        fleet, own = fleet_of[trip.id], tasks_of[trip.id]
        if (set_off := (trip.destination, travel_times.given.period_s(trip.end_s))) not in nearest:
            known = {
                to: s
                for to in places
                if (s := travel_times.deadhead_s(set_off[0], to, set_off[1])) is not None
            }
            nearest[set_off] = dict(sorted(known.items(), key=lambda way: way[1]))
        in_time = (
            w for w in nearest[set_off].items() if trip.end_s + w[1] <= last_departures[w[0]]
        )
        connections = dict(islice(in_time, PLACES_NEAR_A_TRIP))
        if after := follower.get(trip.id):
            connections[after.origin] = travel_times.connection(trip, after, None).driving_s
        for position, (to, seconds) in enumerate(connections.items(), 1):
            drive[number, places[to]], onward[number, places[to]] = seconds, position
        trip_of[own], next_part[own[:-1]] = number, own[1:]
        pulls, variants = _variants(trip, fleet, connections, vehicles)
        leaves, returns = moments.searchsorted(spans[number]).tolist()
        journeys.append(
            Journey(
                start=trip.start_s,
                end=trip.end_s,
                origin=places[trip.origin],
                layover=travel_times.layover_s(trip),
                km=fleet.km_of(trip),
                fleet=fleets.index(fleet),
                pull_out=pulls[0],
                pull_in=pulls[1],
                leaves=leaves,
                returns=returns,
                first_later=bisect_left(starts, trip.end_s),
                first_task=own[0],
                last_task=own[-1],
                stock=len(stock),
                parts=len(own),
                is_tied=trip.id in travel_times.timetable.through,
            )
        )
        stock += variants
    standing = (
        vehicles.rules.vehicle.max_standing_minutes * MINUTE if travel_times.depots else NEVER
    )
    linking = Linking(to_records(Journey, journeys), drive, onward, trip_of, next_part, standing)
    return linking, build_problem(vehicles, [[task] for task in stock]), trips


def _variants(
    trip: Trip, fleet: Fleet, connections: dict[str, int], vehicles: VehicleSchedule
) -> tuple[tuple[int, int], list[Task]]:
    """Its pull-out and pull-in, and its legs in the order of the stock."""
    depot, travel_times, here = fleet.depot, vehicles.travel_times, trip.destination
    has_way_out = not depot or travel_times.pull_out(depot, trip.origin, trip.start_s) is not None
    has_way_in = not depot or travel_times.pull_in(depot, here, trip.end_s) is not None
    opening = vehicles.opening(trip, depot) if has_way_out else Connection(trip.origin)
    closing = vehicles.closing(trip, depot) if has_way_in else Connection(here)
    deadheads = (
        Connection(to, (Event("deadhead", trip.end_s, trip.end_s + s, here, to),) * bool(s))
        for to, s in connections.items()
    )
    tasks = [
        task
        for link in (closing, *deadheads)
        for inward in (opening, Connection(trip.origin))
        for task in vehicles.cut(
            vehicles.in_block(trip, depot, inward, link)._replace(
                is_taken_over=inward is not opening,
                successor=None if link is closing else (trip.id, trip.start_s),
            )
        )
    ]
    pull_out = opening.driving_s if has_way_out else NEVER
    return (pull_out, closing.driving_s if has_way_in else NEVER), tasks
