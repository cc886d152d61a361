"""Driving in a duty, and at a stretch."""

from typing import Annotated, NamedTuple

import numpy as np

from crewsched.compiled.kernels import inline
from crewsched.duties.rules.shared import (
    NEVER,
    Future,
    ResourceBounds,
    Setting,
    Shape,
    Step,
    padded,
    seconds,
    with_pause,
)
from crewsched.rules.driving import MOST_PARTS, MOST_PATTERNS

_BITS = 3
"""Of `progress`, for each pattern."""
_COMPLETE = -1
_WIDTH = MOST_PARTS + 1
_SLOTS = MOST_PATTERNS * _WIDTH


class Limits(NamedTuple):
    max_driving: int = NEVER
    max_stretch: int = NEVER
    patterns: int = 0
    parts: Annotated[tuple[int, ...], np.int64, _SLOTS] = (NEVER,) * _SLOTS
    """Of each pattern, and then `_COMPLETE`."""
    travel_interrupts: bool = False
    per_pause: int = 0
    min_pause: int = NEVER


class State:
    total: int
    stretch: int
    """Since a pattern was last completed."""
    progress: int
    """The parts that each pattern has had since."""
    run: int
    """Since the last pause that counts towards the share of pauses."""
    paused: int
    stretch_is_over: bool
    run_is_over: bool


def limits(setting: Setting) -> Limits:
    rule, per_duty = setting.rules.break_, Limits(seconds(setting.rules.duty.max_driving_minutes))
    if rule.max_continuous_driving_minutes is None:
        return per_duty
    patterns = rule.driving_patterns or [[rule.length_minutes]]
    parts = [
        part for pattern in patterns for part in padded([*map(seconds, pattern)], _WIDTH, _COMPLETE)
    ]
    return per_duty._replace(
        max_stretch=seconds(rule.max_continuous_driving_minutes),
        patterns=len(patterns),
        parts=padded(parts, _SLOTS, NEVER),
        travel_interrupts=rule.travel_interrupts_driving,
        per_pause=rule.driving_per_pause or 0,
        min_pause=seconds(rule.driving_per_pause and rule.min_pause_minutes),
    )


def narrow(limits: Limits, resource_bounds: ResourceBounds) -> ResourceBounds:
    resource_bounds = with_pause(
        resource_bounds, min(limits.min_pause, *(part for part in limits.parts if part > 0))
    )
    longest_task = min(limits.max_driving, limits.max_stretch)
    return resource_bounds._replace(
        most_driving=limits.max_driving,
        longest_task=longest_task,
        sweep_is_exact=resource_bounds.sweep_is_exact and longest_task == NEVER,
    )


@inline
def drive(limits: Limits, state: State, duration: int) -> bool:
    state.total += duration
    if limits.patterns:
        state.stretch += duration
        state.run += duration
        state.stretch_is_over |= state.stretch > limits.max_stretch
        state.run_is_over |= state.run > limits.max_stretch or not limits.per_pause
    return state.total <= limits.max_driving and not (state.stretch_is_over and state.run_is_over)


@inline
def extend(limits: Limits, state: State, step: Step) -> bool:
    drive(limits, state, step.deadhead)
    if limits.patterns:
        _pause(limits, state, step.pause + step.travel * limits.travel_interrupts)
    return drive(limits, state, step.driving)


@inline
def close(limits: Limits, state: State, shape: Shape) -> bool:
    total = state.total + shape.pull_in
    by_patterns = not state.stretch_is_over and state.stretch + shape.pull_in <= limits.max_stretch
    by_share = not state.run_is_over and state.run + shape.pull_in <= limits.max_stretch
    by_share &= state.paused * limits.per_pause >= total
    return total <= limits.max_driving and (by_patterns or by_share)


@inline
def dominates(limits: Limits, one: State, other: State, future: Future) -> bool:
    """More driving is no handicap if the limit cannot be reached in the time that is left. More
    progress can be one, as a stretch that ends early leaves the next a long way to go."""
    if one.total > other.total and one.total + future.time_left > limits.max_driving:
        return False
    if not one.stretch_is_over and one.stretch + future.time_left <= limits.max_stretch:
        return True
    by_patterns = other.stretch_is_over or (
        not one.stretch_is_over and one.stretch <= other.stretch and one.progress == other.progress
    )
    spare = (one.paused - other.paused) * limits.per_pause - (one.total - other.total)
    by_share = other.run_is_over or (not one.run_is_over and one.run <= other.run and spare >= 0)
    return by_patterns and by_share


@inline
def _pause(limits: Limits, state: State, length: int) -> None:
    if length >= limits.min_pause:
        state.run, state.paused = 0, state.paused + length
    for pattern in range(limits.patterns):
        had = (state.progress >> _BITS * pattern) % (1 << _BITS)
        if length >= limits.parts[pattern * _WIDTH + had]:
            if limits.parts[pattern * _WIDTH + had + 1] == _COMPLETE:
                state.stretch = state.progress = 0
                return
            state.progress += 1 << _BITS * pattern
