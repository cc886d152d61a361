"""Trips, places and the time it takes to move between them.

Times are whole seconds from the start of the service day and may pass 24:00.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from crewsched.errors import InputError
from crewsched.rules import Rules, TravelRules
from crewsched.text import MINUTE, clock, fold

EARTH_RADIUS_METRES = 6_371_000


@dataclass(frozen=True, slots=True)
class Trip:
    """One timetabled run from a first stop to a last stop."""

    id: str
    start_s: int
    end_s: int
    origin: str
    destination: str
    line: str = ""
    block_id: str | None = None

    def __post_init__(self) -> None:
        if self.end_s <= self.start_s:
            raise InputError(
                f"Trip {self.id!r} ends at {clock(self.end_s)}, which is not after its start at "
                f"{clock(self.start_s)}. Write times after midnight as 24:00 or later."
            )

    @property
    def duration_s(self) -> int:
        return self.end_s - self.start_s

    @property
    def slot(self) -> tuple[int, int, str, str]:
        """When and where it runs, which stays the same when a new feed renames it."""
        return self.start_s, self.end_s, self.origin, self.destination


@dataclass(frozen=True, slots=True)
class Place:
    """A stop where trips begin or end. Stops of one `station` count as one place."""

    id: str
    name: str = ""
    latitude: float | None = None
    longitude: float | None = None
    station: str | None = None

    @property
    def names(self) -> list[str]:
        """What a user may call it, folded for comparing: its id, its station or its name."""
        return [fold(name) for name in (self.id, self.station, self.name) if name]

    def metres_to(self, other: "Place") -> float | None:
        """The great-circle distance, or None unless both places have coordinates."""
        if self.latitude is None or self.longitude is None:
            return None
        if other.latitude is None or other.longitude is None:
            return None
        here, there = math.radians(self.latitude), math.radians(other.latitude)
        across = math.radians(other.longitude - self.longitude)
        haversine = (
            math.sin((there - here) / 2) ** 2
            + math.cos(here) * math.cos(there) * math.sin(across / 2) ** 2
        )
        return 2 * EARTH_RADIUS_METRES * math.asin(min(1.0, math.sqrt(haversine)))


@dataclass(frozen=True, init=False)
class Timetable:
    """The trips that are scheduled together, in order of departure.

    `places` adds names and coordinates to the stops that the trips name. `travel_times` gives
    seconds from one stop to another; a time holds both ways unless the way back has its own.
    """

    trips: tuple[Trip, ...]
    places: tuple[Place, ...]
    travel_times: tuple[tuple[tuple[str, str], int], ...]

    def __init__(
        self,
        trips: Iterable[Trip],
        places: Iterable[Place] = (),
        travel_times: Mapping[tuple[str, str], int] | None = None,
    ) -> None:
        # Names come last in each order, so that renaming does not change the schedule.
        ordered = list(trips)
        stops = _stops_by_use(ordered)
        ordered.sort(
            key=lambda t: (t.start_s, t.end_s, stops[t.origin], stops[t.destination], t.id)
        )
        for trip_id, uses in Counter(trip.id for trip in ordered).items():
            if uses > 1:
                raise InputError(f"Trip id {trip_id!r} is used {uses} times. Give each its own.")
        known = {place.id: place for place in places if place.id in stops}
        given = {way: s for way, s in (travel_times or {}).items() if stops.keys() >= set(way)}
        if any(time < 0 for time in given.values()):
            raise InputError("A travel time is negative. Give seconds from one stop to the other.")
        object.__setattr__(self, "trips", tuple(ordered))
        object.__setattr__(self, "places", tuple(known.get(s) or Place(s) for s in stops))
        object.__setattr__(self, "travel_times", tuple(sorted(given.items())))

    def with_trips(self, trips: Iterable[Trip]) -> "Timetable":
        """Other trips among the same places."""
        return Timetable(trips, self.places, self._given_times)

    def trip(self, trip_id: str) -> Trip:
        return self._trips_by_id[trip_id]

    def place(self, stop_id: str) -> Place:
        return self._places_by_id[stop_id]

    def travel_s(self, origin: str, destination: str, rules: Rules) -> int | None:
        """Seconds of deadhead: 0 within one place, and None where a crew may not go."""
        seconds = self._road_s(origin, destination, rules)
        return seconds if rules.travel.deadheads or seconds == 0 else None

    def garage_s(self, stop_id: str, rules: Rules) -> int:
        """Seconds between the garage and a stop, which the rules name by id, station or name."""
        if not rules.travel.garage_minutes:
            return 0
        by_name = {fold(name): time for name, time in rules.travel.garage_minutes.items()}
        return MINUTE * next((by_name[n] for n in self.place(stop_id).names if n in by_name), 0)

    def is_relief_point(self, stop_id: str, rules: Rules) -> bool:
        points = rules.vehicle.relief_points
        return not points or any(fold(point) in self.place(stop_id).names for point in points)

    def after_trip(self, trip: Trip, next_in_block: Trip | None, rules: Rules) -> tuple[str, int]:
        """Where the bus stands once its crew has driven it on to its next trip, and how long that
        takes. A block shows that the bus can make it, so that is never longer than the gap."""
        if next_in_block is None:
            return trip.destination, 0
        gap_s = max(0, next_in_block.start_s - trip.end_s)
        travel_s = self._road_s(trip.destination, next_in_block.origin, rules)
        return next_in_block.origin, gap_s if travel_s is None else min(gap_s, travel_s)

    def _road_s(self, origin: str, destination: str, rules: Rules) -> int | None:
        if origin == destination:
            return 0
        given = self._given_times
        seconds = given.get((origin, destination), given.get((destination, origin)))
        if seconds is None:
            return _estimated_s(self.place(origin), self.place(destination), rules.travel)
        return seconds

    @cached_property
    def _trips_by_id(self) -> dict[str, Trip]:
        return {trip.id: trip for trip in self.trips}

    @cached_property
    def _places_by_id(self) -> dict[str, Place]:
        return {place.id: place for place in self.places}

    @cached_property
    def _given_times(self) -> dict[tuple[str, str], int]:
        return dict(self.travel_times)


def _stops_by_use(trips: list[Trip]) -> dict[str, int]:
    """The position of each stop, in order of its departures and arrivals."""
    uses = defaultdict(list)
    for trip in trips:
        uses[trip.origin].append((trip.start_s, trip.end_s))
        uses[trip.destination].append((trip.end_s, trip.start_s))
    ordered = sorted(uses, key=lambda stop: (sorted(uses[stop]), stop))
    return {stop: position for position, stop in enumerate(ordered)}


def _estimated_s(origin: Place, destination: Place, travel: TravelRules) -> int | None:
    if (origin.station or origin.id) == (destination.station or destination.id):
        return 0
    metres = origin.metres_to(destination)
    if metres is None:
        return None
    if metres <= travel.same_place_metres:
        return 0
    return MINUTE * math.ceil(metres * travel.detour / (travel.speed_kmh * 1000 / 60))
