"""A crew begins and ends at its depot, and leaves no bus standing."""

from typing import NamedTuple

from crewsched.compiled.kernels import inline
from crewsched.compiled.records import Records, from_columns, to_records
from crewsched.duties.rules.shared import (
    NEVER,
    Envelope,
    Setting,
    Shape,
    Step,
    Task,
    Way,
    seconds,
    with_pause,
)
from crewsched.model.travel_times import Mode
from crewsched.vehicles.workings import Leg


class Limits(NamedTuple):
    max_standing: int = NEVER


class Marks(NamedTuple):
    """NEVER where there is no way."""

    pull_out: int = 0
    """Where a crew brings its own bus, and where it keeps it."""
    pull_in: int = 0
    travel_out: int = 0
    """From the depot, if the duty begins here, and to it if it ends here."""
    travel_in: int = 0
    signs_on_here: bool = False
    begins_at_depot: bool = False
    was_attended: bool = False
    """Its bus has stood for too long to be left alone, or is about to."""
    is_attended: bool = False


def limits(setting: Setting) -> Limits:
    rules = setting.workings.rules
    return Limits(seconds(rules.vehicle.max_standing_minutes)) if rules.depot else Limits()


def marks(setting: Setting) -> Records:
    if not setting.workings.roads.yards:
        return from_columns(Marks, len(setting.legs))
    return to_records(Marks, (_marks(leg, setting) for leg in setting.legs))


def _marks(leg: Leg, setting: Setting) -> Marks:
    if not leg.yard:
        return Marks()
    workings, depot = setting.workings, leg.yard.stop

    def way(origin: str, destination: str, mode: Mode, at_s: int) -> int:
        found = workings.roads.way_s(origin, destination, mode, at_s)
        return NEVER if found is None else found

    here = setting.rules.duty.sign_on_at_reliefs and not leg.brings_bus
    out = way(depot, leg.taken_at, "bus" if leg.brings_bus else "crew", leg.from_s)
    back = way(leg.left_at, depot, "bus" if leg.keeps_bus else "crew", leg.until_s)
    return Marks(
        pull_out=out * leg.brings_bus,
        pull_in=back * leg.keeps_bus,
        travel_out=out * (not leg.brings_bus and not here),
        travel_in=back * (not leg.keeps_bus),
        signs_on_here=here,
        begins_at_depot=leg.taken_at == depot,
        was_attended=workings.roads.stands_too_long(leg.stood_s),
        is_attended=workings.roads.stands_too_long(leg.stands_s),
    )


def narrow(limits: Limits, envelope: Envelope) -> Envelope:
    envelope = with_pause(envelope, limits.max_standing)
    exact = envelope.outlook_is_all and limits.max_standing == NEVER
    return envelope._replace(outlook_is_all=exact)


@inline
def stand(limits: Limits, marks: Marks, before: int, after: int) -> None:
    marks.was_attended = before > limits.max_standing  # type: ignore[misc]
    marks.is_attended = after > limits.max_standing  # type: ignore[misc]


@inline
def divert(
    limits: Limits, step: Step, before: Task, after: Task, left: Marks, taken: Marks
) -> None:
    """A crew that has its own bus takes it back to the depot for a long gap, if there is time."""
    if step.free > limits.max_standing and not step.is_change:
        free_from, free_until = before.end + left.pull_in, after.start - taken.pull_out
        if free_from <= free_until:
            step.at_depot, step.deadhead = True, left.pull_in
            step.free_from, step.free_until, step.free = (
                free_from,
                free_until,
                free_until - free_from,
            )
            step.driving += taken.pull_out


@inline
def extend(limits: Limits, step: Step, left: Marks, taken: Marks, stays_on_bus: bool) -> bool:
    if step.is_change:
        return not (left.is_attended or taken.was_attended) or (stays_on_bus and not step.is_split)
    is_home = step.at_depot or taken.begins_at_depot
    return step.free <= limits.max_standing or is_home or not step.is_split


@inline
def close(first: Marks, last: Marks, way_back: Way, shape: Shape) -> bool:
    back = way_back.back if first.signs_on_here else last.travel_in
    shape.travel, shape.pull_in = first.travel_out + back, last.pull_in
    shape.signed_off += last.pull_in + back
    return not (first.was_attended or last.is_attended)
