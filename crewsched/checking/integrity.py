"""What must hold under any rules: every trip is accounted for, and events leave no hole."""

from collections import Counter
from collections.abc import Iterator
from functools import reduce
from itertools import pairwise

from crewsched.checking.finding import Finding, Findings
from crewsched.checking.wording import departure, not_in_timetable
from crewsched.messages import Message
from crewsched.model.breach import Breach
from crewsched.model.schedule import Duty, Schedule
from crewsched.model.timetable import Timetable, Trip
from crewsched.network.tasks import Task, joined
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import MINUTE, clock

_Held = tuple[int, int, str | None]
"""From when and until when a duty holds a trip. None stands for the unassigned trips."""


def coverage(schedule: Schedule, timetable: Timetable) -> Iterator[Breach]:
    """Every moment of every trip has one crew, or is listed as having none."""
    holders: dict[str, list[_Held]] = {trip.id: [] for trip in timetable.trips}
    for duty in schedule.duties:
        for event in (event for event in duty.events if event.trip_id in holders):
            holders[event.trip_id or ""].append((event.start_s, event.end_s, duty.id))
    for left in schedule.unassigned:
        if left.trip_id in holders:
            part = left.part or timetable.trip(left.trip_id).slot[:2]
            holders[left.trip_id].append((*part, None))
        else:
            yield Breach("trip_unknown", 1, not_in_timetable(left.trip_id), trip_id=left.trip_id)
    for trip in timetable.trips:
        yield from _covered_once(trip, holders[trip.id], timetable)
    for duty_id, uses in Counter(duty.id for duty in schedule.duties).items():
        if uses > 1:
            message = Message("{number} duties have this id.", number=uses)
            yield Breach("duty_doubled", uses - 1, message, duty_id)


def _covered_once(trip: Trip, parts: list[_Held], timetable: Timetable) -> Iterator[Breach]:
    # A lone event of the trip's length is that trip moved, which its duty is told of.
    if len(parts) == 1 and parts[0][1] - parts[0][0] >= trip.duration_s:
        return
    inner = (edge for part in parts for edge in part[:2] if trip.start_s < edge < trip.end_s)
    for start_s, end_s in pairwise(sorted({trip.start_s, trip.end_s, *inner})):
        holders = [holder for since_s, until_s, holder in parts if since_s <= start_s < until_s]
        if len(holders) == 1:
            continue
        what = departure(trip.id, timetable)
        if end_s - start_s < trip.duration_s:
            what = Message(
                "{trip}, between {start} and {end},",
                trip=what,
                start=clock(start_s),
                end=clock(end_s),
            )
        if holders:
            message = Message("The {trip} is in {holders}.", trip=what, holders=_all_of(holders))
            yield Breach("trip_doubled", len(holders) - 1, message, trip_id=trip.id)
        else:
            message = Message("The {trip} is in no duty.", trip=what)
            yield Breach("trip_missed", 1, message, trip_id=trip.id)


def _all_of(holders: list[str | None]) -> Message:
    named = (
        Message("the unassigned trips") if duty_id is None else Message("duty {duty}", duty=duty_id)
        for duty_id in holders
    )
    return reduce(lambda one, other: Message("{one} and {other}", one=one, other=other), named)


def sound_blocks(schedule: Schedule, timetable: Timetable, rules: Rules) -> Iterator[Breach]:
    """Each trip that has a crew is in one block, and no bus runs two trips at once."""
    uses = Counter(trip_id for block in schedule.blocks for trip_id in block.trip_ids)
    known = {trip.id for trip in timetable.trips}
    crewed = {trip_id for duty in schedule.duties for trip_id in duty.trip_ids}
    for trip_id in sorted(known | uses.keys()):
        if trip_id not in known:
            message = Message(
                "Trip {trip} is in {number} blocks.", trip=trip_id, number=uses[trip_id]
            )
            yield Breach("block_cover", 1, message, trip_id=trip_id)
        elif not (trip_id in crewed) <= uses[trip_id] <= 1:
            message = Message(
                "The {trip} is in {number} blocks.",
                trip=departure(trip_id, timetable),
                number=uses[trip_id],
            )
            yield Breach("block_cover", 1, message, trip_id=trip_id)
    for block in schedule.blocks:
        if rules.depot and block.depot not in (None, *(depot.name for depot in rules.depot)):
            message = Message(
                "Block {block} is of {depot}, which is no depot.",
                block=block.id,
                depot=block.depot or "",
            )
            yield Breach("depot", 1, message)
        if block.vehicle_type not in (None, *(kind.name for kind in rules.vehicle_type)):
            message = Message(
                "Block {block} is of type {type}, which the rules lack.",
                block=block.id,
                type=block.vehicle_type or "",
            )
            yield Breach("vehicle_type", 1, message)
        for before, after in pairwise(
            timetable.trip(trip_id) for trip_id in block.trip_ids if trip_id in known
        ):
            if (overlap_s := before.end_s - after.start_s) > 0:
                message = Message(
                    "Block {block} starts the {trip} before the {other} ends.",
                    block=block.id,
                    trip=departure(after.id, timetable),
                    other=departure(before.id, timetable),
                )
                yield Breach("block_overlap", overlap_s / MINUTE, message, trip_id=after.id)


def tasks_of(duty: Duty, vehicles: VehicleSchedule) -> tuple[list[Task], list[Finding]]:
    """What each of its trip events stands for, and why some stand for nothing."""
    trips = [event for event in duty.events if event.kind == "trip" or event.trip_id is not None]
    tasks = []
    findings = [] if trips else [Finding("empty_duty", 1, Message("The duty has no trip."))]
    for event in trips:
        trip_id = event.trip_id or ""
        try:
            parts = joined(vehicles.tasks_in([(trip_id, event.start_s, event.end_s)]))
        except KeyError:
            findings.append(Finding("trip_unknown", 1, not_in_timetable(trip_id), event.trip_id))
            continue
        tasks += parts
        if [task.event for task in parts] != [event]:
            message = Message(
                "The {trip} is not as timetabled, or is cut at no relief point.",
                trip=departure(trip_id, vehicles.timetable),
            )
            findings.append(Finding("trip_changed", 1, message, trip_id))
    return tasks, findings


def events_meet(duty: Duty) -> Findings:
    events = duty.events
    for before, after in pairwise(events):
        if before.end_s != after.start_s or before.duration_s < 0:
            message = Message("The events do not meet at {time}.", time=clock(before.end_s))
            yield Finding("events", abs(after.start_s - before.end_s) / MINUTE, message)
    ends = [event.kind for event in events if event.kind in ("sign_on", "sign_off")]
    if not ends == [events[0].kind, events[-1].kind] == ["sign_on", "sign_off"]:
        yield Finding("events", 1, Message("The duty must run from one sign-on to one sign-off."))
