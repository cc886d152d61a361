"""Blocks that suit duties which were made without any, or with others."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from crewsched.deadline import Deadline
from crewsched.duties.building import build_problem, merge_tasks
from crewsched.duties.plan import cheapest, pack
from crewsched.duties.problem import ILLEGAL
from crewsched.duties.search import Work, as_tasks
from crewsched.joint.tuning import LINK_WORTHS, MOST_GUIDINGS
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import MINUTE
from crewsched.vehicles.blocks import as_blocks, build_outings, wishes_of
from crewsched.vehicles.buses import share_out
from crewsched.vehicles.warm_start import Recalled


def guided_blocks(
    work: Work, like: VehicleSchedule, recalled: Recalled, deadline: Deadline
) -> VehicleSchedule:
    timetable, rules = like.timetable, like.rules
    wishes = defaultdict(float, wishes_of(recalled))
    best, spoilt, fewest = like, work, len(work) + 1
    for attempt in range(MOST_GUIDINGS):
        for before, after in (pair for duty in spoilt for pair in pairwise(duty)):
            if before[0] != after[0]:
                gap_s = after[1] - timetable.trip(before[0]).end_s
                could_change = gap_s >= rules.vehicle.changeover_minutes * MINUTE
                wishes[before[0], after[0]] += LINK_WORTHS[could_change] * 2**attempt
        outings = build_outings(timetable.trips, list(like.fleets.values()), wishes)
        vehicles = VehicleSchedule(timetable, rules, as_blocks(outings, recalled))
        spoilt = list(_spoilt(work, vehicles))
        if len(spoilt) >= fewest:
            break
        best, fewest = vehicles, len(spoilt)
        if not spoilt or deadline.passed:
            break
    return best


def with_a_bus_fewer(like: VehicleSchedule, recalled: Recalled) -> VehicleSchedule | None:
    """Much the same blocks, if the dearest fleet can spare a bus."""
    buses = {fleet.name: len(days) for fleet, days in share_out(like.blocks, like).items()}
    dearest = max(buses, key=lambda name: like.fleets[name].cost_per_day)
    fleets = [
        replace(fleet, held_to=buses.get(name, 0) - (name == dearest))
        for name, fleet in like.fleets.items()
    ]
    trips = [trip for trip in like.timetable.trips if trip.id in like.block_of]
    outings = build_outings(trips, fleets, wishes_of({b.id: list(b.trip_ids) for b in like.blocks}))
    if sum(len(own) for _, own in outings) < len(trips):
        return None
    return VehicleSchedule(like.timetable, like.rules, as_blocks(outings, recalled))


def _spoilt(work: Work, vehicles: VehicleSchedule) -> Iterator[list[tuple[str, int]]]:
    """The duties that are not legal under these blocks."""
    runs = merge_tasks(vehicles)
    duties = as_tasks(work, runs)
    costs, _ = cheapest(build_problem(vehicles, runs), pack(duties))
    legal = {runs[own[0]][0][:2] for own, cost in zip(duties, costs, strict=True) if cost < ILLEGAL}
    return (list(own) for own in work if own[0] not in legal)
