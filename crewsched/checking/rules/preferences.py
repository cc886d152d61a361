"""What a scheduler would rather avoid, worked out from a duty's events."""

from itertools import pairwise

from crewsched.checking.judge import pieces_in
from crewsched.checking.rules import splits
from crewsched.model.schedule import Duty
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import MINUTE


def bus_changes(duty: Duty, vehicles: VehicleSchedule) -> int:
    trips = [(event.trip_id, event.end_s) for event in duty.events if event.trip_id]
    if vehicles.blocks:
        return sum(
            a is not b for a, b in pairwise(vehicles.block_of.get(trip_id) for trip_id, _ in trips)
        )
    if not vehicles.rules.vehicle.mid_trip_reliefs:
        return 0
    return sum(
        one != other and end_s < vehicles.timetable.trip(one).end_s
        for (one, end_s), (other, _) in pairwise(trips)
    )


def cost(duty: Duty, rules: Rules, vehicles: VehicleSchedule) -> float:
    weights = rules.preference
    return (
        weights.per_change * bus_changes(duty, vehicles)
        + weights.per_split * len(splits.among(duty, rules))
        + (weights.per_short_piece and weights.per_short_piece * _short(duty, rules, vehicles))
        + weights.per_spread_minute * duty.spread_s / MINUTE
        + weights.per_travel_minute * duty.seconds_in("travel") / MINUTE
        + (weights.per_tight_layover and weights.per_tight_layover * _tightness(duty, vehicles))
    )


def _short(duty: Duty, rules: Rules, vehicles: VehicleSchedule) -> int:
    return sum(piece.is_under(rules.piece.preferred_minutes) for piece in pieces_in(duty, vehicles))


def _tightness(duty: Duty, vehicles: VehicleSchedule) -> float:
    """Of the layovers after the trips that it ends."""
    preferred_s, total = vehicles.rules.recovery.preferred_minutes * MINUTE, 0.0
    trips = (event for event in duty.events if event.trip_id)
    for before, gap in zip(trips, duty.between_trips(), strict=False):
        if before.end_s == vehicles.timetable.trip(before.trip_id or "").end_s:
            free_s = sum(event.duration_s for event in gap if event.kind in ("idle", "break"))
            total += max(0.0, 1 - free_s / preferred_s) ** 2
    return total
