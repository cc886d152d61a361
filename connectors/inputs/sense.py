"""Tests for sense, of trips that could be read."""

from dataclasses import replace

from connectors.inputs.reading import Reading
from crewsched import Trip
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import HOUR, MINUTE, clock, count, minutes

FASTEST_KMH = {"rail": 400}
FASTEST_ROAD_KMH = 160
SLOWEST_KMH, LONG_TRIP_S, SLOWEST_RATIO = 3, 3 * HOUR, 5
"""A long trip is too slow at a walk, or at so many times the quickest between its terminals."""


def find_twins(reading: Reading, drop: bool) -> None:
    """Twins share line, times and stops: a second bus in the peak, a row pasted twice, or a trip
    that two agencies both publish."""
    twins: list[str] = []
    days, originals = [], dict[tuple[object, ...], dict[tuple[int, int, str, str], Trip]]()
    for day in reading.days:
        name, kept = reading.short_names.get(day.line, day.line), []
        seen = originals.setdefault((name, day.day_type, day.dates), {})
        for trip in day.timetable.trips:
            if (original := seen.setdefault(trip.slot, trip)) is trip:
                kept.append(trip)
                continue
            twins.append(trip.id)
            if drop:
                reason = Message(
                    "It is a twin of trip {trip} on line {line}.",
                    trip=original.id,
                    line=original.line,
                )
                reading.rejected.append((trip.id, reason))
        if not drop or len(kept) == len(day.timetable.trips):
            days.append(day)
        elif kept:
            days.append(replace(day, timetable=day.timetable.with_trips(kept)))
    reading.days = days
    if twins := list(dict.fromkeys(twins)):
        message = Message(
            "{twins} with the line, times and stops of another: {names}. {fate}",
            twins=count(len(twins), "twin trip"),
            names=some(twins),
            fate=Message("Dropped.")
            if drop
            else Message("Each is kept and gets a crew; --drop-twins drops them."),
        )
        reading.warn("twin_trips", message)


def note_impossible_trips(reading: Reading) -> None:
    brief, fast, slow = dict[Message, None](), dict[Message, None](), dict[Message, None]()
    for day in reading.days:
        most_kmh = FASTEST_KMH.get(reading.modes.get(day.line, ""), FASTEST_ROAD_KMH)
        quickest: dict[tuple[str, str], Trip] = {}
        for trip in day.timetable.trips:
            rival = quickest.setdefault((trip.origin, trip.destination), trip)
            if trip.end_s - trip.start_s < rival.end_s - rival.start_s:
                quickest[trip.origin, trip.destination] = trip
        for trip in (trip for trip in day.timetable.trips if trip.duration_s > LONG_TRIP_S):
            is_walk = (trip.km or 0) > 1 and (trip.km or 0) * HOUR / trip.duration_s < SLOWEST_KMH
            least_s = quickest[trip.origin, trip.destination].duration_s
            if is_walk or trip.duration_s > SLOWEST_RATIO * least_s:
                times = {"start": clock(trip.start_s), "end": clock(trip.end_s)}
                slow[Message("{trip} ({start} to {end})", trip=trip.id, **times)] = None
        for (origin, destination), trip in quickest.items():
            metres = day.timetable.place(origin).metres_to(day.timetable.place(destination)) or 0
            if (kmh := metres / 1000 * HOUR / trip.duration_s) > most_kmh:
                found = Message(
                    "{trip} ({origin} to {destination}, {kmh:,.0f} km/h)",
                    trip=trip.id,
                    origin=origin,
                    destination=destination,
                    kmh=kmh,
                )
                fast[found] = None
            if trip.duration_s < MINUTE:
                found = Message("{trip} ({length})", trip=trip.id, length=minutes(trip.duration_s))
                brief[found] = None
    if fast:
        message = Message(
            "These trips run at an impossible speed: {trips}. Check their stops' coordinates and "
            "times.",
            trips=some(fast, 3),
        )
        reading.warn("impossible_speed", message)
    if slow:
        message = Message(
            "These trips take far too long for their way: {trips}. Check their first and last "
            "times.",
            trips=some(slow),
        )
        reading.warn("slow_trips", message)
    if brief:
        message = Message(
            "These trips take under a minute: {trips}. Check the units.", trips=some(brief)
        )
        reading.warn("brief_trips", message)
