"""A bus has the time to get from each of its trips to the next."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from crewsched.checking.finding import Finding, Findings, at_least
from crewsched.checking.wording import departure, way
from crewsched.messages import Message
from crewsched.model.timetable import Trip
from crewsched.network.fleets import Fleet
from crewsched.network.travel_times import TravelTimes


def judge_block(block_id: str, trips: Sequence[Trip], fleet: Fleet, times: TravelTimes) -> Findings:
    """Where the source runs two trips on one bus, that shows that a bus can make it."""
    for before, after in pairwise(trips):
        if not times.is_given(before, after):
            for finding in _judge_move(block_id, before, after, fleet, times):
                yield finding._replace(trip_id=after.id)


def hurried(trips: Sequence[Trip], times: TravelTimes) -> Iterator[tuple[int, Trip, Trip]]:
    """The deadheads that have less than their travel time, each with what it lacks."""
    for before, after in pairwise(trips):
        needed_s = times.seconds(before.destination, after.origin, "bus", before.end_s) or 0
        if (lack_s := needed_s - (after.start_s - before.end_s)) > 0:
            yield lack_s, before, after


def _judge_move(
    block_id: str, before: Trip, after: Trip, fleet: Fleet, times: TravelTimes
) -> Findings:
    if times.connection(before, after, fleet.depot).by_depot:
        return
    needed_s = times.deadhead_s(before.destination, after.origin, before.end_s)
    if needed_s is not None and needed_s <= after.start_s - before.end_s:
        return
    move = way(before.destination, after.origin, times) | {
        "block": block_id,
        "trip": departure(before.id, times.timetable),
    }
    if needed_s is None:
        message = Message(
            "Block {block} has no way from {origin} to {destination} after the {trip}.", **move
        )
        yield Finding("no_connection", 1, message)
    else:
        what = Message(
            "The time that block {block} has to get from {origin} to {destination} after the "
            "{trip}",
            **move,
        )
        yield from at_least("deadhead", what, after.start_s - before.end_s, needed_s)
