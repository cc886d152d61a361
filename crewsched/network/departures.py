"""The departures of each line from each stop, whose order and headways a move must respect."""

from collections import defaultdict

from crewsched.model.timetable import Timetable, Trip


def departures(timetable: Timetable) -> list[list[Trip]]:
    """Each in order of time."""
    of_stops = defaultdict(list)
    for trip in timetable.trips:
        of_stops[trip.line, trip.origin].append(trip)
    return list(of_stops.values())
