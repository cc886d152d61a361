"""The families of bus rules, put together: every connection that each fleet may make."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Floats, Ints, inline
from crewsched.compiled.records import Records, from_columns
from crewsched.vehicles.rules import connections, distances, fleets, ranges, recovery
from crewsched.vehicles.rules.shared import NEVER, NONE, Setting, TripRow


class Network(NamedTuple):
    """Kernels take it whole. Its methods are for Python."""

    trips: Records
    connections: connections.Limits
    recovery: recovery.Limits
    distances: distances.Limits
    ranges: ranges.Limits
    fleets: fleets.Limits

    @property
    def fleet_count(self) -> int:
        return len(self.fleets.sizes)

    @property
    def has_ranges(self) -> bool:
        return bool(ranges.binding(self.ranges).any())

    @property
    def runnable(self) -> Flags:
        """The trips that some fleet may run."""
        may_run: Flags = np.asarray(self.fleets.may_run.any(axis=0))
        return may_run

    def pooled(self, numbers: Sequence[int] = (), trips: Flags | None = None) -> "Network":
        """With one fleet that has the best of these, or of all, and runs only these trips."""
        chosen = list(numbers or range(self.fleet_count))
        pool = fleets.pooled(self.fleets, chosen)
        return self._replace(
            connections=connections.pooled(self.connections, chosen),
            ranges=ranges.pooled(self.ranges, chosen),
            fleets=pool if trips is None else pool._replace(may_run=pool.may_run & trips),
        )

    def relaxed(self) -> "Network":
        """So that its flow holds any legal blocks. A bus may leave its depot before it has
        recharged, and the source's own blocks may part a through journey."""
        untied = self.connections._replace(ties_bind=False)
        return self._replace(connections=untied, ranges=ranges.lifted(self.ranges))

    def sized(self, sizes: Sequence[float]) -> "Network":
        return self._replace(fleets=self.fleets._replace(sizes=np.array(sizes, float)))

    def only(self, may_run: Flags) -> "Network":
        """By trip, or by fleet and trip."""
        return self._replace(fleets=self.fleets._replace(may_run=self.fleets.may_run & may_run))

    def moments(self, fleet: int, trips: Ints) -> tuple[Ints, Ints]:
        """Of those at which a bus could leave its depot for one of these trips: when it leaves for
        each, and the first at which it is free again after each. With no depot, a bus that has
        gone home stays there."""
        if not self.connections.has_depots:
            return np.zeros(len(trips), np.int64), np.ones(len(trips), np.int64)
        rows, pulls = self.trips[trips], self.connections.pulls[fleet, trips]
        stay = np.maximum(self.recovery.layover[trips], self.ranges.of_fleets["recharge"][fleet])
        moments, leaves = np.unique(rows["start"] - pulls["outward"], return_inverse=True)
        return leaves, moments.searchsorted(rows["end"] + pulls["homeward"] + stay)

    def drives_to(self, trip: int) -> Ints:
        return connections.drives_to(self.connections, self.trips, self.recovery.layover, trip)


class Blocking(NamedTuple):
    """Blocks on a network, by trip."""

    following: Ints
    """NONE at the end of a block."""
    fleet: Ints
    """NONE for a trip with no bus."""

    def blocks(self) -> list[list[int]]:
        """The trips of each block that has a bus, in order of their first departures."""
        firsts = np.setdiff1d(np.flatnonzero(self.fleet != NONE), self.following)
        blocks, following = [[first] for first in firsts.tolist()], self.following.tolist()
        for block in blocks:
            while following[block[-1]] != NONE:
                block.append(following[block[-1]])
        return blocks


def no_blocks(network: Network) -> Blocking:
    return Blocking(*np.full((2, len(network.trips)), NONE))


def build_network(setting: Setting, given: Mapping[str, str] | None = None) -> Network:
    """`given` has the connections that are taken at their word, by the ids of their trips."""
    start, end = np.array([trip.slot[:2] for trip in setting.trips], np.int64).reshape(-1, 2).T
    ways = connections.limits(setting, given or {})
    return Network(
        from_columns(
            TripRow, len(start), start=start, end=end, first_later=start.searchsorted(end)
        ),
        ways,
        recovery.limits(setting),
        distances.limits(setting, ways),
        ranges.limits(setting),
        fleets.limits(setting),
    )


def within_reach(network: Network) -> tuple[Network, Flags]:
    """The network in which no fleet may run a trip that is in none of its legal blocks. Also the
    trips that fleets may run, but that no road leads to from their depots and back."""
    may_run, is_on_a_road = network.fleets.may_run.copy(), np.zeros(len(network.trips), np.bool_)

    def drives_to(fleet: int, trip: int) -> tuple[Ints, Floats]:
        drives = np.where(may_run[fleet] & may_run[fleet, trip], network.drives_to(trip), NEVER)
        return drives, distances.of_drives(network.distances, network.connections, trip, drives)

    for fleet, pulls in enumerate(network.connections.pulls):
        by_road, in_range = ranges.within_reach(
            network.ranges,
            network.distances,
            fleet,
            network.trips,
            pulls,
            partial(drives_to, fleet),
        )
        is_on_a_road |= may_run[fleet] & by_road
        may_run[fleet] &= in_range
    narrowed = network._replace(fleets=network.fleets._replace(may_run=may_run))
    return narrowed, network.runnable & ~is_on_a_road


@inline
def connection(network: Network, fleet: int, before: int, after: int) -> tuple[int, bool]:
    """The empty running between two trips, or NEVER if no bus of this fleet can run them in a row,
    and whether it is by the depot."""
    gap = network.trips[after].start - network.trips[before].end
    layover = network.recovery.layover[before]
    empty, by_depot = connections.connect(network.connections, fleet, before, after, gap, layover)
    is_given = connections.is_given(network.connections, before, after)
    is_legal = gap >= 0 and recovery.is_kept(network.recovery, before, gap - empty, is_given)
    return empty if is_legal and network.fleets.may_run[fleet, after] else NEVER, by_depot
