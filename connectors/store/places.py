"""The places that a schedule visits, and the travel times that it relies on."""

from collections.abc import Iterator
from dataclasses import asdict

from connectors.store.tables import Record
from crewsched import Schedule, TravelTime
from crewsched.model.schedule import MOVING
from crewsched.model.travel_times import Mode
from crewsched.network.vehicle_schedule import VehicleSchedule


def place_records(vehicles: VehicleSchedule) -> Iterator[Record]:
    travel_times = vehicles.travel_times
    depots = {depot.stop: name for name, depot in travel_times.depots.items()}
    chargers = (charger.stop for charger in travel_times.chargers)
    for stop in dict.fromkeys((*vehicles.timetable.known_places, *depots, *chargers)):
        place = asdict(travel_times.place(stop))
        yield place | {
            "place": stop,
            "place_name": place["name"] or stop,
            "depot": depots.get(stop),
        }


def way_records(schedule: Schedule, vehicles: VehicleSchedule) -> Iterator[Record]:
    """Those that were given, and the estimates that the duties use."""
    travel_times, used = vehicles.travel_times, dict[TravelTime, int]()
    for event in (event for duty in schedule.duties for event in duty.events):
        if event.kind in MOVING:
            mode: Mode = "crew" if event.kind == "travel" else "bus"
            way = (event.origin, event.destination)
            time = travel_times.given.find(*way, mode, event.start_s)
            estimate_s = travel_times.seconds(*way, mode, event.start_s)
            time = time or TravelTime(
                *way, event.duration_s if estimate_s is None else estimate_s, mode
            )
            used[time] = used.get(time, 0) + 1
    given = set(travel_times.given)
    for time in sorted(given | used.keys()):
        yield time._asdict() | {
            "uses": used.get(time, 0),
            "is_given": time in given,
            "km": time.km or None,
        }
