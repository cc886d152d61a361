"""Each bus runs only what its type may and can, and no fleet sends out more than it has."""

from collections.abc import Iterator, Sequence

from crewsched.model.breach import Breach
from crewsched.model.schedule import Block
from crewsched.model.timetable import Trip
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.vehicles.blocks import given_blocks
from crewsched.vehicles.buses import share_out


def judge_block(block: Block, vehicles: VehicleSchedule) -> Iterator[Breach]:
    fleet, trips = vehicles.fleet_of(block), vehicles.trips_of(block)
    if kind := fleet.kind:
        for trip in (trip for trip in trips if not kind.may_run(trip)):
            message = f"Bus {block.id} is of type {kind.name}, which may not run trip {trip.id}."
            yield Breach("vehicle_type", 1, message, trip_id=trip.id)
        for excess in fleet.beyond_range(trips):
            yield Breach(
                "range", 1, f"Between two visits to the depot, bus {block.id} runs {excess}."
            )


def judge_sizes(blocks: Sequence[Block], vehicles: VehicleSchedule) -> Iterator[Breach]:
    for fleet, days in share_out(blocks, vehicles).items():
        if len(days) > fleet.size:
            depot, kind = fleet.name
            who, what = (
                f"Depot {depot}" if depot else "The schedule",
                f" of type {kind}" * bool(kind),
            )
            message = f"{who} needs {len(days)} buses{what}, and holds {fleet.size}."
            yield Breach("depot_buses", len(days) - fleet.size, message)


def why_no_bus(trip: Trip, vehicles: VehicleSchedule, is_in_feeds_block: bool) -> str:
    serving = [fleet for fleet in vehicles.fleets.values() if fleet.serves(trip)]
    if not serving:
        return "No vehicle type may run it. Add its line to the lines of one."
    work = (
        given_blocks(vehicles.timetable)[0].get(trip.block_id or "") if is_in_feeds_block else None
    )
    if not any(fleet.can_run(work or [trip]) for fleet in serving):
        excess = next((own for fleet in serving for own in fleet.beyond_range(work or [trip])), "")
        if not work:
            return f"It is beyond the range of its buses even alone: {excess}. Raise that."
        why = f"It is beyond their range: {excess}" if excess else "No type may run all its trips"
        return f"No bus can run its block, {trip.block_id}. {why}. Use --blocks build."
    key = "vehicle_type.buses" if vehicles.rules.vehicle_type else "depot.buses"
    return f"The fleet is too small: every bus that may run it is needed elsewhere. Raise {key}."
