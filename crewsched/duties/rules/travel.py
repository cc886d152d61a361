"""Getting from place to place."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Ints, inline
from crewsched.compiled.records import Records, from_columns, to_records
from crewsched.duties.rules import cars, depots
from crewsched.duties.rules.shared import NEVER, CrewConnection, Setting, Step, TaskRow
from crewsched.network.tasks import Task, as_one
from crewsched.network.vehicle_schedule import VehicleSchedule


class Limits(NamedTuple):
    travels_last: bool = False


def tasks(runs: list[list[Task]], vehicles: VehicleSchedule) -> Records:
    entries, exits = dict[Hashable, int](), dict[Hashable, int]()

    def row(run: list[Task]) -> TaskRow:
        task = as_one(run)
        period_s, depot = vehicles.travel_times.given.period_s, task.depot and task.depot.name
        pulls_out_at = period_s(task.start_s) if task.brings_bus and depot else None
        entry = (task.taken_at, depot, task.brings_bus, pulls_out_at)
        is_in_at = period_s(_pulled_in_s(task, vehicles)) if task.keeps_bus and depot else None
        exit_ = (task.left_at, depot, task.keeps_bus, period_s(task.until_s), is_in_at)
        numbers = entries.setdefault(entry, len(entries)), exits.setdefault(exit_, len(exits))
        driving = sum(member.driving_s for member in run)
        on_trip = sum(member.duration_s for member in run)
        return TaskRow(
            task.from_s, task.until_s, *numbers, driving, on_trip, len(run), not task.starts_trip
        )

    return to_records(TaskRow, map(row, runs))


def connections(setting: Setting) -> Records:
    vehicles = setting.vehicles
    ends, starts = (
        [setting.tasks[index] for index in np.unique(setting.rows[side], return_index=True)[1]]
        for side in ("exit", "entry")
    )
    shape = (len(ends), len(starts))
    time = np.array([_time(one, other, vehicles) for one in ends for other in starts], np.int64)
    is_change = np.array([not task.keeps_bus for task in ends], np.bool_)[:, None]
    back = np.zeros(shape, np.int64)
    if any(of_type.duty.sign_on_at_reliefs for of_type in vehicles.rules.by_type().values()):
        back = np.reshape([_back(one, other, vehicles) for one in ends for other in starts], shape)
    time = direct = time.reshape(shape)
    if any(of_type.split.at_depot for of_type in vehicles.rules.by_type().values()):
        time = np.minimum(direct, _by_depot(setting, ends, starts))
    length = time * (time < NEVER) * is_change
    columns = {"is_change": is_change, "length": length, "longer": direct - time, "back": back}
    return from_columns(CrewConnection, shape, time=time, **columns)


def _by_depot(setting: Setting, ends: list[Task], starts: list[Task]) -> Ints:
    """The least for any tasks with this exit and this entry."""
    ways, home, out = (
        depots.attributes(setting),
        np.full(len(ends), NEVER),
        np.full(len(starts), NEVER),
    )
    np.minimum.at(home, setting.rows["exit"], ways["way_home"])
    np.minimum.at(out, setting.rows["entry"], ways["way_out"])
    meet = [[_may_meet(one, other) for other in starts] for one in ends]
    return np.where(np.reshape(meet, (len(ends), len(starts))), home[:, None] + out, NEVER)


def _may_meet(before: Task, after: Task) -> bool:
    return before.depot is after.depot and before.keeps_bus == after.brings_bus


def _time(before: Task, after: Task, vehicles: VehicleSchedule) -> int:
    travel_times, depot = vehicles.travel_times, before.depot
    if not _may_meet(before, after):
        return NEVER
    if not before.keeps_bus:
        way_s = travel_times.change_s(before.left_at, after.taken_at, before.until_s)
        return cars.travel_time(vehicles.rules, way_s)
    direct = _or_never(travel_times.deadhead_s(before.left_at, after.taken_at, before.until_s))
    if not depot or not vehicles.rules.travel.deadheads:
        return direct
    pull_out = _or_never(travel_times.seconds(depot.stop, after.taken_at, "bus", after.from_s))
    return min(direct, _pulled_in_s(before, vehicles) - before.until_s + pull_out)


def _back(last: Task, first: Task, vehicles: VehicleSchedule) -> int:
    here, at_s = last.left_at, last.until_s
    if last.keeps_bus and last.depot:
        here, at_s = last.depot.stop, _pulled_in_s(last, vehicles)
    way_s = vehicles.travel_times.seconds(here, first.taken_at, "crew", at_s)
    return cars.travel_time(vehicles.rules, way_s)


def _pulled_in_s(task: Task, vehicles: VehicleSchedule) -> int:
    assert task.depot
    return task.end_s + _or_never(
        vehicles.travel_times.seconds(task.left_at, task.depot.stop, "bus", task.end_s)
    )


def _or_never(seconds: int | None) -> int:
    return NEVER if seconds is None else seconds


def limits(setting: Setting) -> Limits:
    return Limits(not setting.rules.travel.crew_travels_first)


@inline
def extend(
    limits: Limits, step: Step, before: TaskRow, connection: CrewConnection, after: TaskRow
) -> None:
    time, step.has_way = connection.time + connection.longer, connection.time < NEVER
    step.is_change, step.travel = connection.is_change, time * connection.is_change
    step.deadhead, step.stays = time - step.travel, limits.travels_last and step.travel > 0
    step.free = after.start - before.end - time
    step.free_from = before.end if step.stays else before.end + time
    step.free_until = step.free_from + step.free
    step.driving, step.span, step.arrival = after.driving, after.end - after.start, after.end
