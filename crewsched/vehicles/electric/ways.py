"""How a bus can get from one trip to the next, where NONE is its depot.

It takes the plain connection, or ends its block and goes home, or drives to one charger. Wherever
it then stands, it may charge for the longest time that the charger there is free.
"""

import numpy as np

from crewsched.compiled.kernels import inline
from crewsched.compiled.records import Records
from crewsched.text import MINUTE
from crewsched.vehicles.electric.ground import Ground
from crewsched.vehicles.network import connection
from crewsched.vehicles.rules import chargers, distances, recovery
from crewsched.vehicles.rules.shared import NEVER, NONE

PER_WAIT_AT_AN_END = 30.0
"""A crew waits for a charge on the way from the depot, or back. How long is not yet known."""
LONGEST_BEFORE_NIGHT = 30 * MINUTE
"""Such a charge on the way home, where the night must be left long enough for another."""


class Way:
    cost: float
    """Over that of the cheapest way with no charge."""
    empty: int
    km_there: float
    km_on: float
    """To where the bus stands, and from there."""
    site: int
    start: int
    end: int
    """When it can charge there, unless the site is NONE."""
    is_detour: bool
    """If so, it must charge."""
    ends_block: bool
    recharges: bool
    """A bus that has a range."""


@inline
def least_cost(ground: Ground, fleet: int, before: int, after: int) -> float:
    """Of the way and the trip after it, with no charge. Infinite if the bus cannot make it."""
    network = ground.network
    if after == NONE:
        return _closing_cost(ground, fleet, before)
    if not network.fleets.may_run[fleet, after]:
        return np.inf
    if before == NONE:
        return _opening_cost(ground, fleet, after) + float(ground.per_trip[fleet, after])
    empty, by_depot = connection(network, fleet, before, after)
    plain = _plain_cost(ground, fleet, before, after, empty, by_depot)
    cost = (
        plain
        if by_depot and plain < np.inf
        else min(plain, _home_cost(ground, fleet, before, after))
    )
    return cost + float(ground.per_trip[fleet, after])


@inline
def list_ways(
    ground: Ground,
    diary: chargers.Diary,
    ways: Records,
    first: int,
    fleet: int,
    before: int,
    after: int,
    most: float,
) -> int:
    """Those that cost no more than `most`, from this position on. Returns where they end."""
    if before == NONE or after == NONE:
        return _list_ends(ground, diary, ways, first, fleet, before, after, most)
    network, lengths, at = ground.network, ground.network.distances, first
    ends, starts = network.trips[before].end, network.trips[after].start
    empty, by_depot = connection(network, fleet, before, after)
    plain = _plain_cost(ground, fleet, before, after, empty, by_depot)
    home = plain if by_depot and plain < np.inf else _home_cost(ground, fleet, before, after)
    least = min(plain, home)
    can_charge = (
        ground.batteries.stores[fleet].is_battery and starts - ends >= ground.chargers.shortest
    )
    if not by_depot and plain - least <= most:
        km = distances.by_road(lengths, network.connections, before, after, empty)
        _begin(ways[at], plain - least, empty, km, 0.0)
        for site in range(len(ground.chargers.sites) if can_charge else 0):
            if ground.chargers.at_origin[after, site]:
                _offer(ground, diary, ways[at], fleet, site, ends + empty, starts)
        at += 1
    if home - least <= most:
        there = network.connections.pulls[fleet, before].homeward
        on = network.connections.pulls[fleet, after].outward
        way = ways[at]
        _begin(
            way,
            home - least,
            there + on,
            lengths.homeward[fleet, before],
            lengths.outward[fleet, after],
        )
        way.ends_block = not (by_depot and plain < np.inf)
        way.recharges = starts - ends - way.empty >= ground.batteries.stores[fleet].recharge
        for site in range(len(ground.chargers.sites) if can_charge else 0):
            if ground.chargers.at_depot[fleet, site]:
                _offer(ground, diary, way, fleet, site, ends + there, starts - on)
        at += 1
    for site in range(len(ground.chargers.sites) if can_charge and plain < np.inf else 0):
        to_site, from_site = (
            ground.chargers.there[before, site],
            ground.chargers.onward[after, site],
        )
        driving = to_site.seconds + from_site.seconds
        free = starts - ends - driving
        if not ground.batteries.layover[before] <= free <= network.connections.max_standing:
            continue
        cost = _plain_cost(ground, fleet, before, after, driving, False) - least
        if cost <= most and from_site.seconds and not ground.chargers.at_depot[fleet, site]:
            _begin(ways[at], cost, driving, to_site.km, from_site.km)
            _offer(
                ground,
                diary,
                ways[at],
                fleet,
                site,
                ends + to_site.seconds,
                starts - from_site.seconds,
            )
            ways[at].is_detour = True
            at += ways[at].site != NONE
    return at


@inline
def list_night(
    ground: Ground, diary: chargers.Diary, way: Way, fleet: int, back: int, leaves: int
) -> None:
    _begin(way, 0.0, 0, 0.0, 0.0)
    for site in range(len(ground.chargers.sites)):
        if ground.chargers.at_depot[fleet, site]:
            _offer(ground, diary, way, fleet, site, back, leaves)


@inline
def _list_ends(
    ground: Ground,
    diary: chargers.Diary,
    ways: Records,
    at: int,
    fleet: int,
    before: int,
    after: int,
    most: float,
) -> int:
    network, limits, opens = ground.network, ground.chargers, before == NONE
    trip = after if opens else before
    pulls, row = network.connections.pulls[fleet, trip], network.trips[trip]
    plain = pulls.outward if opens else pulls.homeward
    km = (
        network.distances.outward[fleet, trip] if opens else network.distances.homeward[fleet, trip]
    )
    _begin(ways[at], 0.0, plain, km, 0.0)
    at += 1
    if not ground.batteries.stores[fleet].is_battery or (opens and limits.plans_night):
        return at
    longest = min(
        network.connections.max_standing, LONGEST_BEFORE_NIGHT if limits.plans_night else NEVER
    )
    for site in range(len(limits.sites)):
        there = limits.outward[fleet, trip, site] if opens else limits.there[trip, site]
        on = limits.onward[trip, site] if opens else limits.homeward[fleet, trip, site]
        empty = there.seconds + on.seconds
        cost = ground.per_empty[fleet] * (empty - plain) + PER_WAIT_AT_AN_END
        if empty < NEVER and cost <= most and not limits.at_depot[fleet, site]:
            start = row.start - on.seconds - longest if opens else row.end + there.seconds
            _begin(ways[at], cost, empty, there.km, on.km)
            _offer(ground, diary, ways[at], fleet, site, start, start + longest)
            ways[at].is_detour = True
            at += ways[at].site != NONE
    return at


@inline
def _begin(way: Way, cost: float, empty: int, km_there: float, km_on: float) -> None:
    way.cost, way.empty, way.km_there, way.km_on = cost, empty, km_there, km_on
    way.site, way.start, way.end = NONE, 0, 0
    way.is_detour = way.ends_block = way.recharges = False


@inline
def _offer(
    ground: Ground, diary: chargers.Diary, way: Way, fleet: int, site: int, start: int, end: int
) -> None:
    """Of several sites at one place, the way keeps the one that gives the most."""
    limits = ground.chargers
    if not limits.rates[fleet, site, 0] or end - start < limits.sites[site].least:
        return
    start, end = chargers.longest_free(limits, diary, site, start, end)
    so_far = (way.end - way.start) * limits.rates[fleet, way.site, 0] if way.site != NONE else 0.0
    is_more = (end - start) * limits.rates[fleet, site, 0] > so_far
    if is_more and end - start >= limits.sites[site].least:
        way.site, way.start, way.end = site, start, end


@inline
def _plain_cost(
    ground: Ground, fleet: int, before: int, after: int, empty: int, by_depot: bool
) -> float:
    network, prices = ground.network, ground.prices
    ends = network.connections.ends
    if empty >= NEVER or (ends[before].tied_to != after and _is_tied(ground, before, after)):
        return np.inf
    cost: float = ground.per_empty[fleet] * empty - prices.worth[before] * (
        prices.wanted[before] == after
    )
    if by_depot:
        return cost + prices.per_pull_out
    free = network.trips[after].start - network.trips[before].end - empty
    return float(
        cost + free / MINUTE + prices.per_tight_layover * recovery.tightness(network.recovery, free)
    )


@inline
def _home_cost(ground: Ground, fleet: int, before: int, after: int) -> float:
    """Of ending one block and beginning another."""
    network = ground.network
    pulls = (
        network.connections.pulls[fleet, before].homeward
        + network.connections.pulls[fleet, after].outward
    )
    stay = max(ground.batteries.layover[before], ground.batteries.stores[fleet].recharge)
    if network.trips[before].end + pulls + stay > network.trips[after].start:
        return np.inf
    return _closing_cost(ground, fleet, before) + _opening_cost(ground, fleet, after)


@inline
def _opening_cost(ground: Ground, fleet: int, trip: int) -> float:
    ways, prices = ground.network.connections, ground.prices
    if ways.pulls[fleet, trip].outward >= NEVER or ways.ends[trip].tied_from != NONE:
        return np.inf
    driving: float = ground.per_empty[fleet] * ways.pulls[fleet, trip].outward
    return float(driving + prices.per_pull_out - prices.opening_worth[trip])


@inline
def _closing_cost(ground: Ground, fleet: int, trip: int) -> float:
    ways, prices = ground.network.connections, ground.prices
    if ways.pulls[fleet, trip].homeward >= NEVER or ways.ends[trip].tied_to != NONE:
        return np.inf
    driving: float = ground.per_empty[fleet] * ways.pulls[fleet, trip].homeward
    return float(driving - prices.worth[trip] * (prices.wanted[trip] == NONE))


@inline
def _is_tied(ground: Ground, before: int, after: int) -> bool:
    ends = ground.network.connections.ends
    return bool(ends[before].tied_to != NONE or ends[after].tied_from != NONE)
