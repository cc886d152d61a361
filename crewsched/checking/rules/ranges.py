"""A bus goes no further, and stays out no longer, than its range between two recharges."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from crewsched.checking.finding import Finding, Findings
from crewsched.messages import Message
from crewsched.model.timetable import Trip
from crewsched.network.fleets import Fleet
from crewsched.network.travel_times import TravelTimes
from crewsched.text import MINUTE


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
    limits = fleet.vehicle_type
    for stretch in _between_recharges(trips, fleet, times) if limits.has_range else ():
        first, last = stretch[0], stretch[-1]
        km = sum(map(times.trip_km, stretch)) + _empty_km(stretch, fleet, times)
        if limits.range_km and km > limits.range_km + 1e-9:
            yield Message("{km:.1f} km, where range_km is {most:g}", km=km, most=limits.range_km)
        out_s = last.end_s - first.start_s + sum(times.pulls_s(first, last, fleet.depot))
        if limits.range_minutes and out_s > limits.range_minutes * MINUTE:
            yield Message(
                "{minutes:.0f} min, where range_minutes is {most:g}",
                minutes=out_s / MINUTE,
                most=limits.range_minutes,
            )


def _empty_km(trips: Sequence[Trip], fleet: Fleet, times: TravelTimes) -> float:
    first, last, depot = trips[0], trips[-1], fleet.depot
    assert depot
    moves = [
        (move, first.start_s) for move in times.pull_out(depot, first.origin, first.start_s) or ()
    ]
    moves += (
        (move, last.end_s) for move in times.pull_in(depot, last.destination, last.end_s) or ()
    )
    for before, after in pairwise(trips):
        way = times.connection(before, after, depot)
        moves += ((move, before.end_s) for move in way.leaving)
        moves += ((move, after.start_s) for move in way.arriving)
    return sum(times.km(move, at_s) for move, at_s in moves)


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
