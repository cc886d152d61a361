"""A crew begins and ends at its depot, and leaves no bus standing."""

from typing import NamedTuple

from crewsched.compiled.kernels import inline
from crewsched.compiled.records import Records, from_columns, to_records
from crewsched.duties.rules import cars
from crewsched.duties.rules.shared import (
    NEVER,
    CrewConnection,
    ResourceBounds,
    Setting,
    Shape,
    Step,
    TaskRow,
    seconds,
    with_pause,
)
from crewsched.model.travel_times import Mode
from crewsched.network.tasks import Task


class Limits(NamedTuple):
    max_standing: int = NEVER
    least_split: int = NEVER
    """Where splits are spent at the depot."""


class Attributes(NamedTuple):
    """Times are NEVER where there is no connection."""

    pull_out: int = 0
    """The drive from the depot, if the crew brings the bus. `pull_in` is the drive back."""
    pull_in: int = 0
    travel_out: int = 0
    """From the depot, if the duty begins here, and to it if it ends here."""
    travel_in: int = 0
    way_out: int = 0
    """From the depot after a split, with its bus or without. `way_home` is before one."""
    way_home: int = 0
    signs_on_here: bool = False
    begins_at_depot: bool = False
    was_attended: bool = False
    """Its bus stands too long before it to be left without a crew. `is_attended`: after it."""
    is_attended: bool = False


def limits(setting: Setting) -> Limits:
    rules, split = setting.vehicles.rules, setting.rules.split
    least_split = seconds(split.min_gap_minutes) if split.at_depot else NEVER
    standing = seconds(rules.vehicle.max_standing_minutes)
    return Limits(standing, least_split) if rules.depot else Limits()


def attributes(setting: Setting) -> Records:
    if not setting.vehicles.travel_times.depots:
        return from_columns(Attributes, len(setting.tasks))
    return to_records(Attributes, (_attributes(task, setting) for task in setting.tasks))


def _attributes(task: Task, setting: Setting) -> Attributes:
    if not task.depot:
        return Attributes()
    vehicles, depot = setting.vehicles, task.depot.stop

    def travel_s(origin: str, destination: str, mode: Mode, at_s: int) -> int:
        found = vehicles.travel_times.seconds(origin, destination, mode, at_s)
        if mode == "crew":
            return cars.travel_time(vehicles.rules, found)
        return NEVER if found is None else found

    here = setting.rules.duty.sign_on_at_reliefs and not task.brings_bus
    out = travel_s(depot, task.taken_at, "bus" if task.brings_bus else "crew", task.from_s)
    back = travel_s(task.left_at, depot, "bus" if task.keeps_bus else "crew", task.until_s)
    return Attributes(
        pull_out=out * task.brings_bus,
        pull_in=back * task.keeps_bus,
        travel_out=out * (not task.brings_bus and not here),
        travel_in=back * (not task.keeps_bus),
        way_out=out,
        way_home=back,
        signs_on_here=here,
        begins_at_depot=task.taken_at == depot,
        was_attended=vehicles.travel_times.stands_too_long(task.stood_s),
        is_attended=vehicles.travel_times.stands_too_long(task.stands_s),
    )


def narrow(limits: Limits, resource_bounds: ResourceBounds) -> ResourceBounds:
    resource_bounds = with_pause(resource_bounds, limits.max_standing)
    exact = resource_bounds.sweep_is_exact and limits.max_standing == NEVER
    return resource_bounds._replace(sweep_is_exact=exact)


@inline
def stand(limits: Limits, attributes: Attributes, before: int, after: int) -> None:
    attributes.was_attended = before > limits.max_standing  # type: ignore[misc]
    attributes.is_attended = after > limits.max_standing  # type: ignore[misc]


@inline
def divert(
    limits: Limits, step: Step, before: TaskRow, after: TaskRow, left: Attributes, taken: Attributes
) -> None:
    """A crew goes back to the depot for a split that must be spent there. One that has its own bus
    does so for any long gap, if there is time."""
    free_from, free_until = before.end + left.way_home, after.start - taken.way_out
    is_long = step.free > limits.max_standing and not step.is_change and free_from <= free_until
    if is_long or (free_until - free_from >= limits.least_split and step.has_way):
        step.at_depot, step.deadhead = True, left.pull_in
        step.travel = (left.way_home + taken.way_out) * step.is_change
        step.free_from, step.free_until, step.free = free_from, free_until, free_until - free_from
        step.driving += taken.pull_out
        step.span += taken.pull_out


@inline
def extend(
    limits: Limits, step: Step, left: Attributes, taken: Attributes, stays_on_bus: bool
) -> bool:
    if step.is_change:
        return not (left.is_attended or taken.was_attended) or (stays_on_bus and not step.is_split)
    is_home = step.at_depot or taken.begins_at_depot
    return step.free <= limits.max_standing or is_home or not step.is_split


@inline
def close(
    first: Attributes, last: Attributes, connection_back: CrewConnection, shape: Shape
) -> bool:
    back = connection_back.back if first.signs_on_here else last.travel_in
    shape.travel, shape.pull_in = first.travel_out + back, last.pull_in
    shape.signed_off += last.pull_in + back
    return not (first.was_attended or last.is_attended)
