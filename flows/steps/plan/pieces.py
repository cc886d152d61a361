"""Rows that stand for a piece of work, or for a part of a trip."""

from collections import defaultdict
from collections.abc import Iterator

from connectors.inputs.reading import LineDay
from connectors.inputs.tables.duties import Assignment
from crewsched import InputError, Trip
from crewsched.text import DAY, MINUTE, clock

HANDING_OVER_S = 15 * MINUTE
"""A crew may be at work this long before it takes a bus, or after it leaves one."""


def trip_by_trip(rows: list[Assignment], days: list[LineDay]) -> Iterator[Assignment]:
    """A piece has all the trips of its bus from its first to its last. One that fits no trip stays
    as it is, to be reported."""
    trips, blocks = {}, defaultdict(list)
    for trip in sorted((t for day in days for t in day.timetable.trips), key=lambda t: t.start_s):
        trips[trip.id] = trip
        blocks[trip.block_id].append(trip)
    for row in rows:
        if row.last_trip_id is None:
            yield row
        elif not row.trip_id:
            yield from _between_times(row, blocks.get(row.bus[0], []))
        elif unknown := [end for end in (row.trip_id, row.last_trip_id) if end not in trips]:
            yield row._replace(trip_id=unknown[0])
        else:
            first, last = trips[row.trip_id], trips[row.last_trip_id]
            is_one_bus = first.block_id and first.block_id == last.block_id
            if first is not last and not (is_one_bus and first.start_s < last.start_s):
                raise InputError(
                    f"Duty {row.duty_id} has a piece from trip {first.id} to trip {last.id}, but "
                    "no block of the source runs one and then the other. Give it a row per trip."
                )
            between = (
                t for t in blocks[first.block_id] if first.start_s <= t.start_s <= last.start_s
            )
            yield from _parts(row, [first] if first is last else list(between))


def _between_times(row: Assignment, block: list[Trip]) -> Iterator[Assignment]:
    assert row.times
    start_s, length_s = row.times[0], (row.times[1] - row.times[0]) % DAY
    for at_s in (start_s, start_s + DAY):  # the small hours may be written as 00:30
        if trips := [t for t in block if at_s < t.end_s and t.start_s < at_s + length_s]:
            yield from _parts(row._replace(times=(at_s, at_s + length_s)), trips)
            return
    yield row._replace(trip_id=f"of block {row.bus[0]} at {clock(start_s)}")


def _parts(piece: Assignment, trips: list[Trip]) -> Iterator[Assignment]:
    for trip in trips:
        row = piece._replace(
            trip_id=trip.id,
            mid_trip=(None if trip is trips[0] else False, None if trip is trips[-1] else False),
        )
        start_s, end_s = (time_on(trip, row, edge) for edge in (0, 1))
        times = None if start_s is None or end_s is None else (start_s, end_s)
        yield row._replace(times=times, mid_trip=(start_s != trip.start_s, end_s != trip.end_s))


def time_on(trip: Trip, row: Assignment, edge: int) -> int | None:
    """When a row begins (0) or ends (1) on its trip. None at a stop whose time is not known."""
    terminal, terminal_s = ((trip.origin, trip.start_s), (trip.destination, trip.end_s))[edge]
    stop, is_loose = row.stops[edge], row.is_tods or row.last_trip_id is not None
    passed_s = [call.time_s for call in trip.calls if call.place.id == stop]
    if row.mid_trip[edge] is False:
        return terminal_s
    if not row.times:
        return terminal_s if stop in ("", terminal) or not is_loose else next(iter(passed_s), None)
    at_s = row.times[edge] + DAY * round((trip.start_s - row.times[edge]) / DAY)
    if not is_loose:
        return at_s
    miss_s, call_s = min(((abs(call_s - at_s), call_s) for call_s in passed_s), default=(DAY, 0))
    return call_s if miss_s <= HANDING_OVER_S else min(max(at_s, trip.start_s), trip.end_s)
