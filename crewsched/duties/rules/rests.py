"""Rest that depends on the hours worked, and may be taken in parts.

What a rest is worth depends on how near to sign-off it turns out to lie. So a rest is pending until
the duty has gone on for longer than any margin, and only then is it added to the tally.
"""

from typing import Annotated, NamedTuple

import numpy as np

from crewsched.compiled.kernels import Ints, inline, step
from crewsched.compiled.records import on_stack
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
    night_time,
    padded,
    seconds,
    unpaid_night,
    with_pause,
    with_time_off,
)
from crewsched.duties.tuning import FINEST_GAP_CLASS_S, LONGEST_REST_CLASS_S, REST_CLASSES
from crewsched.rules.rests import MOST_PARTS_IN_A_MARGIN, MOST_STEPS

Steps = Annotated[tuple[int, ...], np.int64, MOST_STEPS]
Pending = Annotated[Ints, np.int32, MOST_PARTS_IN_A_MARGIN + 1]
PendingFlags = Annotated[Ints, np.uint8, MOST_PARTS_IN_A_MARGIN + 1]


class Limits(NamedTuple):
    apply: bool = False
    above_work: Steps = (NEVER,) * MOST_STEPS
    required: Steps = (0,) * MOST_STEPS
    most_required: int = 0
    min_part: int = NEVER
    long_part: int = NEVER
    first_within: int = NEVER
    after_sign_on: int = 0
    before_sign_off: int = 0
    splits_count: bool = False
    unpaid_margin: int = 0
    central_margin: int = 0
    widest_margin: int = 0
    """Before sign-off."""
    max_unpaid: int = 0
    central_max_unpaid: int = 0
    night: Night = Night()


class Tally:
    total: int
    is_long: bool
    is_in_time: bool
    is_central: bool
    unpaid: int
    """Before any cap."""
    night: int
    """In what is unpaid under the usual cap."""
    central_night: int


class State:
    settled: Tally
    offered: int
    """All pauses but splits that are long enough, whatever the margins leave of them."""
    pending: int
    start: Pending
    end: Pending
    is_split: PendingFlags
    is_in_time: PendingFlags


_blank_tally = on_stack(Tally)


def limits(setting: Setting) -> Limits:
    rule = setting.rules.rest
    if not rule.apply:
        return Limits()
    required = [seconds(tier.minutes) for tier in rule.required]
    central = rule.central_margin_minutes or 0
    usual_cap = 0 if rule.paid else seconds(rule.max_unpaid_minutes)
    return Limits(
        apply=True,
        above_work=padded(
            [seconds(tier.above_work_minutes) for tier in rule.required], MOST_STEPS, NEVER
        ),
        required=padded(required, MOST_STEPS, 0),
        most_required=max(required, default=0),
        min_part=seconds(rule.min_part_minutes),
        long_part=seconds(rule.long_part_minutes or rule.min_part_minutes),
        first_within=seconds(rule.first_within_minutes),
        after_sign_on=seconds(rule.after_sign_on_minutes),
        before_sign_off=seconds(rule.before_sign_off_minutes),
        splits_count=rule.splits_count,
        unpaid_margin=seconds(rule.unpaid_margin_minutes),
        central_margin=seconds(central),
        widest_margin=seconds(
            max(rule.before_sign_off_minutes, rule.unpaid_margin_minutes, central)
        ),
        max_unpaid=usual_cap,
        central_max_unpaid=seconds(rule.central_max_unpaid_minutes or 0) or usual_cap,
        night=Night() if rule.paid else unpaid_night(setting.rules),
    )


def narrow(limits: Limits, resource_bounds: ResourceBounds) -> ResourceBounds:
    resource_bounds = with_time_off(with_pause(resource_bounds, limits.min_part), limits.min_part)
    return resource_bounds._replace(
        sweep_is_exact=resource_bounds.sweep_is_exact and not limits.apply
    )


def relaxed_steps(
    limits: Limits, relaxed_state: RelaxedState, resource_bounds: ResourceBounds
) -> RelaxedSteps:
    least = 0
    for most in _levels(limits, relaxed_state, resource_bounds):
        if most >= relaxed_state.rest + limits.min_part:
            yield (
                max(limits.min_part, least - relaxed_state.rest),
                relaxed_state._replace(rest=most),
            )
        least = most + 1


def rounded(
    limits: Limits, relaxed_state: RelaxedState, resource_bounds: ResourceBounds
) -> RelaxedState:
    levels = _levels(limits, relaxed_state, resource_bounds)
    if levels and (relaxed_state.rest or relaxed_state.splits > 1):
        return relaxed_state._replace(
            rest=next(level for level in levels if level >= relaxed_state.rest)
        )
    return relaxed_state


def _levels(
    limits: Limits, relaxed_state: RelaxedState, resource_bounds: ResourceBounds
) -> list[int]:
    """Each is the most rest that a layer stands for. Split duties are few, and get fewer."""
    useful = min(limits.central_max_unpaid, LONGEST_REST_CLASS_S) * resource_bounds.unpaid_matters
    if not (useful or limits.most_required):
        return []
    top, count = (
        max(useful, limits.most_required, limits.long_part),
        REST_CLASSES[relaxed_state.splits],
    )
    width = max(FINEST_GAP_CLASS_S, -(-top // count))
    return [*range(width - 1, top - 1, width), NEVER]


@inline
def extend(limits: Limits, state: State, gap: Step) -> None:
    if limits.apply:
        _extend(limits, state, gap)


@step
def _extend(limits: Limits, state: State, gap: Step) -> None:
    certain_until, kept = gap.arrival - limits.widest_margin, 0
    for index in range(state.pending):
        if state.end[index] <= certain_until:
            _count(limits, state.settled, state, index, gap.signed_on, NEVER)
        else:
            state.start[kept], state.end[kept] = state.start[index], state.end[index]
            state.is_split[kept] = state.is_split[index]
            state.is_in_time[kept] = state.is_in_time[index]
            kept += 1
    state.pending = kept
    start = max(gap.free_from, gap.signed_on + limits.after_sign_on)
    counts = gap.pause > 0 and (limits.splits_count or not gap.is_split)
    if counts and gap.free_until - start >= limits.min_part:
        state.offered += (gap.free_until - start) * (not gap.is_split)
        state.start[kept], state.end[kept], state.is_split[kept] = (
            start,
            gap.free_until,
            gap.is_split,
        )
        state.is_in_time[kept] = start - gap.signed_on - gap.earlier_splits <= limits.first_within
        if gap.free_until <= certain_until:
            _count(limits, state.settled, state, kept, gap.signed_on, NEVER)
        else:
            state.pending += 1


@inline
def close(limits: Limits, state: State, shape: Shape) -> bool:
    return not limits.apply or _close(limits, state, shape)


@step
def _close(limits: Limits, state: State, shape: Shape) -> bool:
    tally = _blank_tally()
    _copy(state.settled, tally)
    for index in range(state.pending):
        _count(limits, tally, state, index, shape.signed_on, shape.signed_off)
    is_rested, unpaid = tally.is_long and tally.is_in_time, 0
    if is_rested:
        cap = limits.central_max_unpaid if tally.is_central else limits.max_unpaid
        unpaid = min(tally.unpaid, cap)
        shape.unpaid_night += tally.central_night if tally.is_central else tally.night
    shape.unpaid += unpaid
    shape.may_yet_be_unpaid += min(limits.central_max_unpaid, shape.spread) - unpaid
    return tally.total * is_rested >= _required(limits, shape)


@inline
def bound(limits: Limits, relaxed_state: RelaxedState, shape: Shape) -> bool:
    if not limits.apply:
        return True
    total = NEVER if relaxed_state.splits and limits.splits_count else relaxed_state.rest
    if total < limits.long_part:
        return not _required(limits, shape)
    has_centre = shape.spread - 2 * limits.central_margin >= limits.long_part
    cap = limits.central_max_unpaid if has_centre else limits.max_unpaid
    shape.unpaid += max(0, min(relaxed_state.rest, cap, shape.spread - 2 * limits.unpaid_margin))
    shape.time_off = _required(limits, shape)
    return total >= shape.time_off


@inline
def time_off(limits: Limits, state: State) -> int:
    """The most that its rests so far can be worth to a duty."""
    unpaid = state.settled.unpaid
    for index in range(state.pending):
        unpaid += (state.end[index] - state.start[index]) * (not state.is_split[index])
    return max(min(state.offered, limits.most_required), min(unpaid, limits.central_max_unpaid))


@inline
def is_within(
    limits: Limits, state: State, relaxed_state: RelaxedState, resource_bounds: ResourceBounds
) -> bool:
    matters = limits.most_required > 0 or (limits.max_unpaid > 0 and resource_bounds.unpaid_matters)
    return state.offered <= relaxed_state.rest or not matters


@inline
def dominates(limits: Limits, one: State, other: State, future: Future) -> bool:
    return not limits.apply or _dominates(limits, one, other, future)


@step
def _dominates(limits: Limits, one: State, other: State, future: Future) -> bool:
    """Each pending rest of `other` is matched with one of `one` that is as good. Those with no
    match count in full for `other`, and the settled rests of `one` must still be worth as much."""
    mine, theirs, same, unmatched = one.settled, _blank_tally(), 0, 0
    _copy(other.settled, theirs)
    for index in range(other.pending):
        match = unmatched
        while match < one.pending and not _covers(limits, one, match, other, index, future):
            match += 1
        if match < one.pending:
            unmatched = match + 1
            same += one.start[match] == other.start[index] and one.end[match] == other.end[index]
        else:
            _count(limits, theirs, other, index, future.signed_on, NEVER)
    if limits.night.length and not (
        same == one.pending == other.pending
        and (mine.unpaid, mine.is_central) == (theirs.unpaid, theirs.is_central)
        and min(mine.night - theirs.night, mine.central_night - theirs.central_night) >= 0
    ):
        return False  # a rest by day can use up the cap, and keep a later one at night paid
    return (
        mine.total >= min(theirs.total, limits.most_required)
        and mine.unpaid >= min(theirs.unpaid, limits.central_max_unpaid)
        and mine.is_long >= theirs.is_long
        and mine.is_in_time >= theirs.is_in_time
        and mine.is_central >= theirs.is_central
    )


@inline
def _covers(
    limits: Limits, one: State, match: int, other: State, index: int, future: Future
) -> bool:
    """Whether a pending rest is worth as much as another, whenever the duty ends: it begins no
    later, and is as long beyond any margin after sign-on."""
    since = future.signed_on + max(limits.unpaid_margin, limits.central_margin)
    longer_by = one.end[match] - max(one.start[match], since)
    longer_by -= other.end[index] - max(other.start[index], since)
    is_alike = one.is_split[match] == other.is_split[index]
    is_alike &= one.is_in_time[match] >= other.is_in_time[index]
    return bool(is_alike and one.start[match] <= other.start[index] and longer_by >= 0)


@step
def _count(
    limits: Limits, tally: Tally, state: State, index: int, signed_on: int, signed_off: int
) -> None:
    start, end = state.start[index], min(state.end[index], signed_off - limits.before_sign_off)
    if end - start < limits.min_part:
        return
    tally.total += end - start
    tally.is_long |= end - start >= limits.long_part
    tally.is_in_time |= state.is_in_time[index] > 0
    if state.is_split[index] or not limits.max_unpaid:
        return
    if limits.central_max_unpaid > limits.max_unpaid:
        since, until = signed_on + limits.central_margin, signed_off - limits.central_margin
        tally.is_central |= min(end, until) - max(start, since) >= limits.long_part
    start = max(start, signed_on + limits.unpaid_margin)
    length = min(end, signed_off - limits.unpaid_margin) - start
    if length >= limits.min_part:
        usual = max(0, min(length, limits.max_unpaid - tally.unpaid))
        central = max(0, min(length, limits.central_max_unpaid - tally.unpaid))
        tally.night += night_time(limits.night, start, start + usual)
        tally.central_night += night_time(limits.night, start, start + central)
        tally.unpaid += length


@inline
def _required(limits: Limits, shape: Shape) -> int:
    required = 0
    for index in range(MOST_STEPS):
        if shape.spread - shape.unpaid > limits.above_work[index]:
            required = max(required, limits.required[index])
    return required


@inline
def _copy(source: Tally, target: Tally) -> None:
    target.total, target.unpaid = source.total, source.unpaid
    target.is_long, target.is_in_time = source.is_long, source.is_in_time
    target.is_central = source.is_central
    target.night, target.central_night = source.night, source.central_night
