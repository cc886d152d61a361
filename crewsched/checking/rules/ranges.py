"""A bus goes no further, and stays out no longer, than its range between two recharges."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from crewsched.checking.finding import Finding, Findings
from crewsched.messages import Message
from crewsched.model.timetable import Trip
from crewsched.network.fleets import Fleet
from crewsched.network.travel_times import TravelTimes
from crewsched.text import HOUR, MINUTE


def judge_block(block_id: str, trips: Sequence[Trip], fleet: Fleet, times: TravelTimes) -> Findings:
    for excess in excesses(trips, fleet, times):
        message = Message(
            "Between two visits to the depot, block {block} runs {excess}.",
            block=block_id,
            excess=excess,
        )
        yield Finding("range", 1, message)


def recharge_s(fleet: Fleet) -> int:
    return fleet.vehicle_type.recharge_minutes * MINUTE


def excesses(trips: Sequence[Trip], fleet: Fleet, times: TravelTimes) -> Iterator[Message]:
    """In words, each time that these trips ask too much of one bus."""
    limits, km_per_s = fleet.vehicle_type, times.rules.travel.speed_kmh / HOUR
    for stretch in _between_recharges(trips, fleet, times) if limits.has_range else ():
        first, last = stretch[0], stretch[-1]
        km = km_per_s * times.empty_s(stretch, fleet.depot)
        km += sum(km_per_s * trip.duration_s if trip.km is None else trip.km for trip in stretch)
        if limits.range_km and km > limits.range_km + 1e-9:
            yield Message("{km:.1f} km, where range_km is {most:g}", km=km, most=limits.range_km)
        out_s = last.end_s - first.start_s + sum(times.pulls_s(first, last, fleet.depot))
        if limits.range_minutes and out_s > limits.range_minutes * MINUTE:
            yield Message(
                "{minutes:.0f} min, where range_minutes is {most:g}",
                minutes=out_s / MINUTE,
                most=limits.range_minutes,
            )


def _between_recharges(trips: Sequence[Trip], fleet: Fleet, times: TravelTimes) -> list[list[Trip]]:
    """A visit to the depot that is too short recharges nothing."""
    stretches = [[trips[0]]]
    for before, after in pairwise(trips):
        connection = times.connection(before, after, fleet.depot)
        free_s = after.start_s - before.end_s - connection.driving_s
        if connection.by_depot and free_s >= recharge_s(fleet):
            stretches.append([])
        stretches[-1].append(after)
    return stretches
