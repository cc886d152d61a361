"""Why a trip is in no duty, in words that a scheduler can act on. The judges supply the facts."""

from operator import itemgetter
from typing import Literal

from crewsched.checking.choosing import fittest
from crewsched.checking.finding import Finding
from crewsched.checking.judge import check_duty, judge_schedule
from crewsched.checking.layout import forms
from crewsched.checking.wording import way
from crewsched.messages import Message
from crewsched.model.places import Call
from crewsched.model.schedule import Event, Schedule
from crewsched.network.tasks import Task
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import clock, minutes

MOST_STOPS_NAMED = 3

Proof = Literal["none", "these blocks", "any blocks"]
"""Under which blocks the search has proven that no legal duty can hold a task."""

_TOO_LONG: dict[Proof, Message] = {
    "none": Message("Too long for a duty of its own."),
    "these blocks": Message(
        "Too long for a duty of its own, with the empty running that its block gives it."
    ),
    "any blocks": Message("Too long for any duty, even alone."),
}
_LACK: dict[Proof, Message] = {
    "none": Message("those that fit are needed elsewhere"),
    "these blocks": Message("none fits it in these blocks"),
    "any blocks": Message("none makes a legal duty with it"),
}


def why_unassigned(
    task: Task, schedule: Schedule, vehicles: VehicleSchedule, proof: Proof
) -> Message:
    rules, work = vehicles.rules, [(task.id, task.start_s, task.end_s)]
    alone = min(fittest(forms("alone", work, vehicles), vehicles), key=itemgetter(0))[1]
    findings = [finding for finding in check_duty(alone, vehicles) if finding.mend]
    if findings and (unknown := _guessed_deadhead(task, vehicles)):
        return Message(
            "No travel time is known from {origin} to {destination}, so its crew would drive for "
            "all {length} until the bus's next trip. Give that time with --travel-times.",
            length=minutes(unknown.duration_s),
            **way(unknown.origin, unknown.destination, vehicles.travel_times),
        )
    if too_much := next((finding for finding in findings if not finding.need), None):
        return Message(
            "{verdict} {breach} {mend}, or {relief}.",
            verdict=_TOO_LONG[proof],
            breach=too_much.message,
            mend=too_much.mend or "",
            relief=_relieve(task, vehicles),
        )
    if proof != "any blocks" and not (findings and proof == "these blocks"):
        for cap in judge_schedule([*schedule.duties, alone], rules):
            return Message(
                "One more duty would break a cap. {breach} {mend}.",
                breach=cap.message,
                mend=cap.mend or "",
            )
    if findings:
        return _needs_other_trips(findings[0], task, vehicles, proof)
    if vehicles.blocks:
        return Message(
            "No legal duty was found for its stretch of the block, with the bus's deadheads. Add "
            "vehicle.relief_points, raise vehicle.max_changes, or lengthen the duties."
        )
    return Message("The search ran out of time before placing it. Raise the time limit.")


def why_no_schedule(rules: Rules, *, proven: bool) -> Message:
    """For when the types that must have some duties cannot get them."""
    wanted = [
        Message("{number} of {type!r}", number=listed.min_count, type=listed.name)
        for listed in rules.duty_type
        if listed.min_count
    ]
    if proven:
        return Message(
            "No schedule of these trips has the duties that duty_type.min_count asks for "
            "({wanted}), within the other quotas. Lower it, or loosen those types.",
            wanted=wanted,
        )
    return Message(
        "The search found no schedule with the duties that duty_type.min_count asks for "
        "({wanted}), within the other quotas. Lower it, or loosen those types, or search longer.",
        wanted=wanted,
    )


def _needs_other_trips(
    finding: Finding, task: Task, vehicles: VehicleSchedule, proof: Proof
) -> Message:
    may_deadhead = vehicles.rules.travel.deadheads
    reason = Message(
        "Its duty needs other trips {need}, and {lack}. Pool it with other lines, {way_out}, or "
        "{mend}.",
        need=finding.need or "",
        lack=_LACK[proof],
        way_out=Message("give travel times between terminals")
        if may_deadhead
        else Message("allow deadheads"),
        mend=finding.mend or "",
    )
    if _stops_passed(task, vehicles):
        return Message("{reason} Or {relief}.", reason=reason, relief=_relieve(task, vehicles))
    return reason


def _guessed_deadhead(task: Task, vehicles: VehicleSchedule) -> Event | None:
    for move in task.after:
        if (
            vehicles.travel_times.seconds(move.origin, move.destination, "bus", move.start_s)
            is None
        ):
            return move
    return None


def _relieve(task: Task, vehicles: VehicleSchedule) -> Message:
    stops = [
        Message(
            "{stop} at {time}",
            stop=place.id + f" ({place.name})" * bool(place.name),
            time=clock(at_s),
        )
        for place, at_s in _stops_passed(task, vehicles)[:MOST_STOPS_NAMED]
    ]
    if stops:
        return Message(
            "relieve its crew on the way, with vehicle.mid_trip_reliefs and relief_points such as "
            "{stops}",
            stops=stops,
        )
    return Message("relieve its crew on the way, with vehicle.mid_trip_reliefs and relief_points")


def _stops_passed(task: Task, vehicles: VehicleSchedule) -> list[Call]:
    """Nearest to its middle first."""
    calls = (
        c for c in vehicles.timetable.trip(task.id).calls if task.start_s < c.time_s < task.end_s
    )
    return sorted(calls, key=lambda call: abs(2 * call.time_s - task.start_s - task.end_s))
