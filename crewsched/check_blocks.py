"""The checker's rules for duties that are cut from blocks."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from crewsched.breach import Breach
from crewsched.rules import Rules
from crewsched.schedule import Duty, Schedule
from crewsched.text import MINUTE, minutes
from crewsched.timetable import Timetable


def check_blocks(schedule: Schedule, timetable: Timetable) -> Iterator[Breach]:
    """Each trip is in one block, and no bus runs two trips at once."""
    uses = Counter(trip_id for block in schedule.blocks for trip_id in block.trip_ids)
    known = {trip.id for trip in timetable.trips}
    for trip_id in sorted(known | uses.keys()):
        if uses[trip_id] != (trip_id in known):
            message = f"Trip {trip_id} is in {uses[trip_id]} blocks."
            yield Breach("block_cover", 1, message, trip_id=trip_id)
    for block in schedule.blocks:
        for before, after in pairwise(
            timetable.trip(own) for own in block.trip_ids if own in known
        ):
            if before.end_s > after.start_s:
                message = f"Block {block.id} starts trip {after.id} before {before.id} ends."
                yield Breach(
                    "block_overlap",
                    (before.end_s - after.start_s) / MINUTE,
                    message,
                    None,
                    after.id,
                )


def check_handovers(schedule: Schedule, timetable: Timetable, rules: Rules) -> Iterator[Breach]:
    """Crews drive their bus's deadheads, and take or leave it only where they may."""
    following = schedule.next_in_block()
    pulls_out = {block.trip_ids[0] for block in schedule.blocks}
    for duty in schedule.duties:
        for rule, size, message in _handovers(duty, following, pulls_out, timetable, rules):
            yield Breach(rule, size, message, duty.id)


def _handovers(
    duty: Duty, following: dict[str, str], pulls_out: set[str], timetable: Timetable, rules: Rules
) -> Iterator[tuple[str, float, str]]:
    trips = [timetable.trip(trip_id) for trip_id in duty.trip_ids]
    reliefs = [] if trips[0].id in pulls_out else [trips[0].origin]
    changes = 0
    for trip, then in zip(trips, [*trips[1:], None], strict=True):
        bus_goes_on = timetable.trip(following[trip.id]) if trip.id in following else None
        place, deadhead_s = timetable.after_trip(trip, bus_goes_on, rules)
        driven = [(e.start_s, e.end_s, e.destination) for e in duty.events if e.kind == "deadhead"]
        if deadhead_s and (trip.end_s, trip.end_s + deadhead_s, place) not in driven:
            message = f"Nobody drives the bus on to {place} after trip {trip.id}."
            yield "undriven_deadhead", deadhead_s / MINUTE, message
        if then is None:
            reliefs += [place] if bus_goes_on else []
        elif then != bus_goes_on:
            changes += 1
            reliefs += [place, then.origin]
            short_s = rules.vehicle.changeover_minutes * MINUTE - (
                then.start_s - trip.end_s - deadhead_s
            )
            if timetable.travel_s(place, then.origin, rules) != 0:
                yield (
                    "relief_point",
                    1,
                    f"The crew leaves a bus at {place} and takes one at {then.origin}.",
                )
            elif short_s > 0:
                yield (
                    "changeover",
                    short_s / MINUTE,
                    f"The change to trip {then.id} lacks {minutes(short_s)}.",
                )
    for place in dict.fromkeys(reliefs):
        if not timetable.is_relief_point(place, rules):
            yield (
                "relief_point",
                1,
                f"The crew takes or leaves a bus at {place}, which is no relief point.",
            )
    if changes > rules.vehicle.max_changes:
        most = rules.vehicle.max_changes
        yield (
            "max_changes",
            changes - most,
            f"The crew changes bus {changes} times; the most is {most}.",
        )
