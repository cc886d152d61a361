"""A bus charges where it stands, at a charger that suits it and that no other bus holds."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from crewsched.checking.finding import Finding, Findings, at_least, at_most
from crewsched.checking.wording import stop_name
from crewsched.messages import Message
from crewsched.model.peaks import busiest
from crewsched.model.schedule import Block, Charge, Event
from crewsched.network.battery_buses import stands_of, time_out
from crewsched.network.travel_times import Charger
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules.agreement import VehicleType
from crewsched.text import DAY, MINUTE, clock

_FOR_EVER_S = 10**9


def charger_for(charge: Charge, kind: VehicleType, vehicles: VehicleSchedule) -> Charger | None:
    chargers = vehicles.travel_times.chargers if kind.battery_kwh else ()
    suited = (c for c in chargers if c.stop == charge.place and c.rules.serves(kind.name))
    return next(suited, None)


def judge_bus(bus: Sequence[Block], vehicles: VehicleSchedule) -> Findings:
    times, kind = vehicles.travel_times, vehicles.fleet_of(bus[0]).vehicle_type
    stands, plugged_until_s = _stands(bus, vehicles), -_FOR_EVER_S
    charges = ((charge, block) for block in bus for charge in block.charges)
    for charge, block in sorted(charges, key=lambda pair: pair[0].start_s):
        words = {
            "block": block.id,
            "stop": stop_name(charge.place, times),
            "time": clock(charge.start_s),
        }
        if not (charger := charger_for(charge, kind, vehicles)):
            message = Message(
                "Block {block} charges at {stop} at {time}, where no charger serves its type.",
                **words,
            )
            yield Finding("charger", 1, message)
            continue
        is_there = plugged_until_s <= charge.start_s and any(
            stand.start_s <= charge.start_s
            and charge.end_s <= stand.end_s
            and times.is_at(charge.place, stand.origin)
            for stand in stands
        )
        if not is_there:
            message = Message(
                "Block {block} charges at {stop} from {time}, but its bus is not free there for "
                "all that time.",
                **words,
            )
            yield Finding("charge_place", 1, message)
        what = Message("The charge of block {block} at {stop} at {time}", **words)
        least_s = max(1, charger.rules.min_minutes * MINUTE)
        yield from at_least("charge_length", what, charge.end_s - charge.start_s, least_s)
        plugged_until_s = max(plugged_until_s, charge.end_s)
    for block in (block for block in bus if block.charges):
        yield from _judge_detours(block, vehicles)


def judge_counts(blocks: Iterable[Block], vehicles: VehicleSchedule) -> Findings:
    """Where the night is planned, the days repeat, and so tonight's charges meet tomorrow's."""
    spans = defaultdict(list)
    for block in blocks:
        for charge in block.charges:
            if charger := charger_for(charge, vehicles.fleet_of(block).vehicle_type, vehicles):
                for shift_s in (-DAY, 0, DAY) if vehicles.rules.vehicle.plan_night else (0,):
                    spans[id(charger)].append((charge.start_s + shift_s, charge.end_s + shift_s))
    for charger in vehicles.travel_times.chargers:
        buses, at_s = busiest(spans[id(charger)])
        if buses > charger.rules.count:
            message = Message(
                "{number} buses charge at {stop} at {time}; the most is {most}.",
                number=buses,
                stop=stop_name(charger.stop, vehicles.travel_times),
                time=clock(at_s % DAY if vehicles.rules.vehicle.plan_night else at_s),
                most=charger.rules.count,
            )
            yield Finding("charger_count", buses - charger.rules.count, message)


def _stands(bus: Sequence[Block], vehicles: VehicleSchedule) -> list[Event]:
    depot = vehicles.fleet_of(bus[0]).depot
    edges = [-_FOR_EVER_S, *(s for block in bus for s in time_out(block, vehicles)), _FOR_EVER_S]
    at_depot = (
        Event("idle", since_s, until_s, depot.stop, depot.stop)
        for since_s, until_s in zip(edges[::2], edges[1::2], strict=True)
        if depot
    )
    return [*at_depot, *(stand for block in bus for stand in stands_of(block, vehicles))]


def _judge_detours(block: Block, vehicles: VehicleSchedule) -> Findings:
    """A way by a charger leaves the bus its layover, and does not keep it standing too long."""
    times, depot = vehicles.travel_times, vehicles.fleet_of(block).depot
    limit, trips = vehicles.rules.vehicle.max_standing_minutes, vehicles.trips_of(block)
    ends = (
        vehicles.way(block, None, trips[0]).arriving + vehicles.way(block, trips[-1], None).leaving
    )
    for wait in (event for event in ends if event.kind == "idle"):
        what = _layover(block, wait.origin, wait.start_s, vehicles)
        yield from at_most("bus_standing", what, wait.duration_s, limit)
    for before, after in pairwise(trips):
        if (way := vehicles.way(block, before, after)) == times.connection(before, after, depot):
            continue
        what = _layover(block, way.place, before.end_s, vehicles)
        free_s = after.start_s - before.end_s - way.driving_s
        yield from at_least("recovery", what, free_s, times.layover_s(before), trip_id=after.id)
        yield from at_most("bus_standing", what, way.stands_s, limit, trip_id=after.id)


def _layover(block: Block, stop: str, at_s: int, vehicles: VehicleSchedule) -> Message:
    return Message(
        "The layover of block {block} at {stop} at {time}",
        block=block.id,
        stop=stop_name(stop, vehicles.travel_times),
        time=clock(at_s),
    )
