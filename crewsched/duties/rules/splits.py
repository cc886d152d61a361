"""Split duties."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from crewsched.compiled.kernels import inline
from crewsched.duties.rules.shared import (
    MANY_SPLITS,
    NEVER,
    Quota,
    RelaxedState,
    RelaxedSteps,
    ResourceBounds,
    Setting,
    Shape,
    Step,
    group_of,
    seconds,
    with_pause,
    with_time_off,
)
from crewsched.duties.tuning import FINEST_GAP_CLASS_S, SPLIT_CLASSES
from crewsched.rules import Rules


class Limits(NamedTuple):
    min_gap: int = NEVER
    max_gap: int = NEVER
    max_spread: int = 0
    min_count: int = 0
    max_count: int = 0
    paid: int = 0
    paid_share: float = 0.0
    usual_spread: int = 0
    at_depot: bool = False


class State:
    count: int
    time: int
    unpaid: int


def limits(setting: Setting) -> Limits:
    rule = setting.rules.split
    if rule.min_gap_minutes is None:
        return Limits()
    longer = rule.max_spread_minutes if rule.max_count else 0
    lengths = map(seconds, (rule.min_gap_minutes, rule.max_gap_minutes, longer or 0))
    min_gap, max_gap, max_spread = lengths
    counts, paid = (rule.min_count, rule.max_count), seconds(rule.paid_minutes)
    usual = seconds(setting.rules.duty.max_spread_minutes)
    return Limits(
        min_gap, max_gap, max_spread, *counts, paid, rule.paid_share, usual, rule.at_depot
    )


def quotas(rules: Rules) -> Iterator[Quota]:
    types = list(rules.by_type().values())
    if rules.split.max_share < 1 and any(of_type.split.min_gap_minutes for of_type in types):
        groups = tuple(group_of(number, is_split=True) for number in range(len(types)))
        yield Quota(groups, share=rules.split.max_share)


def narrow(limits: Limits, resource_bounds: ResourceBounds) -> ResourceBounds:
    resource_bounds = with_time_off(with_pause(resource_bounds, limits.min_gap), limits.min_gap)
    exact = resource_bounds.sweep_is_exact and limits.min_gap == NEVER
    return resource_bounds._replace(longest_spread=limits.max_spread, sweep_is_exact=exact)


def finer_tick(limits: Limits, tick: int) -> int:
    """A number of seconds of which the unpaid time is a multiple, if every gap is one of `tick`."""
    paid = limits.paid_share * tick
    return math.gcd(tick, int(paid)) if paid.is_integer() else 1


def relaxed_steps(
    limits: Limits, relaxed_state: RelaxedState, resource_bounds: ResourceBounds
) -> RelaxedSteps:
    longest, count = resource_bounds.longest_spread, relaxed_state.splits + 1
    if limits.min_gap * count >= longest or count > min(MANY_SPLITS, limits.max_count):
        return
    if count == MANY_SPLITS or not resource_bounds.unpaid_matters:
        yield limits.min_gap, RelaxedState(count, longest, rest=relaxed_state.rest)
        return
    gaps, shortest = range(min(limits.max_gap, longest) + 1), limits.min_gap
    width, useful = _classes(limits, resource_bounds)
    while shortest < len(gaps):
        unpaid = -(-_unpaid(limits, shortest) // width) * width
        if relaxed_state.unpaid_split + unpaid > useful:
            yield shortest, RelaxedState(count, longest, rest=relaxed_state.rest)
            return
        yield (
            shortest,
            RelaxedState(count, relaxed_state.unpaid_split + unpaid, rest=relaxed_state.rest),
        )
        shortest = bisect_right(gaps, unpaid, key=lambda gap: _unpaid(limits, gap))


def _classes(limits: Limits, resource_bounds: ResourceBounds) -> tuple[int, int]:
    """Classes of unpaid time are all as wide, so that a sum of two is one too. Returns that width,
    and the most that is told apart: more leaves too little work to fill the guarantee."""
    work = max(resource_bounds.least_paid, resource_bounds.most_work // 2)
    most = min(
        resource_bounds.longest_spread - work, _unpaid(limits, limits.max_gap) * limits.max_count
    )
    span, step = most - _unpaid(limits, limits.min_gap), FINEST_GAP_CLASS_S // 2
    # A second split multiplies the moves by the classes again.
    classes = SPLIT_CLASSES / min(2, limits.max_count)
    width = max(FINEST_GAP_CLASS_S, math.ceil(span / classes / step) * step)
    return width, max(limits.usual_spread, limits.max_spread) - work + width


def _unpaid(limits: Limits, gap: int) -> int:
    return max(0, gap - max(limits.paid, round(limits.paid_share * gap)))


_compiled_unpaid = inline(_unpaid)


@inline
def extend(limits: Limits, state: State, step: Step) -> bool:
    step.is_split = step.free >= limits.min_gap and (step.at_depot or not limits.at_depot)
    step.earlier_splits = state.time
    if not step.is_split:
        return True
    unpaid = _compiled_unpaid(limits, step.free)
    step.unpaid_from = step.free_until - unpaid
    state.count += 1
    state.time += step.free
    state.unpaid += unpaid
    return state.count <= limits.max_count and step.free <= limits.max_gap


@inline
def close(limits: Limits, state: State, shape: Shape) -> bool:
    return _settle(limits, state.count, state.unpaid, shape)


@inline
def bound(limits: Limits, relaxed_state: RelaxedState, shape: Shape) -> bool:
    return _settle(limits, relaxed_state.splits, relaxed_state.unpaid_split, shape)


@inline
def is_within(state: State, relaxed_state: RelaxedState) -> bool:
    return (
        min(MANY_SPLITS, state.count) == relaxed_state.splits
        and state.unpaid <= relaxed_state.unpaid_split
    )


@inline
def dominates(one: State, other: State) -> bool:
    return one.count == other.count and one.time >= other.time and one.unpaid >= other.unpaid


@inline
def _settle(limits: Limits, count: int, unpaid: int, shape: Shape) -> bool:
    if count:
        shape.splits, shape.unpaid_split, shape.longer_spread = count, unpaid, limits.max_spread
        shape.unpaid += unpaid
    return count >= limits.min_count
