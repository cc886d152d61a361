"""Every bus's day as kernels hold it. A change drafts two days anew, which are kept or dropped.

Trips with no bus are chained in days too, whose fleet is NONE.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Ints, inline, step
from crewsched.compiled.records import Records, from_columns
from crewsched.vehicles.electric.charging import (
    FIRST_KM_SHORT,
    Pad,
    Stand,
    choose_charges,
    choose_ways,
    new_pad,
)
from crewsched.vehicles.electric.ground import Ground
from crewsched.vehicles.electric.ways import least_cost
from crewsched.vehicles.rules import chargers
from crewsched.vehicles.rules.shared import NONE

BEFORE, HOME, NIGHT = range(3)
"""The stands that are noted with a trip. Only the last of a day has the second and the third."""
OLD, CHANGE = 2, 3
"""Among the drafts' tallies, after their own two: what they replace, and the difference."""


class Link:
    """Where a trip lies."""

    before: int
    after: int
    first: int
    """Of its day, whose tally is noted with that trip."""
    fleet: int
    least: float
    """The least cost of getting there and running it."""


class Tally:
    """Of a day, or of them all."""

    left: int
    """Trips with no bus."""
    buses: int
    daily: float
    money: float
    """For the buses themselves, and with their running."""
    cost: float
    """Of the running, with its money."""
    short_km: float


class Days(NamedTuple):
    links: Records
    stands: Records
    """Per trip and kind of stand."""
    tallies: Records
    total: Records
    buses: Ints
    """Per fleet."""
    diary: chargers.Diary

    def copy(self) -> "Days":
        links, stands, tallies, total, buses, diary = self
        copied = chargers.Diary(diary.buses.copy(), diary.holder.copy())
        return Days(links.copy(), stands.copy(), tallies.copy(), total.copy(), buses.copy(), copied)


class Draft:
    fleet: int
    size: int
    """0 if there is no such day."""
    least: float


class Drafts(NamedTuple):
    """Two days, with just the trips of the one or two that they would replace."""

    days: Records
    trips: Ints
    stands: Records
    tallies: Records
    barred: Records
    """One stand, which the first must leave to the second."""
    pad: Pad


class Terms(NamedTuple):
    """What a change is weighed by."""

    fine: float
    """For a km that a bus is short."""
    per_trip_left: float
    margin: float = 0.0


def no_days(ground: Ground) -> Days:
    """Each trip is alone, and has no bus."""
    size = len(ground.network.trips)
    return Days(
        from_columns(Link, size, before=NONE, after=NONE, first=np.arange(size), fleet=NONE),
        from_columns(Stand, (size, 3), site=NONE),
        from_columns(Tally, size, left=1),
        from_columns(Tally, 1, left=size),
        np.zeros(ground.network.fleet_count, np.int64),
        chargers.empty_diary(ground.chargers),
    )


def new_drafts(ground: Ground) -> Drafts:
    size = len(ground.network.trips)
    return Drafts(
        from_columns(Draft, 2),
        np.zeros((2, size), np.int64),
        from_columns(Stand, (2, size + 2)),
        from_columns(Tally, 4),
        from_columns(Stand, 1, site=NONE),
        new_pad(size, len(ground.chargers.sites)),
    )


@inline
def begin(drafts: Drafts, fleet: int, other_fleet: int) -> None:
    drafts.days[0].fleet, drafts.days[1].fleet = fleet, other_fleet
    drafts.days[0].size = drafts.days[1].size = 0
    drafts.barred[0].site = NONE


@inline
def append(days: Days, drafts: Drafts, side: int, trip: int, until: int) -> None:
    """The trips of a day from one on, without `until` and those after it."""
    draft = drafts.days[side]
    while trip != until:
        drafts.trips[side, draft.size] = trip
        draft.size, trip = draft.size + 1, days.links[trip].after


@inline
def can_follow(ground: Ground, fleet: int, before: int, after: int) -> bool:
    """NONE is the start of the day, or its end."""
    if before == NONE and after == NONE:
        return True
    if (
        before != NONE
        and after != NONE
        and ground.network.trips[before].end > ground.network.trips[after].start
    ):
        return False
    return _link_cost(ground, fleet, before, after) < np.inf


@step
def weigh_roughly(ground: Ground, days: Days, drafts: Drafts, terms: Terms) -> float:
    """The least by which the drafts' running, fines and trips left can exceed what they replace.
    Infinite if they cannot be run."""
    old, rise = drafts.tallies[OLD], 0.0
    _clear(old)
    for side in range(2):
        draft, tally, before = drafts.days[side], drafts.tallies[side], NONE
        _clear(tally)
        draft.least = 0.0
        for trip in drafts.trips[side, : draft.size]:
            link = days.links[trip]
            if link.before == NONE:
                _add(old, days.tallies[trip], 1)
            is_same = link.before == before and link.fleet == draft.fleet and link.fleet != NONE
            draft.least += link.least if is_same else _link_cost(ground, draft.fleet, before, trip)
            before = trip
        if draft.size:
            draft.least += _link_cost(ground, draft.fleet, before, NONE)
            tally.left, tally.buses = draft.size * (draft.fleet == NONE), int(draft.fleet != NONE)
            tally.daily = ground.prices.rates[draft.fleet].per_day * tally.buses
        rise += draft.least + terms.per_trip_left * tally.left
    if rise == np.inf or not _have_buses(ground, days, drafts):
        return np.inf
    return rise - weight(old, terms)


@step
def weigh(
    ground: Ground, days: Days, drafts: Drafts, terms: Terms, room: float, rng: Generator
) -> bool:
    """Plan the drafts' charges, and book them in place of the old ones. False if that costs over
    `room` more than `weigh_roughly` said. `keep` or `drop` must follow."""
    limits, barred = ground.chargers, drafts.barred[0]
    for side in range(2):
        for gap in range(drafts.days[side].size + 2):
            drafts.stands[side, gap].site = NONE
    # The second keeps what it can of its charges while the first is planned, and so has them still.
    _book_old(ground, days, drafts, 0, -1, True, True)
    _book_old(ground, days, drafts, 1, -1, False, True)
    _book(limits, days.diary, barred, 1, NONE)
    room = _plan(ground, days, drafts, 0, terms, room, rng)
    _book(limits, days.diary, barred, -1, NONE)
    _book_old(ground, days, drafts, 1, -1, True, False)
    return room >= 0 and _plan(ground, days, drafts, 1, terms, room, rng) >= 0


@step
def keep(ground: Ground, days: Days, drafts: Drafts) -> None:
    _add(days.total[0], drafts.tallies[OLD], -1)
    for side in range(2):
        draft, trips = drafts.days[side], drafts.trips[side]
        for at in range(draft.size):
            trip, link = trips[at], days.links[trips[at]]
            before, is_last = trips[at - 1] if at else NONE, at + 1 == draft.size
            if link.before == NONE and link.fleet != NONE:
                days.buses[link.fleet] -= 1
            if link.before != before or link.fleet != draft.fleet:
                link.least = _link_cost(ground, draft.fleet, before, trip)
            link.before, link.after = before, NONE if is_last else trips[at + 1]
            link.first, link.fleet = trips[0], draft.fleet
            days.stands[trip, BEFORE] = drafts.stands[side, at]
            days.stands[trip, HOME].site = days.stands[trip, NIGHT].site = NONE
            if is_last:
                days.stands[trip, HOME] = drafts.stands[side, at + 1]
                days.stands[trip, NIGHT] = drafts.stands[side, at + 2]
        if draft.size:
            days.tallies[trips[0]] = drafts.tallies[side]
            _add(days.total[0], drafts.tallies[side], 1)
        if draft.size and draft.fleet != NONE:
            days.buses[draft.fleet] += 1
    if days.total[0].short_km < FIRST_KM_SHORT / 2:  # or rounding would leave it short for ever
        days.total[0].short_km = 0.0


@step
def drop(ground: Ground, days: Days, drafts: Drafts) -> None:
    for side in range(2):
        for gap in range(drafts.days[side].size + 2):
            _book(ground.chargers, days.diary, drafts.stands[side, gap], -1, NONE)
        _book_old(ground, days, drafts, side, 1, True, True)


@step
def copy_into(ground: Ground, days: Days, other: Days) -> None:
    other.total[0] = days.total[0]
    for trip in range(len(days.links)):
        other.links[trip], other.tallies[trip] = days.links[trip], days.tallies[trip]
        for kind in range(days.stands.shape[1]):
            other.stands[trip, kind] = days.stands[trip, kind]
    for fleet, buses in enumerate(days.buses):
        other.buses[fleet] = buses
    for site in range(len(days.diary.buses)):
        for cell in range(
            days.diary.buses.shape[1] if ground.chargers.sites[site].is_scarce else 0
        ):
            other.diary.buses[site, cell] = days.diary.buses[site, cell]
            other.diary.holder[site, cell] = days.diary.holder[site, cell]


@inline
def weight(tally: Tally, terms: Terms) -> float:
    """Without the buses themselves."""
    return tally.cost + terms.fine * tally.short_km + terms.per_trip_left * tally.left


@inline
def change_of(drafts: Drafts) -> Tally:
    """What the drafts have, less what they replace."""
    change: Tally = drafts.tallies[CHANGE]
    _clear(change)
    for side in range(3):
        _add(change, drafts.tallies[side], 1 if side < OLD else -1)
    return change


@step
def _plan(
    ground: Ground, days: Days, drafts: Drafts, side: int, terms: Terms, room: float, rng: Generator
) -> float:
    """Returns the room that is then left."""
    draft, tally = drafts.days[side], drafts.tallies[side]
    fleet, trips, stands = draft.fleet, drafts.trips[side, : draft.size], drafts.stands[side]
    if fleet == NONE or not draft.size:
        return room
    outcome = choose_ways(ground, days.diary, drafts.pad, fleet, trips, terms.fine, room)
    if outcome.cost == np.inf:
        return -1.0
    choose_charges(ground, drafts.pad, fleet, trips, stands, terms.margin, rng)
    for gap in range(draft.size + 2):
        _book(ground.chargers, days.diary, stands[gap], 1, trips[0 if gap >= draft.size else gap])
    rates, in_service = ground.prices.rates[fleet], 0
    for trip in trips:
        in_service += ground.network.trips[trip].end - ground.network.trips[trip].start
    tally.money = tally.daily + rates.per_empty * outcome.empty + rates.per_trip * in_service
    tally.cost, tally.short_km = draft.least + outcome.cost, outcome.short_km
    return max(0.0, room - outcome.cost - terms.fine * outcome.short_km)


@step
def _book_old(
    ground: Ground, days: Days, drafts: Drafts, side: int, buses: int, same: bool, changed: bool
) -> None:
    """The charges that a draft's trips have now: in the gaps that stay the same, or in the rest."""
    size, trips = drafts.days[side].size, drafts.trips[side]
    for at in range(size):
        trip = trips[at]
        holder = trip if buses > 0 else NONE
        if same if days.links[trip].before == (trips[at - 1] if at else NONE) else changed:
            _book(ground.chargers, days.diary, days.stands[trip, BEFORE], buses, holder)
        if days.links[trip].after == NONE and (same if at + 1 == size else changed):
            _book(ground.chargers, days.diary, days.stands[trip, HOME], buses, holder)
            _book(ground.chargers, days.diary, days.stands[trip, NIGHT], buses, holder)


@inline
def _book(
    limits: chargers.Limits, diary: chargers.Diary, stand: Stand, buses: int, trip: int
) -> None:
    if stand.site != NONE:
        chargers.book(limits, diary, stand.site, stand.start, stand.end, buses, trip)


@inline
def _link_cost(ground: Ground, fleet: int, before: int, after: int) -> float:
    """A through journey stays whole with no bus, too."""
    if fleet != NONE:
        return least_cost(ground, fleet, before, after)
    ends = ground.network.connections.ends
    goes_on = before == NONE or ends[before].tied_to == NONE or ends[before].tied_to == after
    comes_on = after == NONE or ends[after].tied_from == NONE or ends[after].tied_from == before
    return 0.0 if goes_on and comes_on else np.inf


@inline
def _have_buses(ground: Ground, days: Days, drafts: Drafts) -> bool:
    for side in range(2):
        fleet = drafts.days[side].fleet
        if (
            fleet == NONE
            or not drafts.days[side].size
            or days.buses[fleet] + 2 <= ground.network.fleets.sizes[fleet]
        ):
            continue
        buses = days.buses[fleet]
        for other in range(2):
            buses += drafts.days[other].size > 0 and drafts.days[other].fleet == fleet
            for trip in drafts.trips[other, : drafts.days[other].size]:
                buses -= days.links[trip].before == NONE and days.links[trip].fleet == fleet
        if buses > ground.network.fleets.sizes[fleet]:
            return False
    return True


@inline
def _clear(tally: Tally) -> None:
    tally.left = tally.buses = 0
    tally.daily = tally.money = tally.cost = tally.short_km = 0.0


@inline
def _add(total: Tally, tally: Tally, sign: int) -> None:
    total.left, total.buses = total.left + sign * tally.left, total.buses + sign * tally.buses
    total.daily, total.money = total.daily + sign * tally.daily, total.money + sign * tally.money
    total.cost += sign * tally.cost
    total.short_km += sign * tally.short_km
