"""Getting from place to place."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import inline
from crewsched.compiled.records import Records, from_columns, to_records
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
        driving = sum(member.until_s - member.from_s for member in run)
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
    time = time.reshape(shape)
    length = time * (time < NEVER) * is_change
    return from_columns(
        CrewConnection, shape, time=time, is_change=is_change, length=length, back=back
    )


def _time(before: Task, after: Task, vehicles: VehicleSchedule) -> int:
    travel_times, depot = vehicles.travel_times, before.depot
    if depot is not after.depot or before.keeps_bus != after.brings_bus:
        return NEVER
    if not before.keeps_bus:
        return _or_never(travel_times.change_s(before.left_at, after.taken_at, before.until_s))
    direct = _or_never(travel_times.deadhead_s(before.left_at, after.taken_at, before.until_s))
    if not depot or not vehicles.rules.travel.deadheads:
        return direct
    pull_out = _or_never(travel_times.seconds(depot.stop, after.taken_at, "bus", after.from_s))
    return min(direct, _pulled_in_s(before, vehicles) - before.until_s + pull_out)


def _back(last: Task, first: Task, vehicles: VehicleSchedule) -> int:
    here, at_s = last.left_at, last.until_s
    if last.keeps_bus and last.depot:
        here, at_s = last.depot.stop, _pulled_in_s(last, vehicles)
    return _or_never(vehicles.travel_times.seconds(here, first.taken_at, "crew", at_s))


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
    step.is_change, step.travel = connection.is_change, connection.time * connection.is_change
    step.deadhead, step.stays = (
        connection.time - step.travel,
        limits.travels_last and step.travel > 0,
    )
    step.free = after.start - before.end - connection.time
    step.free_from = before.end if step.stays else before.end + connection.time
    step.free_until = step.free_from + step.free
    step.driving, step.arrival = after.driving, after.end
