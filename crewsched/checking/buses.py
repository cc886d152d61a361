"""Follow each bus from its depot and back, by the duties' events alone."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

from crewsched.checking.rules import fleets, recovery
from crewsched.model.breach import Breach
from crewsched.model.schedule import Duty, Event
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import clock
from crewsched.vehicles.buses import Bus, buses_of


def follow_buses(duties: Sequence[Duty], vehicles: VehicleSchedule) -> Iterator[Breach]:
    for block in vehicles.blocks:
        yield from recovery.judge_block(block, vehicles)
        yield from fleets.judge_block(block, vehicles)
    if vehicles.travel_times.depots or vehicles.rules.vehicle_type:
        buses = buses_of(duties, vehicles)
        for bus in buses if vehicles.travel_times.depots else ():
            yield from _follow(bus, vehicles)
        yield from fleets.judge_sizes([bus.block for bus in buses], vehicles)


def _follow(bus: Bus, vehicles: VehicleSchedule) -> Iterator[Breach]:
    block, events = bus.block, [move.event for move in bus.moves]
    _, stop, depot = vehicles.travel_times.depots[block.depot or ""]
    trips = list(map(vehicles.timetable.trip, block.trip_ids))
    for line in sorted({trip.line for trip in trips if not depot.serves(trip.line)}):
        yield Breach("depot", 1, f"Bus {block.id} of depot {depot.name} runs line {line}.")
    driven_s = sum(event.duration_s for event in events if event.kind == "trip")
    if driven_s != sum(trip.duration_s for trip in trips):
        return  # it has a trip with no crew, or with two, which is reported as that
    dawn, dusk = (Event("idle", at, at, stop, stop) for at in (events[0].start_s, events[-1].end_s))
    for before, after in pairwise((dawn, *events, dusk)):
        here, there = before.destination, after.origin
        is_one_place = partial(vehicles.is_one_place, times_s=(before.end_s, after.start_s))
        if before.end_s > after.start_s:
            message = f"Bus {block.id} has two crews at {clock(after.start_s)}."
            yield Breach("bus_jump", 1, message)
        elif not is_one_place(here, there) and not (
            is_one_place(here, stop) and is_one_place(stop, there)
        ):
            way = f"from {here} to {there} after {clock(before.end_s)}"
            yield Breach("bus_jump", 1, f"Nobody drives bus {block.id} {way}.")
