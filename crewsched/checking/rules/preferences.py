"""What a scheduler would rather avoid, worked out from a duty's events."""

from itertools import pairwise

from crewsched.checking.rules import splits
from crewsched.model.schedule import Duty
from crewsched.rules import Rules
from crewsched.text import MINUTE
from crewsched.vehicles.workings import Workings


def bus_changes(duty: Duty, workings: Workings) -> int:
    trips = [(event.trip_id, event.end_s) for event in duty.events if event.trip_id]
    if workings.blocks:
        return sum(a is not b for a, b in pairwise(workings.block_of.get(own) for own, _ in trips))
    if not workings.rules.vehicle.mid_trip_reliefs:
        return 0
    return sum(
        one != other and end_s < workings.timetable.trip(one).end_s
        for (one, end_s), (other, _) in pairwise(trips)
    )


def cost(duty: Duty, rules: Rules, workings: Workings) -> float:
    weights = rules.preference
    return (
        weights.per_change * bus_changes(duty, workings)
        + weights.per_split * len(splits.among(duty, rules))
        + weights.per_spread_minute * duty.spread_s / MINUTE
        + weights.per_travel_minute * duty.seconds_in("travel") / MINUTE
        + (weights.per_tight_layover and weights.per_tight_layover * _tightness(duty, workings))
    )


def _tightness(duty: Duty, workings: Workings) -> float:
    """Of the layovers after the trips that it ends."""
    preferred_s, total = workings.rules.recovery.preferred_minutes * MINUTE, 0.0
    trips = (event for event in duty.events if event.trip_id)
    for before, gap in zip(trips, duty.between_trips(), strict=False):
        if before.end_s == workings.timetable.trip(before.trip_id or "").end_s:
            free_s = sum(event.duration_s for event in gap if event.kind in ("idle", "break"))
            total += max(0.0, 1 - free_s / preferred_s) ** 2
    return total
