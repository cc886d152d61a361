"""The blocks that duties are cut from, in each mode."""

from collections.abc import Sequence
from typing import NamedTuple

from crewsched.checking.allotting import with_room
from crewsched.deadline import Deadline
from crewsched.errors import InputError
from crewsched.model.schedule import Block, BlockMode, Schedule
from crewsched.model.timetable import Timetable, Trip
from crewsched.network.source_blocks import given_blocks, given_connections
from crewsched.network.travel_times import TravelTimes
from crewsched.rules import Rules
from crewsched.rules.agreement import has_batteries
from crewsched.vehicles.warm_start import EarlierBlocks, Guidance, Piece, earlier_blocks, keeping


class BlockRequest(NamedTuple):
    mode: BlockMode
    previous: Schedule | None = None
    effort: float = 1.0
    guidance: Guidance = Guidance()
    pieces: Sequence[Piece] = ()
    """Under `feed`, these are for the source to decide."""


def make_blocks(
    timetable: Timetable,
    rules: Rules,
    request: BlockRequest,
    deadline: Deadline | None = None,
) -> tuple[Block, ...]:
    """`joint` starts from those of `build`. With `feed`, trips that have no sound block get one.
    Trips for which there is no bus are in none."""
    if request.mode == "free":
        return ()
    times, deadline = TravelTimes(timetable, rules), deadline or Deadline()
    earlier = earlier_blocks(request.previous, timetable)
    guidance = keeping(earlier).beside(request.guidance)

    def built(
        trips: Sequence[Trip], named: EarlierBlocks, taken: list[str | None]
    ) -> tuple[Block, ...]:
        if not trips:
            return ()
        # Imported here so that the source's own blocks never wait for numba to load.
        from crewsched.vehicles.builder import Builder, Naming

        given = given_connections(timetable) if request.mode == "joint" else {}
        try:
            builder = Builder(trips, times, given if guidance.fleets else {})
        except InputError:  # the source's own connections may lead where no travel time does
            builder = Builder(trips, times, given)
        if request.mode != "feed":
            builder.pin(request.pieces)
        elif has_batteries(rules):
            builder.take_as_given(times.given_blocks.values())
        return builder.build(guidance, request.effort, deadline, Naming(named, taken))

    if request.mode != "feed":
        return built(timetable.trips, earlier, [])
    trips_of = given_blocks(timetable)[0]
    taken = [trip.block_id for trip in timetable.trips]
    if has_batteries(rules):
        own = [Block(name, tuple(trip.id for trip in trips)) for name, trips in trips_of.items()]
        return built(timetable.trips, own, taken)
    loose = [trip for trip in timetable.trips if trip.block_id not in trips_of]
    for block in built(loose, (), taken):
        trips_of[block.id] = list(map(timetable.trip, block.trip_ids))
    fleets = with_room(list(trips_of.values()), times, deadline)
    return tuple(
        Block(block_id, tuple(trip.id for trip in trips), *fleet.name)
        for (block_id, trips), fleet in zip(trips_of.items(), fleets, strict=True)
        if fleet
    )
