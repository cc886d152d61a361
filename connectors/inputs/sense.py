"""Tests for sense, of trips that could be read."""

from dataclasses import replace

from connectors.inputs.reading import Reading
from crewsched import Trip
from crewsched.errors import some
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
                reason = f"It is a twin of trip {original.id} on line {original.line}."
                reading.rejected.append((trip.id, reason))
        if not drop or len(kept) == len(day.timetable.trips):
            days.append(day)
        elif kept:
            days.append(replace(day, timetable=day.timetable.with_trips(kept)))
    reading.days = days
    if twins := list(dict.fromkeys(twins)):
        fate = "Dropped." if drop else "Each is kept and gets a crew; --drop-twins drops them."
        found = f"{count(len(twins), 'twin trip')} with the line, times and stops of another"
        reading.warn("twin_trips", f"{found}: {some(twins)}. {fate}")


def note_impossible_trips(reading: Reading) -> None:
    brief, fast, slow = dict[str, None](), dict[str, None](), dict[str, None]()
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
                slow[f"{trip.id} ({clock(trip.start_s)} to {clock(trip.end_s)})"] = None
        for (origin, destination), trip in quickest.items():
            metres = day.timetable.place(origin).metres_to(day.timetable.place(destination)) or 0
            if (kmh := metres / 1000 * HOUR / trip.duration_s) > most_kmh:
                fast[f"{trip.id} ({origin} to {destination}, {kmh:,.0f} km/h)"] = None
            if trip.duration_s < MINUTE:
                brief[f"{trip.id} ({minutes(trip.duration_s)})"] = None
    if fast:
        message = f"These trips run at an impossible speed: {some(fast, 3)}."
        reading.warn("impossible_speed", f"{message} Check their stops' coordinates and times.")
    if slow:
        message = f"These trips take far too long for their way: {some(slow)}."
        reading.warn("slow_trips", f"{message} Check their first and last times.")
    if brief:
        reading.warn(
            "brief_trips", f"These trips take under a minute: {some(brief)}. Check the units."
        )
