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
from crewsched.duties.tuning import PLACES_NEAR_A_TRIP
from crewsched.model.schedule import Event
from crewsched.model.timetable import Trip
from crewsched.text import MINUTE
from crewsched.vehicles.chaining import Outing
from crewsched.vehicles.fleets import Fleet
from crewsched.vehicles.roads import Link
from crewsched.vehicles.workings import Leg, Workings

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
    first_leg: int
    last_leg: int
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
    outings: Sequence[Outing], fleets: list[Fleet], legs: list[Leg], workings: Workings
) -> tuple[Linking, Problem, list[Trip]]:
    """With the stock, and the trips in the order of their numbers. Each stays with its fleet."""
    roads, fleet_of = workings.roads, {t.id: fleet for fleet, own in outings for t in own}
    trips = [trip for trip in workings.timetable.trips if trip.id in fleet_of]
    follower = {a.id: b for _, own in outings for a, b in pairwise(own)}
    last_departures = {trip.origin: trip.start_s for trip in trips}
    places = {stop: at for at, stop in enumerate(last_departures)}
    legs_of: dict[str, list[int]] = {trip.id: [] for trip in trips}
    for index, leg in enumerate(legs):
        legs_of[leg.id].append(index)
    spans = np.array([fleet_of[trip.id].span([trip]) for trip in trips])
    moments, starts = np.unique(spans[:, 0]), [trip.start_s for trip in trips]
    drive, onward = np.full((2, len(trips), len(places)), NONE)
    trip_of, next_part = np.full((2, len(legs)), NONE)
    journeys, stock, nearest = list[Journey](), list[Leg](), dict[tuple[str, int], dict[str, int]]()
    for number, trip in enumerate(trips):
        fleet, own = fleet_of[trip.id], legs_of[trip.id]
        if (set_off := (trip.destination, roads.given.period_s(trip.end_s))) not in nearest:
            known = {
                to: s
                for to in places
                if (s := roads.deadhead_s(set_off[0], to, set_off[1])) is not None
            }
            nearest[set_off] = dict(sorted(known.items(), key=lambda way: way[1]))
        in_time = (
            w for w in nearest[set_off].items() if trip.end_s + w[1] <= last_departures[w[0]]
        )
        ways = dict(islice(in_time, PLACES_NEAR_A_TRIP))
        if after := follower.get(trip.id):
            ways[after.origin] = roads.link(trip, after, None).driving_s
        for position, (to, seconds) in enumerate(ways.items(), 1):
            drive[number, places[to]], onward[number, places[to]] = seconds, position
        trip_of[own], next_part[own[:-1]] = number, own[1:]
        pulls, variants = _variants(trip, fleet, ways, workings)
        leaves, returns = moments.searchsorted(spans[number]).tolist()
        journeys.append(
            Journey(
                start=trip.start_s,
                end=trip.end_s,
                origin=places[trip.origin],
                layover=roads.layover_s(trip),
                km=fleet.km_of(trip),
                fleet=fleets.index(fleet),
                pull_out=pulls[0],
                pull_in=pulls[1],
                leaves=leaves,
                returns=returns,
                first_later=bisect_left(starts, trip.end_s),
                first_leg=own[0],
                last_leg=own[-1],
                stock=len(stock),
                parts=len(own),
                is_tied=trip.id in roads.timetable.through,
            )
        )
        stock += variants
    standing = workings.rules.vehicle.max_standing_minutes * MINUTE if roads.yards else NEVER
    linking = Linking(to_records(Journey, journeys), drive, onward, trip_of, next_part, standing)
    return linking, build_problem(workings, [[leg] for leg in stock]), trips


def _variants(
    trip: Trip, fleet: Fleet, ways: dict[str, int], workings: Workings
) -> tuple[tuple[int, int], list[Leg]]:
    """Its pull-out and pull-in, and its legs in the order of the stock."""
    yard, roads, here = fleet.yard, workings.roads, trip.destination
    has_way_out = not yard or roads.pull_out(yard, trip.origin, trip.start_s) is not None
    has_way_in = not yard or roads.pull_in(yard, here, trip.end_s) is not None
    opening = workings.opening(trip, yard) if has_way_out else Link(trip.origin)
    closing = workings.closing(trip, yard) if has_way_in else Link(here)
    deadheads = (
        Link(to, (Event("deadhead", trip.end_s, trip.end_s + s, here, to),) * bool(s))
        for to, s in ways.items()
    )
    legs = [
        leg
        for link in (closing, *deadheads)
        for inward in (opening, Link(trip.origin))
        for leg in workings.cut(
            workings.in_block(trip, yard, inward, link)._replace(
                is_taken_over=inward is not opening,
                successor=None if link is closing else (trip.id, trip.start_s),
            )
        )
    ]
    pull_out = opening.driving_s if has_way_out else NEVER
    return (pull_out, closing.driving_s if has_way_in else NEVER), legs
