"""Transfers that keep two trips on one bus. GTFS says that they win over `block_id`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count, pairwise

from crewsched import Timetable, Trip


def blocks_by_links(trips: Iterable[Trip]) -> dict[str, str]:
    """New block ids for those of one date's trips whose links say otherwise. Two buses whose
    trips are linked across swap the rest of their days."""
    timetable, blocks = Timetable(trips), defaultdict(list)
    for trip in (trip for trip in timetable.trips if trip.block_id):
        blocks[trip.block_id].append(trip.id)
    after = {one: other for block in blocks.values() for one, other in pairwise(block)}
    before = {other: one for one, other in after.items()}
    for one, other in timetable.through.items():
        if after.get(one) != other:
            loose_start, loose_end = after.pop(one, ""), before.pop(other, "")
            before.pop(loose_start, None), after.pop(loose_end, None)
            after[one], before[other] = other, one
            if (
                loose_start
                and loose_end
                and _connects(*map(timetable.trip, (loose_end, loose_start)))
            ):
                after[loose_end], before[loose_start] = loose_start, loose_end
    taken, renamed = set[str](), dict[str, str]()
    for first in (trip for trip in timetable.trips if trip.id not in before):
        chain = list(map(timetable.trip, _chain(first.id, after)))
        if name := next((trip.block_id for trip in chain if trip.block_id), None):
            others = (f"{name}-{number}" for number in count(2))
            name = (
                next(n for n in others if n not in taken and n not in blocks)
                if name in taken
                else name
            )
            taken.add(name)
            renamed |= {trip.id: name for trip in chain if trip.block_id != name}
    return renamed


def _connects(one: Trip, other: Trip) -> bool:
    return one.end_s <= other.start_s and one.destination == other.origin


def _chain(trip_id: str, after: dict[str, str]) -> Iterator[str]:
    while trip_id:
        yield trip_id
        trip_id = after.get(trip_id, "")
