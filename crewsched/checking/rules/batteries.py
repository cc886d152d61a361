"""A battery is followed through its bus's day, and never falls below its reserve."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from crewsched.checking.finding import Finding, Findings, at_least
from crewsched.checking.rules.chargers import charger_for
from crewsched.messages import Message
from crewsched.model.schedule import Block, Charge, Event
from crewsched.network.battery_buses import runs_of, time_out
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules.agreement import VehicleType
from crewsched.rules.batteries import ChargerRules
from crewsched.text import DAY, HOUR, MINUTE, clock

SLIP_KWH = 1e-6


class Level(NamedTuple):
    """What a battery holds at the end of a move or a charge."""

    block: Block
    what: Event | Charge
    kwh: float
    gained_kwh: float
    """Negative for a move."""


def levels(bus: Sequence[Block], vehicles: VehicleSchedule) -> Iterator[Level]:
    kind = vehicles.fleet_of(bus[0]).vehicle_type
    steps: list[tuple[Block, Event | Charge, float]] = [
        (run.block, run.event, run.km * kind.use_on(run.line))
        for block in bus
        for run in runs_of(block, vehicles)
    ]
    steps += ((block, charge, 0.0) for block in bus for charge in block.charges)
    kwh = kind.battery_kwh or 0.0
    for block, what, used_kwh in sorted(steps, key=lambda step: (step[1].start_s, step[1].end_s)):
        before, kwh = kwh, kwh - used_kwh
        if isinstance(what, Charge) and (charger := charger_for(what, kind, vehicles)):
            kwh = charged(kwh, what.end_s - what.start_s, kind, charger.rules)
        yield Level(block, what, kwh, kwh - before)


def charged(kwh: float, seconds: float, kind: VehicleType, charger: ChargerRules) -> float:
    hours = max(0, seconds - charger.connect_minutes * MINUTE) / HOUR
    for top_kwh, kw in kind.steps_at(charger.kw):
        spent = min(hours, max(0.0, top_kwh - kwh) / kw)
        kwh, hours = kwh + spent * kw, hours - spent
    return kwh


def judge_bus(bus: Sequence[Block], vehicles: VehicleSchedule) -> Findings:
    kind, day = vehicles.fleet_of(bus[0]).vehicle_type, list(levels(bus, vehicles))
    full = kind.battery_kwh or 0.0
    yield from _in_turn(bus, vehicles)
    low = [level for level in day if level.kwh < kind.least_share * full - SLIP_KWH]
    if low:
        lack_kwh = kind.least_share * full - min(level.kwh for level in low)
        message = Message(
            "The battery of block {block} is below {reserve:.0%} at {time}, and "
            "lacks {kwh:,.1f} kWh at worst.",
            block=low[0].block.id,
            reserve=kind.least_share,
            time=clock(low[0].what.end_s),
            kwh=lack_kwh,
        )
        yield Finding("battery", lack_kwh, message)
    if vehicles.rules.vehicle.plan_night:
        leaves_s = time_out(bus[0], vehicles)[0]
        in_time = [level.kwh for level in day if level.what.end_s <= leaves_s + DAY] or [full]
        is_back = time_out(bus[-1], vehicles)[1] <= leaves_s + DAY
        if (lack_kwh := full - in_time[-1] * is_back) > SLIP_KWH:
            message = Message(
                "The bus of block {block} lacks {kwh:,.1f} kWh when it leaves again at {time}.",
                block=bus[0].id,
                kwh=lack_kwh,
                time=clock(leaves_s),
            )
            yield Finding("night", lack_kwh, message)


def _in_turn(bus: Sequence[Block], vehicles: VehicleSchedule) -> Findings:
    for before, after in pairwise(bus):
        what = Message(
            "The time at the depot between blocks {block} and {other}, which share a bus,",
            block=before.id,
            other=after.id,
        )
        free_s = time_out(after, vehicles)[0] - time_out(before, vehicles)[1]
        least_s = vehicles.travel_times.layover_s(vehicles.trips_of(before)[-1])
        yield from at_least("block_overlap", what, free_s, least_s, trip_id=after.trip_ids[0])
