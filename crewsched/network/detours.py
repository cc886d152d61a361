"""The way that a bus takes to a charger, where it would not stand there anyway.

The crew of the trip before drives it there, and the crew of the trip after drives it on. On the way
from the depot or back to it, one crew does both, and waits.
"""

from collections.abc import Sequence

from crewsched.model.schedule import Charge
from crewsched.model.timetable import Trip
from crewsched.network.travel_times import Connection, Depot, TravelTimes, move


def by_charger(
    plain: Connection,
    charges: Sequence[Charge],
    gap: tuple[Trip | None, Trip | None],
    depot: Depot,
    times: TravelTimes,
) -> Connection:
    """The way between two trips of a block, where None is the depot. It stays the plain one if no
    way leads by the charger in time, and the judge then finds the bus elsewhere."""
    before, after = gap
    away = [
        charge
        for charge in charges
        if (not before or before.end_s <= charge.start_s)
        and (not after or charge.end_s <= after.start_s)
        and charge.place in times
        and not times.is_at(charge.place, plain.place)
    ]
    if not away:
        return plain
    if before and after:
        return _between(away[0].place, before, after, depot, times) or plain
    if after:
        return _opening(away[0], away[-1].end_s, after, depot, times) or plain
    assert before
    return _closing(away[0], away[-1].end_s, before, depot, times) or plain


def _between(
    stop: str, before: Trip, after: Trip, depot: Depot, times: TravelTimes
) -> Connection | None:
    if times.is_at(stop, depot.stop):
        return times.by_depot(depot, before, after)
    there_s, on_s = seconds_to(stop, before, times), seconds_from(stop, after, times)
    if there_s is None or not on_s or before.end_s + there_s + on_s > after.start_s:
        return None
    arrives_s, leaves_s = before.end_s + there_s, after.start_s - on_s
    leaving = move("deadhead", before.end_s, arrives_s, before.destination, stop)
    arriving = move("deadhead", leaves_s, after.start_s, stop, after.origin)
    return Connection(stop, leaving, arriving, leaves_s - arrives_s)


def _opening(
    charge: Charge, until_s: int, first: Trip, depot: Depot, times: TravelTimes
) -> Connection | None:
    stop = charge.place
    out_s = times.seconds(depot.stop, stop, "bus", first.start_s)
    on_s = seconds_from(stop, first, times)
    if not out_s or on_s is None or until_s > first.start_s - on_s:
        return None
    arriving = (
        *move("pull_out", charge.start_s - out_s, charge.start_s, depot.stop, stop),
        *move("idle", charge.start_s, first.start_s - on_s, stop, stop),
        *move("deadhead", first.start_s - on_s, first.start_s, stop, first.origin),
    )
    return Connection(depot.stop, (), arriving, by_depot=True)


def _closing(
    charge: Charge, until_s: int, last: Trip, depot: Depot, times: TravelTimes
) -> Connection | None:
    stop = charge.place
    there_s, in_s = (
        seconds_to(stop, last, times),
        times.seconds(stop, depot.stop, "bus", last.end_s),
    )
    if not in_s or there_s is None or charge.start_s < last.end_s + there_s:
        return None
    leaving = (
        *move("deadhead", last.end_s, last.end_s + there_s, last.destination, stop),
        *move("idle", last.end_s + there_s, until_s, stop, stop),
        *move("pull_in", until_s, until_s + in_s, stop, depot.stop),
    )
    return Connection(depot.stop, leaving, by_depot=True)


def seconds_to(stop: str, trip: Trip, times: TravelTimes) -> int | None:
    """From the end of a trip to a charger. A through journey has passengers on board."""
    if trip.id in times.timetable.through:
        return None
    if times.is_at(stop, trip.destination):
        return 0
    return times.deadhead_s(trip.destination, stop, trip.end_s)


def seconds_from(stop: str, trip: Trip, times: TravelTimes) -> int | None:
    if times.is_at(stop, trip.origin):
        return 0
    return times.deadhead_s(stop, trip.origin, trip.start_s)
