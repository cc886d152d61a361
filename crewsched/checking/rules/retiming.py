"""A trip moves only if it may, no further than it may, and keeps its place among its line's."""

from collections.abc import Mapping, Sequence
from itertools import combinations, pairwise

from crewsched.checking.finding import Finding, Findings, at_most
from crewsched.checking.wording import departure, not_in_timetable
from crewsched.messages import Message
from crewsched.model.schedule import Shift
from crewsched.model.timetable import Timetable, Trip
from crewsched.network.departures import departures
from crewsched.rules.retiming import RetimeRules
from crewsched.text import MINUTE


def judge(shifts: Sequence[Shift], source: Timetable, rule: RetimeRules) -> Findings:
    moved = {shift.trip_id: shift.seconds for shift in shifts if shift.seconds}
    for trip_id in sorted(moved.keys() - {trip.id for trip in source.trips}):
        yield Finding("trip_unknown", 1, not_in_timetable(trip_id), trip_id)
    for trips in departures(source) if moved else ():
        for trip in (trip for trip in trips if trip.id in moved):
            name = departure(trip.id, source)
            if reason := _why_fixed(trip, trips, source, rule):
                message = Message("The {trip} may not move: {reason}.", trip=name, reason=reason)
                yield Finding("retime", 1, message, trip.id)
            elif moved[trip.id] % MINUTE:
                message = Message("The {trip} moves by a part of a minute.", trip=name)
                yield Finding("retime", 1, message, trip.id)
            else:
                what = Message("The move of the {trip}", trip=name)
                size_s, key = abs(moved[trip.id]), "retime.max_minutes"
                yield from at_most("retime_minutes", what, size_s, rule.max_minutes, key, trip.id)
        yield from _judge_headways(trips, moved, source, rule)


def _why_fixed(
    trip: Trip, of_its_stop: list[Trip], source: Timetable, rule: RetimeRules
) -> Message | None:
    if not rule.covers(trip):
        return Message("[retime] does not list its line, its time or its id")
    if not rule.first_and_last and trip.start_s in (
        of_its_stop[0].start_s,
        of_its_stop[-1].start_s,
    ):
        return Message("it is its line's first or last from there")
    if trip.has_timed_transfer and not rule.timed_transfers:
        return Message("it has a timed transfer")
    if trip.id in source.through or trip.id in source.through.values():
        return Message("it is a part of a through journey")
    return None


def _judge_headways(
    trips: list[Trip], moved: Mapping[str, int], source: Timetable, rule: RetimeRules
) -> Findings:
    """Two that are timetabled at one time have no order."""

    def change_s(one: Trip, other: Trip) -> int:
        return moved.get(other.id, 0) - moved.get(one.id, 0)

    def names(one: Trip, other: Trip) -> dict[str, Message]:
        return {"trip": departure(one.id, source), "other": departure(other.id, source)}

    for one, other in combinations(trips, 2) if any(trip.id in moved for trip in trips) else ():
        if 0 < other.start_s - one.start_s < -change_s(one, other):
            message = Message("The {trip} now leaves after the {other}.", **names(one, other))
            yield Finding("retime_order", 1, message, other.id)
    for one, other in pairwise(trips):
        if size_s := abs(change_s(one, other)):
            what = Message(
                "The change in headway from the {trip} to the {other}", **names(one, other)
            )
            limit, key = rule.max_headway_change_minutes, "retime.max_headway_change_minutes"
            yield from at_most("retime_headway", what, size_s, limit, key, other.id)
