"""One bus's day: its cheapest ways from trip to trip, and the least charges that it then needs.

A bus that runs short is lent what it lacks, and pays a fine for each km of that.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Floats, Ints, inline, step
from crewsched.compiled.records import Records, from_columns
from crewsched.text import DAY
from crewsched.vehicles.electric.ground import Ground
from crewsched.vehicles.electric.ways import Way, list_night, list_ways
from crewsched.vehicles.rules import chargers
from crewsched.vehicles.rules.shared import NONE

MOST_LABELS = 8
"""For each trip. The one that has the most left is always among them."""
FIRST_KM_SHORT = 2.0
"""Added each time that a bus is short, or the last few metres would never be mended."""
SLIP = 1e-10


class Label:
    """A bus at the end of a trip, by one choice of ways."""

    cost: float
    """Over the least, with the fines."""
    left: float
    short_km: float
    left_depot_at: int
    """Of a bus with a range in minutes, since it last recharged."""
    parent: int
    way: int


class Stand:
    """What a bus does before a trip, or after its last, or in the night."""

    site: int
    start: int
    end: int
    """Of its charge, unless the site is NONE."""
    ends_block: bool


class Outcome(NamedTuple):
    cost: float
    """Over the least, without the fines. Infinite if every way is too dear."""
    short_km: float
    empty: int


class Pad(NamedTuple):
    """Room to work in."""

    ways: Records
    labels: Records
    chosen: Ints
    """The way before each trip, then the way home, and then the night."""
    needs: Floats
    urgency: Floats
    """Per trip: how many km each counts for that a bus is short there. It grows where one stays
    short, until the search moves that lack somewhere easier to mend."""


def new_pad(trips: int, sites: int) -> Pad:
    ways = from_columns(Way, (trips + 1) * (sites + 2) + MOST_LABELS)
    labels = from_columns(Label, (trips + 2) * (MOST_LABELS + 1))
    return Pad(ways, labels, np.zeros(trips + 2, np.int64), np.zeros(trips + 2), np.ones(trips))


@step
def choose_ways(
    ground: Ground,
    diary: chargers.Diary,
    pad: Pad,
    fleet: int,
    trips: Ints,
    fine: float,
    most: float,
) -> Outcome:
    """Charging as much as the diary allows. With the fines, it may cost `most` over the least."""
    store, labels, size = ground.batteries.stores[fleet], pad.labels, len(trips)
    labels[0].cost, labels[0].left, labels[0].short_km, labels[0].left_depot_at = (
        0.0,
        store.full,
        0.0,
        0,
    )
    low, high, listed, cheapest = 0, 1, 0, 0.0
    for gap in range(size + 1):
        before, after = trips[gap - 1] if gap else NONE, trips[gap] if gap < size else NONE
        first, top = listed, high
        listed = list_ways(ground, diary, pad.ways, first, fleet, before, after, most - cheapest)
        for way in range(first, listed):
            for parent in range(low, high):
                label = labels[top]
                lent = _extend(ground, label, labels[parent], pad.ways[way], fleet, before, after)
                _fine(label, lent * pad.urgency[before if after == NONE else after], fine)
                if label.cost <= most:
                    label.parent, label.way = parent, way
                    top = _admit(labels, high, top, fine / store.per_km)
        if top == high:
            return Outcome(np.inf, 0.0, 0)
        low, high, cheapest = high, top, np.inf
        for at in range(low, high):
            cheapest = min(cheapest, labels[at].cost)
    best = low
    for at in range(low, high):
        _spend_night(ground, diary, pad, at, listed + at - low, fleet, trips, fine)
        best = at if labels[at].cost < labels[best].cost else best
    pad.chosen[size + 1], at, empty, cost = listed + best - low, best, 0, 0.0
    for gap in range(size, -1, -1):
        pad.chosen[gap], at = labels[at].way, labels[at].parent
        empty, cost = empty + pad.ways[pad.chosen[gap]].empty, cost + pad.ways[pad.chosen[gap]].cost
    return Outcome(cost if labels[best].cost <= most else np.inf, labels[best].short_km, empty)


@step
def choose_charges(
    ground: Ground,
    pad: Pad,
    fleet: int,
    trips: Ints,
    stands: Records,
    margin: float,
    rng: Generator,
) -> None:
    """On the chosen ways: each as late and as short as it can be, which leaves the most to other
    buses, and takes it at the most power. It keeps a `margin` over the reserve where it can."""
    store, limits, size = ground.batteries.stores[fleet], ground.chargers, len(trips)
    floor = min(store.full, store.reserve + margin * store.full)
    # A crew would wait for a margin that is charged on the way home.
    low = store.reserve if pad.ways[pad.chosen[size]].is_detour else floor
    need = store.full if limits.plans_night else low
    for gap in range(size + 1 if store.is_battery else -1, -1, -1):
        way = pad.ways[pad.chosen[gap]]
        need += store.per_km * way.km_on + (
            ground.batteries.trip_use[fleet, trips[gap]] if gap < size else 0
        )
        pad.needs[gap] = need
        if way.site != NONE:
            need = chargers.needed_before(
                limits, fleet, way.site, min(need, store.full), way.end - way.start
            )
        need = (
            max(need, floor if gap <= size and way.site != NONE else low)
            + store.per_km * way.km_there
        )
    left = store.full
    for gap in range(size + 2):
        way, stand = pad.ways[pad.chosen[gap]], stands[gap]
        stand.site, stand.ends_block = NONE, way.ends_block
        left = max(store.reserve, left - store.per_km * way.km_there)
        goal = min(pad.needs[gap], limits.tops[fleet, -1])
        if way.site != NONE and (way.is_detour or left < goal - SLIP):
            seconds = min(
                way.end - way.start, chargers.seconds_to_reach(limits, fleet, way.site, left, goal)
            )
            # A bus that comes late loses the least if its charge is at the end of its stand. At the
            # depot there is time to spare, and it is better full early.
            is_last = gap < size and not limits.at_depot[fleet, way.site]
            if gap != 0 and gap != size and limits.sites[way.site].is_scarce and not margin:
                is_last = rng.random() < 0.5
            stand.site, stand.start = way.site, way.end - seconds if is_last else way.start
            stand.end, left = (
                stand.start + seconds,
                chargers.charged(limits, fleet, way.site, left, seconds),
            )
        left -= store.per_km * way.km_on + (
            ground.batteries.trip_use[fleet, trips[gap]] if gap < size else 0
        )


@inline
def _extend(
    ground: Ground,
    label: Label,
    parent: Label,
    way: Way,
    fleet: int,
    before: int,
    after: int,
) -> float:
    """Returns the km that it is lent."""
    network, store = ground.network, ground.batteries.stores[fleet]
    left, lent, left_depot_at = parent.left - store.per_km * way.km_there, 0.0, parent.left_depot_at
    if left < store.reserve - SLIP:
        left, lent = store.reserve, (store.reserve - left) / store.per_km
    if way.site != NONE:
        left = chargers.charged(ground.chargers, fleet, way.site, left, way.end - way.start)
    elif not store.is_battery and (way.recharges or before == NONE or after == NONE):
        pulls = network.connections.pulls
        if before != NONE:
            out = network.trips[before].end + pulls[fleet, before].homeward - left_depot_at
            left, lent = (
                store.full,
                lent + max(0, out - store.seconds) * network.distances.km_per_second,
            )
        if after != NONE:
            left_depot_at = network.trips[after].start - pulls[fleet, after].outward
    left -= store.per_km * way.km_on + (
        ground.batteries.trip_use[fleet, after] if after != NONE else 0
    )
    if left < store.reserve - SLIP:
        left, lent = store.reserve, lent + (store.reserve - left) / store.per_km
    label.cost, label.short_km = parent.cost + way.cost, parent.short_km
    label.left, label.left_depot_at = left, left_depot_at
    return lent + FIRST_KM_SHORT * (lent > 0)


@inline
def _fine(label: Label, km: float, fine: float) -> None:
    label.cost, label.short_km = label.cost + fine * km, label.short_km + km


@inline
def _spend_night(
    ground: Ground,
    diary: chargers.Diary,
    pad: Pad,
    at: int,
    listed: int,
    fleet: int,
    trips: Ints,
    fine: float,
) -> None:
    network, store, label = ground.network, ground.batteries.stores[fleet], pad.labels[at]
    home, night, pulls = pad.ways[label.way], pad.ways[listed], network.connections.pulls
    if not (ground.chargers.plans_night and store.is_battery):
        list_night(ground, diary, night, fleet, 0, 0)
        return
    back = network.trips[trips[-1]].end + home.empty
    if home.is_detour:
        back = home.end + ground.chargers.homeward[fleet, trips[-1], home.site].seconds
    leaves = network.trips[trips[0]].start - pulls[fleet, trips[0]].outward + DAY
    list_night(ground, diary, night, fleet, back, leaves)
    left = label.left
    if night.site != NONE:
        left = chargers.charged(ground.chargers, fleet, night.site, left, night.end - night.start)
    lent = (store.full - left) / store.per_km if left < store.full - SLIP else 0.0
    lent += max(0, back - leaves) * network.distances.km_per_second
    _fine(label, (lent + FIRST_KM_SHORT * (lent > 0)) * pad.urgency[trips[-1]], fine)


@inline
def _admit(labels: Records, first: int, new: int, fine: float) -> int:
    """Keep the label at `new` among those before it, unless one of them is as good. `fine` is for a
    unit of the store. Returns where the labels then end."""
    label, top = labels[new], first
    for at in range(first, new):
        if _is_as_good(labels[at], label, fine):
            return new
    for at in range(first, new):
        if not _is_as_good(label, labels[at], fine):
            labels[top], top = labels[at], top + 1
    if top - first == MOST_LABELS:
        fullest = dearest = first
        for at in range(first, top):
            fullest = at if labels[at].left > labels[fullest].left else fullest
        for at in range(first, top):
            if dearest == fullest or (at != fullest and labels[at].cost > labels[dearest].cost):
                dearest = at
        labels[dearest] = label
        return top
    labels[top] = label
    return top + 1


@inline
def _is_as_good(one: Label, other: Label, fine: float) -> bool:
    is_in_time = one.left_depot_at >= other.left_depot_at
    return is_in_time and one.cost + fine * max(0.0, other.left - one.left) <= other.cost
