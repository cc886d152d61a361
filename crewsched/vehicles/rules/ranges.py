"""A bus goes no further, and stays out no longer, than its range between two recharges."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Floats, Ints, inline, step
from crewsched.compiled.records import Records, to_records
from crewsched.text import MINUTE
from crewsched.vehicles.rules import connections, distances
from crewsched.vehicles.rules.shared import NEVER, NONE, Setting

SLIP_KM = 1e-10


class Range(NamedTuple):
    km: float = math.inf
    seconds: int = NEVER
    recharge: int = 0


class Limits(NamedTuple):
    of_fleets: Records


def limits(setting: Setting) -> Limits:
    ranges = (
        Range(
            keys.range_km or math.inf,
            keys.range_minutes * MINUTE if keys.range_minutes else NEVER,
            keys.recharge_minutes * MINUTE,
        )
        for keys in (fleet.vehicle_type for fleet in setting.fleets)
    )
    return Limits(to_records(Range, ranges))


def pooled(limits: Limits, fleets: list[int]) -> Limits:
    chosen = limits.of_fleets[fleets]
    best = Range(chosen["km"].max(), chosen["seconds"].max(), chosen["recharge"].min())
    return limits._replace(of_fleets=to_records(Range, [best]))


def lifted(limits: Limits) -> Limits:
    return limits._replace(of_fleets=to_records(Range, [Range()] * len(limits.of_fleets)))


def binding(limits: Limits) -> Flags:
    """Which fleets have a range."""
    has_range: Flags = (limits.of_fleets["km"] < math.inf) | (limits.of_fleets["seconds"] < NEVER)
    return has_range


def within_reach(
    limits: Limits,
    lengths: distances.Limits,
    fleet: int,
    trips: Records,
    pulls: Records,
    drives_to: Callable[[int], tuple[Ints, Floats]],
) -> tuple[Flags, Flags]:
    """Which trips some block could hold as far as roads go, and which as far as the range goes
    too. A trip that is too far from the depot alone may be near enough by way of others.
    `drives_to` gives the seconds and the km from each trip to one."""
    start, end, most = trips["start"], trips["end"], limits.of_fleets[fleet]
    pulls_s = np.array([pulls["outward"], pulls["homeward"]], float)
    since_s, until_s = np.where(pulls_s < NEVER, pulls_s, math.inf)
    since_km, until_km = lengths.outward[fleet].copy(), lengths.homeward[fleet].copy()

    def verdict() -> tuple[Flags, Flags]:
        out_s, km = since_s + end - start + until_s, since_km + lengths.trip_km + until_km
        return np.isfinite(out_s), (out_s <= most["seconds"]) & (km <= most["km"] + SLIP_KM)

    if verdict()[1].all():
        return verdict()
    for trip in range(len(trips)):
        drive, km = drives_to(trip)
        if len(before := np.flatnonzero(drive < NEVER)):
            since_km[trip] = min(since_km[trip], (since_km + lengths.trip_km + km)[before].min())
            since_s[trip] = min(since_s[trip], (since_s - start)[before].min() + start[trip])
    for trip in reversed(range(len(trips))):
        drive, km = drives_to(trip)
        before = np.flatnonzero(drive < NEVER)
        to_come = until_km[trip] + lengths.trip_km[trip] + km[before]
        until_km[before] = np.minimum(until_km[before], to_come)
        until_s[before] = np.minimum(until_s[before], until_s[trip] + end[trip] - end[before])
    return verdict()


@inline
def applies(limits: Limits, fleet: int) -> bool:
    return bool(limits.of_fleets[fleet].km < np.inf or limits.of_fleets[fleet].seconds < NEVER)


@step
def is_kept(
    limits: Limits,
    lengths: distances.Limits,
    ways: connections.Limits,
    trips: Records,
    positions: Records,
    trip: int,
) -> bool:
    """By the block that holds this trip."""
    fleet, km, left_at, is_charged = positions[trip].fleet, 0.0, 0, True
    most = limits.of_fleets[fleet]
    while positions[trip].before != NONE:
        trip = positions[trip].before
    while trip != NONE:
        position, pull = positions[trip], ways.pulls[fleet, trip]
        if is_charged:
            km, left_at = lengths.outward[fleet, trip], trips[trip].start - pull.outward
        is_charged = position.after == NONE or (
            position.by_depot
            and trips[position.after].start - trips[trip].end - position.empty >= most.recharge
        )
        km += lengths.trip_km[trip]
        if is_charged:
            km += lengths.homeward[fleet, trip]
        elif position.by_depot:
            km += lengths.homeward[fleet, trip] + lengths.outward[fleet, position.after]
        else:
            km += distances.by_road(lengths, ways, trip, position.after, position.empty)
        empty = pull.homeward if is_charged else position.empty
        if km > most.km + SLIP_KM or trips[trip].end + empty - left_at > most.seconds:
            return False
        trip = position.after
    return True
