"""Blocks as kernels hold them. A change is made, judged by every rule, and kept or taken back."""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Ints, inline, step
from crewsched.compiled.records import Records, from_columns
from crewsched.vehicles.network import Blocking, Network, connection
from crewsched.vehicles.rules import connections, fleets, ranges
from crewsched.vehicles.rules.shared import NEVER, NONE, Position


class Chains(NamedTuple):
    """Trips with no bus may be chained too. A chain's trips all have the same fleet."""

    now: Records
    was: Records
    """Each trip's position, and what that was before the latest change."""
    is_moved: Flags
    moved: Ints
    """The trips that the change has touched. The last entry is their number."""
    usage: fleets.Usage


def chains_of(network: Network, blocking: Blocking) -> Chains:
    """As a change to no blocks at all, which is yet to be counted and kept."""
    size, following = len(network.trips), blocking.following.copy()
    ties = network.connections.ends["tied_to"]
    is_stranded = (blocking.fleet == NONE) & (ties != NONE) & (blocking.fleet[ties] == NONE)
    following[np.isin(following, ties[is_stranded])] = NONE
    following[is_stranded] = ties[is_stranded]
    preceding = np.full(size, NONE)
    preceding[following[following != NONE]] = np.flatnonzero(following != NONE)
    moments = (network.moments(fleet, np.arange(size)) for fleet in range(network.fleet_count))
    return Chains(
        from_columns(Position, size, before=preceding, after=following, fleet=blocking.fleet),
        from_columns(Position, size, before=NONE, after=NONE, fleet=NONE),
        np.ones(size, np.bool_),
        np.arange(size + 1),
        fleets.unused(*map(np.stack, zip(*moments, strict=True))),
    )


def blocking_of(positions: Records) -> Blocking:
    return Blocking(np.array(positions["after"]), np.array(positions["fleet"]))


@step
def find_ways(network: Network, chains: Chains) -> None:
    """Work out the empty running of the latest change, without judging it."""
    for trip in chains.moved[: chains.moved[-1]]:
        _find_way(network, chains.now[trip], trip)


@inline
def can_follow(network: Network, chains: Chains, before: int, after: int) -> bool:
    fleet = chains.now[before].fleet
    return bool(fleet != NONE and connection(network, fleet, before, after)[0] < NEVER)


@step
def link(chains: Chains, before: int, after: int) -> None:
    """`after` and the rest of its chain go on the bus of `before`. NONE ends the block there."""
    now, old_after = chains.now, chains.now[before].after
    _touch(chains, before)
    if old_after != NONE:
        _touch(chains, old_after)
        now[old_after].before = NONE
    now[before].after = after
    if after != NONE:
        _touch(chains, after)
        if now[after].before != NONE:
            _touch(chains, now[after].before)
            now[now[after].before].after = NONE
        now[after].before = before
        hand_to(chains, after, now[before].fleet)


@inline
def hand_to(chains: Chains, trip: int, fleet: int) -> None:
    """Give a chain to a fleet, or to NONE, from this trip on."""
    while trip != NONE and chains.now[trip].fleet != fleet:
        _touch(chains, trip)
        chains.now[trip].fleet = fleet
        trip = chains.now[trip].after


@inline
def first_of(chains: Chains, trip: int) -> int:
    while chains.now[trip].before != NONE:
        trip = chains.now[trip].before
    return trip


@inline
def is_legal(network: Network, chains: Chains) -> bool:
    """Whether the latest change keeps every rule but the fleets' sizes. It also works out the
    empty running."""
    now, ways = chains.now, network.connections
    for trip in chains.moved[: chains.moved[-1]]:
        if not connections.keeps_ties(network.connections, trip, now[trip]):
            return False
        if not _find_way(network, now[trip], trip):
            return False
    for trip in chains.moved[: chains.moved[-1]]:
        fleet, before = now[trip].fleet, now[trip].before
        is_seen = before != NONE and chains.is_moved[before]
        is_limited = fleet != NONE and not is_seen and ranges.applies(network.ranges, fleet)
        if is_limited and not ranges.is_kept(
            network.ranges, network.distances, ways, network.trips, now, trip
        ):
            return False
    return True


@inline
def count_buses(network: Network, chains: Chains, sign: int) -> bool:
    """Count the latest change into the buses that are out, or with a sign of -1, out of them again.
    Returns whether the fleets have that many."""
    for trip in chains.moved[: chains.moved[-1]]:
        now, was = chains.now[trip], chains.was[trip]
        has_same_ends = (now.before == NONE) == (was.before == NONE)
        has_same_ends &= (now.after == NONE) == (was.after == NONE)
        if now.fleet != was.fleet or not has_same_ends:
            fleets.note(chains.usage, trip, was, -sign)
            fleets.note(chains.usage, trip, now, sign)
    return fleets.recount(network.fleets, chains.usage)


@inline
def settle(chains: Chains, keep: bool) -> None:
    """Keep the latest change, or take it back."""
    for trip in chains.moved[: chains.moved[-1]]:
        if keep:
            chains.was[trip] = chains.now[trip]
        else:
            chains.now[trip] = chains.was[trip]
        chains.is_moved[trip] = False
    chains.moved[-1] = 0


@inline
def copy_positions(source: Records, target: Records) -> None:
    for trip in range(len(source)):
        target[trip] = source[trip]


@inline
def _find_way(network: Network, position: Position, trip: int) -> bool:
    """False if its fleet may not run the trip, or cannot get to it or on from it."""
    position.empty, position.by_depot = 0, False
    if position.fleet == NONE:
        return True
    pulls = network.connections.pulls[position.fleet, trip]
    if position.after == NONE:
        position.empty = pulls.homeward
    else:
        position.empty, position.by_depot = connection(
            network, position.fleet, trip, position.after
        )
    can_get_there = position.before != NONE or pulls.outward < NEVER
    return bool(
        can_get_there and position.empty < NEVER and network.fleets.may_run[position.fleet, trip]
    )


@inline
def _touch(chains: Chains, trip: int) -> None:
    if not chains.is_moved[trip]:
        chains.is_moved[trip] = True
        chains.moved[chains.moved[-1]] = trip
        chains.moved[-1] += 1
