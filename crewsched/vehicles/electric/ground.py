"""All that the search for battery buses knows, and that no move changes."""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Floats, Ints
from crewsched.text import MINUTE
from crewsched.vehicles.network import Network
from crewsched.vehicles.prices import Prices
from crewsched.vehicles.rules import batteries, chargers
from crewsched.vehicles.rules.shared import NEVER, NONE

MONEY_FIRST = 100
"""The dearest rate for a minute weighs so many times as much as a minute of empty running."""
DAY_OF_MONEY = 10**6
"""In minutes, for the dearest bus, where only days have a cost."""
PER_MINUTE_WITH_NO_BATTERY = 0.5
"""In service. Where nothing else decides, a battery bus runs the trip."""
NEAREST = 32


class Ground(NamedTuple):
    """Costs are in minutes of waiting, with the money counted in."""

    network: Network
    prices: Prices
    batteries: batteries.Limits
    chargers: chargers.Limits
    per_money: float
    per_empty: Floats
    """Per fleet, for a second."""
    per_trip: Floats
    """Per fleet and trip."""
    near: Ints
    """Per trip, the cheapest ones for its bus to come from, and then NONE."""

    @property
    def empty_minute(self) -> float:
        """The scale of the costs that a move changes."""
        spread = self.per_money * np.ptp(self.prices.rates["per_trip"])
        return float(MINUTE * max(self.per_empty.max(), spread))


def ground_of(
    network: Network, prices: Prices, stores: batteries.Limits, sites: chargers.Limits
) -> Ground:
    rates, trips = prices.rates, network.trips
    if running := max(rates["per_empty"].max(), np.ptp(rates["per_trip"])):
        per_money = MONEY_FIRST * prices.per_empty / running
    else:
        per_money = DAY_OF_MONEY / prices.dearest if prices.dearest else 0.0
    with_no_battery = PER_MINUTE_WITH_NO_BATTERY / MINUTE * ~stores.stores["is_battery"]
    per_second = per_money * rates["per_trip"] + with_no_battery
    per_trip = np.outer(per_second, trips["end"] - trips["start"]) - prices.fleet_worth
    per_empty = prices.per_empty + per_money * rates["per_empty"]
    near = np.full((len(trips), NEAREST), NONE)
    return Ground(network, prices, stores, sites, float(per_money), per_empty, per_trip, near)


def with_nearest(ground: Ground) -> Ground:
    """Only the moves need them."""
    network, near, per_empty = ground.network, ground.near.copy(), ground.per_empty.mean()
    trips, may_run, ends = network.trips, network.fleets.may_run, network.connections.ends
    for trip in np.flatnonzero(~ends["opens"]).tolist():
        drive, gap = network.drives_to(trip), trips["start"][trip] - trips["end"]
        is_able = (drive < NEVER) & (gap >= 0) & may_run[may_run[:, trip]].any(axis=0)
        able = np.flatnonzero(is_able & (ends["tied_to"] == NONE))
        cost = per_empty * drive[able] + gap[able] / MINUTE
        cheapest = able[np.argsort(cost, kind="stable")[:NEAREST]]
        near[trip, : len(cheapest)] = cheapest
    return ground._replace(near=near)


def journeys(ground: Ground) -> list[list[int]]:
    """The trips that must stay together."""
    ends, chains = ground.network.connections.ends, []
    for first in np.flatnonzero(ends["tied_from"] == NONE).tolist():
        chains.append(trips := [first])
        while (after := int(ends["tied_to"][trips[-1]])) != NONE:
            trips.append(after)
    return chains
