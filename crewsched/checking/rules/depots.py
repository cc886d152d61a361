"""A crew begins and ends at its depot, drives that depot's buses, and leaves none standing."""

from collections.abc import Iterator
from itertools import pairwise

from crewsched.checking import wording
from crewsched.checking.finding import Finding, Findings, at_most
from crewsched.checking.outline import End, Outline
from crewsched.messages import Message
from crewsched.model.schedule import Duty, Event
from crewsched.network.tasks import Task
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import clock

_STANDING = Message("The time that a bus stands with no crew")


def ends(first: Task, last: Task, vehicles: VehicleSchedule, rules: Rules) -> tuple[End, End]:
    """How a crew gets to its first trip, and back from its last."""
    if not first.depot:
        return End(first.origin, ()), End(last.left_at, last.after)
    travel_times, base = vehicles.travel_times, first.depot.stop
    if rules.duty.sign_on_at_reliefs and not first.brings_bus:
        base = first.taken_at
    opening: tuple[Event, ...] | None = first.before
    closing: tuple[Event, ...] | None = last.after
    here, at_s = last.left_at, last.until_s
    if first.brings_bus:
        opening = travel_times.pull_out(first.depot, first.origin, first.start_s)
    elif (way_s := travel_times.seconds(base, first.taken_at, "crew", first.from_s)) is None:
        opening = None
    elif way_s:
        way = Event("travel", first.from_s - way_s, first.from_s, base, first.taken_at)
        opening = (way, *first.before)
    if last.keeps_bus:
        closing = travel_times.pull_in(first.depot, last.destination, last.end_s)
        here, at_s = first.depot.stop, closing[-1].end_s if closing else at_s
    if closing is None or (way_s := travel_times.seconds(here, base, "crew", at_s)) is None:
        closing = None
    elif way_s:
        closing = (*closing, Event("travel", at_s, at_s + way_s, here, base))
    return (
        End(base, first.before if opening is None else opening, opening is not None),
        End(base, last.after if closing is None else closing, closing is not None),
    )


def judge(duty: Duty, outline: Outline) -> Findings:
    vehicles, first, last = outline.vehicles, outline.trips[0], outline.trips[-1]
    if not first.depot:
        return
    for end, stop in ((outline.opening, first.taken_at), (outline.closing, last.left_at)):
        if not end.has_way:
            stops = wording.way(end.place, stop, vehicles.travel_times)
            message = Message(
                "There is no travel time between {origin} and {destination}.", **stops
            )
            mend, need = Message("give one"), Message("to begin and end")
            yield Finding("no_connection", 1, message, mend=mend, need=need)
    if others := {task.depot.name for task in outline.trips if task.depot} - {first.depot.name}:
        message = Message(
            "A crew of depot {depot} drives a bus of {other}.",
            depot=first.depot.name,
            other=min(others),
        )
        yield Finding("depot", len(others), message)
    yield from _standing(outline)
    if outline.can_be_driven and all(gap.has_way for gap in outline.gaps):
        yield from _jumps(duty, outline, vehicles)


def _standing(outline: Outline) -> Findings:
    """Where a bus has no time to go back to the depot, its crew must stay with it."""
    unattended_s = [outline.trips[0].stood_s, outline.trips[-1].stands_s]
    for gap in outline.gaps:
        if gap.before.keeps_bus:
            at_depot = gap.before.depot and gap.place == gap.before.depot.stop
            unattended_s += [gap.free_s] * (gap.is_split and not at_depot)
        elif gap.is_split or not gap.stays_on_bus:
            unattended_s += {gap.before.stands_s, gap.after.stood_s}
    for seconds in unattended_s:
        limit = outline.vehicles.rules.vehicle.max_standing_minutes
        yield from at_most("bus_standing", _STANDING, seconds, limit)


def _jumps(duty: Duty, outline: Outline, vehicles: VehicleSchedule) -> Findings:
    if not (outline.opening.has_way and outline.closing.has_way):
        return
    expected = (*outline.opening.moves, *outline.closing.moves)
    for event in (event for event in expected if event not in duty.events):
        message = Message(
            "The duty lacks its {move} from {origin} to {destination}.",
            move=wording.MOVES[event.kind],
            **wording.way(event.origin, event.destination, vehicles.travel_times),
        )
        yield Finding(event.kind, event.duration_s / 60, message)
    base = Event("idle", duty.start_s, duty.start_s, outline.opening.place, outline.opening.place)
    no_way_off = set(_steps_of_no_length(outline, base))
    for before, after in pairwise((base, *duty.events, base)):
        step = before.destination, after.origin
        if step not in no_way_off and not vehicles.is_one_place(*step, (before.end_s,)):
            message = Message(
                "Nothing takes the crew from {origin} to {destination} at {time}.",
                time=clock(before.end_s),
                **wording.way(*step, vehicles.travel_times),
            )
            yield Finding("crew_jump", 1, message)


def _steps_of_no_length(outline: Outline, base: Event) -> Iterator[tuple[str, str]]:
    """Moves that take no time have no event. Several in a row can join stops that are apart."""
    planned = [base, *outline.opening.moves, outline.trips[0].event]
    for gap in outline.gaps:
        planned += gap.leaving
        here, there = planned[-1].destination, (*gap.arriving, gap.after.event)[0].origin
        yield from ((here, gap.place), (gap.place, there))
        planned += (*gap.arriving, gap.after.event)
    for before, after in pairwise((*planned, *outline.closing.moves, base)):
        yield before.destination, after.origin
