"""Layover that is kept so that a late trip does not delay the next."""

from collections.abc import Iterator
from itertools import pairwise

from crewsched.checking.finding import Findings, at_least
from crewsched.checking.outline import Outline
from crewsched.model.breach import Breach
from crewsched.model.schedule import Block, Duty
from crewsched.network.vehicle_schedule import VehicleSchedule


def judge(duty: Duty, outline: Outline) -> Findings:
    """A crew that stays with a block has what the block has."""
    for gap in outline.gaps:
        follows_block = gap.before.bus is not None and gap.stays_on_bus
        if 0 <= gap.free_s < gap.before.recovery_s and gap.has_way and not follows_block:
            yield from at_least(
                "recovery", f"The layover {gap.name}", gap.free_s, gap.before.recovery_s
            )


def judge_block(block: Block, vehicles: VehicleSchedule) -> Iterator[Breach]:
    """The source's own blocks are taken at their word."""
    travel_times, depot = vehicles.travel_times, vehicles.fleet_of(block).depot
    for before, after in pairwise(vehicles.trips_of(block)):
        if (
            least_s := travel_times.recovery_s(before)
        ) and not block.id == before.block_id == after.block_id:
            free_s = (
                after.start_s
                - before.end_s
                - travel_times.connection(before, after, depot).driving_s
            )
            what = f"The layover of bus {block.id} after trip {before.id}"
            for own in at_least("recovery", what, free_s, least_s):
                yield Breach(own.rule, own.size, own.message, trip_id=after.id)
