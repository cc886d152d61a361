"""What another charger or a larger battery is worth, found by building the blocks again."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from connectors.outputs.comparison.sides import Plan
from crewsched import Block, Rules, Timetable
from crewsched.deadline import Deadline
from crewsched.joint.attempts import outlay_of
from crewsched.model.schedule import BlockMode
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules.agreement import has_batteries
from crewsched.text import HOUR
from crewsched.vehicles.blocks import BlockRequest, make_blocks
from crewsched.warm_up import warm_up_buses
from flows.explaining.trials import trials_of

EFFORT = 0.3
LARGER_BY = 0.1


class Needs(NamedTuple):
    """Of one day's blocks, in the order in which the search weighs them."""

    without_a_bus: int
    bus_cost: float
    buses: int
    empty_hours: float


class BusEffect(NamedTuple):
    change: str
    line: str
    day_type: str
    by: Needs
    """After, less before."""


def explain_buses(plan: Plan, changes: Sequence[str], time_limit: float) -> Iterator[BusEffect]:
    """Tries those of the given changes that are to the buses, or else the usual ones."""
    trials = trials_of(plan.rules, changes).of_buses if changes else list(_easings(plan))
    if not trials:
        return
    mode: BlockMode = "feed" if plan.figures["blocks"] == "feed" else "build"

    def built(rules: Rules) -> Needs:
        warm_up_buses(rules)
        with Deadline(time_limit) as deadline:
            blocks = make_blocks(_planned(plan), rules, BlockRequest(mode, effort=EFFORT), deadline)
        return _needs(blocks, plan, rules)

    # The rules as they are get the same search, so that its own gains count for no change.
    before = min(built(plan.rules), _needs(plan.schedule.blocks, plan, plan.rules))
    for change, rules in trials:
        after = built(rules) if changes else min(built(rules), before)
        by = Needs._make(now - then for now, then in zip(after, before, strict=True))
        yield BusEffect(change, plan.line, plan.day_type, by)


def _easings(plan: Plan) -> Iterator[tuple[str, Rules]]:
    """Under each, the published blocks can still be run."""
    rules = plan.rules
    if not has_batteries(rules):
        return
    for _, keys in VehicleSchedule(plan.timetable, rules).travel_times.chargers:
        chargers = [c.model_dump() | {"count": c.count + (c is keys)} for c in rules.charger]
        yield f"One more charger at {keys.place}", rules.changed({"charger": chargers})
    kinds = [
        kind.model_dump() | {"battery_kwh": kind.battery_kwh and kind.battery_kwh * (1 + LARGER_BY)}
        for kind in rules.vehicle_type
    ]
    yield f"Batteries {LARGER_BY:.0%} larger", rules.changed({"vehicle_type": kinds})


def _needs(blocks: tuple[Block, ...], plan: Plan, rules: Rules) -> Needs:
    vehicles = VehicleSchedule(_planned(plan), rules, blocks)
    empty_s = sum(way.driving_s for block in blocks for way in vehicles.ways_of(block))
    left, outlay = len(plan.timetable.trips) - len(vehicles.block_of), outlay_of(vehicles)
    return Needs(left, round(outlay.money, 6), outlay.buses, empty_s / HOUR)


def _planned(plan: Plan) -> Timetable:
    return plan.timetable.retimed(plan.schedule.shifts)
