"""Taking a bus over, and changing to another."""

from operator import attrgetter
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Floats, Ints, inline
from crewsched.compiled.records import Records, from_columns
from crewsched.duties.rules.shared import NEVER, Connections, Envelope, Setting, Step, seconds


class Limits(NamedTuple):
    applies: bool = False
    changeover: int = 0
    changeover_after_travel: int = 0
    max_changes: int = NEVER


class Marks(NamedTuple):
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
    applies = not all(leg.keeps_bus for leg in setting.legs)
    return Limits(applies, seconds(usual), seconds(after_travel), rule.max_changes)


def marks(setting: Setting) -> Records:
    legs, roads, names = setting.legs, setting.workings.roads, setting.rules.vehicle.relief_points
    position = {(leg.id, leg.start_s): index for index, leg in enumerate(legs)}
    buses = dict[str, int]()
    at_start, at_end = (
        np.logical_or(setting.is_among(names, stop), [roads.is_depot(stop(leg)) for leg in legs])
        for stop in (attrgetter("taken_at"), attrgetter("left_at"))
    )
    return from_columns(
        Marks,
        len(legs),
        bus=[buses.setdefault(leg.id if leg.bus is None else leg.bus, len(buses)) for leg in legs],
        number=np.arange(len(legs)),
        successor=[position[leg.successor] if leg.successor else -1 for leg in legs],
        may_sign_on=np.logical_or(at_start, [not leg.is_taken_over for leg in legs]),
        may_sign_off=np.logical_or(at_end, [not leg.successor for leg in legs]),
        may_change_to=np.logical_or(at_start, [leg.brings_bus for leg in legs]),
        may_change_from=np.logical_or(at_end, [leg.keeps_bus for leg in legs]),
    )


def connections(
    of_types: Records, own: Records, ways: Records, recovery: Ints, cost: Floats, cheaper: bool
) -> Connections:
    size, applies = len(own), of_types["applies"].any()
    successor = np.minimum(own["number"].searchsorted(own["successor"]), size - 1)
    usual, after_travel = of_types["changeover"].min(), of_types["changeover_after_travel"].min()
    return Connections(
        may_begin=own["may_sign_on"] | ~applies,
        successor=np.where(
            applies & (own["number"][successor] == own["successor"]), successor, size
        ),
        may_leave=own["may_change_from"] | ~applies,
        may_board=own["may_change_to"] | ~applies,
        least_free=np.where(ways["time"] > 0, after_travel, usual) * ways["is_change"],
        recovery=recovery,
        cost=cost,
        bus=own["bus"],
        same_bus_is_cheaper=cheaper,
    )


def narrow(limits: Limits, envelope: Envelope) -> Envelope:
    return envelope._replace(outlook_is_all=envelope.outlook_is_all and not limits.applies)


@inline
def stays_on_bus(before: Marks, after: Marks) -> bool:
    return before.successor == after.number


@inline
def relink(marks: Marks, task: int, successor: int) -> None:
    marks.bus = marks.number = task  # type: ignore[misc]
    marks.successor = successor  # type: ignore[misc]


@inline
def may_change(limits: Limits, state: State) -> bool:
    return state.changes < limits.max_changes


@inline
def extend(limits: Limits, state: State, step: Step, before: Marks, after: Marks) -> bool:
    if not step.is_change or stays_on_bus(before, after):
        return True
    state.changes += 1
    step.changes_bus = after.bus != before.bus
    least = limits.changeover_after_travel if step.travel else limits.changeover
    in_time = state.changes <= limits.max_changes and step.free >= least
    return in_time and before.may_change_from and after.may_change_to


@inline
def close(limits: Limits, first: Marks, last: Marks) -> bool:
    return not limits.applies or (first.may_sign_on and last.may_sign_off)


@inline
def dominates(one: State, other: State) -> bool:
    return one.changes <= other.changes
