"""What the search for blocks minimises, in order: trips with no bus, money, buses, and minutes.

The minutes are those of waiting, with empty running and tight layovers counted in.
"""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Floats, Ints, inline
from crewsched.compiled.records import Records, to_records
from crewsched.rules.slack import INTERNAL_SLACK_WEIGHT
from crewsched.text import HOUR, MINUTE
from crewsched.vehicles.network import Network
from crewsched.vehicles.rules import recovery
from crewsched.vehicles.rules.shared import NONE, Position, Setting
from crewsched.vehicles.warm_start import KEPT_FLEET_IS_WORTH, Guidance

EMPTY_RUNNING_WEIGHTS = (1.001, 4.0)
"""Against waiting, with no depot and with one. There a bus can wait for nothing, and would be sent
back at every turn if driving were as cheap."""
DEAREST_TIGHT_LAYOVER = 240


class Rates(NamedTuple):
    """Of a fleet, in money."""

    per_day: float
    per_empty: float
    per_trip: float


class Favourite(NamedTuple):
    """A connection that the warm start has. NONE is the depot."""

    before: int
    after: int
    worth: float


class Prices(NamedTuple):
    rates: Records
    per_empty: float
    per_pull_out: float
    per_tight_layover: float
    favourites: Records
    wanted: Ints
    worth: Floats
    opening_worth: Floats
    """Per trip: its favourite next trip with the worth of that, and that of opening a block."""
    fleet_worth: Floats
    """Per fleet and trip."""

    @property
    def dearest(self) -> float:
        """The highest rate for a day or for an hour. It is 0 if buses cost nothing."""
        hourly = HOUR * np.maximum(self.rates["per_empty"], self.rates["per_trip"])
        return float(np.maximum(self.rates["per_day"], hourly).max())

    def pooled(self, fleets: list[int]) -> "Prices":
        least = Rates(*(self.rates[name][fleets].min() for name in Rates._fields))
        return self._replace(rates=to_records(Rates, [least]), fleet_worth=0 * self.fleet_worth[:1])


def prices_of(setting: Setting, guidance: Guidance) -> Prices:
    trips, fleets, rules = setting.trips, setting.fleets, setting.times.rules
    per_minute = rules.pay.hourly_rate * rules.pay.crew_size / 60
    per_minute = INTERNAL_SLACK_WEIGHT if rules.objective == "duties" else per_minute
    number: dict[str | None, int] = {None: NONE} | {trip.id: at for at, trip in enumerate(trips)}
    favourites = [
        Favourite(number[before], number[after], worth)
        for (before, after), worth in guidance.worths.items()
        if before in number and after in number
    ]
    wanted, (best, opening) = np.full(len(trips), NONE), np.zeros((2, len(trips)))
    for before, after, worth in favourites:
        if before == NONE:
            opening[after] = worth
        elif worth > best[before]:
            wanted[before], best[before] = after, worth
    is_usual = [guidance.fleets.get(trip.id) == fleet.name for fleet in fleets for trip in trips]
    has_depots = bool(fleets[0].depot)
    rates = (Rates(f.cost_per_day, f.cost_per_empty_s, f.cost_per_trip_s) for f in fleets)
    return Prices(
        to_records(Rates, rates),
        per_empty=EMPTY_RUNNING_WEIGHTS[has_depots] / MINUTE,
        per_pull_out=rules.vehicle.max_standing_minutes / 2 * has_depots,
        per_tight_layover=float(
            min(DEAREST_TIGHT_LAYOVER, rules.preference.per_tight_layover / per_minute)
        ),
        favourites=to_records(Favourite, favourites),
        wanted=wanted,
        worth=best,
        opening_worth=opening,
        fleet_worth=float(KEPT_FLEET_IS_WORTH) * np.reshape(is_usual, (len(fleets), len(trips))),
    )


@inline
def empty_running(network: Network, trip: int, position: Position) -> int:
    """After a trip that has a bus, and before it if it opens its block."""
    if position.before != NONE:
        return position.empty
    return position.empty + int(network.connections.pulls[position.fleet, trip].outward)


@inline
def money(network: Network, prices: Prices, trip: int, position: Position) -> float:
    if position.fleet == NONE:
        return 0.0
    rates, row = prices.rates[position.fleet], network.trips[trip]
    in_service: float = rates.per_trip * (row.end - row.start)
    return in_service + float(rates.per_empty * empty_running(network, trip, position))


@inline
def minutes(network: Network, prices: Prices, trip: int, position: Position) -> float:
    if position.fleet == NONE:
        return 0.0
    total = prices.per_empty * empty_running(network, trip, position)
    total -= float(prices.fleet_worth[position.fleet, trip])
    if position.before == NONE:
        total += prices.per_pull_out - prices.opening_worth[trip]
    if position.by_depot:
        total += prices.per_pull_out
    elif position.after != NONE:
        free = network.trips[position.after].start - network.trips[trip].end - position.empty
        total += free / MINUTE + prices.per_tight_layover * recovery.tightness(
            network.recovery, free
        )
    return total - float(prices.worth[trip] * (position.after == prices.wanted[trip]))
