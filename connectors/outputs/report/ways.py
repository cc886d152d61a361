"""Which way a trip goes."""

from crewsched import Timetable, Trip


def way_of(trip: Trip, timetable: Timetable) -> tuple[float, float]:
    """How far north and east it goes, from which the page tells a line's directions apart."""
    here, there = timetable.place(trip.origin), timetable.place(trip.destination)
    if here.latitude is None or there.latitude is None:
        return -1 if trip.origin > trip.destination else 1, 0
    east = (there.longitude or 0) - (here.longitude or 0)
    return round(there.latitude - here.latitude, 3), round(east, 3)
