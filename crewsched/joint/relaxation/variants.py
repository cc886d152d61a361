"""The tasks that each trip can give a crew, under any blocks.

A crew comes to a trip with its bus, or takes one: at the depot, or at a relief point. Afterwards it
keeps the bus, or drives it to such a place and leaves it. Each of those ways makes a variant of the
task, with its real empty running, and a duty holds at most one variant of each task.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Ints
from crewsched.compiled.records import Records, from_columns
from crewsched.deadline import Deadline
from crewsched.duties.building import build_problem
from crewsched.duties.columns.network import can_sweep
from crewsched.duties.parameters import RuleParameters
from crewsched.duties.problem import NEVER, Problem
from crewsched.duties.rules import cars, pieces, reliefs
from crewsched.duties.rules.shared import CrewConnection
from crewsched.duties.tuning import MOST_CHANGES_COUNTED
from crewsched.joint.tuning import MOST_VARIANTS, STOCKING_TIME_SHARE
from crewsched.model.timetable import Trip
from crewsched.network.source_blocks import given_connections
from crewsched.network.tasks import Task
from crewsched.network.travel_times import Connection, Depot, move
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import MINUTE


class Variant(NamedTuple):
    task: Task
    brings_bus: bool
    """Whether its crew comes with the bus from the trip before."""
    keeps_bus: bool


class Variants(NamedTuple):
    listed: list[Variant]
    problem: Problem
    """With the variants as its tasks."""
    task_of: Ints
    """The number of each one's task, in the schedule with no blocks."""
    may_stay: bool
    """If not, a crew that stays on its bus is taken to leave it and to take it again, which it may
    then do anywhere, at once and any number of times. That needs half as many variants."""


class _Way(NamedTuple):
    """To a trip, or on from it."""

    connection: Connection
    has_crew: bool
    """Whether the same crew has the bus at its far end."""


def variants_of(
    bare: VehicleSchedule, deadline: Deadline, *, counts_changes: bool = False
) -> Variants | None:
    """`bare` has no blocks. None if there are too many, or too little time to use them. Also where
    buses charge, as a crew may then wait at a charger for any length of time."""
    if bare.travel_times.chargers:
        return None
    may_stay, in_time = counts_changes or _must_stay(bare), deadline.share(STOCKING_TIME_SHARE)
    ways, listed = _Ways(bare, may_stay), list[Variant]()
    for trip in bare.timetable.trips:
        listed += ways.variants(trip)
        deadline.has_hurried |= in_time.passed
        if in_time.passed or len(listed) > max(MOST_VARIANTS, len(bare.tasks)):
            return None
    if not listed:
        return None
    number = {task[:2]: at for at, task in enumerate(bare.tasks)}
    listed.sort(key=lambda variant: (variant.task.from_s, number[variant.task[:2]]))
    task_of = np.array([number[variant.task[:2]] for variant in listed], np.int64)
    problem = _problem_of(listed, bare, may_stay, counts_changes)
    return Variants(listed, problem, task_of, may_stay) if can_sweep(problem) else None


def can_count_changes(bare: VehicleSchedule) -> bool:
    """A crew that goes by a depot may be staying on its bus, which its variants do not show."""
    most = max(rules.vehicle.max_changes for rules in bare.rules.by_type().values())
    return most <= MOST_CHANGES_COUNTED and not bare.travel_times.depots


def _must_stay(bare: VehicleSchedule) -> bool:
    """Whether a crew must keep its bus at some stops. For a split at the depot, it is taken to
    leave it wherever it is."""
    by_type = bare.rules.by_type().values()
    return bool(bare.rules.vehicle.relief_points) and not any(r.split.at_depot for r in by_type)


class _Ways:
    def __init__(self, bare: VehicleSchedule, may_stay: bool) -> None:
        self._bare, self._times, trips = bare, bare.travel_times, bare.timetable.trips
        self._may_stay, self._given = may_stay, given_connections(bare.timetable)
        self._last_s = {trip.origin: trip.start_s for trip in trips}
        """Of the departures from each stop."""
        names = bare.rules.vehicle.relief_points
        self._reliefs = [
            stop
            for stop in self._last_s
            if not self._may_stay
            or self._times.is_depot(stop)
            or self._times.platforms.cover(names, stop)
        ]

    def variants(self, trip: Trip) -> Iterator[Variant]:
        depots = [depot for depot in self._times.depots.values() if depot.rules.serves(trip.line)]
        for depot in depots if self._times.depots else [None]:
            found = dict[tuple[object, ...], Variant]()
            for inward in self._inward(trip, depot):
                for onward in self._onward(trip, depot):
                    whole = self._bare.in_block(trip, depot, inward.connection, onward.connection)
                    for task in self._bare.cut(whole._replace(stood_s=0, stands_s=0)):
                        crews = (
                            inward.has_crew and task.starts_trip,
                            onward.has_crew and task.ends_trip,
                        )
                        ends = task.from_s, task.taken_at, task.until_s, task.left_at
                        found[task.start_s, ends, crews] = Variant(task, *crews)
            yield from sorted(found.values(), key=lambda one: (one.brings_bus, one.task.until_s))

    def _inward(self, trip: Trip, depot: Depot | None) -> Iterator[_Way]:
        if not depot or self._times.pull_out(depot, trip.origin, trip.start_s) is not None:
            yield _Way(self._bare.opening(trip, depot), False)
        if trip.origin in self._reliefs:
            yield _Way(Connection(trip.origin), False)
        if self._may_stay:
            yield _Way(Connection(trip.origin), True)

    def _onward(self, trip: Trip, depot: Depot | None) -> Iterator[_Way]:
        here, timetable = trip.destination, self._bare.timetable
        if not depot or self._times.pull_in(depot, here, trip.end_s) is not None:
            yield _Way(self._bare.closing(trip, depot), False)
        if self._may_stay:
            yield _Way(Connection(here), True)
        ready_s = trip.end_s + self._times.recovery_s(trip)
        for stop in self._reliefs:
            drive_s = self._times.deadhead_s(here, stop, trip.end_s)
            if drive_s is not None and ready_s + drive_s <= self._last_s[stop]:
                deadhead = move("deadhead", trip.end_s, trip.end_s + drive_s, here, stop)
                yield _Way(Connection(stop, deadhead), False)
        # A connection of the source is taken at its word, though it beats the travel time.
        nexts = filter(None, (self._given.get(trip.id), timetable.through.get(trip.id)))
        for after in map(timetable.trip, nexts):
            given = self._times.connection(trip, after, None)
            if given.driving_s != self._times.deadhead_s(here, after.origin, trip.end_s):
                yield from [_Way(given, False)] * (after.origin in self._reliefs)
                yield from [_Way(given, True)] * self._may_stay


def _problem_of(
    listed: list[Variant], bare: VehicleSchedule, may_stay: bool, counts_changes: bool
) -> Problem:
    tasks = [variant.task for variant in listed]
    problem = build_problem(bare, [[task] for task in tasks])
    types = [
        _for_any_bus(parameters, may_stay, counts_changes) for parameters in problem.duty_types
    ]
    problem = problem.under(types)._replace(cars=cars.Cars())
    _join_parts(problem.attributes["reliefs"], tasks)
    problem.attributes["recovery"]["least"] = _least_free(listed, bare, may_stay)
    if may_stay:
        problem = _with_staying(problem, listed, bare)
    else:
        for name in ("may_change_to", "may_change_from"):
            problem.attributes["reliefs"][name] = True
    return problem


def _join_parts(of_reliefs: Records, tasks: list[Task]) -> None:
    """The variants of a later part of a trip have one number, as its bus may go on with any."""
    keys = [(task[:2], task.depot and task.depot.name) for task in tasks]
    first = {key: at for at, key in reversed(list(enumerate(keys)))}
    of_reliefs["number"] = [
        at if task.starts_trip else first[keys[at]] for at, task in enumerate(tasks)
    ]
    of_reliefs["successor"] = [
        first.get((task.successor, depot), -1) for task, (_, depot) in zip(tasks, keys, strict=True)
    ]


def _for_any_bus(
    parameters: RuleParameters, may_stay: bool, counts_changes: bool
) -> RuleParameters:
    """Without the rules that ask which bus it is. `_least_free` has the changeover."""
    most_changes = parameters.reliefs.max_changes if counts_changes else NEVER
    return parameters._replace(
        reliefs=reliefs.Limits(applies=may_stay, max_changes=most_changes),
        pieces=pieces.Limits(),
        preferences=parameters.preferences._replace(per_change=0.0),
    )


def _least_free(listed: list[Variant], bare: VehicleSchedule, may_stay: bool) -> list[int]:
    """After each. A crew that leaves its bus needs a changeover, but one that goes by the depot may
    be staying on it."""
    keys = [rules.vehicle for rules in bare.rules.by_type().values()]
    minutes = (m for k in keys for m in (k.changeover_minutes, k.changeover_after_travel_minutes))
    changeover_s = MINUTE * min(m for m in minutes if m is not None) * may_stay
    staying = (keeps_bus or (task.ends_trip and task.is_to_home) for task, _, keeps_bus in listed)
    return [
        max(task.recovery_s, 0 if stays else changeover_s)
        for (task, _, _), stays in zip(listed, staying, strict=True)
    ]


def _with_staying(problem: Problem, listed: list[Variant], bare: VehicleSchedule) -> Problem:
    """Crews that have their bus get exits and entries of their own, with the deadheads between."""
    brings, keeps = np.array([variant[1:] for variant in listed], np.bool_).T
    (exits, entries), rows = problem.connections.shape, problem.tasks
    connections = from_columns(CrewConnection, (2 * exits, 2 * entries), time=NEVER)
    connections["is_change"][:exits] = True
    connections[:exits, :entries] = problem.connections
    ends, starts = (
        [listed[at].task for at in np.unique(rows[side], return_index=True)[1]]
        for side in ("exit", "entry")
    )
    drives = [[_deadhead_s(one, other, bare) for other in starts] for one in ends]
    connections["time"][exits:, entries:] = drives
    rows["exit"] += exits * keeps
    rows["entry"] += entries * brings
    _open_only_to_staying(problem.attributes, brings, keeps)
    tick = np.gcd.reduce(connections["time"][connections["time"] < NEVER], initial=MINUTE)
    is_as_coarse = problem.granularity and tick == MINUTE
    return problem._replace(
        connections=connections, granularity=problem.granularity * bool(is_as_coarse)
    )


def _deadhead_s(before: Task, after: Task, bare: VehicleSchedule) -> int:
    seconds = bare.travel_times.deadhead_s(before.left_at, after.taken_at, before.until_s)
    return NEVER if seconds is None or before.depot is not after.depot else seconds


def _open_only_to_staying(attributes: Records, brings: Flags, keeps: Flags) -> None:
    of_reliefs = attributes["reliefs"]
    of_reliefs["may_sign_on"] &= ~brings
    of_reliefs["may_change_to"] |= brings
    of_reliefs["may_sign_off"] &= ~keeps
    of_reliefs["may_change_from"] |= keeps
    attributes["depots"]["way_home"][:, keeps] = NEVER  # that way is another variant's
