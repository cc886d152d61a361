"""Ids for our blocks in GTFS, which gives a trip one block for all its days."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from connectors.inputs.groups import linked_groups
from connectors.outputs.exports.selection import Exported


class BlockId(NamedTuple):
    name: str
    holds_every_day: bool
    """False if, on another day type, its trips are on several buses, or share one with others."""


def block_ids(schedules: Sequence[Exported]) -> dict[tuple[str, str], BlockId]:
    """By schedule and block. Blocks of different day types that share a trip are one bus."""
    blocks = list(
        dict.fromkeys(
            (at, row["block_id"]) for at, one in enumerate(schedules) for row in one.blocks
        )
    )
    number, sharing = {block: at for at, block in enumerate(blocks)}, defaultdict(list)
    for at, schedule in enumerate(schedules):
        scope = schedule.kpis[
            "source_hash" if schedule.kpis["source_kind"] == "gtfs" else "schedule_id"
        ]
        for row in schedule.blocks:
            sharing[scope, row["trip_id"]].append(number[at, row["block_id"]])
    ids: dict[tuple[str, str], BlockId] = {}
    for group in linked_groups(list(sharing.values())):
        members = [(schedules[at].kpis, block) for at, block in (blocks[n] for n in sorted(group))]
        is_one = len({kpis["schedule_id"] for kpis, _ in members}) == len(members)
        for alike in [members] if is_one else [[member] for member in members]:
            day_types = "+".join(kpis["day_type"] for kpis, _ in alike)
            name = f"{alike[0][0]['line']}-{day_types}-{alike[0][1]}"
            ids |= {(kpis["schedule_id"], block): BlockId(name, is_one) for kpis, block in alike}
    return ids
