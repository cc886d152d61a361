"""The changes that the annealing tries. Each drafts one or two days, or says that it cannot."""

from numpy.random import Generator

from crewsched.compiled.kernels import below, inline, step
from crewsched.text import HOUR, MINUTE
from crewsched.vehicles.electric.days import Days, Drafts, append, begin, can_follow
from crewsched.vehicles.electric.ground import Ground
from crewsched.vehicles.rules.shared import NEVER, NONE

FLEET_CHANCE, CHARGER_CHANCE = 0.05, 0.15
NEAR_CHANCE, ALONE_CHANCE = 0.75, 0.02
"""That trips move to a bus that is near, and to a day of their own. Else, to any bus."""
TAILS_CHANCE, SHORT_CHANCE = 0.4, 0.6
"""That the rest of the day moves, and else that only a few trips do."""
REHOUSING_CHANCE = 0.7
"""That a day whose ends have changed goes to the nearest depot."""


@step
def propose(
    ground: Ground, days: Days, drafts: Drafts, trip: int, may_leave: bool, rng: Generator
) -> bool:
    """A change to this trip's day. Unless it `may_leave` trips, none loses or gains a bus."""
    chance = rng.random()
    if days.links[trip].fleet == NONE and not may_leave:
        return False
    if chance < FLEET_CHANCE:
        return _change_fleets(ground, days, drafts, trip, may_leave, rng)
    if chance < FLEET_CHANCE + CHARGER_CHANCE and days.links[trip].fleet != NONE:
        return _claim_charger(ground, days, drafts, trip, rng)
    while ground.network.connections.ends[trip].tied_from != NONE:
        trip = ground.network.connections.ends[trip].tied_from
    chance, before, first = rng.random(), NONE, NONE
    if chance < NEAR_CHANCE:
        before = ground.near[trip, int(ground.near.shape[1] * rng.random() ** 2)]
    if before != NONE:
        first = days.links[before].first
    elif chance < 1 - ALONE_CHANCE:
        first = days.links[below(len(days.links), rng)].first
        before = _last_before(ground, days, first, trip)
    fleet = _any_fleet(ground, may_leave, rng) if first == NONE else days.links[first].fleet
    if first == days.links[trip].first or (fleet == NONE and not may_leave):
        return False
    return _exchange(ground, days, drafts, fleet, first, before, trip, rng)


@inline
def _exchange(
    ground: Ground,
    days: Days,
    drafts: Drafts,
    fleet: int,
    first: int,
    before: int,
    trip: int,
    rng: Generator,
) -> bool:
    """Some trips, from this one on, go after `before` in the day of `first`. Their own day takes
    those that are in the way."""
    links, own = days.links, days.links[trip]
    ousted = first if before == NONE else links[before].after
    if not can_follow(ground, fleet, before, trip):
        return False
    can_swap = can_follow(ground, own.fleet, own.before, ousted)
    rest, other_rest = NONE, NONE
    if not can_swap or rng.random() > TAILS_CHANCE:
        last, other_last, other_rest = trip, NONE, ousted
        for _ in range(below(3 if rng.random() < SHORT_CHANCE else 20, rng) if can_swap else 0):
            last = last if links[last].after == NONE else links[last].after
        skips = can_swap and rng.random() < 0.3
        while True:
            while other_rest != NONE and (skips or not can_follow(ground, fleet, last, other_rest)):
                other_last, other_rest, skips = other_rest, links[other_rest].after, False
            rest = links[last].after
            if other_last != NONE and not can_swap:
                return False
            is_open = can_follow(ground, fleet, last, other_rest)
            if is_open and can_follow(
                ground, own.fleet, own.before if other_last == NONE else other_last, rest
            ):
                break
            if rest == NONE:
                return False
            last = rest
    begin(drafts, fleet, own.fleet)
    append(days, drafts, 0, first, ousted)
    append(days, drafts, 0, trip, rest)
    append(days, drafts, 0, other_rest, NONE)
    append(days, drafts, 1, own.first, trip)
    append(days, drafts, 1, ousted, other_rest)
    append(days, drafts, 1, rest, NONE)
    if len(days.buses) > 1 and rng.random() < REHOUSING_CHANCE:
        _rehouse(ground, days, drafts, 0)
        _rehouse(ground, days, drafts, 1)
    return True


@inline
def _change_fleets(
    ground: Ground, days: Days, drafts: Drafts, trip: int, may_leave: bool, rng: Generator
) -> bool:
    """A day goes to any fleet, or two days swap theirs."""
    own, other = days.links[trip], days.links[below(len(days.links), rng)]
    swaps = other.first != own.first and (may_leave or other.fleet != NONE) and rng.random() < 0.5
    begin(drafts, other.fleet if swaps else _any_fleet(ground, may_leave, rng), own.fleet)
    append(days, drafts, 0, own.first, NONE)
    append(days, drafts, 1, other.first if swaps else NONE, NONE)
    return True


@inline
def _claim_charger(ground: Ground, days: Days, drafts: Drafts, trip: int, rng: Generator) -> bool:
    """The bus that holds a charger after this trip gives up some minutes of it."""
    limits, own, rows = ground.chargers, days.links[trip], ground.network.trips
    if not len(limits.sites):
        return False
    site, is_last = below(len(limits.sites), rng), own.after == NONE
    for near in range(len(limits.sites) if rng.random() < 0.8 else 0):
        is_there = (
            limits.at_depot[own.fleet, near] if is_last else limits.at_origin[own.after, near]
        )
        site = near if is_there and limits.rates[own.fleet, near, 0] else site
    longest = (
        rows[own.after].start - rows[trip].end
        if not is_last
        else 8 * HOUR
        if limits.plans_night
        else HOUR
    )
    minute = (rows[trip].end + below(longest, rng)) // MINUTE
    cell = minute % days.diary.buses.shape[1]
    holder = days.diary.holder[site, cell]
    if (
        not limits.rates[own.fleet, site, 0]
        or days.diary.buses[site, cell] < limits.sites[site].sockets
    ):
        return False
    if days.links[holder].first == own.first or days.links[holder].fleet == NONE:
        return False
    begin(drafts, days.links[holder].fleet, own.fleet)
    append(days, drafts, 0, days.links[holder].first, NONE)
    append(days, drafts, 1, own.first, NONE)
    minutes, barred = 1 + int(longest / MINUTE * rng.random() ** 2), drafts.barred[0]
    barred.site, barred.start = site, (minute - below(minutes, rng)) * MINUTE
    barred.end = barred.start + minutes * MINUTE
    return True


@inline
def _rehouse(ground: Ground, days: Days, drafts: Drafts, side: int) -> None:
    """To the fleet like its own that is nearest to its two ends."""
    draft, pulls, stores = (
        drafts.days[side],
        ground.network.connections.pulls,
        ground.batteries.stores,
    )
    if draft.fleet == NONE or not draft.size:
        return
    first, last, own, least = (
        drafts.trips[side, 0],
        drafts.trips[side, draft.size - 1],
        draft.fleet,
        NEVER,
    )
    for fleet in range(len(days.buses)):
        has_room = fleet == own or days.buses[fleet] < ground.network.fleets.sizes[fleet]
        seconds = pulls[fleet, first].outward + pulls[fleet, last].homeward - (fleet == own)
        is_alike = (
            stores[fleet].full == stores[own].full and ground.network.fleets.may_run[fleet, first]
        )
        if has_room and is_alike and seconds < least:
            draft.fleet, least = fleet, seconds


@inline
def _last_before(ground: Ground, days: Days, first: int, trip: int) -> int:
    """Of a day's trips that end before this one starts."""
    before, rows = NONE, ground.network.trips
    while first != NONE and rows[first].end <= rows[trip].start:
        before, first = first, days.links[first].after
    return before


@inline
def _any_fleet(ground: Ground, may_leave: bool, rng: Generator) -> int:
    return below(len(ground.network.fleets.sizes) + may_leave, rng) - may_leave
