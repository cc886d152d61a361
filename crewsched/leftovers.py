"""The work that a schedule leaves, and what can be proven of it for any blocks.

Each proof is sought only if a reason needs it.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from crewsched.checking.bus_reasons import spare_fleet, why_no_bus
from crewsched.checking.buses import spans_of
from crewsched.checking.reasons import Proof, why_unassigned
from crewsched.deadline import Deadline
from crewsched.duties.columns.placeable import is_too_long, placeable
from crewsched.duties.plan import Plan
from crewsched.duties.search import Searched
from crewsched.joint.outline import outline_of
from crewsched.joint.relaxation.variants import variants_of
from crewsched.model.schedule import Block, BlockMode, Schedule, Unassigned
from crewsched.network.tasks import TaskKey
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.vehicles.battery_trials import BatteryTrials
from crewsched.vehicles.bounds import fewest_without_a_bus


class Leftovers:
    def __init__(self, vehicles: VehicleSchedule, mode: BlockMode, deadline: Deadline) -> None:
        self._bare = VehicleSchedule(vehicles.timetable, vehicles.rules)
        self._mode, self._deadline = mode, deadline

    def of(self, schedule: Schedule, searched: Searched, plan: Plan) -> Iterator[Unassigned]:
        vehicles, merged = searched.vehicles, searched.merged
        covered = {task[:2] for duty in plan.duties for row in duty for task in merged[row]}
        possible = {task[:2] for tasks in merged for task in tasks}
        with_spares = self._with_spare_buses(vehicles)
        trials = BatteryTrials(vehicles, self._mode, self._deadline)
        for trip in vehicles.timetable.trips:
            if self._mode != "free" and trip.id not in with_spares.block_of:
                is_short = _without_a_bus(vehicles) <= self._fewest_with_no_range
                yield Unassigned(
                    trip.id, why_no_bus(trip, vehicles, self._mode, trials, proven=is_short)
                )
                continue
            for task in (t for t in with_spares.tasks_of(trip.id) if t[:2] not in covered):
                proof: Proof = "none"
                if task[:2] not in possible:
                    is_hopeless = self._mode == "free" or task[:2] in self._in_no_duty
                    proof = "any blocks" if is_hopeless else "these blocks"
                reason = why_unassigned(task, schedule, with_spares, proof)
                is_whole = task.starts_trip and task.ends_trip
                yield Unassigned(trip.id, reason, None if is_whole else task[1:3])

    def has_fewest_without_a_bus(self, vehicles: VehicleSchedule) -> bool:
        left = _without_a_bus(vehicles)
        return self._mode == "free" or not left or left <= self._fewest

    def _with_spare_buses(self, vehicles: VehicleSchedule) -> VehicleSchedule:
        """`joint` gives no bus to a trip that it has no crew for, though there may be one. For a
        trip that no crew could work, it does not matter whether that bus is free."""
        if self._mode != "joint" or not _without_a_bus(vehicles):
            return vehicles
        blocks, spans = list(vehicles.blocks), spans_of(vehicles)
        for trip in (t for t in vehicles.timetable.trips if t.id not in vehicles.block_of):
            is_hopeless = all(task[:2] in self._in_no_duty for task in self._bare.tasks_of(trip.id))
            busy = {} if is_hopeless else spans
            if fleet := spare_fleet(trip, vehicles.fleets.values(), busy, vehicles.travel_times):
                blocks.append(Block("", (trip.id,), *fleet.name))
        return VehicleSchedule(vehicles.timetable, vehicles.rules, tuple(blocks))

    @cached_property
    def _fewest(self) -> int:
        return fewest_without_a_bus(self._bare.travel_times, self._mode, self._deadline)

    @cached_property
    def _fewest_with_no_range(self) -> int:
        times = self._bare.travel_times
        return fewest_without_a_bus(times, self._mode, self._deadline, heeds_range=False)

    @cached_property
    def _in_no_duty(self) -> set[TaskKey]:
        bare, deadline = self._bare, self._deadline
        if variants := variants_of(bare, deadline):
            task_of = variants.task_of
            hopeful = {*task_of[placeable(variants.problem, deadline, task_of)]}
        else:
            hopeful = {*np.flatnonzero(~is_too_long(outline_of(bare)))}
        return {task[:2] for at, task in enumerate(bare.tasks) if at not in hopeful}


def _without_a_bus(vehicles: VehicleSchedule) -> int:
    return len(vehicles.timetable.trips) - len(vehicles.block_of)
