"""The blocks that the source itself gives."""

from collections import defaultdict
from itertools import pairwise

from crewsched.model.timetable import Timetable, Trip


def given_blocks(timetable: Timetable) -> tuple[dict[str, list[Trip]], list[str]]:
    """The blocks that the trips name, and the ids of those left out because their trips overlap."""
    blocks = defaultdict(list)
    for trip in timetable.trips:
        if trip.block_id is not None:
            blocks[trip.block_id].append(trip)
    broken = [
        block_id
        for block_id, trips in blocks.items()
        if any(before.end_s > after.start_s for before, after in pairwise(trips))
    ]
    for block_id in broken:
        del blocks[block_id]
    return dict(blocks), broken


def given_connections(timetable: Timetable) -> dict[str, str]:
    """For each trip, the next one in its block of the source."""
    blocks = given_blocks(timetable)[0].values()
    return {before.id: after.id for trips in blocks for before, after in pairwise(trips)}
