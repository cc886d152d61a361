"""What each bus does all day, worked out from the duties."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from crewsched.model.peaks import most_at_once
from crewsched.model.schedule import DRIVING, Block, Duty, Event
from crewsched.model.timetable import Trip
from crewsched.network.fleets import Fleet, share_buses
from crewsched.network.travel_times import TravelTimes
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import MINUTE
from crewsched.vehicles.blocks import block_names

_NO_LAYOVER = {
    "duty": {"min_layover_minutes": 0},
    "duty_type": [],
    "recovery": {"minutes": 0, "share": 0.0, "cases": []},
}


class Move(NamedTuple):
    """An event in which a crew drives."""

    duty_id: str
    seq: int
    event: Event


class Bus(NamedTuple):
    block: Block
    moves: list[Move]
    """In order of time. Those of unassigned trips are missing."""


def buses_of(duties: Sequence[Duty], vehicles: VehicleSchedule) -> list[Bus]:
    """The blocks, or else the fewest buses that the crews can pass on to each other."""
    if not vehicles.blocks:
        return _shared(_outings(duties, vehicles), vehicles)
    buses = {block.id: Bus(block, []) for block in vehicles.blocks}
    for duty in duties:
        for trip_id, move in _moves(duty):
            if trip_id in vehicles.block_of:
                buses[vehicles.block_of[trip_id].id].moves.append(move)
    for bus in buses.values():
        bus.moves.sort(key=_in_time)
    return list(buses.values())


def share_out(blocks: Sequence[Block], vehicles: VehicleSchedule) -> dict[Fleet, list[list[Block]]]:
    """Per fleet, the blocks of each bus. One that is back from a block can go out on another."""
    of_fleet = defaultdict(list)
    for block in blocks:
        of_fleet[block.depot, block.vehicle_type].append(block)
    days = {}
    for own in of_fleet.values():
        fleet = vehicles.fleet_of(own[0])
        # Without blocks of its own, a schedule has one for each bus already.
        spans = [fleet.span(vehicles.trips_of(b)) if vehicles.blocks else (0, 1) for b in own]
        days[fleet] = [[own[at] for at in positions] for positions in share_buses(spans)]
    return days


def bus_cost(buses: Sequence[Bus], vehicles: VehicleSchedule) -> float:
    needed = share_out([bus.block for bus in buses], vehicles)
    total = sum(fleet.cost_per_day * len(days) for fleet, days in needed.items())
    for block, moves in buses:
        fleet = vehicles.fleet_of(block)
        for event in (move.event for move in moves if fleet.has_costs):
            rate = fleet.cost_per_trip_s if event.trip_id else fleet.cost_per_empty_s
            total += rate * event.duration_s
    return total


class _Plain(Fleet):
    """Any number of buses, which cost nothing."""

    size = math.inf
    cost_per_day = cost_per_empty_s = 0.0


def fewest_buses(trips: Sequence[Trip], vehicles: VehicleSchedule) -> int:
    """No fewer can run these trips, whatever their crews, their depots and their types."""
    from crewsched.vehicles.chaining import chain_trips, is_too_large

    if len(vehicles.travel_times.depots) > 1 or is_too_large(trips):
        return most_at_once((trip.start_s, trip.end_s) for trip in trips)
    travel_times = vehicles.travel_times
    if (
        travel_times.timetable.through
    ):  # crews that keep their buses, and a feed's blocks, may part them
        travel_times = TravelTimes(
            travel_times.timetable.with_trips(replace(t, followed_by=()) for t in trips),
            travel_times.rules.changed(_NO_LAYOVER),
        )
    fleet = _Plain(travel_times, next(iter(travel_times.depots.values()), None))
    return most_at_once(fleet.span(own) for _, own in chain_trips(trips, [fleet]))


def _moves(duty: Duty) -> Iterator[tuple[str, Move]]:
    """Each with the trip whose bus makes it."""
    trip_id = ""
    for seq, event in enumerate(duty.events, 1):
        if event.kind == "pull_out":
            trip_id = next((later.trip_id for later in duty.events[seq:] if later.trip_id), "")
        trip_id = event.trip_id or trip_id
        if event.kind in DRIVING:
            yield trip_id, Move(duty.id, seq, event)


def _outings(duties: Sequence[Duty], vehicles: VehicleSchedule) -> list[list[Move]]:
    """What a bus does between being taken up and being put down. A crew puts it down at the depot,
    or for a split where there is none. In the middle of a trip, it passes to the relieving crew."""
    timetable, by_type = vehicles.timetable, vehicles.rules.by_type()
    known, pieces = {trip.id for trip in timetable.trips}, list[list[Move]]()
    for duty in duties:
        least_split = by_type.get(duty.duty_type, vehicles.rules).split.min_gap_minutes
        last: Event | None = None
        for trip_id, move in _moves(duty):
            if trip_id not in known:
                continue
            event = move.event
            if (
                last is None
                or last.kind == "pull_in"
                or (last.trip_id and last.end_s < timetable.trip(last.trip_id).end_s)
                or (
                    least_split
                    and not vehicles.travel_times.depots
                    and event.start_s - last.end_s >= least_split * MINUTE
                )
            ):
                pieces.append([])
            pieces[-1].append(move)
            last = event
    outings, under_way = list[list[Move]](), dict[tuple[str | None, int], list[Move]]()
    for piece in sorted(pieces, key=lambda piece: _in_time(piece[0])):
        first, last = piece[0].event, piece[-1].event
        if (outing := under_way.pop((first.trip_id, first.start_s), None)) is None:
            outings.append(outing := [])
        outing += piece
        if last.trip_id:
            under_way[last.trip_id, last.end_s] = outing
    return [outing for outing in outings if any(move.event.trip_id for move in outing)]


def _shared(outings: list[list[Move]], vehicles: VehicleSchedule) -> list[Bus]:
    from crewsched.vehicles.chaining import chain_trips

    travel_times, by_depot, layovers_s = vehicles.travel_times, defaultdict(list), {}
    for number, outing in enumerate(outings):
        first, last = outing[0].event, max((move.event for move in outing), key=lambda e: e.end_s)
        depot = vehicles.tasks_of(next(filter(None, (m.event.trip_id for m in outing))))[0].depot
        ends = (depot.stop, depot.stop) if depot else (first.origin, last.destination)
        times = (
            first.start_s - travel_times.garage_s(ends[0]),
            last.end_s + travel_times.garage_s(ends[1]),
        )
        by_depot[depot and depot.name].append(Trip(f"outing {number}", *times, *ends))
        ending = max((m.event for m in outing if m.event.trip_id), key=lambda event: event.end_s)
        layovers_s[f"outing {number}"] = travel_times.layover_s(
            vehicles.timetable.trip(ending.trip_id or "")
        )
    buses, names = [], block_names(())
    for name, own in by_depot.items():
        own.sort(key=lambda outing: outing.start_s)
        for _, chain in chain_trips(own, [_Plain(travel_times)], layovers_s=layovers_s):
            moves = [move for outing in chain for move in outings[int(outing.id.split()[1])]]
            trip_ids = dict.fromkeys(filter(None, (move.event.trip_id for move in moves)))
            buses.append(Bus(Block(next(names), tuple(trip_ids), name), moves))
    return buses


def _in_time(move: Move) -> tuple[int, int]:
    return move.event.start_s, move.event.end_s
