"""Taking a bus over, and changing to another."""

from operator import attrgetter
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Floats, Ints, inline
from crewsched.compiled.records import Records, from_columns
from crewsched.duties.rules.shared import NEVER, ResourceBounds, Setting, Step, Transfers, seconds


class Limits(NamedTuple):
    applies: bool = False
    changeover: int = 0
    changeover_after_travel: int = 0
    max_changes: int = NEVER


class Attributes(NamedTuple):
    bus: int
    number: int
    successor: int
    """The number of the task that its bus must run next."""
    may_sign_on: bool
    may_sign_off: bool
    may_change_to: bool
    may_change_from: bool


class State:
    changes: int


def limits(setting: Setting) -> Limits:
    rule = setting.rules.vehicle
    usual, after_travel = rule.changeover_minutes, rule.changeover_after_travel_minutes
    after_travel = usual if after_travel is None else after_travel
    applies = not all(task.keeps_bus for task in setting.tasks)
    return Limits(applies, seconds(usual), seconds(after_travel), rule.max_changes)


def attributes(setting: Setting) -> Records:
    tasks, travel_times, names = (
        setting.tasks,
        setting.vehicles.travel_times,
        setting.rules.vehicle.relief_points,
    )
    position = {(task.id, task.start_s): index for index, task in enumerate(tasks)}
    buses = dict[str, int]()
    at_start, at_end = (
        np.logical_or(
            setting.is_among(names, stop), [travel_times.is_depot(stop(task)) for task in tasks]
        )
        for stop in (attrgetter("taken_at"), attrgetter("left_at"))
    )
    return from_columns(
        Attributes,
        len(tasks),
        bus=[
            buses.setdefault(task.id if task.bus is None else task.bus, len(buses))
            for task in tasks
        ],
        number=np.arange(len(tasks)),
        successor=[position[task.successor] if task.successor else -1 for task in tasks],
        may_sign_on=np.logical_or(at_start, [not task.is_taken_over for task in tasks]),
        may_sign_off=np.logical_or(at_end, [not task.successor for task in tasks]),
        may_change_to=np.logical_or(at_start, [task.brings_bus for task in tasks]),
        may_change_from=np.logical_or(at_end, [task.keeps_bus for task in tasks]),
    )


def transfers(
    of_types: Records,
    of_tasks: Records,
    connections: Records,
    recovery: Ints,
    cost: Floats,
    cheaper: bool,
) -> Transfers:
    size, applies = len(of_tasks), of_types["applies"].any()
    successor = of_tasks["number"].searchsorted(of_tasks["successor"])
    count = applies * (of_tasks["number"].searchsorted(of_tasks["successor"], "right") - successor)
    usual, after_travel = of_types["changeover"].min(), of_types["changeover_after_travel"].min()
    return Transfers(
        may_begin=of_tasks["may_sign_on"] | ~applies,
        may_end=of_tasks["may_sign_off"] | ~applies,
        successor=np.where(count, successor, size),
        successors=count,
        may_leave=of_tasks["may_change_from"] | ~applies,
        may_board=of_tasks["may_change_to"] | ~applies,
        least_free=np.where(connections["time"] > 0, after_travel, usual)
        * connections["is_change"],
        recovery=recovery,
        cost=cost,
        bus=of_tasks["bus"],
        same_bus_is_cheaper=cheaper,
    )


def narrow(limits: Limits, resource_bounds: ResourceBounds) -> ResourceBounds:
    return resource_bounds._replace(
        most_changes=limits.max_changes if limits.applies else NEVER,
        sweep_is_exact=resource_bounds.sweep_is_exact and not limits.applies,
    )


@inline
def stays_on_bus(before: Attributes, after: Attributes) -> bool:
    return before.successor == after.number


@inline
def relink(attributes: Attributes, task: int, successor: int) -> None:
    attributes.bus = attributes.number = task  # type: ignore[misc]
    attributes.successor = successor  # type: ignore[misc]


@inline
def extend(limits: Limits, state: State, step: Step, before: Attributes, after: Attributes) -> bool:
    if not step.is_change or stays_on_bus(before, after):
        return True
    state.changes, step.leaves_bus = state.changes + 1, True
    step.changes_bus = after.bus != before.bus
    least = limits.changeover_after_travel if step.travel else limits.changeover
    in_time = state.changes <= limits.max_changes and step.free >= least
    return in_time and before.may_change_from and after.may_change_to


@inline
def close(limits: Limits, first: Attributes, last: Attributes) -> bool:
    return not limits.applies or (first.may_sign_on and last.may_sign_off)


@inline
def dominates(one: State, other: State) -> bool:
    return one.changes <= other.changes
