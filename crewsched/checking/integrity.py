"""What must hold under any rules: every trip is accounted for, and events leave no hole."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from crewsched.checking.finding import Finding, Findings
from crewsched.model.breach import Breach
from crewsched.model.schedule import Duty, Schedule
from crewsched.model.timetable import Timetable, Trip
from crewsched.network.tasks import Task, joined
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import MINUTE, clock


def coverage(schedule: Schedule, timetable: Timetable) -> Iterator[Breach]:
    """Every moment of every trip has one crew, or is listed as having none."""
    holders: dict[str, list[tuple[int, int, str]]] = {trip.id: [] for trip in timetable.trips}
    for duty in schedule.duties:
        for event in (event for event in duty.events if event.trip_id in holders):
            holders[event.trip_id or ""].append((event.start_s, event.end_s, f"duty {duty.id}"))
    for left in schedule.unassigned:
        if left.trip_id in holders:
            part = left.part or timetable.trip(left.trip_id).slot[:2]
            holders[left.trip_id].append((*part, "the unassigned trips"))
        else:
            message = f"Trip {left.trip_id} is not in the timetable."
            yield Breach("trip_unknown", 1, message, trip_id=left.trip_id)
    for trip in timetable.trips:
        yield from _covered_once(trip, holders[trip.id])
    for duty_id, uses in Counter(duty.id for duty in schedule.duties).items():
        if uses > 1:
            yield Breach("duty_doubled", uses - 1, f"{uses} duties have this id.", duty_id)


def _covered_once(trip: Trip, parts: list[tuple[int, int, str]]) -> Iterator[Breach]:
    # A lone event of the trip's length is that trip moved, which its duty is told of.
    if len(parts) == 1 and parts[0][1] - parts[0][0] >= trip.duration_s:
        return
    inner = (edge for part in parts for edge in part[:2] if trip.start_s < edge < trip.end_s)
    for start_s, end_s in pairwise(sorted({trip.start_s, trip.end_s, *inner})):
        places = [place for since_s, until_s, place in parts if since_s <= start_s < until_s]
        what = f"Trip {trip.id}"
        if end_s - start_s < trip.duration_s:
            what += f" from {clock(start_s)} to {clock(end_s)}"
        if not places:
            yield Breach("trip_missed", 1, f"{what} is in no duty.", trip_id=trip.id)
        elif len(places) > 1:
            message = f"{what} is in {' and '.join(places)}."
            yield Breach("trip_doubled", len(places) - 1, message, trip_id=trip.id)


def sound_blocks(schedule: Schedule, timetable: Timetable, rules: Rules) -> Iterator[Breach]:
    """Each trip that has a crew is in one block, and no bus runs two trips at once."""
    uses = Counter(trip_id for block in schedule.blocks for trip_id in block.trip_ids)
    known = {trip.id for trip in timetable.trips}
    crewed = {trip_id for duty in schedule.duties for trip_id in duty.trip_ids}
    for trip_id in sorted(known | uses.keys()):
        if not (trip_id in crewed and trip_id in known) <= uses[trip_id] <= (trip_id in known):
            message = f"Trip {trip_id} is in {uses[trip_id]} blocks."
            yield Breach("block_cover", 1, message, trip_id=trip_id)
    for block in schedule.blocks:
        if rules.depot and block.depot not in (None, *(depot.name for depot in rules.depot)):
            yield Breach("depot", 1, f"Block {block.id} is of {block.depot}, which is no depot.")
        if block.vehicle_type not in (None, *(kind.name for kind in rules.vehicle_type)):
            message = f"Block {block.id} is of type {block.vehicle_type}, which the rules lack."
            yield Breach("vehicle_type", 1, message)
        for before, after in pairwise(
            timetable.trip(trip_id) for trip_id in block.trip_ids if trip_id in known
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


def tasks_of(duty: Duty, vehicles: VehicleSchedule) -> tuple[list[Task], list[Finding]]:
    """What each of its trip events stands for, and why some stand for nothing."""
    trips = [event for event in duty.events if event.kind == "trip" or event.trip_id is not None]
    tasks, findings = [], [Finding("empty_duty", 1, "The duty has no trip.")] * (not trips)
    for event in trips:
        trip_id = event.trip_id or ""
        try:
            parts = joined(vehicles.tasks_in([(trip_id, event.start_s, event.end_s)]))
        except KeyError:
            message = f"Trip {event.trip_id} is not in the timetable."
            findings.append(Finding("trip_unknown", 1, message, event.trip_id))
            continue
        tasks += parts
        if [task.event for task in parts] != [event]:
            message = f"Trip {trip_id} is not as timetabled, or is cut at no relief point."
            findings.append(Finding("trip_changed", 1, message, trip_id))
    return tasks, findings


def events_meet(duty: Duty) -> Findings:
    events = duty.events
    for before, after in pairwise(events):
        if before.end_s != after.start_s or before.duration_s < 0:
            message = f"The events do not meet at {clock(before.end_s)}."
            yield Finding("events", abs(after.start_s - before.end_s) / MINUTE, message)
    ends = [event.kind for event in events if event.kind in ("sign_on", "sign_off")]
    if not ends == [events[0].kind, events[-1].kind] == ["sign_on", "sign_off"]:
        yield Finding("events", 1, "The duty must run from one sign-on to one sign-off.")
