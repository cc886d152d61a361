"""Crews drive their bus's deadheads, and take or leave it only where they may."""

from crewsched.checking.finding import Finding, Findings
from crewsched.checking.outline import Gap, Outline
from crewsched.checking.wording import departure, stop_name, way
from crewsched.messages import Message
from crewsched.model.schedule import Duty
from crewsched.network.travel_times import TravelTimes
from crewsched.rules import Rules
from crewsched.text import MINUTE, minutes


def judge(duty: Duty, outline: Outline) -> Findings:
    rule, travel_times = outline.rules.vehicle, outline.vehicles.travel_times
    changes = [gap for gap in outline.gaps if not gap.stays_on_bus]
    travels = outline.rules.travel.crew_travel
    yield from _undriven_deadheads(duty, outline)
    for gap in changes:
        least = rule.changeover_minutes
        if gap.seconds_in("travel") and rule.changeover_after_travel_minutes is not None:
            least = rule.changeover_after_travel_minutes
        if not travels and gap.moves:
            stops = way(gap.before.left_at, gap.after.taken_at, travel_times)
            message = Message(
                "The crew leaves a bus at {origin} and takes one at {destination}.", **stops
            )
            yield Finding("relief_point", 1, message)
        elif (short_s := least * MINUTE - gap.free_s) > 0 and (gap.free_s >= 0 or not travels):
            message = Message(
                "The change to the {trip} lacks {length}.",
                trip=departure(gap.after.id, travel_times.timetable),
                length=minutes(short_s),
            )
            yield Finding("changeover", short_s / MINUTE, message, gap.after.id)
    for stop in dict.fromkeys(_reliefs(outline, changes)):
        if not is_relief_point(stop, outline.rules, travel_times):
            message = Message(
                "The crew takes or leaves a bus at {stop}, which is no relief point.",
                stop=stop_name(stop, travel_times),
            )
            yield Finding("relief_point", 1, message)
    if len(changes) > rule.max_changes:
        message = Message(
            "The crew changes bus {number} times; the most is {most}.",
            number=len(changes),
            most=rule.max_changes,
        )
        yield Finding("max_changes", len(changes) - rule.max_changes, message)


def is_relief_point(stop: str, rules: Rules, times: TravelTimes) -> bool:
    return times.is_depot(stop) or times.platforms.cover(rules.vehicle.relief_points, stop)


def _undriven_deadheads(duty: Duty, outline: Outline) -> Findings:
    times, timetable = outline.vehicles.travel_times, outline.vehicles.timetable
    for task in outline.trips:
        for move in (*task.before, *task.after):
            if move.kind != "deadhead" or move in duty.events:
                continue
            trip = departure(task.id, timetable)
            if move in task.before:
                message = Message(
                    "Nobody drives the bus from its charger at {stop} to the {trip}.",
                    stop=stop_name(move.origin, times),
                    trip=trip,
                )
            else:
                message = Message(
                    "Nobody drives the bus on to {stop} after the {trip}.",
                    stop=stop_name(move.destination, times),
                    trip=trip,
                )
            yield Finding("undriven_deadhead", move.duration_s / MINUTE, message, task.id)


def _reliefs(outline: Outline, changes: list[Gap]) -> list[str]:
    """Where the crew takes or leaves a bus, other than from or to the garage."""
    first, last = outline.trips[0], outline.trips[-1]
    return [
        *[first.taken_at] * first.is_taken_over,
        *(stop for gap in changes for stop in (gap.before.left_at, gap.after.taken_at)),
        *[last.left_at] * (last.successor is not None),
    ]
