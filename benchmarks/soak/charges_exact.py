"""Every way to charge a tiny blocking, as far as crews can tell two ways apart.

That is which blocks share a battery bus, and which chargers it drives to. In each stand it charges
for as long as it gains anything. A search may do better by charging less, where that frees a
charger or shortens a crew's wait: so these plans can refute a claim, but need not hold the best.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise, product

from crewsched import Block, Charge, Trip
from crewsched.checking.buses import judge_battery
from crewsched.checking.rules.batteries import charged, levels
from crewsched.checking.rules.chargers import charger_for
from crewsched.network import detours
from crewsched.network.battery_buses import stands_of, time_out
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import DAY, MINUTE

Day = tuple[Block, ...]
MOST_DETOURS = 2
"""Of one bus."""


class Charging:
    def __init__(self, bare: VehicleSchedule) -> None:
        self._bare, self._known = bare, dict[Day, list[Day]]()

    def plans(self, blocks: Sequence[Block]) -> Iterator[tuple[Block, ...]]:
        electric = [b for b in blocks if self._bare.fleet_of(b).vehicle_type.battery_kwh]
        others = [block for block in blocks if block not in electric]
        for buses in _sharings(electric):
            for days in product(*map(self._sound, buses)):
                yield (*others, *(block for day in days for block in day))

    def _sound(self, bus: Day) -> list[Day]:
        if bus not in self._known:
            named = [replace(block, bus=bus[0].id) for block in bus]
            routed = product(*map(self._routed, named)) if self._is_in_turn(bus) else ()
            few = (day for day in routed if sum(len(b.charges) for b in day) <= MOST_DETOURS)
            days = map(self._filled, few)
            self._known[bus] = [d for d in days if not any(judge_battery(d, self._with(d)))]
        return self._known[bus]

    def _is_in_turn(self, bus: Day) -> bool:
        ends = (self._bare.trips_of(block) for block in bus)
        return all(before[-1].end_s <= after[0].start_s for before, after in pairwise(ends))

    def _routed(self, block: Block) -> list[Block]:
        """With a charge in each gap in which it makes a detour."""
        trips, vehicles, options = self._bare.trips_of(block), self._with([block]), []
        for before, after in pairwise((None, *trips, None)):
            ways = {vehicles.way(block, before, after): list[Charge]()}
            for charge in self._detours(block, before, after):
                ways.setdefault(
                    vehicles.way(replace(block, charges=(charge,)), before, after), [charge]
                )
            options.append(ways.values())
        return [replace(block, charges=tuple(chain(*some))) for some in product(*options)]

    def _detours(self, block: Block, before: Trip | None, after: Trip | None) -> Iterator[Charge]:
        times = self._bare.travel_times
        longest_s = times.rules.vehicle.max_standing_minutes * MINUTE
        for stop, keys in times.chargers:
            there_s = detours.seconds_to(stop, before, times) if before else 0
            on_s = detours.seconds_from(stop, after, times) if after else 0
            if there_s is None or on_s is None or not keys.serves(block.vehicle_type or ""):
                continue
            if before and after:
                yield Charge(stop, before.end_s + there_s, after.start_s - on_s)
            elif after:
                yield Charge(stop, after.start_s - on_s - longest_s, after.start_s - on_s)
            elif before:
                yield Charge(stop, before.end_s + there_s, before.end_s + there_s + longest_s)

    def _filled(self, day: Day) -> Day:
        """With a charge in each stand at a charger."""
        vehicles, filled = self._with(day), list[Block]()
        depot, outs = vehicles.fleet_of(day[0]).depot, [time_out(block, vehicles) for block in day]
        leaves_s = [start_s for start_s, _ in outs[1:]] + [outs[0][0] + DAY]
        assert depot
        for block, (_, back_s), next_s in zip(day, outs, leaves_s, strict=True):
            stands = [(e.origin, e.start_s, e.end_s) for e in stands_of(block, vehicles)]
            if block is not day[-1] or vehicles.rules.vehicle.plan_night:
                stands.append((depot.stop, back_s, next_s))
            charges = [charge for stand in stands for charge in self._at(block, *stand)]
            filled.append(replace(block, charges=tuple(sorted(charges, key=lambda c: c.start_s))))
        return self._trimmed(tuple(filled))

    def _trimmed(self, day: Day) -> Day:
        """Each charge ends as soon as the battery takes no more."""
        vehicles, shorter = self._with(day), dict[Charge, Charge]()
        kind = vehicles.fleet_of(day[0]).vehicle_type
        for block, charge, kwh, gained in levels(day, vehicles):
            if isinstance(charge, Charge) and (charger := charger_for(charge, kind, vehicles)):
                keys, whole_s = charger.rules, charge.end_s - charge.start_s
                lengths = (*range(max(1, keys.min_minutes) * MINUTE, whole_s, MINUTE), whole_s)
                enough_s = next(
                    s for s in lengths if charged(kwh - gained, s, kind, keys) >= kwh - 1e-9
                )
                shorter[charge] = replace(charge, end_s=charge.start_s + enough_s)
                if charge.end_s <= vehicles.trips_of(block)[0].start_s:
                    shorter[charge] = replace(charge, start_s=charge.end_s - enough_s)
        return tuple(replace(b, charges=tuple(shorter[c] for c in b.charges)) for b in day)

    def _at(self, block: Block, place: str, start_s: int, end_s: int) -> list[Charge]:
        times = self._bare.travel_times
        suited = [
            (keys.kw, stop)
            for stop, keys in times.chargers
            if times.is_at(stop, place) and keys.serves(block.vehicle_type or "")
            if end_s - start_s >= max(1, keys.min_minutes * MINUTE)
        ]
        return [Charge(max(suited)[1], start_s, end_s)] if suited else []

    def _with(self, blocks: Sequence[Block]) -> VehicleSchedule:
        return self._bare.with_blocks(blocks)


def _sharings(blocks: Sequence[Block]) -> Iterator[list[Day]]:
    """The blocks are in order of their first trips."""
    if not blocks:
        yield []
        return
    last = blocks[-1]
    for buses in _sharings(blocks[:-1]):
        yield [*buses, (last,)]
        for at, bus in enumerate(buses):
            if (bus[0].depot, bus[0].vehicle_type) == (last.depot, last.vehicle_type):
                yield [*buses[:at], (*bus, last), *buses[at + 1 :]]
