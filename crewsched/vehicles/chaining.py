"""The order of the search for blocks.

The flow is exact for one fleet with no range, and for a few fleets if the timetable is small.
Otherwise it proposes chains, fleets take what they can of those, and annealing improves on that.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Flags
from crewsched.deadline import Deadline
from crewsched.vehicles.annealing import Annealer, Cooling
from crewsched.vehicles.flow import arcs_of, cheapest_flow
from crewsched.vehicles.network import Blocking, Network, no_blocks
from crewsched.vehicles.prices import Prices
from crewsched.vehicles.rules import ranges
from crewsched.vehicles.rules.shared import NEVER, NONE

MOST_ARCS_BRANCHED = 10_000
"""With several fleets. The first node of a larger programme can take minutes."""
MOVES_PER_TRIP, MOST_MOVES, FEWEST_TRIPS = 6_000, 12_000_000, 15
SAVING = Cooling(hot=0.02, cold=0.002, crowding=1.0)
"""Warm enough to trade half an hour of waiting for a step towards a bus fewer."""
TIDYING = Cooling(hot=0.003, cold=0.0002, crowding=0.0)
HEAT_OF_A_TRIP = 6.0
"""Over the number of trips, it is the least heat to start with. Few trips have few blockings, with
whole buses between them."""


def chain(
    network: Network, prices: Prices, effort: float, rng: Generator, deadline: Deadline
) -> Blocking:
    if not network.runnable.any():
        return no_blocks(network)
    starts = []
    if is_exact(network):
        with deadline.share(0.8 if network.fleet_count == 1 else 0.5) as turn:
            flowed, is_best = cheapest_flow(network, prices, turn)
        if is_best:
            return flowed
        starts += [flowed] * bool((flowed.fleet != NONE).any())
    with deadline.share(0.5) as turn:
        starts += _proposals(network, prices, turn)
    annealer = min((Annealer(network, prices, start) for start in starts), key=lambda a: a.rank)
    trips = len(network.trips)
    moves = math.ceil(effort * min(MOST_MOVES, MOVES_PER_TRIP * max(trips, FEWEST_TRIPS)))
    saving = SAVING._replace(hot=max(SAVING.hot, HEAT_OF_A_TRIP / trips))
    for cooling, share in ((saving, 0.6), (TIDYING, 0.3)):
        with deadline.share(0.6) as turn:
            annealer.anneal(cooling, math.ceil(share * moves), rng, turn)
        with deadline.share(0.5) as turn:
            reflowed = Annealer(network, prices, _reflowed(network, prices, annealer.best, turn))
        annealer = min(reflowed, Annealer(network, prices, annealer.best), key=lambda a: a.rank)
    return annealer.best


def is_exact(network: Network) -> bool:
    """Whether the flow finds the best blocks, and soon."""
    is_small = network.fleet_count == 1 or arcs_of(network) <= MOST_ARCS_BRANCHED
    return is_small and not network.has_ranges


def first_fit(network: Network) -> Blocking:
    """For when there is no time for a flow. Each trip takes the bus that came free last."""
    blocking, ends = no_blocks(network), network.connections.ends
    is_free = np.zeros(len(ends), np.bool_)
    for trip in np.flatnonzero(network.runnable).tolist():
        free = np.flatnonzero(is_free & (network.drives_to(trip) < NEVER))
        if (before := ends["tied_from"][trip]) == NONE and len(free):
            before = free[network.trips["end"][free].argmax()]
        if before != NONE:
            blocking.following[before], is_free[before] = trip, False
        is_free[trip] = ends["tied_to"][trip] == NONE
    return blocking


def _proposals(network: Network, prices: Prices, deadline: Deadline) -> Iterator[Blocking]:
    """Chains with no fleet yet: for all the fleets as one, and then for the trips that the same
    fleets may run, apart."""
    sets, set_of = np.unique(network.fleets.may_run, axis=1, return_inverse=True)
    apart = [
        (np.flatnonzero(of).tolist(), set_of == at) for at, of in enumerate(sets.T) if of.any()
    ]
    together = [(list(range(network.fleet_count)), network.runnable)]
    for groups in (together, apart) if len(apart) > 1 else (together,):
        proposal, is_whole = no_blocks(network), True
        for numbers, trips in groups:
            flowed, is_best = _flow_of(network, prices, numbers, trips, deadline)
            proposal.following[trips], is_whole = flowed.following[trips], is_whole and is_best
        if is_whole:
            yield proposal
        elif groups is together:
            yield first_fit(network)


def _reflowed(network: Network, prices: Prices, blocking: Blocking, deadline: Deadline) -> Blocking:
    """With the best blocks for the trips of each fleet that has no range."""
    following = blocking.following.copy()
    for fleet in np.flatnonzero(~ranges.binding(network.ranges)).tolist():
        trips = blocking.fleet == fleet
        flowed, is_best = _flow_of(network, prices, [fleet], trips, deadline)
        if is_best and (flowed.fleet[trips] != NONE).all():
            following[trips] = flowed.following[trips]
    return blocking._replace(following=following)


def _flow_of(
    network: Network, prices: Prices, fleets: list[int], trips: Flags, deadline: Deadline
) -> tuple[Blocking, bool]:
    return cheapest_flow(network.pooled(fleets, trips), prices.pooled(fleets), deadline)
