"""Why a trip is in no duty, in words that a scheduler can act on. The judges supply the facts."""

from operator import itemgetter
from typing import Literal

from crewsched.checking.choosing import fittest
from crewsched.checking.judge import check_duty, judge_schedule
from crewsched.checking.layout import forms
from crewsched.model.places import Call
from crewsched.model.schedule import Event, Schedule
from crewsched.network.tasks import Task
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import clock, minutes

MOST_STOPS_NAMED = 3

Proof = Literal["none", "these blocks", "any blocks"]
"""Under which blocks the search has proven that no legal duty can hold a task."""

_TOO_LONG_FOR: dict[Proof, str] = {
    "none": "a duty of its own",
    "these blocks": "a duty of its own, with the empty running that its block gives it",
    "any blocks": "any duty, even alone",
}
_LACK: dict[Proof, str] = {
    "none": "those that fit are needed elsewhere",
    "these blocks": "none fits it in these blocks",
    "any blocks": "none makes a legal duty with it",
}


def why_unassigned(task: Task, schedule: Schedule, vehicles: VehicleSchedule, proof: Proof) -> str:
    rules, work = vehicles.rules, [(task.id, task.start_s, task.end_s)]
    alone = min(fittest(forms("alone", work, vehicles), vehicles), key=itemgetter(0))[1]
    findings = [finding for finding in check_duty(alone, vehicles) if finding.mend]
    if findings and (unknown := _guessed_deadhead(task, vehicles)):
        return (
            f"No travel time is known from {unknown.origin} to {unknown.destination}, so its crew "
            f"would drive for all {minutes(unknown.duration_s)} until the bus's next trip. Give "
            "that time with --travel-times."
        )
    if too_much := next((finding for finding in findings if not finding.need), None):
        return (
            f"Too long for {_TOO_LONG_FOR[proof]}. {too_much.message} "
            f"{_sentence(too_much.mend)}, or {_relieve(task, vehicles)}."
        )
    if proof != "any blocks" and not (findings and proof == "these blocks"):
        for cap in judge_schedule([*schedule.duties, alone], rules):
            return f"One more duty would break a cap. {cap.message} {_sentence(cap.mend)}."
    if findings:
        ways = (
            "give travel times between terminals" if rules.travel.deadheads else "allow deadheads"
        )
        cut = f" Or {_relieve(task, vehicles)}." * bool(_stops_passed(task, vehicles))
        return (
            f"Its duty needs other trips {findings[0].need}, and {_LACK[proof]}. Pool it with "
            f"other lines, {ways}, or {findings[0].mend}.{cut}"
        )
    if vehicles.blocks:
        return (
            "No legal duty was found for its stretch of the block, with the bus's deadheads. Add "
            "vehicle.relief_points, raise vehicle.max_changes, or lengthen the duties."
        )
    return "The search ran out of time before placing it. Raise the time limit."


def why_no_schedule(rules: Rules, *, proven: bool) -> str:
    """For when the types that must have some duties cannot get them."""
    wanted = (
        f"{listed.min_count} of {listed.name!r}" for listed in rules.duty_type if listed.min_count
    )
    found = "No schedule of these trips has" if proven else "The search found no schedule with"
    return (
        f"{found} the duties that duty_type.min_count asks for ({', '.join(wanted)}), within the "
        f"other quotas. Lower it, or loosen those types{'' if proven else ', or search longer'}."
    )


def _guessed_deadhead(task: Task, vehicles: VehicleSchedule) -> Event | None:
    for move in task.after:
        if (
            vehicles.travel_times.seconds(move.origin, move.destination, "bus", move.start_s)
            is None
        ):
            return move
    return None


def _relieve(task: Task, vehicles: VehicleSchedule) -> str:
    stops = (
        f"{place.id}{f' ({place.name})' * bool(place.name)} at {clock(at_s)}"
        for place, at_s in _stops_passed(task, vehicles)[:MOST_STOPS_NAMED]
    )
    named = ", ".join(stops)
    how = "relieve its crew on the way, with vehicle.mid_trip_reliefs and relief_points"
    return f"{how}{' such as ' * bool(named)}{named}"


def _stops_passed(task: Task, vehicles: VehicleSchedule) -> list[Call]:
    """Nearest to its middle first."""
    calls = (
        c for c in vehicles.timetable.trip(task.id).calls if task.start_s < c.time_s < task.end_s
    )
    return sorted(calls, key=lambda call: abs(2 * call.time_s - task.start_s - task.end_s))


def _sentence(words: str) -> str:
    return words[:1].upper() + words[1:]
