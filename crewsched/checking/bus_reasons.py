"""Why a trip has no bus. "Too small" is said only where no blocks at all would do better."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from crewsched.checking.allotting import can_run
from crewsched.checking.rules import ranges
from crewsched.checking.rules.fleets import Span, judge_sizes, serves, span
from crewsched.messages import Message
from crewsched.model.schedule import BlockMode
from crewsched.model.timetable import Trip
from crewsched.network.fleets import Fleet
from crewsched.network.travel_times import TravelTimes
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules.agreement import has_batteries


class Trials(Protocol):
    """What only a search can say of battery buses."""

    def lacks_kwh(self, trips: Sequence[Trip]) -> float:
        """The least that one lacks to run just these, with every charger to itself."""

    @property
    def more_chargers_help(self) -> bool: ...


def why_no_bus(
    trip: Trip, vehicles: VehicleSchedule, mode: BlockMode, trials: Trials, *, proven: bool
) -> Message:
    """`proven` says that any blocks leave as many trips, even with no range and no battery."""
    times = vehicles.travel_times
    serving = [fleet for fleet in vehicles.fleets.values() if serves(fleet, [trip], times)]
    if not serving:
        return Message("No vehicle type may run it. Add its line to the lines of one.")
    block = times.given_blocks.get(trip.block_id or "") if mode == "feed" else None
    if reason := _why_not_alone(block or [trip], serving, times, is_given=bool(block)):
        return reason
    electric = [fleet for fleet in serving if fleet.vehicle_type.battery_kwh]
    others = (f for f in serving if f not in electric and _reaches(f, block or [trip], times))
    needs_one = electric and not any(can_run(fleet, block or [trip], times) for fleet in others)
    if needs_one and (lacks_kwh := trials.lacks_kwh(block or [trip])):
        return _battery_too_small(trip.block_id if block else None, lacks_kwh)
    key = "vehicle_type.buses" if vehicles.rules.vehicle_type else "depot.buses"
    if proven:
        return Message(
            "The fleet is too small: with any blocks, as many trips have no bus. Raise {key}.",
            key=key,
        )
    if has_batteries(vehicles.rules) and trials.more_chargers_help:
        return Message(
            "The chargers are too few: with more at the same places, the search found a bus for "
            "more trips. Raise charger.count."
        )
    if has_batteries(vehicles.rules):
        return Message(
            "The search found no blocks that give it a bus within what the batteries last, even "
            "with more chargers. Raise battery_kwh, charger.kw or {key}, or add a [[charger]].",
            key=key,
        )
    if block:
        return Message(
            "No bus is free for the whole of its block, {block}. Raise {key}, or use --blocks "
            "build.",
            block=trip.block_id or "",
            key=key,
        )
    if any(fleet.vehicle_type.has_range for fleet in vehicles.fleets.values()):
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
        if not fleet.vehicle_type.battery_kwh  # whether it would last is not known here
        and _reaches(fleet, [trip], times)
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


def _battery_too_small(block: str | None, lacks_kwh: float) -> Message:
    if block:
        return Message(
            "The battery is too small for its block, {block}: it lacks {kwh:,.1f} kWh, even with "
            "every charger free. Raise battery_kwh, add a [[charger]], or use --blocks build.",
            block=block,
            kwh=lacks_kwh,
        )
    return Message(
        "The battery is too small: a bus that runs nothing else lacks {kwh:,.1f} kWh, even with "
        "every charger free. Raise battery_kwh, or add a [[charger]].",
        kwh=lacks_kwh,
    )


def _reaches(fleet: Fleet, trips: Sequence[Trip], times: TravelTimes) -> bool:
    return not fleet.depot or times.reaches(fleet.depot, trips[0], trips[-1])
