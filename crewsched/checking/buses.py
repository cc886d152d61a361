"""The families of bus rules, applied together, and each bus followed from its depot and back.

A family offers `judge_block(block_id, trips, fleet, times)`, which says what is wrong with a block.
Those of batteries offer `judge_bus(blocks, vehicles)`, as a battery lasts through several blocks.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise

from crewsched.checking.finding import Finding, Findings
from crewsched.checking.rules import batteries, chargers, connections, fleets, ranges, recovery
from crewsched.checking.wording import way
from crewsched.messages import Message
from crewsched.model.breach import Breach
from crewsched.model.buses import DrivenBlock
from crewsched.model.schedule import Block, Duty, Event
from crewsched.network.battery_buses import battery_buses
from crewsched.network.fleets import Fleet
from crewsched.network.movements import driven_blocks
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import clock

FAMILIES = (connections, recovery, ranges, fleets)


def judge_blocks(vehicles: VehicleSchedule) -> Iterator[Breach]:
    """What is wrong with the blocks, whatever their crews do."""
    for block in vehicles.blocks:
        yield from judge_block(block, vehicles)
    yield from judge_sizes(spans_of(vehicles))
    for bus in charging_buses(vehicles):
        yield from judge_battery(bus, vehicles)
    yield from judge_chargers(vehicles)


def charging_buses(vehicles: VehicleSchedule) -> list[list[Block]]:
    """The blocks of each battery bus, and any other block that claims to charge."""
    others = (b for b in vehicles.blocks if not vehicles.fleet_of(b).vehicle_type.battery_kwh)
    return [*battery_buses(vehicles), *([block] for block in others if block.charges)]


def judge_battery(bus: Sequence[Block], vehicles: VehicleSchedule) -> Iterator[Breach]:
    yield from _breaches(chargers.judge_bus(bus, vehicles))
    if vehicles.fleet_of(bus[0]).vehicle_type.battery_kwh:
        yield from _breaches(batteries.judge_bus(bus, vehicles))


def judge_chargers(vehicles: VehicleSchedule) -> Iterator[Breach]:
    return _breaches(chargers.judge_counts(vehicles.blocks, vehicles))


def judge_block(block: Block, vehicles: VehicleSchedule) -> Iterator[Breach]:
    trips, fleet = vehicles.trips_of(block), vehicles.fleet_of(block)
    for family in FAMILIES:
        yield from _breaches(family.judge_block(block.id, trips, fleet, vehicles.travel_times))


def judge_sizes(spans: Mapping[Fleet, Sequence[fleets.Span]]) -> Iterator[Breach]:
    return _breaches(fleets.judge_sizes(spans))


def spans_of(
    vehicles: VehicleSchedule, known: Callable[[Block], fleets.Span] | None = None
) -> dict[Fleet, list[fleets.Span]]:
    """One for each block, but only one for all the blocks of a battery bus."""
    spans, times = defaultdict(list), vehicles.travel_times
    later = {block.id for bus in battery_buses(vehicles) for block in bus[1:]}
    for block in (block for block in vehicles.blocks if block.id not in later):
        fleet = vehicles.fleet_of(block)
        spans[fleet].append(
            known(block) if known else fleets.span(vehicles.trips_of(block), fleet, times)
        )
    return spans


def follow_buses(duties: Sequence[Duty], vehicles: VehicleSchedule) -> Iterator[Breach]:
    """With a depot, the crews' events must add up to each bus's whole way."""
    if not vehicles.travel_times.depots:
        return
    spans = defaultdict(list)
    for driven in driven_blocks(duties, vehicles):
        yield from _breaches(_follow(driven, vehicles))
        if not vehicles.blocks:
            spans[vehicles.fleet_of(driven.block)].append(_driven_span(driven, vehicles))
    yield from judge_sizes(spans)


def _driven_span(driven: DrivenBlock, vehicles: VehicleSchedule) -> fleets.Span:
    layover_s = vehicles.travel_times.layover_s(vehicles.trips_of(driven.block)[-1])
    return driven.moves[0].event.start_s, driven.moves[-1].event.end_s + layover_s


def _follow(driven: DrivenBlock, vehicles: VehicleSchedule) -> Findings:
    block, events = driven.block, [move.event for move in driven.moves]
    stop = vehicles.travel_times.depots[block.depot or ""].stop
    driven_s = sum(event.duration_s for event in events if event.kind == "trip")
    if driven_s != sum(trip.duration_s for trip in vehicles.trips_of(block)):
        return  # it has a trip with no crew, or with two, which is reported as that
    dawn, dusk = (Event("idle", at, at, stop, stop) for at in (events[0].start_s, events[-1].end_s))
    for before, after in pairwise((dawn, *events, dusk)):
        here, there = before.destination, after.origin
        is_one_place = partial(vehicles.is_one_place, times_s=(before.end_s, after.start_s))
        if before.end_s > after.start_s:
            message = Message(
                "Block {block} has two crews at {time}.", block=block.id, time=clock(after.start_s)
            )
            yield Finding("bus_jump", 1, message)
        elif not is_one_place(here, there) and not (
            is_one_place(here, stop) and is_one_place(stop, there)
        ):
            message = Message(
                "Nobody drives block {block} from {origin} to {destination} after {time}.",
                block=block.id,
                time=clock(before.end_s),
                **way(here, there, vehicles.travel_times),
            )
            yield Finding("bus_jump", 1, message)


def _breaches(findings: Findings) -> Iterator[Breach]:
    for finding in findings:
        yield Breach(finding.rule, finding.size, finding.message, trip_id=finding.trip_id)
