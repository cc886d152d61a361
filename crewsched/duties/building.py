"""A timetable and its rules, turned into the search's arrays."""

import numpy as np

from crewsched.compiled.records import to_records
from crewsched.duties.parameters import RuleParameters, attributes_of, granularity_of, parameters_of
from crewsched.duties.problem import GROUPS, NEVER, Problem, QuotaRow, loosest
from crewsched.duties.rules import cars, crews, duty_types, reliefs, splits, travel
from crewsched.duties.rules.shared import Quota, Setting
from crewsched.network.tasks import Task, as_one
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import MINUTE

MergedTasks = list[Task]


def merge_tasks(vehicles: VehicleSchedule) -> list[MergedTasks]:
    """The tasks, with those that one crew must work in a row put together."""
    singly = [[task] for task in vehicles.tasks]
    if not vehicles.blocks or not vehicles.rules.vehicle.relief_points:
        return singly
    settings = _settings(vehicles, singly)
    bounds = loosest(list(map(parameters_of, settings)))
    may_change = reliefs.attributes(settings[0])["may_change_from"]
    merged, waiting = list[MergedTasks](), dict[tuple[str, int] | None, list[Task]]()
    for task, may_leave in zip(vehicles.tasks, may_change.tolist(), strict=True):
        in_a_row = waiting.pop((task.id, task.start_s), [])
        free_s = task.from_s - in_a_row[-1].until_s if in_a_row else NEVER
        if not bounds.shortest_plain_gap <= free_s <= min(bounds.longest_plain_gap, NEVER - 1):
            merged.append(in_a_row := [])
        in_a_row.append(task)
        if not may_leave:
            waiting[task.successor] = in_a_row
    return merged


def build_problem(vehicles: VehicleSchedule, merged: list[MergedTasks] | None = None) -> Problem:
    """By default, no tasks are merged."""
    settings = _settings(
        vehicles, [[task] for task in vehicles.tasks] if merged is None else merged
    )
    rules, tasks = vehicles.rules, settings[0].rows
    connections, types = travel.connections(settings[0]), list(map(parameters_of, settings))
    attributes = np.stack(list(map(attributes_of, settings)))
    times = [
        tasks["start"],
        tasks["end"],
        tasks["on_trip"],
        connections["time"],
        connections["time"] + connections["longer"],
        connections["back"],
    ]
    times += (attributes["depots"][way] for way in ("way_out", "way_home"))
    tick = np.gcd.reduce(np.concatenate([[MINUTE], *(each[each < NEVER] for each in times)]))
    return Problem(
        tasks=tasks,
        connections=connections,
        parameters=to_records(RuleParameters, types),
        attributes=attributes,
        resource_bounds=loosest(types),
        quotas=to_records(QuotaRow, map(_row, [*splits.quotas(rules), *duty_types.quotas(rules)])),
        most_duties=crews.most_duties(rules),
        duties_first=rules.objective == "duties",
        granularity=granularity_of(types, int(tick)),
        cars=cars.cars_of(rules, tasks, loosest(types).longest_spread),
    )


def _settings(vehicles: VehicleSchedule, merged: list[MergedTasks]) -> list[Setting]:
    tasks, rows = list(map(as_one, merged)), travel.tasks(merged, vehicles)
    return [Setting(vehicles, rules, tasks, rows) for rules in vehicles.rules.by_type().values()]


def _row(quota: Quota) -> QuotaRow:
    load = np.isin(np.arange(GROUPS + 1), quota.groups).astype(np.int64)
    sign = -1 if quota.is_least else 1
    return QuotaRow(sign * load, sign * quota.share, sign * quota.number)
