"""The fewest buses, or the cheapest, then the least empty running and waiting: a minimum-cost flow.

After a trip, a bus can drive to any place and join the queue for the first departure that it
reaches there, or go home and join the queue of pull-outs. Each fleet has its own copy of this
network, which makes it an integer programme if there are several (Kliewer, Mellouli and Suhl,
European Journal of Operational Research 175, 2006).
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from crewsched.model.timetable import Trip
from crewsched.network.fleets import Fleet
from crewsched.rules.slack import INTERNAL_SLACK_WEIGHT
from crewsched.text import HOUR, MINUTE
from crewsched.vehicles.flows import NO_ROW, Flow, Indices

MOST_ARCS = 600_000
"""In a pool that needs more, a bus goes on only to the places nearest to it."""
EMPTY_RUNNING_WEIGHTS = (1.001, 4.0)
"""Against waiting, with no depot and with one. There a bus can wait for nothing, and would be sent
back at every turn if driving were as cheap."""
DEAREST_TIGHT_LAYOVER = 240
"""In minutes of waiting, as are all costs here."""
MONEY_FIRST = 1000
"""The dearest rate that the rules give weighs as much as this many buses that cost nothing."""

Outing = tuple[Fleet, list[Trip]]
Wishes = Mapping[tuple[str | None, str | None], float]
"""What it is worth that one trip follows another on its bus, by their ids. None is the depot."""
Reals = NDArray[np.float64]
Key = TypeVar("Key")


class _Weights(NamedTuple):
    bus: float
    money: float
    tight_layover: float


def is_too_large(trips: Sequence[Trip]) -> bool:
    return len(trips) * len({trip.origin for trip in trips}) > MOST_ARCS


def chain_trips(
    trips: Sequence[Trip],
    fleets: Sequence[Fleet],
    wishes: Wishes | None = None,
    layovers_s: Mapping[str, int] | None = None,
) -> list[Outing]:
    """`trips` are in order of departure, and so are the outings, which run from the depot and back.
    Trips for which the fleets are too small are left out. Ranges are not kept.

    `layovers_s` take the place of those that the rules ask for, by trip."""
    if not trips:
        return []
    layovers_s = layovers_s or {trip.id: fleets[0].travel_times.layover_s(trip) for trip in trips}
    weights = _weights(trips, fleets, wishes or {})
    able = [[n for n, trip in enumerate(trips) if fleet.can_run([trip])] for fleet in fleets]
    # Trips may be left out, at a loss, only if they cannot all be run.
    for worth in (0, 100 * weights.bus * (MONEY_FIRST if weights.money else 1)):
        flow, networks = Flow(), list[_Network]()
        covers = flow.add_rows(len(trips), not worth, 1) if worth or len(fleets) > 1 else None
        for fleet, numbers in zip(fleets, able, strict=True):
            if numbers:
                own = [trips[number] for number in numbers]
                network = _Network(flow, fleet, own, trips, layovers_s, weights)
                network.add_trips(None if covers is None else covers[numbers], worth)
                network.add_ways(wishes or {})
                networks.append(network)
        used = flow.solve(whole=len(networks) > 1) if networks else np.zeros(0, np.bool_)
        if used is not None:
            break
    assert used is not None, "leaving every trip out is a solution"
    position = {trip.id: index for index, trip in enumerate(trips)}
    outings = (outing for network in networks for outing in network.outings(used))
    return sorted(outings, key=lambda outing: position[outing[1][0].id])


def _weights(trips: Sequence[Trip], fleets: Sequence[Fleet], wishes: Wishes) -> _Weights:
    rules = fleets[0].travel_times.rules
    per_minute = rules.pay.hourly_rate * rules.pay.crew_size / 60
    per_minute = INTERNAL_SLACK_WEIGHT if rules.objective == "duties" else per_minute
    tight = min(DEAREST_TIGHT_LAYOVER, rules.preference.per_tight_layover / per_minute)
    # Saving a bus is worth more than any change that it can make to the rest.
    day = (max(trip.end_s for trip in trips) - trips[0].start_s) / MINUTE
    bus = 4 * day * (1 + len(trips) * bool(rules.depot) / 10) + 1000
    bus += tight * len(trips) + sum(wishes.values())
    dearest = max(
        max(own.cost_per_day, HOUR * own.cost_per_empty_s, HOUR * own.cost_per_trip_s)
        for own in fleets
    )
    return _Weights(bus, MONEY_FIRST * bus / dearest if dearest else 0.0, tight)


class _Network:
    """One fleet's part of the flow. Trips go by their positions among those that it can run."""

    def __init__(
        self,
        flow: Flow,
        fleet: Fleet,
        trips: list[Trip],
        every: Sequence[Trip],
        layovers_s: Mapping[str, int],
        weights: _Weights,
    ) -> None:
        self.flow, self.fleet, self.trips, self.weights = flow, fleet, trips, weights
        self.start, self.end = (np.array([own.slot[edge] for own in trips]) for edge in (0, 1))
        self.layover = np.array([layovers_s[trip.id] for trip in trips])
        self.per_empty_s = weights.money * fleet.cost_per_empty_s
        self.per_empty_s += EMPTY_RUNNING_WEIGHTS[bool(fleet.depot)] / MINUTE
        ids = {trip.id for trip in every}
        self.through = {
            a: b for a, b in fleet.travel_times.timetable.through.items() if a in ids and b in ids
        }
        tied = set(self.through.values())
        self.may_go = np.array([trip.id not in self.through for trip in trips])
        self.may_take = np.array([trip.id not in tied for trip in trips])
        self.joins: list[tuple[Indices, Indices, Indices]] = []
        """Arcs, the trips that send their buses on, and the departures whose queues those join."""
        self.links: list[tuple[Indices, Indices, Indices]] = []
        """The same for buses that go straight to one departure."""

    def add_trips(self, covers: Indices | None, worth: float) -> None:
        """With no rows to cover, each trip simply takes a bus and gives it back."""
        flow, size, sure = self.flow, len(self.trips), covers is None
        self.takes, self.gives = flow.add_rows(size, sure, sure), flow.add_rows(size, -sure, -sure)
        if covers is not None:
            cost = self.weights.money * self.fleet.cost_per_trip_s * (self.end - self.start)
            flow.add_arcs(cost - worth, self.takes, self.gives, covers)

    def add_ways(self, wishes: Wishes) -> None:
        self._add_home(wishes)
        self._add_through()
        flow, travel_times, trips = self.flow, self.fleet.travel_times, self.trips
        self.queue = flow.add_rows(len(trips))
        self.boards = flow.add_arcs(
            np.zeros(len(trips)), self.queue, self.takes, most=self.may_take
        )
        origins, origin_of = _numbered([trip.origin for trip in trips])
        set_offs, set_off_of = _numbered(
            [(t.destination, travel_times.given.period_s(t.end_s)) for t in trips]
        )
        ways = np.array(
            [
                [travel_times.deadhead_s(stop, to, at_s) for to in origins]
                for stop, at_s in set_offs
            ],
            float,
        )
        self._add_wished(wishes, ways, set_off_of, origin_of)
        if is_too_large(trips):
            rank = np.argsort(np.argsort(ways, axis=1, kind="stable"), axis=1)
            ways[rank >= max(1, MOST_ARCS // len(trips))] = np.nan
        for place in range(len(origins)):
            self._add_place(np.flatnonzero(origin_of == place), ways[set_off_of, place])

    def _add_home(self, wishes: Wishes) -> None:
        """With no depot, a bus that goes home stays there."""
        flow, fleet, trips, depot = self.flow, self.fleet, self.trips, self.fleet.depot
        out_s, in_s = np.zeros((2, len(trips)))
        leaves, returns = np.zeros(len(trips), np.int64), np.ones(len(trips), np.int64)
        if depot:
            way_s = fleet.travel_times.seconds
            out_s = np.array([way_s(depot.stop, t.origin, "bus", t.start_s) for t in trips], float)
            in_s = np.array(
                [way_s(t.destination, depot.stop, "bus", t.end_s) for t in trips], float
            )
            moments, leaves = np.unique(self.start - np.nan_to_num(out_s), return_inverse=True)
            returns = moments.searchsorted(
                self.end + in_s + np.maximum(self.layover, fleet.recharge_s)
            )
        home = np.append(flow.add_rows(leaves.max() + 1), NO_ROW)
        bus = self.weights.bus + self.weights.money * fleet.cost_per_day
        flow.add_arcs(bus, NO_ROW, home[0], most=fleet.size)
        flow.add_arcs(np.zeros(len(home) - 1), home[:-1], home[1:], most=math.inf)
        # A depot that is out of reach is as good as forbidden. If it is used even so, it is named.
        dear_out, dear_in = (
            np.nan_to_num(self.per_empty_s * s, nan=25 * bus) for s in (out_s, in_s)
        )
        dear_out += fleet.travel_times.rules.vehicle.max_standing_minutes / 2 * bool(depot)
        dear_out -= [wishes.get((None, trip.id), 0) for trip in trips]
        dear_in -= [wishes.get((trip.id, None), 0) for trip in trips]
        self.pull_outs = flow.add_arcs(dear_out, home[leaves], self.takes, most=self.may_take)
        flow.add_arcs(dear_in, self.gives, home[returns], most=self.may_go)

    def _add_through(self) -> None:
        """They are taken at their word, whatever the travel time."""
        senders, targets = self._positions(self.through.items())
        arcs = self.flow.add_arcs(np.zeros(len(senders)), self.gives[senders], self.takes[targets])
        self.links.append((arcs, senders, targets))

    def _positions(self, pairs: Iterable[tuple[str | None, str | None]]) -> Indices:
        position: dict[str | None, int] = {trip.id: at for at, trip in enumerate(self.trips)}
        known = [(position[a], position[b]) for a, b in pairs if a in position and b in position]
        return np.array(known, np.int64).reshape(-1, 2).T

    def _add_place(self, departures: Indices, way_s: Reals) -> None:
        """`way_s` is from the end of each trip. Where there is none it is NaN, which sorts last."""
        start, queue = self.start[departures], self.queue[departures]
        self.flow.add_arcs(np.diff(start) / MINUTE, queue[:-1], queue[1:], most=math.inf)
        soonest = start.searchsorted(self.end + way_s + self.layover)
        roomy = np.maximum(soonest, start.searchsorted(self.end + way_s + self._preferred_s))
        senders = np.flatnonzero(roomy < len(start))
        targets = departures[roomy[senders]]
        cost = self._cost(senders, targets, way_s[senders])
        arcs = self.flow.add_arcs(
            cost, self.gives[senders], self.queue[targets], most=self.may_go[senders]
        )
        self.joins.append((arcs, senders, targets))
        for skipped in range((roomy - soonest).max()):
            senders = np.flatnonzero(soonest + skipped < roomy)
            self._link(senders, departures[soonest[senders] + skipped], way_s[senders], 0.0)

    def _add_wished(
        self, wishes: Wishes, ways: Reals, set_off_of: Indices, origin_of: Indices
    ) -> None:
        senders, targets = self._positions(wishes)
        way_s = ways[set_off_of[senders], origin_of[targets]]
        able = self.end[senders] + way_s + self.layover[senders] <= self.start[targets]
        worth = np.array(
            [
                wishes[self.trips[a].id, self.trips[b].id]
                for a, b in zip(senders, targets, strict=True)
            ]
        )
        self._link(senders[able], targets[able], way_s[able], worth[able])

    def _link(self, senders: Indices, targets: Indices, way_s: Reals, worth: Reals | float) -> None:
        cost = self._cost(senders, targets, way_s) - worth
        is_free = self.may_go[senders] & self.may_take[targets]
        arcs = self.flow.add_arcs(cost, self.gives[senders], self.takes[targets], most=is_free)
        self.links.append((arcs, senders, targets))

    def _cost(self, senders: Indices, targets: Indices, way_s: Reals) -> Reals:
        waits_s = self.start[targets] - self.end[senders] - way_s
        tightness = np.maximum(0, 1 - waits_s / self._preferred_s) ** 2 if self._preferred_s else 0
        cost: Reals = self.per_empty_s * way_s + waits_s / MINUTE
        return cost + self.weights.tight_layover * tightness

    @property
    def _preferred_s(self) -> int:
        minutes = self.fleet.travel_times.rules.recovery.preferred_minutes
        return minutes * MINUTE * bool(self.weights.tight_layover)

    def outings(self, used: NDArray[np.bool_]) -> Iterator[Outing]:
        joining, linked = defaultdict(list), dict(_used(self.links, used))
        for target, sender in sorted(_used(self.joins, used)):
            joining[target].append(sender)
        queues: dict[str, deque[int]] = defaultdict(deque)
        outing_of: dict[int, list[Trip]] = {}
        for at, trip in enumerate(self.trips):
            queues[trip.origin].extend(joining[at])
            if used[self.pull_outs[at]]:
                outing_of[at] = [trip]
                yield self.fleet, outing_of[at]
            elif used[self.boards[at]] or at in linked:
                outing_of[at] = outing_of[
                    linked[at] if at in linked else queues[trip.origin].popleft()
                ]
                outing_of[at].append(trip)


def _used(
    arcs: list[tuple[Indices, Indices, Indices]], used: NDArray[np.bool_]
) -> Iterator[tuple[int, int]]:
    for own, senders, targets in arcs:
        yield from zip(targets[used[own]].tolist(), senders[used[own]].tolist(), strict=True)


def _numbered(keys: list[Key]) -> tuple[list[Key], Indices]:
    numbers: dict[Key, int] = {}
    each = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    return list(numbers), each
