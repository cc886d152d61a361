"""Charges for blocks that stay as they are."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crewsched.checking.rules.batteries import SLIP_KWH, levels
from crewsched.model.schedule import Block
from crewsched.network.source_blocks import given_connections
from crewsched.network.travel_times import TravelTimes
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import MINUTE
from crewsched.vehicles.builder import Builder
from crewsched.vehicles.electric import tuning
from crewsched.vehicles.electric.planner import Planner
from crewsched.vehicles.electric.walker import Day, Walker
from crewsched.vehicles.prices import prices_of
from crewsched.vehicles.rules import chargers
from crewsched.vehicles.warm_start import Guidance


class Fit(NamedTuple):
    """How a battery bus of one type fares on some trips, with every charger to itself."""

    vehicle_type: str
    kwh: float
    """What it uses, with no detour."""
    needs_charging: bool
    lowest_share: float
    lacks_kwh: float
    """To keep its reserve. It is 0 if it can run them."""


class Fitter:
    def __init__(self, times: TravelTimes) -> None:
        timetable = times.timetable
        self._bare = VehicleSchedule(timetable, times.rules)
        self._builder = Builder(timetable.trips, times, given_connections(timetable))
        setting = self._builder.setting
        self._planner, self._prices = Planner(setting), prices_of(setting, Guidance())
        self._number = {trip.id: at for at, trip in enumerate(timetable.trips)}
        self._fleets = [fleet.name for fleet in setting.fleets]
        self._sites = chargers.in_use(times)

    def refitted(self, buses: Iterable[Sequence[Block]], others: Iterable[Block]) -> list[Block]:
        """The blocks of these battery buses, with charges that leave the others theirs. A bus may
        still run short. Blocks that no bus can run in turn have one each."""
        buses, blocks = list(buses), list[Block]()
        walker = self._walker([block for bus in buses for block in bus], plans_night=True)
        for block in others:
            self._hold(block, walker)
        days = list[Sequence[Block]]()
        for bus in buses:
            if walker.put(self._day(bus), walker.strict):
                days.append(bus)
                continue
            for block in (replace(block, bus=None, charges=()) for block in bus):
                if walker.put(self._day([block]), walker.strict):
                    days.append([block])
                else:
                    blocks.append(block)
        for bus in days:
            walker.add_margin(self._day(bus), tuning.MARGINS[-1])
        return blocks + [block for bus in days for block in self._charged(bus, walker)]

    def fits(self, trip_ids: Sequence[str]) -> Iterator[Fit]:
        """Of each type that may run them as one block, from the depot that suits it best. The night
        is left out."""
        best = dict[str, Fit]()
        for fleet in (f for f in self._builder.setting.fleets if f.vehicle_type.battery_kwh):
            block, kind = Block("", tuple(trip_ids), *fleet.name), fleet.vehicle_type
            walker, full = self._walker([block], plans_night=False), kind.battery_kwh or 0.0
            if not walker.put(self._day([block]), walker.strict._replace(margin=1.0)):
                continue
            left, lowest = (
                min(level.kwh for level in levels(bus, self._bare.with_blocks(bus)))
                for bus in ([block], self._charged([block], walker))
            )
            reserve = kind.least_share * full - SLIP_KWH
            lacks = reserve + SLIP_KWH - lowest if lowest < reserve else 0.0
            fit = Fit(kind.name, full - left, left < reserve, lowest / full, lacks)
            best[kind.name] = min(best.get(kind.name, fit), fit, key=lambda f: (f.lacks_kwh, f.kwh))
        return iter(best.values())

    def _walker(self, blocks: Sequence[Block], *, plans_night: bool) -> Walker:
        network = self._builder.as_given([[self._number[t] for t in b.trip_ids] for b in blocks])
        ground = self._planner.ground(network.sized([math.inf] * len(self._fleets)), self._prices)
        sites = ground.chargers._replace(plans_night=plans_night and ground.chargers.plans_night)
        return Walker(ground._replace(chargers=sites), np.random.default_rng(0))

    def _day(self, bus: Sequence[Block]) -> Day:
        trips = [self._number[trip_id] for block in bus for trip_id in block.trip_ids]
        return Day(self._fleets.index((bus[0].depot, bus[0].vehicle_type)), trips)

    def _charged(self, bus: Sequence[Block], walker: Walker) -> list[Block]:
        planned = zip(bus, self._planner.blocks(self._day(bus), walker), strict=True)
        return [replace(block, charges=fitted.charges) for block, fitted in planned]

    def _hold(self, block: Block, walker: Walker) -> None:
        buses = walker.days.diary.buses
        for charge in block.charges:
            minutes = np.arange(charge.start_s // MINUTE, math.ceil(charge.end_s / MINUTE))
            for site, (stop, keys) in enumerate(self._sites):
                if stop == charge.place and keys.serves(block.vehicle_type or ""):
                    buses[site, minutes % buses.shape[1]] += 1
