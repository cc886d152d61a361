"""Why a trip has no bus. "Too small" is said only where no blocks at all would do better."""

from collections.abc import Iterable, Mapping, Sequence

from crewsched.checking.allotting import can_run
from crewsched.checking.rules import ranges
from crewsched.checking.rules.fleets import Span, judge_sizes, serves, span
from crewsched.messages import Message
from crewsched.model.schedule import BlockMode
from crewsched.model.timetable import Trip
from crewsched.network.fleets import Fleet
from crewsched.network.travel_times import TravelTimes
from crewsched.network.vehicle_schedule import VehicleSchedule


def why_no_bus(trip: Trip, vehicles: VehicleSchedule, mode: BlockMode, *, proven: bool) -> Message:
    """`proven` says that any blocks leave as many trips, even if no bus had a range."""
    times = vehicles.travel_times
    serving = [fleet for fleet in vehicles.fleets.values() if serves(fleet, [trip], times)]
    if not serving:
        return Message("No vehicle type may run it. Add its line to the lines of one.")
    block = times.given_blocks.get(trip.block_id or "") if mode == "feed" else None
    if reason := _why_not_alone(block or [trip], serving, times, is_given=bool(block)):
        return reason
    key = "vehicle_type.buses" if vehicles.rules.vehicle_type else "depot.buses"
    if proven:
        return Message(
            "The fleet is too small: with any blocks, as many trips have no bus. Raise {key}.",
            key=key,
        )
    if block:
        return Message(
            "No bus is free for the whole of its block, {block}. Raise {key}, or use --blocks "
            "build.",
            block=trip.block_id or "",
            key=key,
        )
    if any(fleet.vehicle_type.has_range for fleet in serving):
        return Message(
            "The search found no blocks that give it a bus within the buses' range. Raise the "
            "range or {key}, lower recharge_minutes, or search longer.",
            key=key,
        )
    return Message(
        "The search tried other blocks, depots and types, and found it no bus with a crew. Raise "
        "{key}, or search longer.",
        key=key,
    )


def spare_fleet(
    trip: Trip, fleets: Iterable[Fleet], spans: Mapping[Fleet, Sequence[Span]], times: TravelTimes
) -> Fleet | None:
    """The nearest that could send a bus for this trip alone, beside the blocks that it has."""
    able = (
        fleet
        for fleet in fleets
        if _reaches(fleet, [trip], times)
        and can_run(fleet, [trip], times)
        and not any(judge_sizes({fleet: [*spans.get(fleet, ()), span([trip], fleet, times)]}))
    )
    return min(able, key=lambda fleet: times.empty_s([trip], fleet.depot), default=None)


def _why_not_alone(
    trips: Sequence[Trip], serving: list[Fleet], times: TravelTimes, *, is_given: bool
) -> Message | None:
    """What stops even an idle bus from running these trips as a block."""
    near = [fleet for fleet in serving if _reaches(fleet, trips, times)]
    if any(can_run(fleet, trips, times) for fleet in near):
        return None
    able = (fleet for fleet in near if serves(fleet, trips, times))
    excess = next((words for fleet in able for words in ranges.excesses(trips, fleet, times)), None)
    block = trips[0].block_id or ""
    if is_given and excess:
        return Message(
            "No bus can run its block, {block}. It is beyond their range: {excess}. Use --blocks "
            "build.",
            block=block,
            excess=excess,
        )
    if is_given:
        return Message(
            "No bus can run its block, {block}. No type may run all its trips. Use --blocks build.",
            block=block,
        )
    if excess:
        return Message(
            "It is beyond the range of its buses even alone: {excess}. Raise that.", excess=excess
        )
    return Message(
        "No travel time is known between it and a depot, and the search found no block that takes "
        "a bus there and back. Give that time with --travel-times."
    )


def _reaches(fleet: Fleet, trips: Sequence[Trip], times: TravelTimes) -> bool:
    return not fleet.depot or times.reaches(fleet.depot, trips[0], trips[-1])
