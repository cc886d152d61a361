"""From trips to the network of their connections, and from its chains to named blocks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from crewsched.checking.rules.fleets import span
from crewsched.deadline import Deadline
from crewsched.model.schedule import Block
from crewsched.model.timetable import Timetable, Trip
from crewsched.network.fleets import fleets_of
from crewsched.network.travel_times import TravelTimes
from crewsched.rules import Rules
from crewsched.rules.agreement import has_batteries
from crewsched.vehicles.annealing import Annealer
from crewsched.vehicles.buses import block_names, share_buses
from crewsched.vehicles.chaining import TIDYING, chain
from crewsched.vehicles.network import Blocking, Network, build_network, no_blocks, within_reach
from crewsched.vehicles.prices import prices_of
from crewsched.vehicles.rules.shared import NONE, Setting
from crewsched.vehicles.warm_start import EarlierBlocks, Guidance, Piece, keeping, renamed

if TYPE_CHECKING:
    from crewsched.vehicles.electric.planner import Planner

FIRST_CHAINING_SHARE = 0.1
"""Of the effort and of the time, for the blocks that batteries are then fitted to."""


class Naming(NamedTuple):
    """Blocks keep their earlier ids, and no new one has an id that is taken."""

    earlier: EarlierBlocks = ()
    taken: Sequence[str | None] = ()

    def of(self, unnamed: Sequence[Block]) -> tuple[Block, ...]:
        blocks = renamed(unnamed, self.earlier)
        names = block_names([*self.taken, *(block.id for block in blocks)])
        return tuple(replace(block, id=block.id or next(names)) for block in blocks)


class Builder:
    def __init__(
        self, trips: Sequence[Trip], times: TravelTimes, given: Mapping[str, str] | None = None
    ) -> None:
        """`given` has the connections that are taken at their word. A trip that no depot may serve,
        or that no road leads to, refuses the rules."""
        self.setting = Setting(trips, list(fleets_of(times).values()), times)
        for trip in {trip.line: trip for trip in trips}.values() if times.depots else ():
            times.serving([trip])
        self.network, is_stranded = within_reach(build_network(self.setting, given))
        for trip in (trips[number] for number in np.flatnonzero(is_stranded).tolist()):
            depots = (
                depot for depot in times.serving([trip]) if not times.reaches(depot, trip, trip)
            )
            raise times.no_way(next(depots), trip, trip)

    def take_as_given(self, blocks: Iterable[Sequence[Trip]]) -> None:
        number = {trip.id: at for at, trip in enumerate(self.setting.trips)}
        self.network = self.as_given([[number[trip.id] for trip in trips] for trips in blocks])

    def as_given(self, blocks: Sequence[list[int]]) -> Network:
        """In which each stays a block, though it lacks its recovery or parts a through journey."""
        network, is_held = self.network, np.zeros(len(self.setting.trips) + 1, np.bool_)
        ends, layover = network.connections.ends.copy(), network.recovery.given_layover.copy()
        is_held[[trip for trips in blocks for trip in trips]] = True
        for side in ("tied_to", "tied_from"):
            ends[side][is_held[:-1] | is_held[ends[side]]] = NONE
        for trips in blocks:
            ends["tied_to"][trips[:-1]], ends["tied_from"][trips[1:]] = trips[1:], trips[:-1]
            ends["opens"][trips[0]] = ends["closes"][trips[-1]] = True
            layover[trips] = 0
        return network._replace(
            connections=network.connections._replace(ends=ends),
            recovery=network.recovery._replace(given_layover=layover),
        )

    def pin(self, pieces: Iterable[Piece]) -> None:
        """Each stays on one bus, of one of its fleets."""
        number = {trip.id: at for at, trip in enumerate(self.setting.trips)}
        ends, may_run = self.network.connections.ends, self.network.fleets.may_run
        for piece in pieces:
            numbers = [number[trip_id] for trip_id in piece.trip_ids]
            ends["tied_to"][numbers[:-1]], ends["tied_from"][numbers[1:]] = (
                numbers[1:],
                numbers[:-1],
            )
            ends["opens"][numbers[0]] |= piece.opens
            ends["closes"][numbers[-1]] |= piece.closes
            may_run[:, numbers] &= [[fleet.name in piece.fleets] for fleet in self.setting.fleets]

    def build(
        self,
        guidance: Guidance,
        effort: float,
        deadline: Deadline,
        naming: Naming,
        sizes: Sequence[float] = (),
    ) -> tuple[Block, ...]:
        """It takes no seed, so that `check` and `--keep` find the blocks that a run would.
        `sizes` take the place of the fleets' own."""
        network = self.network.sized(sizes) if sizes else self.network
        prices, rng = prices_of(self.setting, guidance), np.random.default_rng(0)
        if not self._planner:
            return self.blocks(chain(network, prices, effort, rng, deadline), naming)
        with deadline.share(FIRST_CHAINING_SHARE) as turn:
            start = chain(network, prices, effort * FIRST_CHAINING_SHARE, rng, turn)
        return self._named(self._planner.plan(network, prices, start, effort, deadline), naming)

    def charged(
        self, blocking: Blocking, most_buses: int, effort: float, deadline: Deadline, naming: Naming
    ) -> tuple[Block, ...]:
        """These blocks. If their batteries would not last, or need more buses, the most like them
        that can be charged."""
        blocks = self.blocks(blocking, naming)
        if not self._planner:
            return blocks
        chains, prices = blocking.blocks(), prices_of(self.setting, keeping(blocks))
        is_own = blocking.fleet == np.arange(self.network.fleet_count)[:, None]
        pinned = self.as_given(chains).only(is_own)
        days = self._planner.plan(pinned, prices, blocking, effort, deadline)
        is_whole = sum(len(b.trip_ids) for day in days for b in day) == is_own.sum()
        if not is_whole or len(days) > most_buses:
            loose = self.network.only(is_own.any(axis=0))
            days = self._planner.plan(loose, prices, blocking, effort, deadline)
        return self._named(days, naming)

    def blocks(self, blocking: Blocking, naming: Naming) -> tuple[Block, ...]:
        """A bus's chains are one block wherever it would go back to the depot in between anyway."""
        trips, fleets, times = self.setting
        chains, days = blocking.blocks(), list[list[int]]()
        for number, fleet in enumerate(fleets):
            of_fleet = [numbers for numbers in chains if blocking.fleet[numbers[0]] == number]
            spans = [span([trips[at] for at in numbers], fleet, times) for numbers in of_fleet]
            for first, *others in share_buses(spans):
                days.append(of_fleet[first])
                for numbers in (of_fleet[position] for position in others):
                    if not times.connection(
                        trips[days[-1][-1]], trips[numbers[0]], fleet.depot
                    ).by_depot:
                        days.append([])
                    days[-1] += numbers
        unnamed = [
            Block("", tuple(trips[at].id for at in day), *fleets[blocking.fleet[day[0]]].name)
            for day in sorted(days)
        ]
        return naming.of(unnamed)

    def _named(self, days: list[list[Block]], naming: Naming) -> tuple[Block, ...]:
        """A bus that runs several blocks goes by the first."""
        position = {trip.id: at for at, trip in enumerate(self.setting.trips)}
        unnamed = (replace(block, bus=day[0].trip_ids[0]) for day in days for block in day)
        blocks = naming.of(sorted(unnamed, key=lambda block: position[block.trip_ids[0]]))
        names: dict[str | None, str] = {block.trip_ids[0]: block.id for block in blocks}
        return tuple(replace(block, bus=names[block.bus]) for block in blocks)

    @cached_property
    def _planner(self) -> "Planner | None":
        if not has_batteries(self.setting.times.rules):
            return None
        # Imported here so that a run with no battery neither loads nor compiles it.
        from crewsched.vehicles.electric.planner import Planner

        return Planner(self.setting)

    def blocking(self, blocks: Sequence[Block]) -> Blocking:
        """The inverse of `blocks`."""
        number = {trip.id: at for at, trip in enumerate(self.setting.trips)}
        names, blocking = [fleet.name for fleet in self.setting.fleets], no_blocks(self.network)
        for block in blocks:
            numbers = [number[trip_id] for trip_id in block.trip_ids]
            blocking.fleet[numbers] = names.index((block.depot, block.vehicle_type))
            for before, after in pairwise(numbers):
                blocking.following[before] = after
        return blocking


@cache
def warm_up_blocks() -> None:
    """Compile or load the annealing before a clock starts."""
    timetable = Timetable([Trip("out", 0, 600, "A", "B")])
    builder = Builder(timetable.trips, TravelTimes(timetable, Rules()))
    annealer = Annealer(
        builder.network, prices_of(builder.setting, Guidance()), no_blocks(builder.network)
    )
    annealer.anneal(TIDYING, 1, np.random.default_rng(0), Deadline())
