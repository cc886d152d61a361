"""Each bus runs only what its depot and its type may, and no fleet sends out more than it has."""

from collections.abc import Mapping, Sequence

from crewsched.checking.finding import Finding, Findings
from crewsched.checking.rules import ranges
from crewsched.checking.wording import departure
from crewsched.messages import Message
from crewsched.model.peaks import most_at_once
from crewsched.model.schedule import Block
from crewsched.model.timetable import Trip
from crewsched.network.fleets import Fleet
from crewsched.network.travel_times import TravelTimes
from crewsched.network.vehicle_schedule import VehicleSchedule

Span = tuple[int, int]


def judge_block(block_id: str, trips: Sequence[Trip], fleet: Fleet, times: TravelTimes) -> Findings:
    if depot := fleet.depot:
        for line in sorted({trip.line for trip in trips if not depot.rules.serves(trip.line)}):
            message = Message(
                "Block {block} of depot {depot} runs line {line}.",
                block=block_id,
                depot=depot.name,
                line=line,
            )
            yield Finding("depot", 1, message)
    for trip in (trip for trip in trips if not fleet.vehicle_type.may_run(trip)):
        message = Message(
            "Block {block} is of type {type}, which may not run the {trip}.",
            block=block_id,
            type=fleet.vehicle_type.name,
            trip=departure(trip.id, times.timetable),
        )
        yield Finding("vehicle_type", 1, message, trip.id)


def serves(fleet: Fleet, trips: Sequence[Trip], times: TravelTimes) -> bool:
    """Whether `judge_block` would find nothing. Searches ask often, so it words no finding."""
    depot = fleet.depot
    return all(
        (not depot or depot.rules.serves(trip.line)) and fleet.vehicle_type.may_run(trip)
        for trip in trips
    )


def span(trips: Sequence[Trip], fleet: Fleet, times: TravelTimes) -> Span:
    """While a block keeps its bus from another: until it is back, has had its layover and has
    recharged. With no depot, or with a battery, that is all day."""
    if not fleet.depot or fleet.vehicle_type.battery_kwh:
        return 0, 1
    first, last = trips[0], trips[-1]
    out_s, in_s = times.pulls_s(first, last, fleet.depot)
    stay_s = max(times.layover_s(last), ranges.recharge_s(fleet))
    return first.start_s - out_s, last.end_s + in_s + stay_s


def running_cost(block: Block, vehicles: VehicleSchedule) -> float:
    if not (fleet := vehicles.fleet_of(block)).has_costs:
        return 0.0
    empty_s = sum(way.driving_s for way in vehicles.ways_of(block))
    return cost_of(vehicles.trips_of(block), empty_s, fleet)


def cost_of(trips: Sequence[Trip], empty_s: int, fleet: Fleet) -> float:
    in_service_s = sum(trip.duration_s for trip in trips)
    return fleet.cost_per_trip_s * in_service_s + fleet.cost_per_empty_s * empty_s


def judge_sizes(spans: Mapping[Fleet, Sequence[Span]]) -> Findings:
    for fleet, of_fleet in spans.items():
        if (needed := most_at_once(of_fleet)) > fleet.size:
            yield Finding("depot_buses", needed - fleet.size, _too_few(fleet, needed))


def _too_few(fleet: Fleet, needed: int) -> Message:
    depot, type_name = fleet.name
    buses = (
        Message("{number} buses of type {type}", number=needed, type=type_name)
        if type_name
        else Message("{number} buses", number=needed)
    )
    if depot:
        return Message(
            "Depot {depot} needs {buses}, and holds {size}.",
            depot=depot,
            buses=buses,
            size=fleet.size,
        )
    return Message("The schedule needs {buses}, and holds {size}.", buses=buses, size=fleet.size)
