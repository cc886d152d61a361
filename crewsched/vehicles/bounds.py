"""What no blocks can beat."""

import math
from collections.abc import Sequence

import numpy as np

from crewsched.deadline import Deadline
from crewsched.model.peaks import most_at_once
from crewsched.model.schedule import BlockMode
from crewsched.model.timetable import Trip
from crewsched.network.fleets import fleets_of
from crewsched.network.source_blocks import given_connections
from crewsched.network.travel_times import TravelTimes
from crewsched.vehicles.chaining import is_exact
from crewsched.vehicles.energy import fewest_battery_buses
from crewsched.vehicles.flow import MOST_ARCS, Weights, arcs_of, solve_flow
from crewsched.vehicles.network import Network, build_network, within_reach
from crewsched.vehicles.prices import Prices, prices_of
from crewsched.vehicles.rules.shared import Setting
from crewsched.vehicles.warm_start import Guidance

SLIP = 1e-4


def fewest_buses(
    trips: Sequence[Trip], times: TravelTimes, mode: BlockMode, deadline: Deadline
) -> int:
    """No fewer can run these trips, whatever their crews."""
    return sum(
        max(_fewest_by_flow(group, times, mode, deadline), fewest_battery_buses(group, times))
        for group in _sharing_no_type(trips, times)
    )


def _sharing_no_type(trips: Sequence[Trip], times: TravelTimes) -> list[list[Trip]]:
    """The trips in groups, so that no type of bus may run trips of two."""
    kinds, groups = times.rules.vehicle_type, list[frozenset[str]]()
    able = [frozenset(kind.name for kind in kinds if kind.may_run(trip)) for trip in trips]
    for names in dict.fromkeys(able):
        met = [group for group in groups if group & names]
        groups = [*(group for group in groups if group not in met), names.union(*met)]
    return [
        [trip for trip, names in zip(trips, able, strict=True) if names & group or names == group]
        for group in groups
    ]


def _fewest_by_flow(
    trips: Sequence[Trip], times: TravelTimes, mode: BlockMode, deadline: Deadline
) -> int:
    at_once = most_at_once((trip.start_s, trip.end_s) for trip in trips)
    if deadline.passed:
        return at_once
    network, prices = _network_of(trips, times, mode)
    network = network.relaxed().sized([math.inf] * network.fleet_count)
    bound = _least(network, prices, Weights(bus=1), deadline)
    return max(at_once, math.ceil(bound - SLIP)) if math.isfinite(bound) else at_once


def fewest_without_a_bus(
    times: TravelTimes, mode: BlockMode, deadline: Deadline, *, heeds_range: bool = True
) -> int:
    """Any blocks leave so many trips, even with the connections that only the source makes. Range
    counts only where it keeps a fleet from a trip altogether."""
    network, prices = _network_of(
        times.timetable.trips, times, "joint" if mode == "build" else mode
    )
    network = (within_reach(network)[0] if heeds_range else network).relaxed()
    most_run = -_least(network, prices, Weights(trip_left=1), deadline)
    return len(network.trips) - math.floor(min(most_run, network.runnable.sum()) + SLIP)


def _network_of(
    trips: Sequence[Trip], times: TravelTimes, mode: BlockMode
) -> tuple[Network, Prices]:
    """With all the connections that blocks of this mode may have."""
    setting = Setting(trips, list(fleets_of(times).values()), times)
    given = given_connections(times.timetable) if mode in ("feed", "joint") else {}
    network = build_network(setting, given)
    if mode == "feed":
        network.recovery.given_layover.fill(0)
    return network, prices_of(setting, Guidance())


def _least(network: Network, prices: Prices, weights: Weights, deadline: Deadline) -> float:
    """A bound on the flow's cost: with the fleets as one, and apart if that is quick."""
    pooled, bound = network.pooled(), -np.inf
    if arcs_of(pooled) <= MOST_ARCS:  # or the flow would leave connections out
        every = list(range(network.fleet_count))
        bound = solve_flow(pooled, prices.pooled(every), weights, deadline)[0].bound
    if network.fleet_count > 1 and is_exact(network):
        bound = max(bound, solve_flow(network, prices, weights, deadline)[0].bound)
    return bound
