"""How far each trip can move while its blocks stay as they are, with the same empty running."""

from collections.abc import Iterator
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from crewsched.checking.rules.fleets import span
from crewsched.compiled.kernels import Ints
from crewsched.compiled.records import Records, to_records
from crewsched.model.schedule import Block
from crewsched.model.timetable import Trip
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.retiming.choices import Choices, Moves, Tie, headway_ties
from crewsched.text import MINUTE
from crewsched.vehicles.buses import share_buses


class Range(NamedTuple):
    """Of a trip's move from the timetable."""

    least: int
    most: int


class Push(NamedTuple):
    """The other trip must follow this one, once that has moved so much further its way."""

    other: int
    slack: int
    direction: int


class Room(NamedTuple):
    ranges: Records
    pushes: Records
    first_push: Ints
    """Of each trip, and then the end of the last one's."""


def room_of(vehicles: VehicleSchedule, choices: Choices, now: Moves) -> Room:
    """`now` are the moves that the timetable of `vehicles` has had."""
    timetable, rule = vehicles.timetable, vehicles.rules.retime
    number, held = {trip.id: at for at, trip in enumerate(timetable.trips)}, set(_held(vehicles))
    ranges = (
        _range_of(trip.id, () if trip.id in held else choices[trip.id], now, vehicles)
        for trip in timetable.trips
    )
    ties = [
        tie._replace(most_s=tie.most_s + now.get(tie.one, 0) - now.get(tie.other, 0))
        for tie in (*_in_blocks(vehicles), *_between_blocks(vehicles))
    ]
    ties += headway_ties(timetable.unmoved, rule)
    pushes = sorted(
        (number[pusher], Push(number[pushed], most_s - most_s % MINUTE, direction))
        for one, other, most_s in ties
        for pusher, pushed, direction in ((one, other, 1), (other, one, -1))
    )
    first = np.searchsorted([trip for trip, _ in pushes], np.arange(len(number) + 1))
    return Room(to_records(Range, ranges), to_records(Push, (push for _, push in pushes)), first)


def _held(vehicles: VehicleSchedule) -> Iterator[str]:
    """Trips with no bus, those whose bus must charge or keep within a range, and those of a
    source's block that is taken at its word: a move would end that."""
    times, trips, vouching = vehicles.travel_times, vehicles.timetable.trips, set()
    for block in vehicles.blocks:
        fleet = vehicles.fleet_of(block)
        if fleet.vehicle_type.battery_kwh or fleet.vehicle_type.has_range:
            yield from block.trip_ids
        for before, after in pairwise(vehicles.trips_of(block)):
            if times.is_given(before, after) and not _way(before, after, block, vehicles):
                vouching.add(before.block_id)
    vouching.discard(None)
    yield from (t.id for t in trips if t.id not in vehicles.block_of or t.block_id in vouching)


def _range_of(
    trip_id: str, choices: tuple[int, ...], now: Moves, vehicles: VehicleSchedule
) -> Range:
    """It keeps to the times of day that have the same travel times."""
    period_s, now_s = vehicles.travel_times.given.period_s, now.get(trip_id, 0)
    times_s = [s for t in vehicles.tasks_of(trip_id) for s in (t.from_s, *t[1:3], t.until_s)]
    alike = [s for s in choices if all(period_s(t + s - now_s) == period_s(t) for t in times_s)]
    return Range(min([now_s, *alike]), max([now_s, *alike]))


def _in_blocks(vehicles: VehicleSchedule) -> Iterator[Tie]:
    """These are from the times that the trips have now."""
    steps = range(MINUTE, 4 * vehicles.rules.retime.max_minutes * MINUTE + 1, MINUTE)

    def slack_s(before: Trip, after: Trip, block: Block, direction: int) -> int:
        way = _way(before, after, block, vehicles)

        def is_alike(by_s: int) -> bool:
            return _way(before, after.later_by(direction * by_s), block, vehicles) == way

        return max(takewhile(is_alike, steps if way else ()), default=0)

    for block in vehicles.blocks:
        for before, after in pairwise(vehicles.trips_of(block)):
            yield Tie(before.id, after.id, slack_s(before, after, block, -1))
            yield Tie(after.id, before.id, slack_s(before, after, block, 1))


def _way(
    before: Trip, after: Trip, block: Block, vehicles: VehicleSchedule
) -> tuple[int, bool, bool] | None:
    """All that crews notice of it. None if a block of our own could not have it."""
    times = vehicles.travel_times
    way = times.connection(before, after, vehicles.fleet_of(block).depot)
    road_s = times.deadhead_s(before.destination, after.origin, before.end_s)
    has_layover = after.start_s - before.end_s - way.driving_s >= times.layover_s(before)
    is_legal = has_layover and (way.by_depot or way.driving_s == road_s)
    return (way.driving_s, way.by_depot, times.stands_too_long(way.stands_s)) if is_legal else None


def _between_blocks(vehicles: VehicleSchedule) -> Iterator[Tie]:
    """A bus must be back in time for its next block."""
    for fleet in vehicles.fleets.values():
        blocks = [block for block in vehicles.blocks if vehicles.fleet_of(block) is fleet]
        spans = [span(vehicles.trips_of(block), fleet, vehicles.travel_times) for block in blocks]
        for one, other in (pair for day in share_buses(spans) for pair in pairwise(day)):
            slack_s = spans[other][0] - spans[one][1]
            yield Tie(blocks[one].trip_ids[-1], blocks[other].trip_ids[0], slack_s)
