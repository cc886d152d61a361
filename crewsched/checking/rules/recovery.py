"""Layover that is kept so that a late trip does not delay the next."""

from collections.abc import Sequence
from itertools import pairwise

from crewsched.checking.finding import Findings, at_least
from crewsched.checking.outline import Outline
from crewsched.checking.wording import stop_name
from crewsched.messages import Message
from crewsched.model.schedule import Duty
from crewsched.model.timetable import Trip
from crewsched.network.fleets import Fleet
from crewsched.network.travel_times import TravelTimes
from crewsched.text import clock


def judge(duty: Duty, outline: Outline) -> Findings:
    """A crew that stays with a block has what the block has."""
    for gap in outline.gaps:
        follows_block = gap.before.bus is not None and gap.stays_on_bus
        if 0 <= gap.free_s < gap.before.recovery_s and gap.has_way and not follows_block:
            what = Message("The layover at {stop} at {time}", **gap.at(outline.vehicles))
            yield from at_least(
                "recovery", what, gap.free_s, gap.before.recovery_s, trip_id=gap.after.id
            )


def judge_block(block_id: str, trips: Sequence[Trip], fleet: Fleet, times: TravelTimes) -> Findings:
    """A block of the source, under the source's id, is taken at its word."""
    for before, after in pairwise(trips):
        is_given = times.is_given(before, after)
        least_s = times.recovery_s(before) if is_given else times.layover_s(before)
        if least_s and not (is_given and block_id == before.block_id):
            driving_s = times.connection(before, after, fleet.depot).driving_s
            free_s = after.start_s - before.end_s - driving_s
            if free_s < least_s:
                what = Message(
                    "The layover of block {block} at {stop} at {time}",
                    block=block_id,
                    stop=stop_name(before.destination, times),
                    time=clock(before.end_s),
                )
                yield from at_least("recovery", what, free_s, least_s, trip_id=after.id)


def lacking(trips: Sequence[Trip], fleet: Fleet, times: TravelTimes) -> list[str]:
    """The trips after which a block of the source would be faulted, if it were ours."""
    faulted = {finding.trip_id for finding in judge_block("", trips, fleet, times)}
    return [before.id for before, after in pairwise(trips) if after.id in faulted]
