"""The places of a timetable together with the rules' depots, and how long it takes between them.

These are facts that the checker and the search must share.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations, pairwise
from typing import NamedTuple, Protocol

from crewsched.errors import InputError, some, suggest
from crewsched.messages import Message
from crewsched.model.places import Place
from crewsched.model.platforms import Platforms
from crewsched.model.schedule import Event, EventKind
from crewsched.model.timetable import Timetable, Trip
from crewsched.model.travel_times import GivenTimes, Mode, TravelTime
from crewsched.network.source_blocks import given_blocks, given_connections
from crewsched.rules import Rules
from crewsched.rules.batteries import ChargerRules
from crewsched.rules.depots import DepotRules
from crewsched.text import HOUR, MINUTE, fold


class Depot(NamedTuple):
    name: str
    stop: str
    """The id of its place."""
    rules: DepotRules


class Charger(NamedTuple):
    stop: str
    rules: ChargerRules


class Connection(NamedTuple):
    """How a bus gets from one trip to the next, or between a trip and its depot."""

    place: str
    """Where it stands."""
    leaving: tuple[Event, ...] = ()
    arriving: tuple[Event, ...] = ()
    stands_s: int = 0
    """Away from the depot."""
    by_depot: bool = False
    """Or by the start or the end of its day, where the rules have no depot."""

    @property
    def driving_s(self) -> int:
        return sum(event.duration_s for event in self.moves)

    @property
    def moves(self) -> list[Event]:
        return [event for event in (*self.leaving, *self.arriving) if event.kind != "idle"]


class Movement(Protocol):
    """A trip, or a part of one."""

    @property
    def start_s(self) -> int: ...
    @property
    def end_s(self) -> int: ...
    @property
    def origin(self) -> str: ...
    @property
    def destination(self) -> str: ...


class TravelTimes:
    def __init__(self, timetable: Timetable, rules: Rules) -> None:
        self.timetable, self.rules, self._rule = timetable, rules, rules.travel
        layovers = (of_type.duty.min_layover_minutes for of_type in rules.by_type().values())
        self._layover_s = MINUTE * min(layovers)
        self._places = dict(timetable.known_places) if rules.depot else timetable.known_places
        self.depots = {
            depot.name: Depot(depot.name, self._locate(depot), depot) for depot in rules.depot
        }
        self._depot_stops = {depot.stop for depot in self.depots.values()}
        located = (Charger(self._locate_charger(keys), keys) for keys in rules.charger)
        self.chargers = [charger for charger in located if charger.stop]
        """Those that this timetable knows the place of."""
        self._refuse_twin_chargers()
        self.given = GivenTimes(self._given_times()) if self.depots else timetable.given

    def __contains__(self, stop: str) -> bool:
        return stop in self._places

    def place(self, stop: str) -> Place:
        return self._places[stop]

    @cached_property
    def platforms(self) -> Platforms:
        return Platforms(self._places.values(), self._rule.same_place_metres)

    def is_depot(self, stop: str) -> bool:
        return stop in self._depot_stops

    def seconds(self, origin: str, destination: str, mode: Mode, at_s: int) -> int | None:
        """0 within one place, and None where neither a time nor coordinates are known."""
        if origin == destination:
            return 0
        if (given := self.given.seconds(origin, destination, mode, at_s)) is not None:
            return given
        here, there = self._places[origin], self._places[destination]
        if (here.station or here.id) == (there.station or there.id):
            return 0
        for depot, other in ((here, there), (there, here)):
            if depot.id in self._depot_stops and other.is_among(self._rule.garage_minutes):
                return MINUTE * other.look_up(self._rule.garage_minutes, 0)
        return self._rule.estimate_s(here, there, mode)

    def given_km(self, origin: str, destination: str, at_s: int) -> float:
        """0 if there is none, or if the way takes no time."""
        given = origin != destination and self.given.find(origin, destination, "bus", at_s)
        return given.km if given and given.seconds else 0.0

    def km(self, empty_run: Event, at_s: int) -> float:
        """As given, or else at the usual speed. `at_s` is when its trip starts, or ends."""
        given_km = self.given_km(empty_run.origin, empty_run.destination, at_s)
        return given_km or empty_run.duration_s * self._rule.speed_kmh / HOUR

    def trip_km(self, trip: Trip) -> float:
        return trip.duration_s * self._rule.speed_kmh / HOUR if trip.km is None else trip.km

    def is_at(self, charger_stop: str, stop: str) -> bool:
        """Whether a bus that stands at a stop can charge without moving."""
        ways = (charger_stop, stop), (stop, charger_stop)
        return any(self.seconds(*way, "bus", 0) == 0 for way in ways)

    def deadhead_s(self, origin: str, destination: str, at_s: int) -> int | None:
        """None where a crew may not drive."""
        seconds = self.seconds(origin, destination, "bus", at_s)
        return seconds if self._rule.deadheads or seconds == 0 else None

    def change_s(self, origin: str, destination: str, at_s: int) -> int | None:
        """For a crew that has left one bus to take another; None where it may not."""
        if self._rule.crew_travel:
            return self.seconds(origin, destination, "crew", at_s)
        return 0 if self.seconds(origin, destination, "bus", at_s) == 0 else None

    def garage_s(self, stop: str) -> int:
        """What stands in for the garage runs, where there is no depot."""
        return 0 if self.depots else MINUTE * self.place(stop).look_up(self._rule.garage_minutes, 0)

    def serving(self, trips: Sequence[Trip]) -> list[Depot]:
        """The depots that may serve all these trips. If none may, the rules are refused."""
        lines = sorted({trip.line for trip in trips})
        depots = [depot for depot in self.depots.values() if all(map(depot.rules.serves, lines))]
        if not depots and lines[1:]:
            raise InputError(
                Message(
                    "No depot may serve lines {lines}, which share a bus. Add to the lines of one.",
                    lines=some(lines),
                )
            )
        if not depots:
            raise InputError(
                Message("No depot may serve line {line}. Add to the lines of one.", line=lines[0])
            )
        return depots

    def reaches(self, depot: Depot, first: Trip, last: Trip) -> bool:
        """Whether there is a way out to one trip, and a way in from another."""
        return None not in self._known_pulls_s(first, last, depot)

    def no_way(self, depot: Depot, first: Trip, last: Trip) -> InputError:
        can_pull_out = self._known_pulls_s(first, last, depot)[0] is not None
        place = self.place(last.destination if can_pull_out else first.origin)
        return InputError(
            Message(
                "There is no travel time between depot {depot!r} and {stop!r}. Give one with "
                "--travel-times.",
                depot=depot.name,
                stop=place.name or place.id,
            )
        )

    def pulls_s(self, first: Trip, last: Trip, depot: Depot | None) -> tuple[int, int]:
        """Out to one trip and in from another. One that is unknown is refused elsewhere."""
        out_s, in_s = self._known_pulls_s(first, last, depot) if depot else (0, 0)
        return out_s or 0, in_s or 0

    def _known_pulls_s(self, first: Trip, last: Trip, depot: Depot) -> tuple[int | None, ...]:
        out_s = self.seconds(depot.stop, first.origin, "bus", first.start_s)
        return out_s, self.seconds(last.destination, depot.stop, "bus", last.end_s)

    def empty_s(self, trips: Sequence[Trip], depot: Depot | None) -> int:
        """All the empty running of a block."""
        between_s = sum(self.connection(*pair, depot).driving_s for pair in pairwise(trips))
        return between_s + sum(self.pulls_s(trips[0], trips[-1], depot))

    def is_given(self, before: Trip, after: Trip) -> bool:
        """Whether the source runs these two in a row on one bus."""
        return after.id in (self._given_next.get(before.id), self.timetable.through.get(before.id))

    @cached_property
    def given_blocks(self) -> dict[str, list[Trip]]:
        return given_blocks(self.timetable)[0]

    @cached_property
    def _given_next(self) -> dict[str, str]:
        return given_connections(self.timetable)

    def recovery_s(self, trip: Trip) -> int:
        if trip.id in self.timetable.through:
            return 0
        return self.rules.recovery.after_s(trip, self._places[trip.destination])

    def layover_s(self, trip: Trip) -> int:
        """The least that a block of our own making leaves its bus after a trip."""
        return max(self._layover_s * (trip.id not in self.timetable.through), self.recovery_s(trip))

    def pull_out(self, depot: Depot, origin: str, at_s: int) -> tuple[Event, ...] | None:
        """To be at `origin` at this time. None if there is no way, and nothing if it is there."""
        seconds = self.seconds(depot.stop, origin, "bus", at_s)
        return (
            None if seconds is None else move("pull_out", at_s - seconds, at_s, depot.stop, origin)
        )

    def pull_in(self, depot: Depot, origin: str, at_s: int) -> tuple[Event, ...] | None:
        seconds = self.seconds(origin, depot.stop, "bus", at_s)
        return (
            None if seconds is None else move("pull_in", at_s, at_s + seconds, origin, depot.stop)
        )

    def stands_too_long(self, seconds: int) -> bool:
        return bool(self.depots) and seconds > self.rules.vehicle.max_standing_minutes * MINUTE

    def by_depot(self, depot: Depot, before: Movement, after: Movement) -> Connection | None:
        """The pull-in and the pull-out between two trips, if there is time for them."""
        leaving = self.pull_in(depot, before.destination, before.end_s)
        arriving = self.pull_out(depot, after.origin, after.start_s)
        if leaving is None or arriving is None:
            return None
        visit = Connection(depot.stop, leaving, arriving, by_depot=True)
        return visit if visit.driving_s <= after.start_s - before.end_s else None

    def connection(self, before: Trip, after: Trip, depot: Depot | None) -> Connection:
        """The drive is never longer than the gap. Whether that is enough is for the judge."""
        gap_s = max(0, after.start_s - before.end_s)
        road_s = self.seconds(before.destination, after.origin, "bus", before.end_s)
        drive_s = gap_s if road_s is None else min(gap_s, road_s)
        goes_home = drive_s != road_s or self.stands_too_long(gap_s - drive_s)
        visit = self.by_depot(depot, before, after) if depot and goes_home else None
        if visit and (drive_s != road_s or visit.driving_s + self.layover_s(before) <= gap_s):
            return visit
        ends = (before.end_s, before.end_s + drive_s, before.destination, after.origin)
        # With a depot, a bus is followed all day, and so even a move with no time for it is shown.
        leaving = (Event("deadhead", *ends),) if drive_s or (depot and road_s != 0) else ()
        at_depot = depot is not None and after.origin == depot.stop
        return Connection(after.origin, leaving, (), 0 if at_depot else gap_s - drive_s)

    def _locate(self, depot: DepotRules) -> str:
        assert isinstance(self._places, dict)
        known, wanted = self.timetable.known_places, depot.place or depot.name
        if depot.latitude is None:
            named = [place.id for place in known.values() if place.is_among([wanted])]
            if named:
                return wanted if wanted in named else min(named)
            timed = {fold(name) for time in self.timetable.special_times for name in time[:2]}
            if depot.place or not (fold(wanted) in timed or self._rule.garage_minutes):
                names = sorted({place.name or place.id for place in known.values()})
                message = Message(
                    "Depot {depot!r}: no stop is called {name!r}. {suggestion}",
                    depot=depot.name,
                    name=wanted,
                    suggestion=suggest(wanted, names),
                )
                if not depot.place:
                    message = Message(
                        "{cause} Or give its latitude and longitude, or travel times.",
                        cause=message,
                    )
                raise InputError(message)
        stop = f"{depot.name} (depot)" if depot.name in known else depot.name
        self._places[stop] = Place(stop, depot.name, depot.latitude, depot.longitude)
        return stop

    def _locate_charger(self, charger: ChargerRules) -> str:
        """Blank if it is nowhere on this timetable's map."""
        assert isinstance(self._places, dict)
        wanted = charger.place
        for depot in (depot for depot in self.depots.values() if fold(depot.name) == fold(wanted)):
            return depot.stop
        if named := [place.id for place in self._places.values() if place.is_among([wanted])]:
            return wanted if wanted in named else min(named)
        timed = (name for time in self.timetable.special_times for name in time[:2])
        if stop := next((name for name in timed if fold(name) == fold(wanted)), ""):
            self._places[stop] = Place(stop, stop)
        return stop

    def _refuse_twin_chargers(self) -> None:
        """A charge names only its place."""
        names = [kind.name for kind in self.rules.vehicle_type if kind.battery_kwh]
        for (stop, one), (other_stop, other) in combinations(self.chargers, 2):
            if stop == other_stop and any(one.serves(n) and other.serves(n) for n in names):
                raise InputError(
                    Message(
                        "The chargers at {place!r} and at {other!r} are at one stop, and serve the "
                        "same type. Make them one, or give each its own vehicle_types.",
                        place=one.place,
                        other=other.place,
                    )
                )

    def _given_times(self) -> Iterator[TravelTime]:
        stops = {fold(name): depot.stop for name, depot in self.depots.items()}

        def stop(name: str) -> str:
            return name if name in self._places else stops.get(fold(name), name)

        yield from (TravelTime(*way, seconds) for way, seconds in self.timetable.travel_times)
        for time in self.timetable.special_times:
            yield time._replace(origin=stop(time.origin), destination=stop(time.destination))


def move(kind: EventKind, start_s: int, end_s: int, origin: str, to: str) -> tuple[Event, ...]:
    """Nothing if it takes no time."""
    return (Event(kind, start_s, end_s, origin, to),) if end_s > start_s else ()
