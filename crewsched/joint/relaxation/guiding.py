"""The connections of buses that some duties of variants call for."""

from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import pairwise

from crewsched.joint.relaxation.variants import Variant
from crewsched.network.tasks import Task
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import MINUTE
from crewsched.vehicles.warm_start import Pair


def connections_for(duties: list[list[Variant]], bare: VehicleSchedule) -> Iterator[Pair]:
    """A crew keeps its bus where it can, and otherwise takes the one that has stood longest."""
    shows_staying = any(variant.keeps_bus for duty in duties for variant in duty)
    stays = {
        before.task.id: after.task.id
        for duty in duties
        for before, after in pairwise(duty)
        if before.keeps_bus or _may_stay(before.task, after.task, bare, shows_staying)
    }
    yield from stays.items()
    tasks, stayed = [variant.task for duty in duties for variant in duty], set(stays.values())
    left = (task for task in tasks if task.ends_trip and task.id not in stays)
    taken = (task for task in tasks if task.starts_trip and task.id not in stayed)
    standing = defaultdict[str, deque[Task]](deque)
    for task in sorted(left, key=_ready_s):
        if task.is_to_home:
            yield task.id, None
        else:
            standing[task.left_at].append(task)
    for task in sorted(taken, key=lambda task: task.from_s):
        buses = standing[task.taken_at]
        yield buses.popleft().id if buses and _ready_s(buses[0]) <= task.from_s else None, task.id


def _may_stay(before: Task, after: Task, bare: VehicleSchedule, shows_staying: bool) -> bool:
    """Where the relaxation has it leave its bus and take one."""
    if not before.ends_trip:
        return False
    if before.is_to_home:  # for less than a changeover, it could as well have driven straight on
        is_brief = after.from_s - before.until_s < bare.rules.vehicle.changeover_minutes * MINUTE
        return is_brief and after.starts_trip and after.is_from_home
    if shows_staying:
        return False
    way_s = bare.travel_times.seconds(before.left_at, after.taken_at, "bus", before.until_s)
    return after.starts_trip and way_s == 0


def _ready_s(task: Task) -> int:
    return task.until_s + task.recovery_s
