"""A crew reaches each of its trips in time."""

from crewsched.checking.finding import Finding, Findings, at_least
from crewsched.checking.outline import Gap, Outline, Pause
from crewsched.checking.wording import MOVES, departure, way
from crewsched.messages import Message
from crewsched.model.schedule import MOVING, Duty, Event
from crewsched.network.tasks import Task
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import MINUTE, clock, minutes

Moves = tuple[Event, ...]


def gap_between(before: Task, after: Task, vehicles: VehicleSchedule) -> Gap:
    here, there, from_s, until_s = before.left_at, after.taken_at, before.until_s, after.from_s
    leaving, arriving, place, travel_times = (
        before.after,
        after.before,
        there,
        vehicles.travel_times,
    )
    link = None
    if before.keeps_bus and after.brings_bus:
        way_s = _drive_s(before, after, vehicles)
        too_long = way_s is not None and travel_times.stands_too_long(until_s - from_s - way_s)
        if (
            before.depot
            and too_long
            and (link := travel_times.by_depot(before.depot, before, after))
        ):
            place, leaving, arriving = link[:3]
        elif way_s:
            leaving = (Event("deadhead", from_s, from_s + way_s, here, there),)
    elif before.keeps_bus or after.brings_bus:
        way_s = None  # it would leave a bus in the street, or need one that is not there
    elif not vehicles.rules.travel.crew_travel:
        way_s = travel_times.deadhead_s(
            here, there, from_s
        )  # any at all is a breach of the reliefs
        if way_s:
            leaving += (Event("deadhead", from_s, from_s + way_s, here, there),)
    elif way_s := travel_times.change_s(here, there, from_s):
        if vehicles.rules.travel.crew_travels_first:
            leaving += (Event("travel", from_s, from_s + way_s, here, there),)
        else:
            place, arriving = (
                here,
                (Event("travel", until_s - way_s, until_s, here, there), *arriving),
            )
    free = _free(before, after, leaving, arriving)
    ways = leaving, arriving, way_s is not None, way_s != 0
    return Gap(before, after, *ways, place, free, free, by_depot=link is not None)


def gap_at_depot(before: Task, after: Task, vehicles: VehicleSchedule) -> Gap | None:
    """If the crew can spend it there: with its own bus, or after leaving one."""
    depot, times = before.depot, vehicles.travel_times
    if not depot or before.keeps_bus != after.brings_bus:
        return None
    leaving: Moves | None = times.pull_in(depot, before.destination, before.end_s)
    arriving: Moves | None = times.pull_out(depot, after.origin, after.start_s)
    if not before.keeps_bus:
        home_s = times.seconds(before.left_at, depot.stop, "crew", before.until_s)
        out_s = times.seconds(depot.stop, after.taken_at, "crew", after.from_s)
        if home_s is None or out_s is None:
            return None
        home = Event("travel", before.until_s, before.until_s + home_s, before.left_at, depot.stop)
        out = Event("travel", after.from_s - out_s, after.from_s, depot.stop, after.taken_at)
        leaving = (*before.after, *[home] * bool(home_s))
        arriving = (*[out] * bool(out_s), *after.before)
    if leaving is None or arriving is None:
        return None
    free = _free(before, after, leaving, arriving)
    return Gap(before, after, leaving, arriving, True, False, depot.stop, free, free, by_depot=True)


def _free(before: Task, after: Task, leaving: Moves, arriving: Moves) -> Pause:
    return Pause(
        leaving[-1].end_s if leaving else before.end_s,
        arriving[0].start_s if arriving else after.start_s,
    )


def _drive_s(before: Task, after: Task, vehicles: VehicleSchedule) -> int | None:
    """A deadhead takes no longer than the way by the depot."""
    ways_s = [vehicles.travel_times.deadhead_s(before.destination, after.origin, before.end_s)]
    if before.depot and vehicles.rules.travel.deadheads:
        leaving = vehicles.travel_times.pull_in(before.depot, before.destination, before.end_s)
        arriving = vehicles.travel_times.pull_out(before.depot, after.origin, after.start_s)
        if leaving is not None and arriving is not None:
            ways_s.append(sum(event.duration_s for event in (*leaving, *arriving)))
    return min((way_s for way_s in ways_s if way_s is not None), default=None)


def judge(duty: Duty, outline: Outline) -> Findings:
    timetable, times = outline.vehicles.timetable, outline.vehicles.travel_times
    for gap, events in zip(outline.gaps, duty.between_trips(), strict=True):
        trip_id, overlap_s = gap.after.id, gap.before.end_s - gap.after.start_s
        if overlap_s > 0:
            message = Message(
                "The {trip} starts {length} before the {other} ends.",
                trip=departure(trip_id, timetable),
                length=minutes(overlap_s),
                other=departure(gap.before.id, timetable),
            )
            yield Finding("overlap", overlap_s / MINUTE, message, trip_id)
        elif not gap.has_way:
            message = Message(
                "There is no way from {origin} to {destination} between {start} and {end}.",
                start=clock(gap.before.end_s),
                end=clock(gap.after.start_s),
                **way(gap.before.destination, gap.after.origin, times),
            )
            yield Finding("no_connection", 1, message, trip_id)
        elif gap.leaving or gap.arriving:
            left_s = -overlap_s
            for kind in MOVING:
                taken_s = sum(event.duration_s for event in events if event.kind == kind)
                has_s, needed_s = min(taken_s, left_s), gap.seconds_in(kind)
                if has_s < needed_s:
                    what = Message(
                        "The {move} before the {trip}",
                        move=MOVES[kind],
                        trip=departure(trip_id, timetable),
                    )
                    yield from at_least(kind, what, has_s, needed_s, trip_id=trip_id)
                left_s = max(0, left_s - needed_s)
