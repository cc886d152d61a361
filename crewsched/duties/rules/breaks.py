"""The break that a long duty needs."""

from typing import NamedTuple

from crewsched.compiled.kernels import inline
from crewsched.compiled.records import Records, from_columns
from crewsched.duties.rules.shared import (
    NEVER,
    Future,
    Night,
    RelaxedState,
    RelaxedSteps,
    ResourceBounds,
    Setting,
    Shape,
    Step,
    gap_classes,
    night_time,
    seconds,
    unpaid_night,
    with_pause,
    with_time_off,
)
from crewsched.duties.tuning import MOST_BREAK_CLASSES
from crewsched.text import DAY


class Limits(NamedTuple):
    length: int = 0
    required_above: int = NEVER
    earliest: int = 0
    latest: int = NEVER
    longest: int = 0
    """A longer break is worth no more."""
    unpaid: bool = False
    max_stretch: int = NEVER
    """Of work, between two pauses of `work_pause`."""
    work_pause: int = NEVER
    night: Night = Night()
    has_places: bool = False


class Attributes(NamedTuple):
    may_pause_before: bool
    may_pause_after: bool
    may_pause_at_depot: bool


class State:
    length: int
    """Of the longest break inside its window; 0 if there is none."""
    night: int
    """In that break, where that saves night pay."""
    resumed: int
    """How long after sign-on the present stretch of work began."""


def limits(setting: Setting) -> Limits:
    rule = setting.rules.break_
    of_work = Limits(
        max_stretch=seconds(rule.max_continuous_work_minutes),
        work_pause=seconds(rule.work_pause_minutes or rule.length_minutes),
        has_places=bool(rule.places),
    )
    if not rule.length_minutes:
        return of_work
    return of_work._replace(
        length=seconds(rule.length_minutes),
        required_above=seconds(rule.required_above_spread_minutes),
        earliest=seconds(rule.earliest_minutes or 0),
        latest=seconds(rule.latest_minutes),
        longest=seconds((not rule.paid and rule.max_length_minutes) or rule.length_minutes),
        unpaid=not rule.paid,
        night=Night() if rule.paid else unpaid_night(setting.rules),
    )


def attributes(setting: Setting) -> Records:
    names = setting.rules.break_.places
    return from_columns(
        Attributes,
        len(setting.tasks),
        may_pause_before=setting.is_among(names, lambda task: task.taken_at),
        may_pause_after=setting.is_among(names, lambda task: task.left_at),
        may_pause_at_depot=setting.is_among(
            names, lambda task: task.depot.stop if task.depot else task.origin
        ),
    )


def narrow(limits: Limits, resource_bounds: ResourceBounds) -> ResourceBounds:
    resource_bounds = with_pause(
        resource_bounds, min(limits.length or NEVER, limits.work_pause or NEVER)
    )
    resource_bounds = with_time_off(resource_bounds, limits.length if limits.unpaid else NEVER)
    any_gap_does = (limits.earliest, limits.latest, limits.longest) == (0, NEVER, limits.length)
    nothing_else = limits.max_stretch == NEVER and not (limits.has_places or limits.night.length)
    return resource_bounds._replace(
        longest_task=min(resource_bounds.longest_task, limits.max_stretch),
        pause=limits.length,
        pause_above=limits.required_above,
        sweep_is_exact=resource_bounds.sweep_is_exact and any_gap_does and nothing_else,
    )


def relaxed_steps(
    limits: Limits, relaxed_state: RelaxedState, resource_bounds: ResourceBounds
) -> RelaxedSteps:
    if _matters(limits, resource_bounds) and not relaxed_state.splits:
        most = MOST_BREAK_CLASSES if resource_bounds.unpaid_matters else 1
        for shortest, longest in gap_classes(limits.length, limits.longest, most):
            if longest > relaxed_state.longest_break:
                yield shortest, relaxed_state._replace(longest_break=longest)


def _matters(limits: Limits, resource_bounds: ResourceBounds) -> bool:
    return limits.required_above < resource_bounds.longest_spread


_compiled_matters = inline(_matters)


@inline
def allow(step: Step, before: Attributes, after: Attributes) -> None:
    """Say how much of the free time is a pause. A crew on a split is off duty, wherever it is."""
    may_pause = before.may_pause_after if step.stays else after.may_pause_before
    if step.at_depot:
        may_pause = after.may_pause_at_depot
    step.pause = step.free if may_pause or step.is_split else 0


@inline
def extend(limits: Limits, state: State, step: Step) -> bool:
    if step.pause >= limits.length > 0 and not step.is_split:
        opens = max(step.free_from, step.signed_on + limits.earliest)
        length = min(step.free_until - opens, limits.longest)
        closes = min(step.signed_on + limits.latest, step.free_until - length)
        if length >= max(limits.length, state.length) and opens <= closes:
            night = _most_night(limits.night, opens, closes, length)
            state.night = night if length > state.length else max(night, state.night)
            state.length = length
    worked = step.free_from - step.signed_on - state.resumed
    if step.pause >= limits.work_pause:
        state.resumed = step.free_until - step.signed_on
    working = step.arrival - step.signed_on - state.resumed
    return max(worked, working) <= limits.max_stretch


@inline
def close(limits: Limits, state: State, shape: Shape) -> bool:
    has_break = _settle(limits, state.length, shape)
    if shape.required_break and not shape.splits:
        shape.unpaid_night += state.night
    return has_break and shape.spread - state.resumed <= limits.max_stretch


@inline
def bound(limits: Limits, relaxed_state: RelaxedState, shape: Shape) -> bool:
    return _settle(limits, relaxed_state.longest_break, shape)


@inline
def is_within(
    limits: Limits, state: State, relaxed_state: RelaxedState, resource_bounds: ResourceBounds
) -> bool:
    matters = _compiled_matters(limits, resource_bounds) and not relaxed_state.splits
    return state.length <= relaxed_state.longest_break or not matters


@inline
def dominates(limits: Limits, one: State, other: State, future: Future) -> bool:
    longest_stretch = future.now + future.time_left - future.signed_on - one.resumed
    fresher = one.resumed >= other.resumed or longest_stretch <= limits.max_stretch
    if not fresher or future.is_split:
        return fresher
    if one.length > other.length:
        # A break that is yet to come could serve the other, lie in the night, and not serve this.
        return one.night >= other.night and not night_time(
            limits.night, future.now, future.now + future.time_left
        )
    return one.length == other.length and one.night >= other.night


@inline
def _most_night(night: Night, opens: int, closes: int, length: int) -> int:
    """In a break of this length that starts between these times."""
    if not night.length:
        return 0
    dusk = min(closes, opens + (night.start - opens) % DAY)
    at_an_edge = max(
        night_time(night, opens, opens + length), night_time(night, closes, closes + length)
    )
    return max(at_an_edge, night_time(night, dusk, dusk + length))


@inline
def _settle(limits: Limits, length: int, shape: Shape) -> bool:
    if shape.spread <= limits.required_above:
        return True
    shape.required_break = limits.length
    if shape.splits:
        return True
    if limits.unpaid:
        shape.unpaid += length
        shape.may_yet_be_unpaid += 0 if length else limits.longest
    return length > 0
