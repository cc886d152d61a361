"""From blocks to the buses' days, and back to blocks with their charges."""

from collections.abc import Iterable, Iterator

import numpy as np

from crewsched.deadline import Deadline
from crewsched.model.schedule import Block, Charge
from crewsched.vehicles.buses import share_buses
from crewsched.vehicles.electric.days import BEFORE, HOME, NIGHT
from crewsched.vehicles.electric.ground import Ground, ground_of
from crewsched.vehicles.electric.stages import search
from crewsched.vehicles.electric.walker import Day, Walker
from crewsched.vehicles.network import Blocking, Network
from crewsched.vehicles.prices import Prices
from crewsched.vehicles.rules import batteries, chargers
from crewsched.vehicles.rules.shared import NONE, Setting


class Planner:
    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._limits = batteries.limits(setting), chargers.limits(setting)
        self._stops = [charger.stop for charger in chargers.in_use(setting.times)]

    def ground(self, network: Network, prices: Prices) -> Ground:
        return ground_of(network, prices, *self._limits)

    def plan(
        self, network: Network, prices: Prices, start: Blocking, effort: float, deadline: Deadline
    ) -> list[list[Block]]:
        """The blocks of each bus, with no ids yet. `start` takes no heed of batteries."""
        walker = search(
            self.ground(network, prices), list(days_in(start, network)), effort, deadline
        )
        return [self.blocks(day, walker) for day in walker.listed() if day.fleet != NONE]

    def blocks(self, day: Day, walker: Walker) -> list[Block]:
        """A charge at the depot goes with the block before it."""
        stands, parts = walker.days.stands, list[tuple[list[str], list[Charge]]]()
        for trip in day.trips:
            stand = stands[trip, BEFORE]
            if not parts:
                parts.append(([], []))
            parts[-1][1].extend(self._charges([stand]))
            if stand["ends_block"]:
                parts.append(([], []))
            parts[-1][0].append(self._setting.trips[trip].id)
        parts[-1][1].extend(self._charges(stands[day.trips[-1], [HOME, NIGHT]]))
        name = self._setting.fleets[day.fleet].name
        return [Block("", tuple(trip_ids), *name, tuple(charges)) for trip_ids, charges in parts]

    def _charges(self, stands: Iterable[np.void]) -> Iterator[Charge]:
        for stand in (stand for stand in stands if stand["site"] != NONE):
            yield Charge(self._stops[stand["site"]], int(stand["start"]), int(stand["end"]))


def days_in(blocking: Blocking, network: Network) -> Iterator[Day]:
    """With the fewest buses."""
    chains = blocking.blocks()
    for fleet in range(network.fleet_count):
        own = [chain for chain in chains if blocking.fleet[chain[0]] == fleet]
        leaves, returns = network.moments(fleet, np.arange(len(network.trips)))
        for positions in share_buses([(leaves[chain[0]], returns[chain[-1]]) for chain in own]):
            yield Day(fleet, [trip for at in positions for trip in own[at]])
