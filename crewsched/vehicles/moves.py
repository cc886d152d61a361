"""The changes to blocks that an annealing tries. `chains.is_legal` judges what comes of them."""

from numpy.random import Generator

from crewsched.compiled.kernels import below, inline, step
from crewsched.vehicles.chains import Chains, can_follow, first_of, hand_to, link
from crewsched.vehicles.network import Network
from crewsched.vehicles.rules.shared import NONE

CLOSING_CHANCE, EXCHANGE_CHANCE, REFLEETING_CHANCE, TRADING_CHANCE = 0.05, 0.15, 0.06, 0.04
"""Of each kind of change. The rest give a trip another to follow it."""
SECOND_CHANGE_CHANCE = 0.15
"""At a trip that the first has touched. A full fleet, or a range, often allows only both."""
PASSING_CHANCE = 0.75
"""Over each departure that a bus could take, so that it mostly takes one of the first few."""
LONGEST_RELINKING = 3
"""Buses that take each other's next trips in turn, before the last one goes home."""


@inline
def shake(network: Network, chains: Chains, trip: int, rng: Generator) -> None:
    """Make a random change at this trip, or none."""
    while True:
        _change(network, chains, trip, rng)
        if not chains.moved[-1] or rng.random() >= SECOND_CHANGE_CHANCE:
            return
        trip = chains.moved[below(chains.moved[-1], rng)]


@inline
def _change(network: Network, chains: Chains, trip: int, rng: Generator) -> None:
    roll = rng.random()
    if roll < REFLEETING_CHANCE or chains.now[trip].fleet == NONE:
        _refleet(network, chains, trip, rng)
    elif roll < REFLEETING_CHANCE + TRADING_CHANCE:
        _trade_fleets(network, chains, trip, rng)
    elif roll > 1 - CLOSING_CHANCE:
        link(chains, trip, NONE)
    else:
        after = pick_follower(network, chains, trip, rng)
        is_new = after != chains.now[trip].after
        if is_new and after != NONE and roll > 1 - CLOSING_CHANCE - EXCHANGE_CHANCE:
            _exchange(network, chains, trip, after, rng)
        elif is_new:
            join(network, chains, trip, after, rng)


@inline
def pick_follower(network: Network, chains: Chains, trip: int, rng: Generator) -> int:
    """Mostly one that starts soon. NONE if it passes over them all."""
    for later in range(network.trips[trip].first_later, len(network.trips)):
        if can_follow(network, chains, trip, later) and rng.random() >= PASSING_CHANCE:
            return later
    return NONE


@step
def join(network: Network, chains: Chains, before: int, after: int, rng: Generator) -> None:
    """`after` may be NONE. The trip that loses its follower takes the one that was left, or
    another's."""
    loose = chains.now[before].after
    for _ in range(LONGEST_RELINKING):
        bereft = NONE if after == NONE else chains.now[after].before
        link(chains, before, after)
        if bereft in (NONE, before) or _bridge(network, chains, bereft, loose):
            return
        if chains.now[bereft].fleet == NONE or (
            network.connections.has_depots and rng.random() < 0.5
        ):
            return
        before, after = bereft, pick_follower(network, chains, bereft, rng)


@inline
def _exchange(network: Network, chains: Chains, before: int, after: int, rng: Generator) -> None:
    """The bus of `before` takes a few trips from `after` on, and then goes back to its own. The
    other bus gets those that it misses."""
    now, last = chains.now, after
    for _ in range(below(3, rng)):
        last = last if now[last].after == NONE else now[last].after
    bereft, rest, first_missed = now[after].before, now[last].after, now[before].after
    link(chains, last, NONE)
    link(chains, before, after)
    resumed, last_missed = first_missed, NONE
    while resumed != NONE and not can_follow(network, chains, last, resumed):
        resumed, last_missed = now[resumed].after, resumed
    link(chains, last, resumed)
    if last_missed == NONE:
        _bridge(network, chains, bereft, rest)
    else:
        _bridge(network, chains, bereft, first_missed)
        _bridge(network, chains, last_missed, rest)


@inline
def _refleet(network: Network, chains: Chains, trip: int, rng: Generator) -> None:
    """Another fleet, or no bus, for its whole block or for the trip alone."""
    before, after = chains.now[trip].before, chains.now[trip].after
    if rng.random() < 0.3:
        link(chains, trip, NONE)
        if before != NONE:
            link(chains, before, NONE)
            _bridge(network, chains, before, after)
    hand_to(chains, first_of(chains, trip), below(len(network.fleets.sizes) + 1, rng) - 1)


@inline
def _trade_fleets(network: Network, chains: Chains, trip: int, rng: Generator) -> None:
    """With the block of a trip that runs at about the same time."""
    size = len(network.trips)
    reach = size // 16 + 4
    other = min(max(0, trip - reach + below(2 * reach + 1, rng)), size - 1)
    fleet, other_fleet = chains.now[trip].fleet, chains.now[other].fleet
    hand_to(chains, first_of(chains, trip), other_fleet)
    hand_to(chains, first_of(chains, other), fleet)


@inline
def _bridge(network: Network, chains: Chains, before: int, after: int) -> bool:
    """Link the end of one block to the start of another, if there are both and a bus can."""
    if before == NONE or after == NONE or chains.now[after].before != NONE:
        return False
    is_made = can_follow(network, chains, before, after)
    if is_made:
        link(chains, before, after)
    return is_made
