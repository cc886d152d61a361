"""An earlier schedule's blocks, in terms of today's trips."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from crewsched.model.matching import Slot, match_slots
from crewsched.model.schedule import Block, Schedule
from crewsched.model.timetable import Timetable

Recalled = dict[str, list[str | None]]
"""Per block, today's id of each of its trips, or None for one that is gone."""


def recall(previous: Schedule | None, timetable: Timetable) -> Recalled:
    """Trips are matched by time and place, since a new feed may rename them."""
    if previous is None:
        return {}
    parts = defaultdict(list)
    for event in (event for duty in previous.duties for event in duty.events if event.trip_id):
        parts[event.trip_id].append(event.slot)
    slots: dict[str | None, Slot] = {
        trip_id: (min(own)[0], max(own)[1], min(own)[2], max(own)[3])
        for trip_id, own in parts.items()
    }
    today = [(trip.slot, (trip.id,)) for trip in timetable.trips]
    matched = dict(zip(slots, match_slots(list(slots.values()), today), strict=True))
    return {
        block.id: [match[1][0] if (match := matched.get(own)) else None for own in block.trip_ids]
        for block in previous.blocks
    }


def links_of(recalled: Recalled) -> set[tuple[str | None, str | None]]:
    """Which trip followed which, where None is the depot."""
    links: set[tuple[str | None, str | None]] = set()
    for own in recalled.values():
        links |= {(None, own[0]), (own[-1], None)}
        links |= {(a, b) for a, b in pairwise(own) if a and b}
    return links - {(None, None)}


def renamed(blocks: Sequence[Block], recalled: Recalled) -> list[Block]:
    """Each takes the id of the earlier block with which it shares the most trips, or else none."""
    was_in = {trip_id: name for name, own in recalled.items() for trip_id in own}
    shared = Counter(
        (number, was_in[trip_id])
        for number, block in enumerate(blocks)
        for trip_id in block.trip_ids
        if trip_id in was_in
    )
    names: dict[int, str] = {}
    for (number, name), _ in shared.most_common():
        if number not in names and name not in names.values():
            names[number] = name
    return [replace(block, id=names.get(number, "")) for number, block in enumerate(blocks)]
