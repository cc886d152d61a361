"""The blocks of an earlier schedule, in terms of today's trips."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from crewsched.model.matching import Slot, match_slots
from crewsched.model.schedule import Block, Schedule
from crewsched.model.timetable import Timetable

EarlierBlocks = dict[str, list[str | None]]
"""Per block, today's id of each of its trips, or None for one that is gone."""
Pair = tuple[str | None, str | None]
"""The ids of two trips that a bus runs in a row. None is the depot."""
Worths = Mapping[Pair, float]
"""What it is worth to have each of these connections, in minutes of waiting."""

KEPT_CONNECTION_IS_WORTH = 120


def earlier_blocks(previous: Schedule | None, timetable: Timetable) -> EarlierBlocks:
    """Trips are matched by time and place, since a new feed may rename them."""
    if previous is None:
        return {}
    parts = defaultdict(list)
    for event in (event for duty in previous.duties for event in duty.events if event.trip_id):
        parts[event.trip_id].append(event.slot)
    slots: dict[str | None, Slot] = {
        trip_id: (min(driven)[0], max(driven)[1], min(driven)[2], max(driven)[3])
        for trip_id, driven in parts.items()
    }
    today = [(trip.slot, (trip.id,)) for trip in timetable.trips]
    matches = zip(slots, match_slots(list(slots.values()), today), strict=True)
    id_today = {trip_id: match[1][0] for trip_id, match in matches if match}
    return {block.id: list(map(id_today.get, block.trip_ids)) for block in previous.blocks}


def connections_of(blocks: Iterable[Sequence[str | None]]) -> set[Pair]:
    pairs: set[Pair] = set()
    for trip_ids in blocks:
        pairs |= {(None, trip_ids[0]), (trip_ids[-1], None)}
        pairs |= {(before, after) for before, after in pairwise(trip_ids) if before and after}
    return pairs - {(None, None)}


def keeping(blocks: Iterable[Sequence[str | None]]) -> dict[Pair, float]:
    """The worths that keep these blocks' connections wherever that costs no bus."""
    return dict.fromkeys(sorted(connections_of(blocks), key=str), KEPT_CONNECTION_IS_WORTH)


def renamed(blocks: Sequence[Block], earlier: EarlierBlocks) -> list[Block]:
    """Each takes the id of the earlier block with which it shares the most trips, or else none."""
    was_in = {trip_id: name for name, trip_ids in earlier.items() for trip_id in trip_ids}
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
