"""Where a bus can charge, how fast, and how many can at once."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Floats, Ints, inline
from crewsched.compiled.records import Records, from_columns, to_records
from crewsched.model.timetable import Trip
from crewsched.network import detours
from crewsched.network.travel_times import Charger, TravelTimes
from crewsched.text import DAY, HOUR, MINUTE
from crewsched.vehicles.rules.shared import NEVER, NONE, Setting

DAYS_WITH_NO_NIGHT = 4
"""The length of the chargers' diary if it need not wrap round, with room for any service day."""


class Site(NamedTuple):
    sockets: int
    least: int
    connect: int
    is_scarce: bool
    """Whether buses can be in each other's way."""


class Leg(NamedTuple):
    seconds: int
    """NEVER where there is no way."""
    km: float


class Limits(NamedTuple):
    sites: Records
    shortest: int
    """Of all charges."""
    tops: Floats
    """Per fleet: the steps of its curve."""
    rates: Floats
    """Per fleet, site and step, in kWh a second. 0 at a site that it may not use."""
    at_origin: Flags
    """Per trip and site."""
    at_depot: Flags
    """Per fleet and site."""
    there: Records
    onward: Records
    """Per trip and site: from the end of the one to the other, and back to its start."""
    outward: Records
    homeward: Records
    """Per fleet, trip and site: from the depot before that trip, and to the depot after it."""
    plans_night: bool


def limits(setting: Setting) -> Limits:
    trips, fleets, times = setting
    chargers = in_use(times)
    most_buses = min(len(trips), sum(f.size for f in fleets if f.vehicle_type.battery_kwh))
    sites = [
        Site(
            keys.count,
            max(keys.min_minutes * MINUTE, keys.connect_minutes * MINUTE + 1),
            keys.connect_minutes * MINUTE,
            keys.count < most_buses,
        )
        for _, keys in chargers
    ]
    steps = max(len(fleet.vehicle_type.steps_at(1)) for fleet in fleets)
    tops, rates = np.zeros((len(fleets), steps)), np.zeros((len(fleets), len(chargers), steps))
    at_depot = np.zeros((len(fleets), len(chargers)), np.bool_)
    for number, fleet in enumerate(fleets):
        kind = fleet.vehicle_type
        for site, (stop, keys) in enumerate(chargers):
            at_depot[number, site] = bool(fleet.depot and times.is_at(stop, fleet.depot.stop))
            if kind.battery_kwh and keys.serves(kind.name):
                curve = kind.steps_at(keys.kw)
                tops[number], kw = zip(*curve, *[curve[-1]] * (steps - len(curve)), strict=True)
                rates[number, site] = np.array(kw) / HOUR
    legs = _Legs(setting, chargers)
    depots = [fleet.depot.stop for fleet in fleets if fleet.depot]
    pulls = {stop: (legs.outward(stop), legs.homeward(stop)) for stop in dict.fromkeys(depots)}
    return Limits(
        to_records(Site, sites),
        min((site.least for site in sites), default=NEVER),
        tops,
        rates,
        legs.at_origin(),
        at_depot,
        legs.there(),
        legs.onward(),
        np.stack([pulls[stop][0] for stop in depots]),
        np.stack([pulls[stop][1] for stop in depots]),
        times.rules.vehicle.plan_night,
    )


def in_use(times: TravelTimes) -> list[Charger]:
    """By the numbers of their sites."""
    return [charger for charger in times.chargers if charger.rules.count]


class _Legs:
    """Trips that begin or end alike share their look-ups."""

    def __init__(self, setting: Setting, chargers: list[Charger]) -> None:
        self._trips, self._times = setting.trips, setting.times
        self._stops = [charger.stop for charger in chargers]

    def at_origin(self) -> Flags:
        origins = {trip.origin for trip in self._trips}
        rows = {at: [self._times.is_at(stop, at) for stop in self._stops] for at in origins}
        listed = np.array([rows[trip.origin] for trip in self._trips], np.bool_)
        return listed.reshape(len(self._trips), len(self._stops))

    def there(self) -> Records:
        def leg(trip: Trip, stop: str) -> Leg:
            seconds = detours.seconds_to(stop, trip, self._times)
            return self._leg(trip.destination, stop, trip.end_s, seconds)

        through = self._times.timetable.through
        return self._table(leg, lambda t: (t.destination, t.id in through, self._period(t.end_s)))

    def onward(self) -> Records:
        def leg(trip: Trip, stop: str) -> Leg:
            seconds = detours.seconds_from(stop, trip, self._times)
            return self._leg(stop, trip.origin, trip.start_s, seconds)

        return self._table(leg, lambda trip: (trip.origin, self._period(trip.start_s)))

    def outward(self, depot: str) -> Records:
        return self._table(
            lambda trip, stop: self._pull(depot, stop, trip.start_s),
            lambda trip: self._period(trip.start_s),
        )

    def homeward(self, depot: str) -> Records:
        return self._table(
            lambda trip, stop: self._pull(stop, depot, trip.end_s),
            lambda trip: self._period(trip.end_s),
        )

    def _period(self, at_s: int) -> int:
        return self._times.given.period_s(at_s)

    def _pull(self, origin: str, destination: str, at_s: int) -> Leg:
        seconds = self._times.seconds(origin, destination, "bus", at_s)
        return self._leg(origin, destination, at_s, seconds or None)

    def _leg(self, origin: str, destination: str, at_s: int, seconds: int | None) -> Leg:
        if not seconds:
            return Leg(NEVER, math.inf) if seconds is None else Leg(0, 0.0)
        estimate = seconds * self._times.rules.travel.speed_kmh / HOUR
        return Leg(seconds, self._times.given_km(origin, destination, at_s) or estimate)

    def _table(self, leg: Callable[[Trip, str], Leg], key: Callable[[Trip], object]) -> Records:
        alike = {key(trip): trip for trip in self._trips}
        rows = {name: [leg(trip, stop) for stop in self._stops] for name, trip in alike.items()}
        table = from_columns(Leg, (len(self._trips), len(self._stops)))
        for at, trip in enumerate(self._trips):
            table[at] = rows[key(trip)]
        return table


@inline
def charged(limits: Limits, fleet: int, site: int, kwh: float, seconds: float) -> float:
    seconds -= limits.sites[site].connect
    for step in range(limits.tops.shape[1]):
        top, rate = limits.tops[fleet, step], limits.rates[fleet, site, step]
        if kwh < top and seconds > 0:
            spent = min(seconds, (top - kwh) / rate)
            kwh, seconds = kwh + spent * rate, seconds - spent
    return kwh


@inline
def needed_before(limits: Limits, fleet: int, site: int, kwh: float, seconds: float) -> float:
    """The least with which a bus must come, to leave with so much, or with all that it can."""
    seconds -= limits.sites[site].connect
    if kwh > limits.tops[fleet, -1] + 1e-9:
        return kwh
    for step in range(limits.tops.shape[1] - 1, -1, -1):
        bottom, rate = (
            limits.tops[fleet, step - 1] if step else 0.0,
            limits.rates[fleet, site, step],
        )
        if kwh > bottom and seconds > 0:
            spent = min(seconds, (kwh - bottom) / rate)
            kwh, seconds = kwh - spent * rate, seconds - spent
    return kwh


@inline
def seconds_to_reach(limits: Limits, fleet: int, site: int, kwh: float, goal: float) -> int:
    """In whole minutes, and no less than the shortest charge."""
    seconds = float(limits.sites[site].connect)
    for step in range(limits.tops.shape[1]):
        top = min(goal, limits.tops[fleet, step])
        if kwh < top:
            seconds, kwh = seconds + (top - kwh) / limits.rates[fleet, site, step], top
    return int(MINUTE * np.ceil(max(seconds - 1e-7, limits.sites[site].least) / MINUTE))


class Diary(NamedTuple):
    """Per site and minute. A charge holds every minute that it touches."""

    buses: Ints
    holder: Ints
    """A trip of the bus that last came to charge then. It may have left since."""


def empty_diary(limits: Limits) -> Diary:
    minutes = DAY // MINUTE * (1 if limits.plans_night else DAYS_WITH_NO_NIGHT)
    shape = len(limits.sites), minutes
    return Diary(np.zeros(shape, np.int64), np.full(shape, NONE))


@inline
def book(
    limits: Limits, diary: Diary, site: int, start: int, end: int, buses: int, trip: int
) -> None:
    """With -1 buses, it gives the charger back."""
    if not limits.sites[site].is_scarce:
        return
    cell = start // MINUTE % diary.buses.shape[1]
    for _ in range(start // MINUTE, (end + MINUTE - 1) // MINUTE):
        diary.buses[site, cell] += buses
        if trip != NONE:
            diary.holder[site, cell] = trip
        cell = cell + 1 if cell + 1 < diary.buses.shape[1] else 0


@inline
def longest_free(limits: Limits, diary: Diary, site: int, start: int, end: int) -> tuple[int, int]:
    """Of the time between these two."""
    if not limits.sites[site].is_scarce:
        return start, end
    best_start, best_end, since, count = start, start, start, limits.sites[site].sockets
    cell = start // MINUTE % diary.buses.shape[1]
    for minute in range(start // MINUTE, (end + MINUTE - 1) // MINUTE):
        until = min(end, (minute + 1) * MINUTE)
        if diary.buses[site, cell] >= count:
            since = until
        elif until - since > best_end - best_start:
            best_start, best_end = since, until
        cell = cell + 1 if cell + 1 < diary.buses.shape[1] else 0
    return best_start, best_end
