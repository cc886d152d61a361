"""The day of each battery bus: where it drives, and where it stands."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from crewsched.model.schedule import Block, Event
from crewsched.network.vehicle_schedule import VehicleSchedule


class Run(NamedTuple):
    """A move of a bus, with a crew or without one."""

    block: Block
    event: Event
    km: float
    line: str | None
    """None if it is empty."""


def battery_buses(vehicles: VehicleSchedule) -> list[list[Block]]:
    """The blocks of each, in order."""
    electric = [b for b in vehicles.blocks if vehicles.fleet_of(b).vehicle_type.battery_kwh]
    return by_bus(electric, vehicles)


def by_bus(blocks: Iterable[Block], vehicles: VehicleSchedule) -> list[list[Block]]:
    buses = defaultdict(list)
    for block in blocks:
        name = (block.bus, None) if block.bus else (None, block.id)
        buses[name, block.depot, block.vehicle_type].append(block)
    return [
        sorted(day, key=lambda block: vehicles.timetable.trip(block.trip_ids[0]).start_s)
        for day in buses.values()
    ]


def runs_of(block: Block, vehicles: VehicleSchedule) -> Iterator[Run]:
    """In order. A trip is cut at its relief points, and its length is shared out by time."""
    times = vehicles.travel_times

    def empty(events: Sequence[Event], at_s: int) -> Iterator[Run]:
        return (Run(block, e, times.km(e, at_s), None) for e in events if e.kind != "idle")

    for trip in vehicles.trips_of(block):
        tasks = vehicles.tasks_of(trip.id)
        yield from empty(tasks[0].before, trip.start_s)
        for task in tasks:
            km = times.trip_km(trip) * task.duration_s / trip.duration_s
            yield Run(block, task.event, km, trip.line)
        yield from empty(tasks[-1].after, trip.end_s)


def stands_of(block: Block, vehicles: VehicleSchedule) -> Iterator[Event]:
    """Between its first move and its last."""
    tasks = [task for trip_id in block.trip_ids for task in vehicles.tasks_of(trip_id)]
    yield from (event for event in (*tasks[0].before, *tasks[-1].after) if event.kind == "idle")
    for before, after in pairwise(tasks):
        yield Event("idle", before.until_s, after.from_s, before.left_at, before.left_at)


def time_out(block: Block, vehicles: VehicleSchedule) -> tuple[int, int]:
    """From its pull-out to the end of its pull-in."""
    first, last = (vehicles.tasks_of(block.trip_ids[end])[end] for end in (0, -1))
    return first.from_s, last.until_s
