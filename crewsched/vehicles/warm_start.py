"""The blocks of an earlier schedule, in terms of today's trips."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from types import MappingProxyType
from typing import NamedTuple

from crewsched.model.matching import Slot, match_slots, one_to_one
from crewsched.model.schedule import Block, Schedule
from crewsched.model.timetable import Timetable
from crewsched.network.fleets import FleetName

EarlierBlocks = Sequence[Block]
"""With today's id of each of their trips, or GONE."""
GONE = ""
Pair = tuple[str | None, str | None]
"""The ids of two trips that a bus runs in a row. None is the depot."""
Worths = Mapping[Pair, float]
"""What it is worth to have each of these connections, in minutes of waiting."""

KEPT_CONNECTION_IS_WORTH = KEPT_FLEET_IS_WORTH = 120


class Guidance(NamedTuple):
    """What the chaining should have, where that costs no bus."""

    worths: Worths = MappingProxyType({})
    fleets: Mapping[str, FleetName] = MappingProxyType({})
    """By trip."""

    def beside(self, other: "Guidance") -> "Guidance":
        """Where they differ, the other holds."""
        return Guidance({**self.worths, **other.worths}, {**self.fleets, **other.fleets})


class Piece(NamedTuple):
    """Trips that one bus must run in a row."""

    trip_ids: Sequence[str]
    fleets: Collection[FleetName]
    opens: bool = False
    closes: bool = False
    """Whether it must begin a block, and end one."""


def earlier_blocks(previous: Schedule | None, timetable: Timetable) -> EarlierBlocks:
    """Trips are matched by time and place, since a new feed may rename them. One that had no crew
    is known only by its id."""
    if previous is None:
        return ()
    slots = slots_of(previous)
    today = [(trip.slot, (trip.id,)) for trip in timetable.trips]
    matches = zip(slots, match_slots(list(slots.values()), today), strict=True)
    id_today = {trip_id: match[1][0] for trip_id, match in matches if match}
    unmatched = {trip.id for trip in timetable.trips}.difference(id_today.values(), slots)
    id_today |= {trip_id: trip_id for trip_id in unmatched}
    return [
        replace(block, trip_ids=tuple(id_today.get(trip_id, GONE) for trip_id in block.trip_ids))
        for block in previous.blocks
    ]


def slots_of(schedule: Schedule) -> dict[str | None, Slot]:
    """Of the trips that have a crew."""
    parts = defaultdict(list)
    for event in (event for duty in schedule.duties for event in duty.events if event.trip_id):
        parts[event.trip_id].append(event.slot)
    return {
        trip_id: (min(driven)[0], max(driven)[1], min(driven)[2], max(driven)[3])
        for trip_id, driven in parts.items()
    }


def connections_of(blocks: Iterable[Block]) -> set[Pair]:
    pairs = (pair for block in blocks for pair in pairwise((None, *block.trip_ids, None)))
    return {pair for pair in pairs if GONE not in pair}


def keeping(blocks: Sequence[Block]) -> Guidance:
    """Towards these blocks' connections, depots and types."""
    worths = dict.fromkeys(sorted(connections_of(blocks), key=str), KEPT_CONNECTION_IS_WORTH)
    fleets = {
        trip: (block.depot, block.vehicle_type) for block in blocks for trip in block.trip_ids
    }
    return Guidance(worths, fleets)


def renamed(blocks: Sequence[Block], earlier: EarlierBlocks) -> list[Block]:
    """Each takes the id of the earlier block with which it shares the most trips, or else none."""
    was_in = {trip_id: block.id for block in earlier for trip_id in block.trip_ids}
    shared = Counter(
        (number, was_in[trip_id])
        for number, block in enumerate(blocks)
        for trip_id in block.trip_ids
        if trip_id in was_in
    )
    names = one_to_one(pair for pair, _ in shared.most_common())
    return [replace(block, id=names.get(number, "")) for number, block in enumerate(blocks)]
