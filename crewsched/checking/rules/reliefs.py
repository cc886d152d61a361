"""Crews drive their bus's deadheads, and take or leave it only where they may."""

from crewsched.checking.finding import Finding, Findings
from crewsched.checking.outline import Gap, Outline
from crewsched.model.schedule import Duty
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
            where = f"at {gap.before.left_at} and takes one at {gap.after.taken_at}"
            yield Finding("relief_point", 1, f"The crew leaves a bus {where}.")
        elif (short_s := least * MINUTE - gap.free_s) > 0 and (gap.free_s >= 0 or not travels):
            message = f"The change to trip {gap.after.id} lacks {minutes(short_s)}."
            yield Finding("changeover", short_s / MINUTE, message)
    points = rule.relief_points
    for stop in dict.fromkeys(_reliefs(outline, changes)):
        if not travel_times.is_depot(stop) and not travel_times.platforms.cover(points, stop):
            message = f"The crew takes or leaves a bus at {stop}, which is no relief point."
            yield Finding("relief_point", 1, message)
    if len(changes) > rule.max_changes:
        message = f"The crew changes bus {len(changes)} times; the most is {rule.max_changes}."
        yield Finding("max_changes", len(changes) - rule.max_changes, message)


def _undriven_deadheads(duty: Duty, outline: Outline) -> Findings:
    for task in outline.trips:
        for move in (move for move in task.after if move.kind == "deadhead"):
            if move not in duty.events:
                message = f"Nobody drives the bus on to {move.destination} after trip {task.id}."
                yield Finding("undriven_deadhead", move.duration_s / MINUTE, message)


def _reliefs(outline: Outline, changes: list[Gap]) -> list[str]:
    """Where the crew takes or leaves a bus, other than from or to the garage."""
    first, last = outline.trips[0], outline.trips[-1]
    return [
        *[first.taken_at] * first.is_taken_over,
        *(stop for gap in changes for stop in (gap.before.left_at, gap.after.taken_at)),
        *[last.left_at] * (last.successor is not None),
    ]
