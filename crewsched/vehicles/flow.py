"""The best blocks if no bus has a range, as a minimum-cost flow.

After a trip, a bus can drive to any place and join the queue for the first departure that it
reaches there, or go home and join the queue of pull-outs. Each fleet has its own layer of this
network, which makes it an integer programme if there are several (Kliewer, Mellouli and Suhl,
European Journal of Operational Research 175, 2006).
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crewsched.compiled.kernels import Flags, Floats, Ints
from crewsched.deadline import Deadline
from crewsched.linear.programme import NO_ROW, Programme, Solution
from crewsched.text import MINUTE
from crewsched.vehicles.network import Blocking, Network, no_blocks
from crewsched.vehicles.prices import Prices
from crewsched.vehicles.rules.shared import NEVER, NONE

MOST_ARCS = 600_000
"""In a pool that needs more, a bus goes on only to the places nearest to it."""
MOST_NODES = 200
"""Of branching. Nearly all the work on these programmes is at their first."""
MONEY_FIRST = 1000
"""The dearest rate that the rules give weighs as much as this many buses that cost nothing."""


class Weights(NamedTuple):
    """They turn the goals into one sum."""

    trip_left: float = 0.0
    """0 if none may be left."""
    money: float = 0.0
    bus: float = 0.0
    minute: float = 0.0


class _Arcs(NamedTuple):
    columns: Ints
    senders: Ints
    targets: Ints


def arcs_of(network: Network) -> int:
    """About how many the flow has, before any are left out."""
    return int(network.fleets.may_run.sum() * network.connections.roads.shape[1])


def cheapest_flow(network: Network, prices: Prices, deadline: Deadline) -> tuple[Blocking, bool]:
    """With whether it is proven the best. If the time runs out first, it may have no blocks."""
    trips = network.trips
    # Saving a bus is worth more than any change that it can make to the rest.
    day = (trips["end"].max() - trips["start"][0]) / MINUTE
    bus = 4 * day * (1 + len(trips) * network.connections.has_depots / 10) + 1000
    bus += prices.per_tight_layover * len(trips) + prices.favourites["worth"].sum()
    bus += prices.fleet_worth.sum()
    money = MONEY_FIRST * bus / prices.dearest if prices.dearest else 0.0
    # Trips may be left out, at a loss, only if they cannot all be run.
    for trip_left in (0.0, 100 * bus * (MONEY_FIRST if money else 1)):
        solution, layers = solve_flow(network, prices, Weights(trip_left, money, bus, 1), deadline)
        if solution.status != "infeasible":
            break
    blocking = no_blocks(network)
    for layer in layers if solution.values is not None else ():
        layer.decode(np.asarray(solution.values) > 0.5, blocking)
    return blocking, solution.status == "optimal"


def solve_flow(
    network: Network, prices: Prices, weights: Weights, deadline: Deadline
) -> tuple[Solution, list["Layer"]]:
    """A trip that is run counts as a gain of `weights.trip_left`."""
    working = np.flatnonzero(network.fleets.may_run.any(axis=1)).tolist()
    if deadline.passed or not working:
        cost = math.inf if working else 0.0
        return Solution("unfinished" if working else "optimal", cost, -cost, None), []
    is_integer, runnable = len(working) > 1, network.runnable
    # A vertex of a single flow is whole, and presolving one takes as long as solving it.
    options = (
        {"mip_max_nodes": MOST_NODES} if is_integer else {"solver": "simplex", "presolve": "off"}
    )
    programme, covers = Programme(**options), None
    if weights.trip_left or is_integer:
        covers = programme.add_rows(len(runnable), runnable * (not weights.trip_left), 1)
    layers = [Layer(programme, network, prices, weights, fleet) for fleet in working]
    for layer in layers:
        layer.build(covers)
    if is_integer:
        programme.require_whole(np.arange(programme.width))
    return programme.solve(deadline), layers


class Layer:
    """One fleet's part of the flow. Trips go by their positions among those that it may run."""

    def __init__(
        self, programme: Programme, network: Network, prices: Prices, weights: Weights, fleet: int
    ) -> None:
        self.programme, self.network, self.prices = programme, network, prices
        self.weights, self.fleet, self.rates = weights, fleet, prices.rates[fleet]
        self.numbers = np.flatnonzero(network.fleets.may_run[fleet])
        self.position = np.full(len(network.trips) + 1, NONE)  # the last stands for NONE
        self.position[self.numbers] = np.arange(len(self.numbers))
        self.start, self.end = (network.trips[edge][self.numbers] for edge in ("start", "end"))
        self.ends = network.connections.ends[self.numbers]
        self.pulls = network.connections.pulls[fleet, self.numbers]
        self.layover = network.recovery.layover[self.numbers]
        self.per_empty = weights.money * self.rates["per_empty"] + weights.minute * prices.per_empty
        is_loose = not network.connections.ties_bind
        self.may_go = (self.ends["tied_to"] == NONE) | is_loose
        self.may_take = (self.ends["tied_from"] == NONE) | is_loose
        self.may_go_on = self.may_go & ~self.ends["closes"]
        self.may_take_over = self.may_take & ~self.ends["opens"]
        self.joins: list[_Arcs] = []
        """Buses that join the queue for a departure."""
        self.links: list[_Arcs] = []
        """Buses that go straight to one."""

    def build(self, covers: Ints | None) -> None:
        """With no rows to cover, each trip simply takes a bus and gives it back."""
        programme, size, sure = self.programme, len(self.numbers), int(covers is None)
        self.takes = programme.add_rows(size, sure, sure)
        self.gives = programme.add_rows(size, -sure, -sure)
        if covers is not None:
            cost = self.weights.money * self.rates["per_trip"] * (self.end - self.start)
            cost -= self.weights.minute * self.prices.fleet_worth[self.fleet, self.numbers]
            rows = np.column_stack([self.takes, self.gives, covers[self.numbers]])
            self.runs = programme.add_columns(cost - self.weights.trip_left, rows, [-1, 1, 1])
        self._add_depot()
        self._add_given()
        self.queue = programme.add_rows(size, 0, 0)
        self.boards = self._add_arcs(np.zeros(size), self.queue, self.takes, self.may_take_over)
        connections = self.network.connections
        roads = connections.roads[self.ends["set_off"]]
        roads = np.where(connections.may_drive[self.numbers], roads, NEVER)
        self._add_favourites(roads)
        if roads.size > MOST_ARCS:
            nearness = np.argsort(np.argsort(roads, axis=1, kind="stable"), axis=1)
            roads[nearness >= max(1, MOST_ARCS // size)] = NEVER
        for origin in np.unique(self.ends["origin"]):
            self._add_place(np.flatnonzero(self.ends["origin"] == origin), roads[:, origin])

    def _add_arcs(
        self, cost: ArrayLike, leaves: ArrayLike, enters: ArrayLike, most: ArrayLike
    ) -> Ints:
        rows = np.column_stack(np.broadcast_arrays(leaves, enters))
        return self.programme.add_columns(cost, rows, [-1, 1], most)

    def _add_depot(self) -> None:
        prices, weights, numbers = self.prices, self.weights, self.numbers
        leaves, returns = self.network.moments(self.fleet, numbers)
        home = np.append(self.programme.add_rows(leaves.max() + 1, 0, 0), NO_ROW)
        bus = weights.bus + weights.money * self.rates["per_day"]
        self.buses = self._add_arcs(bus, NO_ROW, home[0], self.network.fleets.sizes[self.fleet])
        self._add_arcs(np.zeros(len(home) - 1), home[:-1], home[1:], math.inf)
        can_leave, can_return = (self.pulls[way] < NEVER for way in ("outward", "homeward"))
        opening = self.per_empty * self.pulls["outward"] + weights.minute * prices.per_pull_out
        opening -= weights.minute * prices.opening_worth[numbers]
        closing = self.per_empty * self.pulls["homeward"]
        closing -= weights.minute * (prices.worth * (prices.wanted == NONE))[numbers]
        self.pull_outs = self._add_arcs(
            opening * can_leave, home[leaves], self.takes, self.may_take & can_leave
        )
        self._add_arcs(closing * can_return, self.gives, home[returns], self.may_go & can_return)

    def _add_given(self) -> None:
        """These are taken at their word, whatever the travel time."""
        senders, targets = self._pairs(self.numbers, self.ends["tied_to"])
        arcs = self._add_arcs(np.zeros(len(senders)), self.gives[senders], self.takes[targets], 1)
        self.links.append(_Arcs(arcs, senders, targets))
        senders, targets = self._pairs(self.numbers, self.ends["given"])
        gap = self.start[targets] - self.end[senders]
        road = self.network.connections.roads[
            self.ends["set_off"][senders], self.ends["origin"][targets]
        ]
        home = self.pulls["homeward"][senders] + self.pulls["outward"][targets]
        by_depot = self.network.connections.has_depots & (home <= gap) & (gap < road)
        drive = np.where(by_depot, home, np.minimum(road, gap))
        able = gap - drive >= self.network.recovery.given_layover[self.numbers[senders]]
        is_wanted = self.prices.wanted[self.numbers[senders]] == self.numbers[targets]
        worth = self.prices.worth[self.numbers[senders]] * is_wanted
        self._link(senders[able], targets[able], drive[able], worth[able])

    def _add_favourites(self, roads: Ints) -> None:
        favourites = self.prices.favourites
        senders, targets = (self.position[favourites[side]] for side in ("before", "after"))
        drive = roads[senders, self.ends["origin"][targets]]
        able = (senders != NONE) & (targets != NONE)
        able &= self.end[senders] + drive + self.layover[senders] <= self.start[targets]
        self._link(senders[able], targets[able], drive[able], favourites["worth"][able])

    def _pairs(self, before: Ints, after: Ints) -> tuple[Ints, Ints]:
        """The positions of those that this fleet may run."""
        senders, targets = self.position[before], self.position[after]
        return senders[targets != NONE], targets[targets != NONE]

    def _add_place(self, departures: Ints, drive: Ints) -> None:
        """`drive` is from the end of each trip. Only the queue's own waits have a price, so a
        tight layover needs an arc to its very departure."""
        start, queue = self.start[departures], self.queue[departures]
        waits = self.weights.minute * np.diff(start) / MINUTE
        self._add_arcs(waits, queue[:-1], queue[1:], math.inf)
        soonest = start.searchsorted(self.end + drive + self.layover)
        preferred = self.network.recovery.preferred * bool(self.weights.minute)
        roomy = np.maximum(soonest, start.searchsorted(self.end + drive + preferred))
        senders = np.flatnonzero(roomy < len(start))
        targets = departures[roomy[senders]]
        cost = self._cost(senders, targets, drive[senders])
        arcs = self._add_arcs(
            cost, self.gives[senders], self.queue[targets], self.may_go_on[senders]
        )
        self.joins.append(_Arcs(arcs, senders, targets))
        for skipped in range((roomy - soonest).max()):
            senders = np.flatnonzero(soonest + skipped < roomy)
            self._link(senders, departures[soonest[senders] + skipped], drive[senders], 0.0)

    def _link(self, senders: Ints, targets: Ints, drive: Ints, worth: Floats | float) -> None:
        cost = self._cost(senders, targets, drive) - self.weights.minute * worth
        is_free = self.may_go_on[senders] & self.may_take_over[targets]
        arcs = self._add_arcs(cost, self.gives[senders], self.takes[targets], is_free)
        self.links.append(_Arcs(arcs, senders, targets))

    def _cost(self, senders: Ints, targets: Ints, drive: Ints) -> Floats:
        free, preferred = (
            self.start[targets] - self.end[senders] - drive,
            self.network.recovery.preferred,
        )
        tightness = np.maximum(0, 1 - free / preferred) ** 2 if preferred else 0
        cost: Floats = self.per_empty * drive + self.weights.minute * free / MINUTE
        return cost + self.weights.minute * self.prices.per_tight_layover * tightness

    def decode(self, used: Flags, blocking: Blocking) -> None:
        """The bus that has waited longest at a place takes its next departure."""
        joining, linked = defaultdict(list), dict(_used(self.links, used))
        for target, sender in sorted(_used(self.joins, used)):
            joining[target].append(sender)
        queues: dict[int, deque[int]] = defaultdict(deque)
        for at, origin in enumerate(self.ends["origin"].tolist()):
            queues[origin].extend(joining[at])
            if used[self.boards[at]] or at in linked:
                sender = linked[at] if at in linked else queues[origin].popleft()
                blocking.following[self.numbers[sender]] = self.numbers[at]
            elif not used[self.pull_outs[at]]:
                continue
            blocking.fleet[self.numbers[at]] = self.fleet


def _used(groups: list[_Arcs], used: Flags) -> Iterator[tuple[int, int]]:
    for columns, senders, targets in groups:
        yield from zip(
            targets[used[columns]].tolist(), senders[used[columns]].tolist(), strict=True
        )
