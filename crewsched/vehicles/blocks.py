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
        from crewsched.vehicles.builder import Builder

        given = given_connections(timetable) if request.mode == "joint" else {}
        try:
            builder = Builder(trips, times, given if guidance.fleets else {})
        except InputError:  # the source's own connections may lead where no travel time does
            builder = Builder(trips, times, given)
        builder.pin(() if request.mode == "feed" else request.pieces)
        return builder.blocks(builder.build(guidance, request.effort, deadline), named, taken)

    if request.mode != "feed":
        return built(timetable.trips, earlier, [])
    trips_of = given_blocks(timetable)[0]
    loose = [trip for trip in timetable.trips if trip.block_id not in trips_of]
    for block in built(loose, (), [trip.block_id for trip in timetable.trips]):
        trips_of[block.id] = list(map(timetable.trip, block.trip_ids))
    fleets = with_room(list(trips_of.values()), times, deadline)
    return tuple(
        Block(block_id, tuple(trip.id for trip in trips), *fleet.name)
        for (block_id, trips), fleet in zip(trips_of.items(), fleets, strict=True)
        if fleet
    )
