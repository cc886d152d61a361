"""The move on blocks: one trip gets another to follow it, and the buses that this frees trade."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Flags, Ints, inline, step
from crewsched.compiled.records import Records
from crewsched.duties.label import relink
from crewsched.duties.problem import NEVER, Problem
from crewsched.joint.linking import NONE, Linking
from crewsched.joint.tuning import LONGEST_RELINKING, PASSING_CHANCE


class FleetRow(NamedTuple):
    buses: int
    """The most that may be out at once."""
    per_empty: float
    range_km: float
    range: float
    km_per_empty: float


class Chains(NamedTuple):
    """Blocks, with a record of how they were before the latest move."""

    following: Ints
    preceding: Ints
    was_following: Ints
    was_preceding: Ints
    is_moved: Flags
    moved: Ints
    """Its last entry is their number."""
    out: Ints
    """Per fleet and moment, the buses."""
    fleets: Records
    wanted: Ints
    """Per trip, the one that followed it in the earlier schedule."""


def chains_of(following: Ints, wanted: Ints, fleets: Records, linking: Linking) -> Chains:
    size, journeys = len(following), linking.journeys
    preceding = np.full(size, NONE)
    preceding[following[following != NONE]] = np.flatnonzero(following != NONE)
    steps = np.zeros((len(fleets), journeys["leaves"].max() + 2), np.int64)
    for ends, moment, sign in ((preceding, "leaves", 1), (following, "returns", -1)):
        np.add.at(steps, (journeys["fleet"][ends == NONE], journeys[moment][ends == NONE]), sign)
    out = np.ascontiguousarray(steps.cumsum(axis=1)[:, :-1])
    record = (
        following.copy(),
        preceding.copy(),
        np.zeros(size, np.bool_),
        np.zeros(size + 1, np.int64),
    )
    return Chains(following.copy(), preceding, *record, out, fleets, wanted)


@inline
def standing(linking: Linking, before: int, after: int) -> int:
    one, other = linking.journeys[before], linking.journeys[after]
    seconds: int = other.start - one.end - linking.drive[before, other.origin]
    return seconds


@inline
def can_follow(linking: Linking, before: int, after: int) -> bool:
    """A bus that goes home in between closes one block and opens another."""
    one, other = linking.journeys[before], linking.journeys[after]
    if linking.drive[before, other.origin] == NONE or one.fleet != other.fleet:
        return False
    stands = standing(linking, before, after)
    can_go_home = one.pull_in + one.layover + other.pull_out <= other.start - one.end
    return stands >= one.layover and not (stands > linking.max_standing and can_go_home)


@inline
def pick_follower(linking: Linking, trip: int, rng: Generator) -> int:
    """Mostly one that starts soon. NONE if it passes over them all."""
    for later in range(linking.journeys[trip].first_later, len(linking.journeys)):
        if can_follow(linking, trip, later) and rng.random() >= PASSING_CHANCE:
            return later
    return NONE


@inline
def join(linking: Linking, chains: Chains, before: int, after: int, rng: Generator) -> None:
    """`after` may be NONE. The trip that loses its follower takes the one that was left, or
    another's."""
    loose = chains.following[before]
    for _ in range(LONGEST_RELINKING):
        bereft = NONE if after == NONE else chains.preceding[after]
        _set(chains, before, after)
        if bereft in (NONE, before):
            return
        if loose != NONE and chains.preceding[loose] == NONE and can_follow(linking, bereft, loose):
            _set(chains, bereft, loose)
            return
        if linking.max_standing < NEVER and rng.random() < 0.5:
            return
        before, after = bereft, pick_follower(linking, bereft, rng)


@inline
def _set(chains: Chains, before: int, after: int) -> None:
    old_after, old_before = chains.following[before], NONE
    if after != NONE:
        old_before = chains.preceding[after]
    for trip in (before, after, old_after, old_before):
        if trip != NONE and not chains.is_moved[trip]:
            chains.is_moved[trip] = True
            chains.moved[chains.moved[-1]] = trip
            chains.moved[-1] += 1
    if old_after != NONE:
        chains.preceding[old_after] = NONE
    if old_before != NONE:
        chains.following[old_before] = NONE
    chains.following[before] = after
    if after != NONE:
        chains.preceding[after] = before


@inline
def settle(linking: Linking, chains: Chains, problem: Problem, stock: Problem, keep: bool) -> None:
    """Keep the latest move, or take it back."""
    for trip in chains.moved[: chains.moved[-1]]:
        if keep:
            chains.was_following[trip] = chains.following[trip]
            chains.was_preceding[trip] = chains.preceding[trip]
        else:
            chains.following[trip] = chains.was_following[trip]
            chains.preceding[trip] = chains.was_preceding[trip]
            stock_up(linking, chains, problem, stock, trip)
        chains.is_moved[trip] = False
    chains.moved[-1] = 0


@inline
def stock_up(linking: Linking, chains: Chains, problem: Problem, stock: Problem, trip: int) -> None:
    """Give a trip the tasks that its place in its block calls for."""
    journey, before, after = linking.journeys[trip], chains.preceding[trip], chains.following[trip]
    onward, successor, stands = 0, NONE, 0
    if after != NONE:
        onward = linking.onward[trip, linking.journeys[after].origin]
        successor, stands = linking.journeys[after].first_task, standing(linking, trip, after)
    stood = 0 if before == NONE else standing(linking, before, trip)
    source, task = (
        journey.stock + (2 * onward + (before != NONE)) * journey.parts,
        journey.first_task,
    )
    while task != NONE:
        problem.tasks[task] = stock.tasks[source]
        for duty_type in range(len(problem.parameters)):
            problem.attributes[duty_type, task] = stock.attributes[duty_type, source]
        following = linking.next_part[task]
        if following == NONE:
            relink(problem, task, successor, stood, stands)
        else:
            relink(problem, task, following, stood, 0)
        source, task, stood = source + 1, following, 0


@inline
def added_cost(linking: Linking, chains: Chains, kept_is_worth: float) -> float:
    """Of the latest move. Infinite if it parts tied trips, or a bus has no way to its depot."""
    total = 0.0
    for trip in chains.moved[: chains.moved[-1]]:
        now = _empty(linking, trip, chains.preceding[trip], chains.following[trip])
        is_parted = chains.following[trip] != chains.was_following[trip]
        if now >= NEVER or (is_parted and linking.journeys[trip].is_tied):
            return np.inf
        then = _empty(linking, trip, chains.was_preceding[trip], chains.was_following[trip])
        total += chains.fleets[linking.journeys[trip].fleet].per_empty * (now - then)
        total += kept_is_worth * (chains.was_following[trip] == chains.wanted[trip])
        total -= kept_is_worth * (chains.following[trip] == chains.wanted[trip])
    return total


@inline
def _empty(linking: Linking, trip: int, before: int, after: int) -> int:
    journey = linking.journeys[trip]
    seconds: int = journey.pull_out if before == NONE else 0
    if after == NONE:
        return seconds + int(journey.pull_in)
    return seconds + int(linking.drive[trip, linking.journeys[after].origin])


@step
def claim_buses(linking: Linking, chains: Chains) -> bool:
    """Count the buses of the latest move as out, unless that is beyond a fleet's size or range."""
    for trip in chains.moved[: chains.moved[-1]]:
        if not _is_in_range(linking, chains, trip):
            return False
    if not _count(linking, chains, 1):
        return True
    for fleet in range(len(chains.fleets)):
        for buses in chains.out[fleet]:
            if buses > chains.fleets[fleet].buses:
                _count(linking, chains, -1)
                return False
    return True


@step
def _count(linking: Linking, chains: Chains, sign: int) -> bool:
    """Returns whether any block's ends have changed."""
    has_changed = False
    for trip in chains.moved[: chains.moved[-1]]:
        journey = linking.journeys[trip]
        opens = int(chains.preceding[trip] == NONE) - int(chains.was_preceding[trip] == NONE)
        closes = int(chains.following[trip] == NONE) - int(chains.was_following[trip] == NONE)
        for buses, since in ((opens, journey.leaves), (-closes, journey.returns)):
            has_changed |= buses != 0
            for moment in range(since, chains.out.shape[1] if buses else 0):
                chains.out[journey.fleet, moment] += sign * buses
    return has_changed


@step
def _is_in_range(linking: Linking, chains: Chains, trip: int) -> bool:
    fleet = chains.fleets[linking.journeys[trip].fleet]
    if fleet.range_km == fleet.range == np.inf:
        return True
    while chains.preceding[trip] != NONE:
        trip = chains.preceding[trip]
    left, back, km = linking.journeys[trip].start - linking.journeys[trip].pull_out, 0, 0.0
    while trip != NONE:
        journey, after = linking.journeys[trip], chains.following[trip]
        km += journey.km + fleet.km_per_empty * _empty(linking, trip, chains.preceding[trip], after)
        back, trip = journey.end + journey.pull_in, after
    return bool(km <= fleet.range_km and back - left <= fleet.range)
