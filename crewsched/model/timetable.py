"""Trips, and the places that they run between.

Times are whole seconds from the start of the service day and may pass 24:00.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

from crewsched.errors import InputError
from crewsched.model.places import Call, Place
from crewsched.model.platforms import Platforms
from crewsched.model.schedule import Shift
from crewsched.model.travel_times import GivenTimes, TravelTime
from crewsched.text import MINUTE, clock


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
    calls: tuple[Call, ...] = field(default=(), compare=False)
    """In order. It need list only those at which a crew might be relieved."""
    km: float | None = None
    """Its length, where the source tells."""
    followed_by: tuple[str, ...] = ()
    """The trip that its bus must run next, such as the rest of a through journey. Of several, the
    first that is in the timetable."""
    headsign: str = field(default="", compare=False)
    timepoints: tuple[tuple[str, int], ...] = field(default=(), compare=False)
    """For its driver: names of stops, each with the seconds since its start. Else, its calls."""
    has_timed_transfer: bool = False
    """Whether it waits for another trip, or another for it."""

    def __post_init__(self) -> None:
        if self.end_s <= self.start_s:
            raise InputError(
                f"Trip {self.id!r} ends at {clock(self.end_s)}, which is not after its start at "
                f"{clock(self.start_s)}. Write times after midnight as 24:00 or later."
            )

    def later_by(self, seconds: int) -> "Trip":
        calls = tuple(Call(place, at_s + seconds) for place, at_s in self.calls)
        return replace(
            self, start_s=self.start_s + seconds, end_s=self.end_s + seconds, calls=calls
        )

    @property
    def duration_s(self) -> int:
        return self.end_s - self.start_s

    @property
    def slot(self) -> tuple[int, int, str, str]:
        """When and where it runs, which stays the same when a new feed renames it."""
        return self.start_s, self.end_s, self.origin, self.destination


class _TravelRules(Protocol):
    @property
    def garage_minutes(self) -> Mapping[str, int]: ...

    @property
    def same_place_metres(self) -> float: ...

    def deadhead_s(self, timetable: "Timetable", origin: str, destination: str) -> int | None: ...

    def after_trip(
        self, timetable: "Timetable", trip: Trip, next_in_block: Trip | None
    ) -> tuple[str, int]: ...


class _VehicleRules(Protocol):
    @property
    def relief_points(self) -> list[str]: ...


class _Rules(Protocol):
    """What a timetable asks of `crewsched.Rules`, which the model may not import."""

    @property
    def travel(self) -> _TravelRules: ...

    @property
    def vehicle(self) -> _VehicleRules: ...


@dataclass(frozen=True, init=False)
class Timetable:
    """The trips that are scheduled together, in order of departure.

    `places` adds names and coordinates to the stops that the trips name. `travel_times` gives
    seconds from one stop to another; a time holds both ways unless the way back has its own.
    `special_times` are those with a mode, a part of the day or a length, and those for a depot.
    `landmarks` are other stops that the rules name, such as the one at which a depot lies.
    """

    trips: tuple[Trip, ...]
    places: tuple[Place, ...]
    travel_times: tuple[tuple[tuple[str, str], int], ...]
    special_times: tuple[TravelTime, ...]
    landmarks: tuple[Place, ...]

    def __init__(
        self,
        trips: Iterable[Trip],
        places: Iterable[Place] = (),
        travel_times: Mapping[tuple[str, str], int] | None = None,
        special_times: Iterable[TravelTime] = (),
        landmarks: Iterable[Place] = (),
    ) -> None:
        # Names come last in each order, so that renaming does not change the schedule.
        ordered = list(trips)
        stops = _stops_by_use(ordered)

        def departure_order(trip: Trip) -> tuple[int, int, int, int, str]:
            return trip.start_s, trip.end_s, stops[trip.origin], stops[trip.destination], trip.id

        ordered.sort(key=departure_order)
        for trip_id, uses in Counter(trip.id for trip in ordered).items():
            if uses > 1:
                raise InputError(f"Trip id {trip_id!r} is used {uses} times. Give each its own.")
        known = {place.id: place for place in places if place.id in stops}
        landmarks = sorted({place for place in landmarks if place.id not in stops}, key=repr)
        called = {call.place.id for trip in ordered for call in trip.calls}
        named = called.union(stops, (place.id for place in landmarks))
        plain = (travel_times or {}).items()
        given = {way: seconds for way, seconds in plain if stops.keys() >= set(way)}
        others = (TravelTime(*way, seconds) for way, seconds in plain if way not in given)
        special = sorted(
            {time for time in (*others, *special_times) if not named.isdisjoint(time[:2])}
        )
        if any(time < 0 for time in (*given.values(), *(time.seconds for time in special))):
            raise InputError("A travel time is negative. Give seconds from one stop to the other.")
        object.__setattr__(self, "trips", tuple(ordered))
        object.__setattr__(self, "places", tuple(known.get(stop) or Place(stop) for stop in stops))
        object.__setattr__(self, "travel_times", tuple(sorted(given.items())))
        object.__setattr__(self, "special_times", tuple(special))
        object.__setattr__(self, "landmarks", tuple(landmarks))

    def with_trips(self, trips: Iterable[Trip]) -> "Timetable":
        """Other trips among the same places."""
        times = dict(self.travel_times), self.special_times
        return Timetable(trips, self.places, *times, self.landmarks)

    def retimed(self, shifts: Iterable[Shift]) -> "Timetable":
        """With these trips moved from where the source has them. A block of the source is then no
        longer known to work, and its trips have none. With no shifts, it is this timetable."""
        source = self.unmoved
        if not (seconds := {shift.trip_id: shift.seconds for shift in shifts}):
            return self
        spoilt = {trip.block_id for trip in source.trips if seconds.get(trip.id)}
        moved = source.with_trips(
            replace(trip, block_id=None).later_by(seconds.get(trip.id, 0))
            if trip.block_id in spoilt
            else trip
            for trip in source.trips
        )
        moved.__dict__["_source"] = source
        return moved

    @property
    def unmoved(self) -> "Timetable":
        """As it was before it was `retimed`."""
        source: Timetable = self.__dict__.get("_source", self)
        return source

    def trip(self, trip_id: str) -> Trip:
        return self._trips_by_id[trip_id]

    def place(self, stop_id: str) -> Place:
        return self._places_by_id[stop_id]

    @property
    def known_places(self) -> Mapping[str, Place]:
        """By id: the terminals, the stops that trips pass, and the landmarks."""
        return self._places_by_id

    @property
    def given(self) -> GivenTimes:
        """All the travel times, to look up."""
        return self._given

    @property
    def through(self) -> Mapping[str, str]:
        """For each trip that has one, the trip that its bus must run next."""
        return self._through

    @cached_property
    def _through(self) -> dict[str, str]:
        before: dict[str, str] = {}
        for trip in (trip for trip in self.trips if trip.followed_by):
            unclaimed = (trip_id for trip_id in trip.followed_by if trip_id not in before)
            others = filter(None, map(self._trips_by_id.get, unclaimed))
            if after := next((other for other in others if other.start_s >= trip.end_s), None):
                before[after.id] = trip.id
        return {one: other for other, one in before.items()}

    @cached_property
    def _given(self) -> GivenTimes:
        plain = (TravelTime(*way, seconds) for way, seconds in self.travel_times)
        return GivenTimes([*plain, *self.special_times])

    # These four were released as methods of a timetable. The answers are the rules'.

    def travel_s(self, origin: str, destination: str, rules: _Rules) -> int | None:
        return rules.travel.deadhead_s(self, origin, destination)

    def garage_s(self, stop_id: str, rules: _Rules) -> int:
        return MINUTE * self.place(stop_id).look_up(rules.travel.garage_minutes, 0)

    def is_relief_point(self, stop_id: str, rules: _Rules) -> bool:
        platforms = Platforms(self.known_places.values(), rules.travel.same_place_metres)
        return platforms.cover(rules.vehicle.relief_points, self.place(stop_id).id)

    def after_trip(self, trip: Trip, next_in_block: Trip | None, rules: _Rules) -> tuple[str, int]:
        return rules.travel.after_trip(self, trip, next_in_block)

    @cached_property
    def _trips_by_id(self) -> dict[str, Trip]:
        return {trip.id: trip for trip in self.trips}

    @cached_property
    def _places_by_id(self) -> dict[str, Place]:
        called = (call.place for trip in self.trips for call in trip.calls)
        return {place.id: place for place in (*self.landmarks, *called, *self.places)}


def _stops_by_use(trips: list[Trip]) -> dict[str, int]:
    """The position of each stop, in order of its departures and arrivals."""
    uses = defaultdict(list)
    for trip in trips:
        uses[trip.origin].append((trip.start_s, trip.end_s))
        uses[trip.destination].append((trip.end_s, trip.start_s))
    ordered = sorted(uses, key=lambda stop: (sorted(uses[stop]), stop))
    return {stop: position for position, stop in enumerate(ordered)}
